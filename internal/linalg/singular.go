package linalg

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// SingularValues returns the singular values of a, descending, and overwrites a.
// If a is triangular and only the ends matter, Extremes is much faster.
func SingularValues(ctx context.Context, a *mat.Dense) ([]float64, error) {
	if rows, cols := a.Dims(); rows < cols {
		a = transposed(a)
	}
	unit, err := normalize(backend.ViewOf(a.RawMatrix()))
	if err != nil {
		return nil, err
	}
	if rows, cols := a.Dims(); rows > cols {
		f, err := factorizeQR(ctx, a.RawMatrix())
		if err != nil {
			return nil, err
		}
		a = f.upper()
	}
	d, e, err := bidiagonalize(ctx, a.RawMatrix())
	if err != nil {
		return nil, err
	}
	if !lapack.Dbdsqr(blas.Upper, len(d), 0, 0, 0, d, e, nil, 1, nil, 1, nil, 1, make([]float64, 4*len(d))) {
		return nil, errNoConvergence
	}
	floats.Scale(unit, d)
	return d, ctx.Err()
}

// bidiagonalize overwrites the square a, in 8n³/3 flops, and returns the diagonal
// and the superdiagonal of Qᵀ A P. It is the outer loop of LAPACK's Dgebrd, with
// a report after each panel.
func bidiagonalize(ctx context.Context, a blas64.General) (d, e []float64, err error) {
	const (
		maxWidth     = 16
		panelEntries = 2e8 // a panel passes over this many entries at most, so that it is soon done
	)
	n := a.Rows
	width := max(min(maxWidth, panelEntries/n/n), 2)
	d, e = make([]float64, n), make([]float64, n)
	tauQ, tauP := make([]float64, n), make([]float64, n)
	x, y := make([]float64, n*width), make([]float64, n*width)
	first := 0
	for ; n-first > 4*maxWidth; first += width {
		if err := work.Report(ctx, "singular values", first, n); err != nil {
			return nil, nil, err
		}
		size, corner := n-first, a.Data[first*a.Stride+first:]
		lapack.Dlabrd(size, size, width, corner, a.Stride, d[first:], e[first:], tauQ, tauP, x, width, y, width)

		// The rest becomes A − V Yᵀ − X Uᵀ.
		block := backend.View(size, size, corner, a.Stride)
		v, ut := block.Slice(width, size, 0, width), block.Slice(0, width, width, size)
		rest := block.Slice(width, size, width, size)
		backend.Multiply(ctx, -1, v, backend.View(size-width, width, y[width*width:], width).T(), 1, rest)
		backend.Multiply(ctx, -1, backend.View(size-width, width, x[width*width:], width), ut, 1, rest)
	}
	lapack.Dgebd2(n-first, n-first, a.Data[first*a.Stride+first:], a.Stride, d[first:], e[first:], tauQ, tauP, x)
	return d, e[:n-1], ctx.Err()
}

// transposed returns a copy of aᵀ.
func transposed(a *mat.Dense) *mat.Dense {
	rows, cols := a.Dims()
	t := mat.NewDense(cols, rows, nil)
	backend.ViewOf(t.RawMatrix()).CopyFrom(backend.ViewOf(a.RawMatrix()).T())
	return t
}
