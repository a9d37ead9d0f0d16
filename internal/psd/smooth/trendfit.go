package smooth

import (
	"context"
	"math"
	"slices"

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

const (
	// The likelihood can have one peak near a gentle decay and another near a sharp one, so a search starts from each
	// of these log knees. The sharp one must win by more than rounding.
	gentleKnee, sharpKnee, sameLoss = -1, -4, 1e-6
	// minCommonEvidence is the χ² that keeps the common mode: three standard deviations. A mode that is not there would
	// be the largest error of all, since its power has N/K times the noise of one variance.
	minCommonEvidence = 3 * 3
	// trendTolerance is a gain in log likelihood too small to go on for. It is loose, as the spline corrects the rest.
	trendTolerance = 0.1
	maxTrendSteps  = 100
	// maxTrendStep limits the change of a parameter in one step, since the quadratic model holds only nearby.
	maxTrendStep = 3
	// The damping starts at a hundredth of the count, which is the scale of the information. It grows by dampingFactor
	// after a step that fails, and shrinks by it after one that succeeds.
	initialDamping, dampingFactor = 0.01, 5
)

// A trendFit is a trend, judged against a sample.
type trendFit struct {
	*trend
	*sample.Comparison
	values     []float64 // at the measure's points
	directions []direction
	loss       float64 // minus the log posterior
}

// A trendSearch fits trends to one sample.
type trendSearch struct {
	*Measure
	sample *sample.Sample
	count  float64 // the n that weighs the likelihood
}

// fitTrend returns the likeliest trend, with a common mode only if the data need one.
func fitTrend(ctx context.Context, ms *Measure, s *sample.Sample) (*trendFit, error) {
	ts := trendSearch{Measure: ms, sample: s, count: s.Size.Weight(sample.Misfit{}, numParameters)}
	sharp, gentle := priorMean, priorMean
	sharp[maternKnee], gentle[maternKnee] = sharpKnee, gentleKnee
	best := ts.search(ctx, gentle)
	if ctx.Err() == nil && !s.Size.Explains(best.Misfit(trendSize)) {
		if other := ts.search(ctx, sharp); other.loss < best.loss-sameLoss {
			best = other
		}
	}
	start := best.trendParameters
	start[commonPower] = math.Inf(-1)
	plain := ts.search(ctx, start)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if ts.testCount(best)*(plain.Deviance-best.Deviance) > minCommonEvidence {
		return best, nil
	}
	return plain, nil
}

// testCount returns the n for which n · Δdeviance tests a change of the trend. Misfit does not lower it, as it does for
// the spline: six parameters cannot overfit, and a lower n could drop a true common mode, whose power the decay would
// then bend to supply.
func (ts trendSearch) testCount(fit *trendFit) float64 {
	if ts.sample.Size.Known() {
		return ts.sample.Size.Independent()
	}
	return max(ts.count, ts.sample.Size.Weight(fit.Misfit(trendSize), numParameters))
}

// evaluate returns the trend with its loss, (n · deviance + priorPrecision · ‖t − priorMean‖²) / 2.
func (ts trendSearch) evaluate(ctx context.Context, t trendParameters) *trendFit {
	tr, offset := ts.newTrend(t), t.offset()
	p, directions := tr.over(ts.Points)
	c := ts.sample.Compare(ctx, ts.Covariance(ctx, p))
	return &trendFit{tr, c, p, directions, (ts.count*c.Deviance + priorPrecision*dense.Dot(offset, offset)) / 2}
}

// offset returns t − priorMean, for the parts that are present.
func (t trendParameters) offset() []float64 {
	offset := floats.SubTo(make([]float64, trendSize), t[:], priorMean[:])
	for j, value := range offset {
		if math.IsInf(value, -1) {
			offset[j] = 0
		}
	}
	return offset
}

// search runs Fisher scoring within the bounds, damped as Levenberg and Marquardt do. It stops early once ctx ends.
func (ts trendSearch) search(ctx context.Context, start trendParameters) *trendFit {
	fit, damping := ts.evaluate(ctx, start), initialDamping*ts.count
	for step := 0; step < maxTrendSteps && fit.Whiten != nil; step++ {
		if work.Report(ctx, "trend", step, maxTrendSteps) != nil {
			break
		}
		propose := ts.proposer(ctx, fit)
		next, moved := estimator.Descend(ctx, fit, func(f *trendFit) float64 { return f.loss }, func() *trendFit {
			trial := ts.evaluate(ctx, propose(damping))
			damping = dampingFactor*damping + priorPrecision
			return trial
		}, maxTries)
		if !moved || (fit.loss-next.loss)*ts.testCount(next)/ts.count < trendTolerance {
			return next
		}
		fit, damping = next, damping/(dampingFactor*dampingFactor) // undoes the last growth, then shrinks
	}
	return fit
}

// proposer returns the end of the scoring step (F + damping · I)⁻¹g from fit, as a function of the damping. A parameter
// that is absent, or presses against its bound, stays where it is.
func (ts trendSearch) proposer(ctx context.Context, fit *trendFit) func(damping float64) trendParameters {
	t := fit.trendParameters
	g, information := innerProducts(ts.whitenedTrend(ctx, fit), packed(fit.Excess), ts.count/2)
	floats.AddScaled(g, -priorPrecision, t.offset())
	free, _ := dense.Partition(linalg.Sequence(trendSize), func(j int) bool {
		return !math.IsInf(t[j], -1) && (t[j] > trendMin[j] || g[j] > 0) && (t[j] < trendMax[j] || g[j] < 0)
	})
	if len(free) == 0 {
		return func(float64) trendParameters { return t }
	}
	information, g = dense.PickColumns(dense.PickRows(information, free), free), dense.Pick(g, free)
	return func(damping float64) trendParameters {
		step, next := dense.Times(dense.RidgedInverse(information, priorPrecision+damping), g), t
		length := stepLength(step, maxTrendStep)
		for i, j := range free {
			next[j] = min(max(t[j]+length*step[i], trendMin[j]), trendMax[j])
		}
		return next
	}
}

// whitenedTrend is whitenedDerivatives for a trend. Without bands, two of its four full directions need no pass over
// the points. The curve's vectors have Σ v_i v_iᵀ = I, so the floor's derivative is white · W Wᵀ. And the derivatives
// in the log powers sum to W R Wᵀ, which is I but for the ridge, so the decay's is what the others leave.
func (ts trendSearch) whitenedTrend(ctx context.Context, fit *trendFit) *mat.Dense {
	if len(fit.directions[leakPower].values) > 0 {
		return ts.whitenedDerivatives(ctx, fit.Whiten, blas.Lower, fit.directions)
	}
	directions := slices.Clone(fit.directions)
	directions[maternPower], directions[whitePower] = direction{}, direction{}
	derivatives := ts.whitenedDerivatives(ctx, fit.Whiten, blas.Lower, directions)
	decay, floor := derivatives.RawRowView(maternPower), derivatives.RawRowView(whitePower)
	packLower(floor, dense.GeneralOf(dense.Gram(ctx, fit.Whiten.T())))
	floats.ScaleTo(decay, -(fit.powers[whitePower] + sample.Negligible), floor)
	floats.Scale(fit.powers[whitePower], floor)
	dense.Axpy(-1, derivatives.RawRowView(commonPower), decay)
	for i := range dense.NumRows(fit.Whiten) {
		decay[model.Equations(i+1)-1]++ // the packed diagonal
	}
	return derivatives
}
