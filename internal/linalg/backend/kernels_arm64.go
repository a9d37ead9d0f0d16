//go:build !noasm

package backend

// detect returns the best level of this CPU. Go requires NEON of every arm64.
func detect() level { return neon }

// Assembly checks no bounds, so each function below first indexes the last
// element that its kernel touches. kernels.go says what the kernels compute.

func strip(s *stripArgs) {
	if active == portable {
		stripGo(s)
		return
	}
	s.checkBounds(12)
	stripNEON(s.rows, s.cols, s.depth, s.alpha, &s.a[0], s.aRow, s.aStep, &s.b[0], s.bRow, s.bPanel,
		s.beta, &s.c[0], s.cRow)
}

func pack(dst, src []float64, srcRow, rows, cols int) {
	if active == portable {
		packGo(dst, src, srcRow, rows, cols)
		return
	}
	_, _ = dst[rows*roundUp(cols, tileCols())-1], src[(rows-1)*srcRow+cols-1]
	packNEON(&dst[0], &src[0], srcRow, rows, cols)
}

func solveRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	if active == portable {
		solveRowsGo(t, b, first, bRow, rows, cols)
		return
	}
	_, _ = b[first:][cols-1], b[first+(rows-1)*bRow:][cols-1]
	solveRowsNEON(t, &b[first], bRow, rows, cols)
}

func multiplyRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	if active == portable {
		multiplyRowsGo(t, b, first, bRow, rows, cols)
		return
	}
	_, _ = b[first:][cols-1], b[first+(rows-1)*bRow:][cols-1]
	multiplyRowsNEON(t, &b[first], bRow, rows, cols)
}

func dot(x, y []float64) float64 {
	if active == portable || len(x) == 0 {
		return dotGo(x, y)
	}
	_ = y[len(x)-1]
	return dotNEON(&x[0], &y[0], len(x))
}

func axpy(alpha float64, x, y []float64) {
	if active == portable || len(x) == 0 {
		axpyGo(alpha, x, y)
		return
	}
	_ = y[len(x)-1]
	axpyNEON(alpha, &x[0], &y[0], len(x))
}

func scale(alpha float64, x []float64) {
	if active == portable || len(x) == 0 {
		scaleGo(alpha, x)
		return
	}
	scaleNEON(alpha, &x[0], len(x))
}

func dotRows(a []float64, aRow int, x []float64, dots *[4]float64) {
	if active == portable {
		dotRowsGo(a, aRow, x, dots)
		return
	}
	_ = a[3*aRow+len(x)-1]
	dotRowsNEON(&a[0], aRow, len(x), &x[0], dots)
}

func axpyRows(a []float64, aRow int, weights *[4]float64, y []float64) {
	if active == portable {
		axpyRowsGo(a, aRow, weights, y)
		return
	}
	_ = a[3*aRow+len(y)-1]
	axpyRowsNEON(&a[0], aRow, len(y), weights, &y[0])
}

func dotAxpyRows(a []float64, aRow int, x []float64, dots, weights *[4]float64, y []float64) {
	if active == portable {
		dotAxpyRowsGo(a, aRow, x, dots, weights, y)
		return
	}
	_, _ = a[3*aRow+len(x)-1], y[len(x)-1]
	dotAxpyRowsNEON(&a[0], aRow, len(x), &x[0], dots, weights, &y[0])
}
