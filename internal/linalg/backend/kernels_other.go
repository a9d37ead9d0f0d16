//go:build !(amd64 || arm64) || noasm

package backend

func detect() level { return portable }

func strip(s *stripArgs) { stripGo(s) }

func pack(dst, src []float64, srcRow, rows, cols int) { packGo(dst, src, srcRow, rows, cols) }

func transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	transposeGo(dst, dstRow, src, srcRow, rows, cols)
}

func solveRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	solveRowsGo(t, b, first, bRow, rows, cols)
}

func multiplyRows(t *smallTriangle, b []float64, first, bRow, rows, cols int) {
	multiplyRowsGo(t, b, first, bRow, rows, cols)
}

func dot(x, y []float64) float64 { return dotGo(x, y) }

func axpy(alpha float64, x, y []float64) { axpyGo(alpha, x, y) }

func scale(alpha float64, x []float64) { scaleGo(alpha, x) }

func dotRows(a []float64, aRow int, x []float64, dots *[4]float64) { dotRowsGo(a, aRow, x, dots) }

func axpyRows(a []float64, aRow int, weights *[4]float64, y []float64) {
	axpyRowsGo(a, aRow, weights, y)
}

func dotAxpyRows(a []float64, aRow int, x []float64, dots, weights *[4]float64, y []float64) {
	dotAxpyRowsGo(a, aRow, x, dots, weights, y)
}
