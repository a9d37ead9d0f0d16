//go:build !noasm

package backend

import "golang.org/x/sys/cpu"

// detect returns the best level of this CPU.
func detect() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	default:
		return avx2
	}
}

// Assembly checks no bounds, so each function below first indexes the last
// element that its kernel touches. kernels.go says what the kernels compute.

func strip(s *stripArgs) {
	switch active {
	case avx512:
		s.checkBounds(24)
		stripAVX512(s.rows, s.cols, s.depth, s.alpha, &s.a[0], s.aRow, s.aStep, &s.b[0], s.bRow, s.bPanel,
			s.beta, &s.c[0], s.cRow)
	case avx2:
		s.checkBounds(12)
		stripAVX2(s.rows, s.cols, s.depth, s.alpha, &s.a[0], s.aRow, s.aStep, &s.b[0], s.bRow, s.bPanel,
			s.beta, &s.c[0], s.cRow)
	default:
		stripGo(s)
	}
}

func pack(dst, src []float64, srcRow, rows, cols int) {
	_, _ = dst[rows*roundUp(cols, tileCols())-1], src[(rows-1)*srcRow+cols-1]
	switch active {
	case avx512:
		packAVX512(&dst[0], &src[0], srcRow, rows, cols)
	case avx2:
		packAVX2(&dst[0], &src[0], srcRow, rows, cols)
	default:
		packGo(dst, src, srcRow, rows, cols)
	}
}

func solveRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	_, _ = b[first:][cols-1], b[first+(rows-1)*bRow:][cols-1]
	switch active {
	case avx512:
		solveRowsAVX512(t, &b[first], bRow, rows, cols)
	case avx2:
		solveRowsAVX2(t, &b[first], bRow, rows, cols)
	default:
		solveRowsGo(t, b, first, bRow, rows, cols)
	}
}

func multiplyRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	_, _ = b[first:][cols-1], b[first+(rows-1)*bRow:][cols-1]
	switch active {
	case avx512:
		multiplyRowsAVX512(t, &b[first], bRow, rows, cols)
	case avx2:
		multiplyRowsAVX2(t, &b[first], bRow, rows, cols)
	default:
		multiplyRowsGo(t, b, first, bRow, rows, cols)
	}
}

func dot(x, y []float64) float64 {
	if active == portable || len(x) == 0 {
		return dotGo(x, y)
	}
	_ = y[len(x)-1]
	if active == avx512 {
		return dotAVX512(&x[0], &y[0], len(x))
	}
	return dotAVX2(&x[0], &y[0], len(x))
}

func axpy(alpha float64, x, y []float64) {
	if len(x) == 0 {
		return
	}
	_ = y[len(x)-1]
	switch active {
	case avx512:
		axpyAVX512(alpha, &x[0], &y[0], len(x))
	case avx2:
		axpyAVX2(alpha, &x[0], &y[0], len(x))
	default:
		axpyGo(alpha, x, y)
	}
}

func scale(alpha float64, x []float64) {
	switch {
	case active == portable || len(x) == 0:
		scaleGo(alpha, x)
	case active == avx512:
		scaleAVX512(alpha, &x[0], len(x))
	default:
		scaleAVX2(alpha, &x[0], len(x))
	}
}

func dotRows(a []float64, aRow int, x []float64, dots *[4]float64) {
	_ = a[3*aRow+len(x)-1]
	switch active {
	case avx512:
		dotRowsAVX512(&a[0], aRow, len(x), &x[0], dots)
	case avx2:
		dotRowsAVX2(&a[0], aRow, len(x), &x[0], dots)
	default:
		dotRowsGo(a, aRow, x, dots)
	}
}

func axpyRows(a []float64, aRow int, weights *[4]float64, y []float64) {
	_ = a[3*aRow+len(y)-1]
	switch active {
	case avx512:
		axpyRowsAVX512(&a[0], aRow, len(y), weights, &y[0])
	case avx2:
		axpyRowsAVX2(&a[0], aRow, len(y), weights, &y[0])
	default:
		axpyRowsGo(a, aRow, weights, y)
	}
}

func dotAxpyRows(a []float64, aRow int, x []float64, dots, weights *[4]float64, y []float64) {
	_, _ = a[3*aRow+len(x)-1], y[len(x)-1]
	switch active {
	case avx512:
		dotAxpyRowsAVX512(&a[0], aRow, len(x), &x[0], dots, weights, &y[0])
	case avx2:
		dotAxpyRowsAVX2(&a[0], aRow, len(x), &x[0], dots, weights, &y[0])
	default:
		dotAxpyRowsGo(a, aRow, x, dots, weights, y)
	}
}
