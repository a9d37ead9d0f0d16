package information

import (
	"context"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// varianceScorer lowers tr(Z M⁻¹ Zᵀ), for M = T + I: the posterior variance of Z θ under a standard normal prior.
// By Woodbury's identity the gain of s is ‖L⁻¹ B_s M⁻¹ Zᵀ‖², where L Lᵀ = I + B_s M⁻¹ B_sᵀ.
// It keeps the candidates' rows as the direct scorer does, so the unknowns should be few.
type varianceScorer struct {
	rows *direct
	z    matrix
	maps matrix // [R⁻¹, M⁻¹Zᵀ], for the factor R of M
}

// NewVarianceScorer returns the scorer for the rows of z, holding the set.
func NewVarianceScorer(ctx context.Context, src Source, set []int, z matrix) (_ greedy.Scorer, err error) {
	base, err := newState(ctx, src, set, 1)
	if err != nil {
		return nil, err
	}
	rows, err := newDirect(ctx, base)
	if err != nil {
		return nil, err
	}
	return &varianceScorer{rows.(*direct), z, varianceMaps(base.Factor, z)}, nil
}

// VarianceGains returns the fall of tr(Z M⁻¹ Zᵀ) as each node of the set joins those before it.
func VarianceGains(ctx context.Context, src Source, set []int, z matrix) ([]float64, error) {
	var (
		f       = NewFactor(src.Unknowns(), 1)
		scratch directScratch
		gains   = make([]float64, len(set))
		err     = src.Load(ctx, set)
	)
	for i := 0; i < len(set) && err == nil; i++ {
		b := src.Block(&scratch.rows, set[i], set[:i])
		gains[i], err = scratch.varianceGain(b, varianceMaps(f, z)), ctx.Err()
		scratch.add(f, b)
	}
	return gains, err
}

func varianceMaps(f Factor, z matrix) matrix {
	n, solved := z.Cols, z.Clone()
	maps := dense.NewGeneral(n, n+z.Rows)
	maps.AddDiagonal(1)
	f.whiten(maps.Slice(0, 0, n, n))
	f.Solve(solved)
	for i := range z.Rows {
		for j, x := range solved.Row(i) {
			maps.Row(j)[n+i] = x
		}
	}
	return maps
}

// varianceGain returns the gain of the rows b.
func (d *directScratch) varianceGain(b, maps matrix) (gain float64) {
	n := b.Cols
	if b.Rows > 2*n { // only BᵀB matters, so its triangular factor will do
		triangle := NewFactor(n, 0)
		d.add(triangle, b.Clone())
		b = triangle.r
	}
	both, form := d.projected.Matrix(b.Rows, maps.Cols), d.form.Matrix(b.Rows, b.Rows)
	both.Mul(1, b, maps, 0)
	white, projected := both.Slice(0, 0, b.Rows, n), both.Slice(0, n, b.Rows, maps.Cols-n)
	form.MulT(1, white, white, 0)
	form.AddDiagonal(1)
	form.Cholesky() // cannot fail: the form is I or more, and too small for rounding to hide that
	form.Solve(blas.Left, blas.Lower, blas.NoTrans, projected)
	for i := range b.Rows {
		gain += dense.Dot(projected.Row(i), projected.Row(i))
	}
	return gain
}

func (v *varianceScorer) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	d, n := v.rows, v.z.Cols
	err := work.Split(ctx, d.diag.Rows, farChunk, func(worker, lo, hi int) {
		both := d.scratch[worker].projected.Matrix(hi-lo, v.maps.Cols)
		both.Mul(1, d.diag.Slice(lo, 0, hi-lo, n), v.maps, 0)
		for i := range both.Rows {
			white, projected := both.Row(i)[:n], both.Row(i)[n:]
			gains[lo+i] = dense.Dot(projected, projected) / (1 + dense.Dot(white, white))
		}
	})
	if err != nil {
		return greedy.Accuracy{}, err
	}
	return greedy.Accuracy{}, work.Split(ctx, len(d.near), nearChunk, func(worker, lo, hi int) {
		for _, near := range d.near[lo:hi] {
			if eligible[near.node] {
				gains[near.node] = d.scratch[worker].varianceGain(d.matrixOf(near), v.maps)
			}
		}
	})
}

func (v *varianceScorer) Gain(_ context.Context, s int) (float64, error) {
	return v.rows.scratch[0].varianceGain(v.rows.Rows(s), v.maps), nil
}

func (v *varianceScorer) Add(ctx context.Context, s int) error {
	err := v.rows.Add(ctx, s)
	v.maps = varianceMaps(v.rows.Factor, v.z)
	return err
}

func (v *varianceScorer) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	others, _, err := v.rows.Without(ctx, s)
	if err != nil {
		return nil, 0, err
	}
	rows := others.(*direct)
	rest := &varianceScorer{rows, v.z, varianceMaps(rows.Factor, v.z)}
	gain, err := rest.Gain(ctx, s)
	return rest, gain, err
}
