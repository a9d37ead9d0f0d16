//go:build !(amd64 || arm64) || noasm

package backend

func recurLanes(y []Lanes, factor float64, start, col []int32, val []float64, x []Lanes) {
	recurLanesGo(y, factor, start, col, val, x)
}

func dotLanes(x, y []Lanes) Lanes { return dotLanesGo(x, y) }
