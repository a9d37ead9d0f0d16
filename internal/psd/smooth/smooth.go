// Package smooth estimates a spectrum as a smooth, positive curve. The linear methods need an equation for each
// unknown, and near that limit their error is enormous. A curve has 26 parameters on any graph, and a prior settles
// those that the data leave open. The model is
//
//	p(x) = trend(x) · exp(Σ θ_j B_j(x))
//
// where the roughness x is the frequency scaled to [0, 1] (axis.go), and 20 B-splines B_j (spline.go) correct the
// trend. The trend (trend.go) has 6 parameters: a decay over a floor, with extra power at x = 0 for the common mode, in
// which all nodes rise and fall together. An estimate takes four steps.
//
//  1. measure.go finds points x_i and vectors v_i such that p gives the K observed nodes the covariance
//     R = Σ p(x_i) v_i v_iᵀ. They are the eigenpairs, or in the vertex domain the Ritz pairs of block Lanczos. The
//     later steps fit the same way in both domains.
//  2. trendfit.go fits the trend, with θ = 0, to the sample covariance S of n snapshots. It minimises n/2 times the
//     Gaussian deviance, log det R + tr R⁻¹S, under a vague prior. The method is Fisher scoring: Newton's, with the
//     expected Hessian (scoring.go).
//  3. fit.go holds the trend fixed and fits θ in the same way, with the penalty λ θᵀPθ / 2 on its curvature. The
//     marginal likelihood chooses the smoothing parameter λ. Here n falls as the misfit grows (sample.Size), so
//     data that are not quite stationary get a stiffer curve.
//  4. posterior.go takes the likelihood as quadratic about the fit, and averages over λ. That gives the standard
//     deviation σ of log p, and the intervals p · exp(±1.96σ). Each part of the signal counts for its own
//     number of independent snapshots. jackknife.go adds the error that comes from which nodes were observed, and
//     report.go warns where the curve rests on the prior.
//
// Throughout, λ is the smoothing parameter and never an eigenvalue.
// With gaps in the readings, steps 2 and 3 first alternate with filling the gaps under the fitted covariance.
package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// Method is the entry in the table of estimators.
var Method = estimator.Method{Name: "smooth", RefillsGaps: true, Cost: Cost, Estimate: estimate}

// maxLogMargin keeps the interval of an undetermined power finite: e⁵⁰ times the estimate.
const maxLogMargin = 50

func estimate(ctx context.Context, m model.Model, s *sample.Sample, o estimator.Options) (*estimator.Result, error) {
	f, err := NewFit(ctx, m, s)
	if err != nil {
		return nil, err
	}
	r, given := &estimator.Result{Iterations: f.iterations, Converged: f.converged}, dense.Entries(s.Cov)
	r.Residual = floats.Distance(dense.Entries(f.current.Fitted), given, 2) / floats.Norm(given, 2)
	r.Judge(s, f.misfit())
	count, directions := min(f.count(), s.Size.Independent()), f.directions()
	posterior, points := f.posterior(f.scoreInTime(ctx, directions, f.count())), f.outputPoints(r, o.Frequencies)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// These two come before the jackknife, whose error has another cause.
	unresolved, shortfalls := f.unresolvedShare(posterior, count), make([]float64, len(points))
	if unresolved > maxUnresolvedShare {
		shortfalls = lowerShortfalls(f.logDeviations(points, posterior))
	}
	f.addChoiceOfNodes(ctx, posterior, directions, m.NumNodes())
	r.PSD = dense.Scaled(s.MeanVariance, f.At(points))
	for i, deviation := range f.logDeviations(points, posterior) {
		margin := estimator.Z95 * deviation
		r.Lower = append(r.Lower, r.PSD[i]/math.Exp(min(margin+shortfalls[i], maxLogMargin)))
		r.Upper = append(r.Upper, r.PSD[i]*math.Exp(min(margin, maxLogMargin)))
	}
	f.warnOfPrior(r)
	warnOfUncertainty(r, f.relativeMargin(posterior, count), unresolved)
	f.warnOfLeak(r)

	// The posterior inverts the penalised normal equations, so its Cholesky factor has the rank and the condition
	// number of the system that was solved.
	values, err := linalg.Extremes(ctx, dense.Transposed(dense.RidgedCholesky(posterior, 0)))
	r.Diagnostics = model.Diagnostics{
		Unknowns: numParameters, Equations: s.Equations(),
		Rank: values.Rank, Condition: values.Largest / values.Smallest,
	}
	if s.Equations() < numParameters { // the prior alone made up the rank
		r.Diagnostics.Rank = min(values.Rank, s.Equations())
	}
	return r, err
}

// Cost estimates NewFit. Block Lanczos reserves its own vectors as it learns how far they reach.
func Cost(z sample.Dims) work.Cost {
	const evaluations = 100 // of the likelihood and its derivatives, in a typical fit
	points, fits, lanczos := z.Nodes, 1.0, work.Cost{}
	if z.HasGaps() {
		fits += sample.MaxRefills
	}
	if z.Domain == model.VertexDomain {
		points = float64(lanczosSteps(int(z.K), int(z.Entries))) * z.K
		lanczos = linalg.EigenCost(int(points)).Plus(work.Cost{
			Bytes: linalg.BlockLanczosBytes(z.Nodes, z.Entries),
			Flops: points * (2*work.ScalarFlops*(z.Entries+4*z.Nodes) + 12*z.Nodes*z.K),
		})
	}
	return lanczos.Plus(work.Cost{
		Bytes: 8 * (points*(5*z.K+60) + 2*numParameters*z.K*z.K),
		Flops: fits * evaluations * z.K * z.K * (8*points + 10*z.K),
	})
}
