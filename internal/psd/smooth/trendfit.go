package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// A trendFit is a trend, judged against a sample.
type trendFit struct {
	*trend
	*sample.Comparison
	directions []direction
	loss       float64 // minus the log posterior
}

// trendSearch fits trends to one sample.
type trendSearch struct {
	*Measure
	sample *sample.Sample
	count  float64
}

// fitTrend searches from a gentle decay and, if that leaves a misfit, from a sharp
// one: the likelihood can have a peak near each. It keeps the common mode only if the data
// ask for it: at N/K times the noise of one variance, it would be the largest error.
func fitTrend(ctx context.Context, ms *Measure, s *sample.Sample) (*trend, error) {
	search := trendSearch{Measure: ms, sample: s, count: s.Size.Weight(sample.Misfit{}, numParameters)}
	sharp, gentle := priorMean, priorMean
	sharp[maternKnee], gentle[maternKnee] = -4, -1
	best := search.search(ctx, gentle)
	if !s.Size.Explains(best.Misfit(trendSize)) {
		if other := search.search(ctx, sharp); other.loss < best.loss-1e-6 {
			best = other
		}
	}
	start := best.trendParameters
	start[commonPower] = math.Inf(-1)
	if plain := search.search(ctx, start); !search.convincing(best, plain) {
		best = plain
	}
	return best.trend, ctx.Err()
}

// convincing reports whether a fit beats a plainer one by three standard deviations.
func (ts trendSearch) convincing(fit, plain *trendFit) bool {
	return ts.worth(fit)*(plain.Deviance-fit.Deviance) > 3*3
}

// worth returns how many snapshots a change of the trend is judged by. Misfit
// does not lower it: so few parameters cannot chase one, and a common mode lost to
// it would bend the whole decay.
func (ts trendSearch) worth(fit *trendFit) float64 {
	if ts.sample.Size.Count > 0 {
		return ts.sample.Size.Independent()
	}
	return max(ts.count, ts.sample.Size.Weight(fit.Misfit(trendSize), numParameters))
}

func (ts trendSearch) evaluate(t trendParameters) *trendFit {
	fit := &trendFit{trend: ts.newTrend(t)}
	var p []float64
	p, fit.directions = fit.over(ts.Points)
	fit.Comparison = ts.sample.Compare(ts.Covariance(p))
	offset := fit.offset()
	fit.loss = (ts.count*fit.Deviance + priorPrecision*dense.Dot(offset, offset)) / 2
	return fit
}

// offset returns the distance from the prior's centre, of the parts that are present.
func (t trendParameters) offset() []float64 {
	offset := floats.SubTo(make([]float64, trendSize), t[:], priorMean[:])
	for j, value := range offset {
		if math.IsInf(value, -1) {
			offset[j] = 0
		}
	}
	return offset
}

// search runs Fisher scoring within the bounds, damped as Levenberg and Marquardt do.
// The spline corrects what is left, so it stops once a step gains little, or ctx ends.
func (ts trendSearch) search(ctx context.Context, start trendParameters) *trendFit {
	const (
		mostSteps  = 100
		worthwhile = 0.1 // in log likelihood
	)
	fit, damping := ts.evaluate(start), ts.count/100
	for step := 0; step < mostSteps && fit.Whiten != nil; step++ {
		if work.Report(ctx, "trend", step, mostSteps) != nil {
			break
		}
		propose := ts.proposer(ctx, fit)
		next := fit
		for tries := 0; tries < 20 && next.loss >= fit.loss && ctx.Err() == nil; tries++ {
			next = ts.evaluate(propose(damping))
			damping = 5*damping + priorPrecision
		}
		if next.loss >= fit.loss {
			break
		}
		gain := (fit.loss - next.loss) * ts.worth(next) / ts.count
		if fit, damping = next, damping/25; gain < worthwhile {
			break
		}
	}
	return fit
}

// proposer returns the scoring step from fit as a function of its damping. A
// parameter that presses against its bound stays there.
func (ts trendSearch) proposer(ctx context.Context, fit *trendFit) func(damping float64) trendParameters {
	const longestStep = 3
	gradient, information := ts.score(ctx, fit.Comparison, fit.directions)
	floats.Scale(ts.count/2, gradient)
	floats.AddScaled(gradient, -priorPrecision, fit.offset())
	floats.Scale(ts.count/2, dense.Entries(information))
	t := fit.trendParameters
	free, _ := dense.Partition(linalg.Sequence(trendSize), func(j int) bool {
		return !math.IsInf(t[j], -1) && (t[j] > trendMin[j] || gradient[j] > 0) && (t[j] < trendMax[j] || gradient[j] < 0)
	})
	if len(free) == 0 {
		return func(float64) trendParameters { return t }
	}
	information, gradient = dense.PickColumns(dense.PickRows(information, free), free), dense.Pick(gradient, free)
	return func(damping float64) trendParameters {
		step, next := dense.Times(dense.RidgedInverse(information, priorPrecision+damping), gradient), t
		length := longestStep / max(floats.Norm(step, math.Inf(1)), longestStep)
		for i, j := range free {
			next[j] = min(max(t[j]+length*step[i], trendMin[j]), trendMax[j])
		}
		return next
	}
}
