package criterion

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/work"
)

// A design comes before the data, so it assumes a typical record, and a smoothing parameter that allows a few
// peaks. Only their ratio bears on the picks.
const typicalSnapshots, typicalSmoothing = 1000, 20

// smoothVariance is the criterion for the estimator smooth: the posterior variance of log p, averaged over the
// eigenvalues, where log p = Σ θ_j B_j in that estimator's splines and under its prior. Its value is the fall in
// that variance. About a white spectrum, the Fisher information of n snapshots is n/2 times the T of a model whose
// unknowns are θ. So this is A-optimal design on 20 unknowns, whatever the size of the graph.
type smoothVariance struct {
	source information.Source // in unknowns α whose prior is standard normal
	z      dense.General      // ‖z α‖² is the mean square of log p
}

// runSmooth's objective is the variance that is left.
func runSmooth(ctx context.Context, p problem) (found greedy.Selection, _ float64, _ error) {
	tiny := tinyNodes(p.model.Spec().Graph)
	p.avoid(ctx, tiny)
	p.pool(ctx, logDetPool(ctx, p.model))
	if err := p.limitCondition(ctx); err != nil {
		return found, 0, err
	}
	basis, z, prior, err := smoothUnknowns(ctx, p.model)
	if err != nil {
		return found, 0, err
	}
	c := smoothVariance{information.NewReducedSource(p.model, basis, tiny, p.search.Candidates, p.search.MaxSize()), z}
	found, err = p.search.Greedy(ctx, c)
	fall := floats.Sum(found.Gains)
	if err == nil && p.Refine {
		found, fall, err = p.search.Refine(ctx, c, c, found, true)
	}
	return found, prior - fall, err
}

// smoothUnknowns returns the basis that takes α to the model's unknowns, times √(n/2); z; and the prior variance.
// A model with fewer unknowns than there are splines sees only so many combinations of them, and α has only those.
func smoothUnknowns(ctx context.Context, m model.Model) (basis *mat.Dense, z dense.General, prior float64, _ error) {
	splines := smooth.NewBasis(m)
	coefficients, meanSquare, err := information.Expand(ctx, m, splines.At)
	if err != nil {
		return nil, z, 0, err
	}
	toSplines := dense.Transposed(dense.Whitener(splines.Penalty(), 0)) // θ, from standard normal values
	toSplines.Scale(1/math.Sqrt(typicalSmoothing), toSplines)
	root := dense.Product(dense.RidgedCholesky(meanSquare, 0).T(), toSplines)

	var svd mat.SVD
	var seen mat.Dense
	whitened := dense.Product(coefficients, toSplines)
	if !svd.Factorize(whitened, mat.SVDThinV) {
		return nil, z, 0, errors.New("criterion: the SVD of the spline basis did not converge")
	}
	svd.VTo(&seen)
	basis = dense.Product(whitened, &seen)
	basis.Scale(math.Sqrt(typicalSnapshots/2), basis)
	// Only zᵀz matters, so a square factor of it will do.
	z = dense.GeneralOf(dense.Product(root, &seen))
	square := dense.RidgedCholesky(dense.Product(z.Dense().T(), z.Dense()), 0)
	return basis, dense.GeneralOf(dense.Transposed(square)), math.Pow(mat.Norm(root, 2), 2), nil
}

func (c smoothVariance) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	return information.NewVarianceScorer(ctx, c.source, set, c.z)
}

func (c smoothVariance) Gains(ctx context.Context, set []int) ([]float64, error) {
	return information.VarianceGains(ctx, c.source, set, c.z)
}

func (c smoothVariance) Value(ctx context.Context, set []int) (float64, error) {
	gains, err := c.Gains(ctx, set)
	return floats.Sum(gains), err
}

// Ops counts as logDet does: the scorer holds the same rows, and takes about as long over them.
func (c smoothVariance) Ops(maxSize, size int) (float64, float64) {
	return logDet{shape: c.source.Shape()}.Ops(maxSize, size)
}

func smoothCost(s *sizes) (setup, search work.Cost) {
	n, k, own := float64(s.spec.NumNodes()), float64(s.Picks), *s
	own.Unknowns, own.Vectors, own.MaxCondition = min(s.Unknowns, smooth.BasisSize), 0, 0
	own.Reach = own.TypicalReach()
	if s.Spectral() {
		own.Reach = s.Candidates
	}
	setup, search = logDetCost(&own)
	setup = setup.Plus(s.LookaheadCost(s.spec.NumNodes())) // avoid searches again
	if s.Spectral() {
		setup.Bytes += 8 * n * (64 + 8*smooth.BasisSize)
		setup.Flops = (k + 1) * n * n * (2*smooth.BasisSize + passOps)
	} else {
		setup.Bytes += s.DiagonalBytes(n) + 8*n*smooth.BasisSize + 1<<22
		setup.Flops += work.ScalarFlops * min(information.DensityNodes, n) * s.spec.ShiftEntries() * s.Unknowns / 2
	}
	return setup, search
}
