package criterion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Reconstruction is the criterion of the Wiener estimate's error, summed over all nodes (Bayesian A-optimality).
// Its value is the variance explained. With Σ the covariance given the readings so far, reading s explains
// ‖Σ e_s‖² / (Σ_ss + σ²) more. It needs no graph: any covariance C will do, in a unit whose square does not overflow.
type Reconstruction struct {
	block, factor dense.General
	total, noise  float64
}

// NewReconstruction takes C among the candidates, a factor F with F Fᵀ = C² among them, N, tr C and σ².
// The candidates' rows of C are one such factor, and model.Covariance gives another.
func NewReconstruction(block, factor *mat.Dense, numNodes int, total, noise float64) Reconstruction {
	const minNoise = 1e-10 // of the mean variance; without it, a node that the others determine would gain 0/0
	const maxNoise = 1e100 // keeps the gains from underflow
	c := Reconstruction{block: dense.GeneralOf(block), factor: dense.GeneralOf(factor), total: total}
	c.noise = min(max(noise, minNoise*total/float64(numNodes)), maxNoise)
	return c
}

// Start implements greedy.Criterion.
func (c Reconstruction) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	w, _, err := c.scorer(ctx, set)
	return w, err
}

// Gains implements greedy.Additive.
func (c Reconstruction) Gains(ctx context.Context, set []int) ([]float64, error) {
	_, gains, err := c.scorer(ctx, set)
	return gains, err
}

// Value implements greedy.Criterion.
func (c Reconstruction) Value(ctx context.Context, set []int) (float64, error) {
	gains, err := c.Gains(ctx, set)
	return floats.Sum(gains), err
}

// Ops implements greedy.Criterion.
func (c Reconstruction) Ops(maxSize, size int) (float64, float64) {
	m, rows, cols := float64(size), float64(c.factor.Rows), float64(c.factor.Cols)
	step := wienerStepOps(rows, cols)
	return float64(maxSize) * step, 2*step + 2*m*rows*cols + greedy.ScalarOps*m*(m/8+4)*(rows+cols)
}

// wienerStepOps counts one pick, for a factor of the given size.
func wienerStepOps(rows, cols float64) float64 {
	return greedy.ScalarOps*rows*cols/2 + greedy.ScanOps(rows)
}

// wienerScorer holds Σ as a Cholesky factorization in the order of the picks.
type wienerScorer struct {
	prior    Reconstruction
	set      []int
	loadings []float64 // row k: each candidate's covariance with the k-th pick's innovation
	effects  []float64 // row k: the same for the columns of the factor
	variance []float64 // Σ_ss + σ²

	residual       dense.General // row s has the norm of Σ e_s
	applied        int           // how many picks residual knows of
	storage, spare *dense.Buffer // of residual, and of the next call to Without
}

func (c Reconstruction) scorer(ctx context.Context, set []int) (*wienerScorer, []float64, error) {
	w := &wienerScorer{prior: c, storage: new(dense.Buffer), spare: new(dense.Buffer)}
	w.variance = make([]float64, c.block.Rows)
	for s := range w.variance {
		w.variance[s] = c.block.Row(s)[s] + c.noise
	}
	gains := make([]float64, len(set))
	for i := 0; i < len(set) && ctx.Err() == nil; i++ {
		gains[i] = w.observe(set[i])
	}
	return w, gains, ctx.Err()
}

// conditioned returns row s of a, less what the picks explain of it, over the
// deviation of the reading at s. explained is w.loadings or w.effects.
func (w *wienerScorer) conditioned(a dense.General, explained []float64, s int) []float64 {
	x := slices.Clone(a.Row(s))
	for k := range w.set {
		dense.Axpy(-w.loadings[k*len(w.variance)+s], explained[k*len(x):][:len(x)], x)
	}
	floats.Scale(1/math.Sqrt(w.variance[s]), x)
	return x
}

// observe conditions Σ on the reading at t, and returns the variance explained.
func (w *wienerScorer) observe(t int) float64 {
	loading, effect := w.conditioned(w.prior.block, w.loadings, t), w.conditioned(w.prior.factor, w.effects, t)
	for s, x := range loading {
		w.variance[s] = max(w.variance[s]-x*x, w.prior.noise/2) // it is σ² or more, but for rounding
	}
	w.set, w.loadings, w.effects = append(w.set, t), append(w.loadings, loading...), append(w.effects, effect...)
	return dense.Dot(effect, effect)
}

func (w *wienerScorer) Estimate(ctx context.Context, _ []bool, gains []float64) (greedy.Accuracy, error) {
	const chunk = 64 // rows to a worker
	f := w.prior.factor
	fresh, pending := w.residual.Rows == 0, len(w.set)-w.applied
	if fresh {
		w.residual = w.storage.Matrix(f.Rows, f.Cols)
	}
	loadings := dense.Wrap(w.loadings[w.applied*f.Rows:], pending, f.Rows)
	effects := dense.Wrap(w.effects[w.applied*f.Cols:], pending, f.Cols)
	err := work.Split(ctx, f.Rows, chunk, func(_, lo, hi int) {
		part := w.residual.Slice(lo, 0, hi-lo, f.Cols)
		for s := lo; fresh && s < hi; s++ {
			copy(w.residual.Row(s), f.Row(s))
		}
		if pending > 1 {
			part.TMul(-1, loadings.Slice(0, lo, pending, hi-lo), effects, 1)
		}
		for s := lo; s < hi; s++ {
			x := w.residual.Row(s)
			if pending == 1 {
				dense.Axpy(-loadings.Data[s], effects.Data, x)
			}
			gains[s] = dense.Dot(x, x) / w.variance[s]
		}
	})
	w.applied = len(w.set)
	return greedy.Accuracy{Noise: information.Roundoff * w.prior.total}, err
}

func (w *wienerScorer) Gain(_ context.Context, s int) (float64, error) {
	effect := w.conditioned(w.prior.factor, w.effects, s)
	return dense.Dot(effect, effect), nil
}

func (w *wienerScorer) Add(_ context.Context, s int) error {
	w.observe(s)
	return nil
}

// Without starts again from the prior: the other picks are one update of rank
// K − 1, which scores every swap of s.
func (w *wienerScorer) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	rest, _, err := w.prior.scorer(ctx, greedy.Remove(w.set, s))
	rest.storage, rest.spare = w.spare, w.storage
	gain, _ := rest.Gain(ctx, s)
	return rest, gain, err
}
