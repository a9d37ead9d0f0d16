package linalg

import (
	"context"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/linalg/backend"
)

// householder overwrites x with the v, v₀ = 1, for which (I − τ v vᵀ) x = β e₀.
func householder(x []float64) (beta, tau float64) {
	beta, tau = lapack.Dlarfg(len(x), x[0], x[1:], 1)
	x[0] = 1
	return beta, tau
}

// reflectors is a product of Householder reflectors, Q = H₀ H₁ … = I − Vᵀ T V
// (Schreiber and Van Loan, 1989). Unlike LAPACK's Dlarft and Dlarfb, it does all
// its work in matrix products that can be cancelled.
type reflectors struct {
	v backend.Matrix // row i is the whole vector of Hᵢ, its leading zeros included
	t []float64      // upper triangular, by rows
}

func newReflectors(ctx context.Context, v backend.Matrix, tau []float64) reflectors {
	k := v.Rows
	q := reflectors{v: v, t: make([]float64, k*k)}
	t := q.triangle()
	// The lower triangle holds V Vᵀ until the column that needs it is done.
	backend.MultiplyPart(ctx, blas.Lower, 1, v, v.T(), 0, t)
	for j := range k {
		overlaps := t.Row(j)[:j]
		for i := range j {
			t.Row(i)[j] = -tau[j] * vector.Ddot(j-i, t.Row(i)[i:], 1, overlaps[i:], 1)
		}
		clear(overlaps)
		t.Row(j)[j] = tau[j]
	}
	return q
}

func (q reflectors) triangle() backend.Matrix {
	return backend.View(q.v.Rows, q.v.Rows, q.t, q.v.Rows)
}

// applyTo sets C = C Q, or C = C Qᵀ. For k reflectors, it overwrites 2k doubles of
// workspace for each row of C.
func (q reflectors) applyTo(ctx context.Context, c backend.Matrix, op blas.Transpose, workspace []float64) {
	t, size := q.triangle(), c.Rows*q.v.Rows
	if op == blas.Trans {
		t = t.T()
	}
	cv, cvt := c.Like(c.Rows, t.Cols, workspace[:size]), c.Like(c.Rows, t.Cols, workspace[size:])
	backend.Multiply(ctx, 1, c, q.v.T(), 0, cv)
	backend.Multiply(ctx, 1, cv, t, 0, cvt)
	backend.Multiply(ctx, -1, cvt, q.v, 1, c)
}
