package linear

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// ML maximises the Gaussian likelihood over non-negative spectra. It takes some 30 steps, each about a quarter of the
// work of an nnls fit.
var ML = estimator.Method{Name: "ml", Check: checkFullRank, Cost: cost(7, true), Estimate: onSystem(ml)}

const (
	maxScoringSteps = 200
	maxHalvings     = 40 // to 1e-12 of the step, past which the deviance changes only by rounding
	// stepTolerance is the squared length of a step that ends the search, in the metric of one snapshot's information.
	// That is within the sampling error of any record under 1e10 snapshots.
	stepTolerance = 1e-10
)

// ml runs Fisher scoring: each step is least squares on the system whitened by the current fit (Anderson, 1973), and
// costs O(K³Q + K²Q²).
func ml(ctx context.Context, sys *system, o estimator.Options) (*estimator.Result, error) {
	if !sys.identifiable() {
		return nil, sys.errUnidentifiable()
	}
	leak, err := sys.leak(ctx)
	if err != nil {
		return nil, err
	}
	fit, inBands := &solution{}, &mat.Dense{}
	inBands.Sub(sys.Cov, leak)
	iterate := func(theta []float64) estimator.Iterate {
		fitted := sys.fitted(theta)
		fitted.Add(fitted, leak)
		return estimator.Iterate{Theta: theta, Comparison: sys.Compare(ctx, fitted)}
	}
	deviance := func(at estimator.Iterate) float64 { return at.Deviance }
	current := iterate(sys.basis.white())
	var qr *linalg.LeastSquares
	for moved := true; moved && !fit.converged && fit.iterations < maxScoringSteps; fit.iterations++ {
		if err := work.Report(ctx, "maximum likelihood", fit.iterations, maxScoringSteps); err != nil {
			return nil, err
		}
		whitened, err := transformColumns(ctx, sys.a, current.Whiten)
		if err != nil {
			return nil, err
		}
		if qr, err = linalg.NewLeastSquares(ctx, whitened); err != nil {
			return nil, err
		}
		b := model.Vectorize(sample.Congruence(ctx, current.Whiten, inBands))
		goal, err := sys.basis.solveNonNegative(ctx, qr, b, current.Theta)
		if err != nil {
			return nil, err
		}
		step := floats.SubTo(goal.theta, goal.theta, current.Theta)
		change, excess := dense.Times(qr.R(), step), dense.Entries(current.Excess)
		fit.converged = dense.Dot(change, change) < stepTolerance*(1+dense.Dot(excess, excess))

		// Scoring overshoots when the data do not fit, so the halving goes on for as long as it helps.
		shorter := estimator.Halving(current.Theta, step, 1, iterate)
		current, moved = estimator.Descend(ctx, current, deviance, shorter, maxHalvings)
		for better := moved; better; {
			current, better = estimator.Descend(ctx, current, deviance, shorter, 1)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	fit.theta, fit.misfit = current.Theta, current.Misfit(float64(len(current.Theta)))
	fit.cov, err = sys.likelihoodErrors(ctx, qr, current.Fitted, fit.misfit)
	if err != nil {
		return nil, err
	}
	r := sys.report(ctx, fit, o)
	r.Lower = dense.ClipNegative(r.Lower)
	sys.warnOfLeak(r, leak)
	return r, nil
}

// likelihoodErrors returns the error covariance of ml, given the factors of the whitened system. The whitened entries
// of independent snapshots are uncorrelated with variance 2, so C = 2I.
func (sys *system) likelihoodErrors(
	ctx context.Context, qr *linalg.LeastSquares, fitted *mat.Dense, m sample.Misfit,
) (c *errorCov, err error) {
	c = &errorCov{dense.InvertTriangle(qr.R(), blas.Upper), dense.AddDiagonal(dense.Zeros(qr.R().Dims()), 2)}
	if sys.Autocorrelation != nil {
		whiten, counts := sys.Counts(ctx, fitted, sys.Size.ByMisfit(m))
		c.inner, err = sys.noiseInTime(ctx, c.inverse, whiten, counts, m)
	}
	return c, err
}
