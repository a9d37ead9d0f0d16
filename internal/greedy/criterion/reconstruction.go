package criterion

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Reconstruction is the criterion of the Wiener estimate's error, summed over all nodes (Bayesian A-optimality).
// Its value is the variance explained. With Σ the covariance given the readings so far, reading s explains
// ‖Σ e_s‖² / (Σ_ss + σ²) more. It needs no graph: any covariance C will do, in a unit whose square does not overflow.
type Reconstruction struct {
	block, factor dense.General
	total, noise  float64
	square        *square
}

// NewReconstruction takes C among the candidates, a factor F with F Fᵀ = C² among them, N, tr C and σ².
// The candidates' rows of C are one such factor, and model.Covariance gives another.
// Its methods must not be called concurrently.
func NewReconstruction(block, factor *mat.Dense, numNodes int, total, noise float64) Reconstruction {
	const minNoise = 1e-10 // of the mean variance; without it, a node that the others determine would gain 0/0
	const maxNoise = 1e100 // keeps the gains from underflow
	c := Reconstruction{block: dense.GeneralOf(block), factor: dense.GeneralOf(factor), total: total}
	c.noise = min(max(noise, minNoise*total/float64(numNodes)), maxNoise)
	c.square = &square{factor: c.factor}
	return c
}

// Start implements greedy.Criterion.
func (c Reconstruction) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	w := newWienerScorer(c)
	for _, s := range set {
		if err := w.Add(ctx, s); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// Gains implements greedy.Additive. With L Lᵀ = C[X,X] + σ²I, they are the squared norms of the rows of L⁻¹ F[X,:].
func (c Reconstruction) Gains(ctx context.Context, set []int) ([]float64, error) {
	const width = 1024 // columns of F at a time
	given, gains := readings{block: c.block, noise: c.noise}, make([]float64, len(set))
	for i := 0; i < len(set) && ctx.Err() == nil; i++ {
		given = given.with(set[i])
	}
	lower, scratch := given.triangle(), new(dense.Buffer)
	for lo := 0; lo < c.factor.Cols && len(set) > 0 && ctx.Err() == nil; lo += width {
		effects := scratch.Matrix(len(set), min(width, c.factor.Cols-lo))
		for i, s := range set {
			copy(effects.Row(i), c.factor.Row(s)[lo:])
		}
		lower.Solve(blas.Left, blas.Lower, blas.NoTrans, effects)
		for i := range gains {
			gains[i] += dense.Dot(effects.Row(i), effects.Row(i))
		}
	}
	return gains, ctx.Err()
}

// Value implements greedy.Criterion.
func (c Reconstruction) Value(ctx context.Context, set []int) (float64, error) {
	gains, err := c.Gains(ctx, set)
	return floats.Sum(gains), err
}

// Ops implements greedy.Criterion.
func (c Reconstruction) Ops(maxSize, size int) (float64, float64) {
	rows, cols := float64(c.factor.Rows), float64(c.factor.Cols)
	return wienerGreedyOps(float64(maxSize), rows, cols), wienerStepOps(float64(size), rows, cols)
}

// wienerStepOps counts adding or removing one of k picks, and an exact gain, for a factor of the given size.
func wienerStepOps(k, rows, cols float64) float64 {
	return greedy.ScalarOps*k*(3*rows+cols+16*k)/4 + greedy.ScanOps(rows)
}

// wienerGreedyOps counts k picks, each with its row of F Fᵀ.
func wienerGreedyOps(k, rows, cols float64) float64 {
	return min(k*passOps, 2*rows)*rows*cols + k*wienerStepOps(k/2, rows, cols)
}

// passOps is what each entry counts as in a product of a large matrix with a vector, which memory limits.
const passOps = 64

// square is B = F Fᵀ. A short search needs only its diagonal and the picks' rows, at a pass over F for each. Once
// those have taken half the time of the whole symmetric product, that is formed instead.
type square struct {
	factor   dense.General
	diagonal []float64
	rows     [][]float64 // nil where not yet known
	passes   int
}

// norms returns the diagonal.
func (b *square) norms() []float64 {
	if f := b.factor; b.diagonal == nil {
		b.diagonal, b.rows = make([]float64, f.Rows), make([][]float64, f.Rows)
		for s := range f.Rows {
			b.diagonal[s] = dense.Dot(f.Row(s), f.Row(s))
		}
	}
	return b.diagonal
}

// load computes row t.
func (b *square) load(ctx context.Context, t int) error {
	const chunk = 64 // rows to a worker
	f := b.factor
	if b.rows[t] != nil {
		return ctx.Err()
	}
	if b.passes++; 2*b.passes*passOps > f.Rows {
		return b.loadAll(ctx)
	}
	row := make([]float64, f.Rows)
	err := work.Split(ctx, f.Rows, chunk, func(_, lo, hi int) {
		for s := lo; s < hi; s++ {
			row[s] = dense.Dot(f.Row(s), f.Row(t))
		}
	})
	if err == nil {
		b.rows[t] = row
	}
	return err
}

func (b *square) loadAll(ctx context.Context) error {
	const flopsPerCall, minWidth = 4e9, 256 // few enough flops to cancel soon, and enough columns to be fast
	f := b.factor
	all := dense.NewGeneral(f.Rows, f.Rows)
	lower := blas64.Symmetric{Uplo: blas.Lower, N: all.Rows, Stride: all.Stride, Data: all.Data}
	for lo, width := 0, max(int(flopsPerCall/float64(f.Rows*f.Rows)), minWidth); lo < f.Cols; lo += width {
		if err := ctx.Err(); err != nil {
			return err
		}
		blas64.Syrk(blas.NoTrans, 1, blas64.General(f.Slice(0, lo, f.Rows, min(width, f.Cols-lo))), 1, lower)
	}
	for s := range b.rows {
		b.rows[s] = all.Row(s)
		for t, x := range b.rows[s][:s] {
			b.rows[t][s] = x
		}
	}
	return nil
}
