package information

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
)

// Factor is the upper triangular R with RᵀR = M. It only ever meets orthogonal transformations, so it stays accurate
// when ε is far below the rounding of T.
type Factor struct{ r matrix }

// NewFactor returns the factor of the empty set.
func NewFactor(unknowns int, epsilon float64) Factor {
	f := Factor{dense.NewGeneral(unknowns, unknowns)}
	f.r.AddDiagonal(math.Sqrt(epsilon))
	return f
}

// FactorOf returns the factor of a set's model matrix. Cost: K² n² flops.
func FactorOf(ctx context.Context, src Source, set []int, epsilon float64) (Factor, error) {
	var (
		n     = src.Unknowns()
		f     = NewFactor(n, epsilon)
		qr    qrUpdater
		block dense.Buffer
		rows  []float64
		err   = src.Load(ctx, set)
	)
	for i := 0; i < len(set) && err == nil; i++ {
		rows = append(rows, src.Block(&block, set[i], set[:i]).Data...)
		if len(rows) >= RowBatch*n || i == len(set)-1 {
			qr.add(f, dense.Wrap(rows, len(rows)/n, n))
			rows, err = rows[:0], ctx.Err()
		}
	}
	return f, err
}

// AddRows adds the rows b to Ψ, and returns the rise of log det M. It overwrites b.
func (f Factor) AddRows(ctx context.Context, b matrix) (rise float64, _ error) {
	var qr qrUpdater
	for lo := 0; lo < b.Rows && ctx.Err() == nil; lo += RowBatch {
		rise += qr.add(f, b.Slice(lo, 0, min(RowBatch, b.Rows-lo), b.Cols))
	}
	return rise, ctx.Err()
}

// Clone returns a copy.
func (f Factor) Clone() Factor { return Factor{f.r.Clone()} }

// whiten overwrites b with b R⁻¹.
func (f Factor) whiten(b matrix) { f.r.Solve(blas.Right, blas.Upper, blas.NoTrans, b) }

// Solve overwrites b with b M⁻¹.
func (f Factor) Solve(b matrix) {
	f.whiten(b)
	f.r.Solve(blas.Right, blas.Upper, blas.Trans, b)
}

// Gains returns the rise of log det M as each node of the set joins those before it.
func Gains(ctx context.Context, src Source, set []int, epsilon float64) ([]float64, error) {
	var (
		f     = NewFactor(src.Unknowns(), epsilon)
		qr    qrUpdater
		block dense.Buffer
		gains = make([]float64, len(set))
		err   = src.Load(ctx, set)
	)
	for i := 0; i < len(set) && err == nil; i++ {
		gains[i], err = qr.add(f, src.Block(&block, set[i], set[:i])), ctx.Err()
	}
	return gains, err
}

// update describes what m more rows B do to M.
type update struct {
	gain float64 // log det(M + BᵀB) − log det M
	w    matrix  // m × n, with (M + BᵀB)⁻¹ = M⁻¹ − wᵀw
}

// updateBy returns the update by the rows b. With A = B R⁻¹ it factors
// [A I] = L Q by Gram–Schmidt, so that L Lᵀ = I + A Aᵀ is never
// formed: its rounding would swamp the I. Cost: 2 m n² + 2 m² n flops.
func (f Factor) updateBy(b matrix) update {
	m, n := b.Rows, b.Cols
	joined := dense.NewGeneral(m, n+m)
	a := joined.Slice(0, 0, m, n)
	for i := range m {
		copy(a.Row(i), b.Row(i))
	}
	f.whiten(a)

	var gain float64
	for i := range m {
		v := joined.Row(i)
		orthogonalize(v, joined.Slice(0, 0, i, n+m))
		excess := dense.Dot(v, v) // the row's own entry of I is still to come
		gain += math.Log1p(excess)
		v[n+i] = 1
		floats.Scale(1/math.Sqrt(1+excess), v)
	}
	f.r.Solve(blas.Right, blas.Upper, blas.Trans, a)
	return update{gain: gain, w: a}
}

// orthogonalize takes from x its part along the orthonormal rows of basis.
func orthogonalize(x []float64, basis matrix) {
	for range 2 { // the second pass removes what cancellation left of it
		for j := range basis.Rows {
			q := basis.Row(j)
			dense.Axpy(-dense.Dot(q, x), q, x)
		}
	}
}
