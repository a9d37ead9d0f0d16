package linalg

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	golapack "gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

const (
	qrPanel = 48 // columns between two updates of the trailing matrix
	qrLeaf  = 8  // up to this many columns, reflectors are applied one by one
)

// qr is the Householder factorization A = Q R, stored as LAPACK's Dgeqrt stores it.
type qr struct {
	a         blas64.General // R, and below it the reflectors' vectors
	triangles [][]float64    // the T of each panel's reflectors
}

// factorizeQR overwrites a, in 2n²(m − n/3) flops for m ≥ n. gonum's Dgeqrf walks
// down the columns of a panel; here a panel is transposed first, and factorized
// by recursion (Elmroth and Gustavson, 2000), so that it too is mostly products.
func factorizeQR(ctx context.Context, a blas64.General) (*qr, error) {
	f, whole, steps := &qr{a: a}, backend.ViewOf(a), min(a.Rows, a.Cols)
	maxWidth := min(qrPanel, steps)
	memory, scratch := backend.Borrow(maxWidth * (a.Rows + 2*a.Cols))
	defer scratch.Release()
	p := qrPanelRows{r: newMatrix(maxWidth, maxWidth), tau: make([]float64, maxWidth),
		workspace: memory[maxWidth*a.Rows:]}
	for first := 0; first < steps; first += qrPanel {
		if err := work.Report(ctx, "QR factorization", first, steps); err != nil {
			return nil, err
		}
		width, height := min(qrPanel, steps-first), a.Rows-first
		columns := whole.Slice(first, a.Rows, first, first+width).T()
		p.v = backend.View(width, height, memory, height)
		p.v.CopyFrom(columns)
		p.factorize(ctx, 0, width)

		q := newReflectors(ctx, p.v, p.tau)
		q.applyTo(ctx, whole.Slice(first, a.Rows, first+width, a.Cols).T(), blas.NoTrans, p.workspace)
		f.triangles = append(f.triangles, q.t)
		for j := range width {
			copy(p.v.Row(j), p.r.Row(j)[:j+1])
		}
		columns.CopyFrom(p.v)
	}
	return f, ctx.Err()
}

// qrPanelRows is a panel with its columns as rows. Each turns into a reflector's
// vector, and leaves its entries of R in the same row of r.
type qrPanelRows struct {
	v, r           backend.Matrix
	tau, workspace []float64
}

// factorize reduces rows [lo, hi), to which all earlier reflectors have been applied.
func (p *qrPanelRows) factorize(ctx context.Context, lo, hi int) {
	if hi-lo > qrLeaf {
		middle := lo + (hi-lo+qrLeaf)/(2*qrLeaf)*qrLeaf
		p.factorize(ctx, lo, middle)
		q := newReflectors(ctx, p.v.Slice(lo, middle, lo, p.v.Cols), p.tau[lo:middle])
		q.applyTo(ctx, p.v.Slice(middle, hi, lo, p.v.Cols), blas.NoTrans, p.workspace)
		p.factorize(ctx, middle, hi)
		return
	}
	for j := lo; j < hi; j++ {
		above, v := p.v.Row(j)[:j], p.v.Row(j)[j:]
		copy(p.r.Row(j), above)
		clear(above)
		p.r.Row(j)[j], p.tau[j] = householder(v)
		for i := j + 1; i < hi; i++ {
			x := p.v.Row(i)[j:]
			vector.Daxpy(len(v), -p.tau[j]*vector.Ddot(len(v), v, 1, x, 1), v, 1, x, 1)
		}
	}
}

// upper returns a copy of R, which is min(m, n) × n.
func (f *qr) upper() *mat.Dense {
	r := mat.NewDense(min(f.a.Rows, f.a.Cols), f.a.Cols, nil)
	for i := range r.RawMatrix().Rows {
		copy(r.RawRowView(i)[i:], f.a.Data[i*f.a.Stride+i:])
	}
	return r
}

// applyTranspose sets b = Qᵀb.
func (f *qr) applyTranspose(b []float64) {
	a, scratch := f.a, make([]float64, qrPanel)
	for i, t := range f.triangles {
		first := i * qrPanel
		width := min(qrPanel, a.Rows-first, a.Cols-first)
		lapack.Dlarfb(blas.Left, blas.Trans, golapack.Forward, golapack.ColumnWise, a.Rows-first, 1, width,
			a.Data[first*a.Stride+first:], a.Stride, t, width, b[first:], 1, scratch, width)
	}
}
