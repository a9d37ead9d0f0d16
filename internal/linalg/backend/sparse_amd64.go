//go:build !noasm

package backend

func recurLanes(y []Lanes, factor float64, start, col []int32, val []float64, x []Lanes) {
	undone := 0
	switch {
	case active == portable || len(y) == 0 || len(col) == 0:
		recurLanesGo(y, factor, start, col, val, x)
	case active == avx512:
		undone = recurLanesAVX512(&y[0], len(y), factor, &start[0], &col[0], &val[0], len(col), &x[0], len(x))
	default:
		undone = recurLanesAVX2(&y[0], len(y), factor, &start[0], &col[0], &val[0], len(col), &x[0], len(x))
	}
	if undone != 0 {
		panic(badSparseIndex)
	}
}

func dotLanes(x, y []Lanes) (dots Lanes) {
	switch {
	case active == portable || len(x) == 0:
		return dotLanesGo(x, y)
	case active == avx512:
		dotLanesAVX512(&dots, &x[0], &y[0], len(x))
	default:
		dotLanesAVX2(&dots, &x[0], &y[0], len(x))
	}
	return dots
}
