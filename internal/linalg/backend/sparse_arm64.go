//go:build !noasm

package backend

func recurLanes(y []Lanes, factor float64, start, col []int32, val []float64, x []Lanes) {
	if active == portable || len(y) == 0 || len(col) == 0 {
		recurLanesGo(y, factor, start, col, val, x)
	} else if recurLanesNEON(&y[0], len(y), factor, &start[0], &col[0], &val[0], len(col), &x[0], len(x)) != 0 {
		panic(badSparseIndex)
	}
}

func dotLanes(x, y []Lanes) (dots Lanes) {
	if active == portable || len(x) == 0 {
		return dotLanesGo(x, y)
	}
	dotLanesNEON(&dots, &x[0], &y[0], len(x)*len(dots))
	return dots
}
