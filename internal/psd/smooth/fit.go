package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

const (
	// The smoothing parameter λ ranges from an almost free spline to none. It starts low: under a high λ, the signal of
	// a few nodes passes for misfit, which lowers their count, and is then never fitted.
	minSmoothing, initialSmoothing, maxSmoothing = 1e-2, 1, 1e6
	// λ is updated up to maxUpdates times in each of the first tunedSteps. By then it is close, and could only circle
	// its optimum.
	tunedSteps, maxUpdates = 15, 8
	// splineTolerance is a gain (see penalisedStep) too small to go on for: a move of a twentieth of a standard error.
	splineTolerance = 3e-3
	maxSplineSteps  = 200
	// maxSplineStep limits the change of log p in one step, since the quadratic model holds only nearby.
	maxSplineStep = 2
	// maxTries shortens a step a millionfold or more. If the loss has not fallen by then, it is at its minimum.
	maxTries = 20
	// trendDF is the degrees of freedom that every trend takes: its power, knee, order and floor.
	trendDF = 4
)

// A Fit is the spectrum trend · exp(spline), in the sample's units.
type Fit struct {
	*Measure
	sample  *sample.Sample
	trend   *trend
	base    []float64   // the trend at the measure's points
	rows    []splineRow // the splines there
	penalty *mat.Dense  // P

	current     estimator.Iterate // the spline's coefficients θ
	smoothing   float64           // λ
	effectiveDF float64           // the spline's effective number of parameters
	iterations  int
	converged   bool
}

// NewFit fits the sample's spectrum. It fills any gaps again first, with the covariance of that spectrum as the prior.
func NewFit(ctx context.Context, m model.Model, s *sample.Sample) (*Fit, error) {
	ms, err := newMeasure(ctx, m, s.Nodes)
	if err != nil {
		return nil, err
	}
	var f *Fit
	var fitted *mat.Dense // the covariance that f was fitted to
	fit := func() (*sample.Comparison, error) {
		if fitted != s.Cov {
			if f, err = ms.fit(ctx, s); err != nil {
				return nil, err
			}
			fitted = s.Cov
		}
		return f.current.Comparison, nil
	}
	if err := s.Refill(ctx, fit); err != nil {
		return nil, err
	}
	_, err = fit()
	return f, err
}

// fit fits the trend, and then the spline. A step costs O(K²) for each of the measure's points, plus O(K³).
func (ms *Measure) fit(ctx context.Context, s *sample.Sample) (*Fit, error) {
	best, err := fitTrend(ctx, ms, s)
	if err != nil {
		return nil, err
	}
	f := &Fit{Measure: ms, sample: s, trend: best.trend, base: best.values, penalty: splinePenalty(),
		rows: make([]splineRow, len(ms.Points)), smoothing: initialSmoothing}
	for n, p := range ms.Points {
		f.rows[n] = ms.splineAt(p.x)
	}
	f.current = estimator.Iterate{Theta: make([]float64, splineSize), Comparison: best.Comparison}
	for ; !f.converged && f.iterations < maxSplineSteps; f.iterations++ {
		if err := work.Report(ctx, "spline", f.iterations, maxSplineSteps); err != nil {
			return f, err
		}
		f.step(ctx)
	}
	return f, ctx.Err()
}

func (f *Fit) misfit() sample.Misfit { return f.current.Misfit(f.effectiveDF + trendDF) }

// count returns the n that weighs the likelihood. It falls with the misfit, which the spline would otherwise follow.
func (f *Fit) count() float64 { return f.sample.Size.Weight(f.misfit(), numParameters) }

// spectrum returns p at the measure's points.
func (f *Fit) spectrum(theta []float64) []float64 {
	p := make([]float64, len(f.base))
	for n, row := range f.rows {
		p[n] = f.base[n] * math.Exp(row.times(theta))
	}
	return p
}

// At returns the spectrum at any points.
func (f *Fit) At(points []point) []float64 {
	p := f.trend.values(points)
	for i, pt := range points {
		p[i] *= math.Exp(f.splineAt(pt.x).times(f.current.Theta))
	}
	return p
}

// curvature returns θᵀPθ.
func (f *Fit) curvature(theta []float64) float64 {
	return dense.Dot(theta, dense.Times(f.penalty, theta))
}

// step updates λ, and takes one scoring step down the loss (n · deviance + λ θᵀPθ) / 2.
func (f *Fit) step(ctx context.Context) {
	n, theta := f.count(), f.current.Theta
	gradient, information := f.score(ctx, f.current.Comparison, splineDirections(f.rows, f.spectrum(theta)), n)
	if f.iterations > 0 && f.iterations <= tunedSteps { // at θ = 0 the misfit, and so n, is still the trend's
		f.tuneSmoothing(gradient, information)
	}
	step, gain, _ := f.penalisedStep(gradient, information)
	loss := func(at estimator.Iterate) float64 { return n/2*at.Deviance + f.smoothing*f.curvature(at.Theta)/2 }
	shorter := estimator.Halving(theta, step, stepLength(step, maxSplineStep), func(end []float64) estimator.Iterate {
		return estimator.Iterate{Theta: end, Comparison: f.sample.Compare(ctx, f.Covariance(ctx, f.spectrum(end)))}
	})
	next, moved := estimator.Descend(ctx, f.current, loss, shorter, maxTries)
	f.current, f.converged = next, f.iterations > 0 && (!moved || gain < splineTolerance)
}

// penalisedStep returns the scoring step δ = (F + λP)⁻¹ (g − λPθ), the gain δᵀ(g − λPθ), which is twice the fall
// of the loss that the quadratic model predicts, and that inverse.
func (f *Fit) penalisedStep(g []float64, information *mat.Dense) (step []float64, gain float64, inverse *mat.Dense) {
	penalised := mat.DenseCopyOf(information)
	floats.AddScaled(dense.Entries(penalised), f.smoothing, dense.Entries(f.penalty))
	inverse = dense.RidgedInverse(penalised, 0)
	g = floats.AddScaledTo(make([]float64, splineSize), g, -f.smoothing, dense.Times(f.penalty, f.current.Theta))
	step = dense.Times(inverse, g)
	return step, dense.Dot(g, step), inverse
}

// tuneSmoothing climbs the marginal likelihood of the quadratic model by Fellner and Schall's update (Wood and Fasiolo,
// 2017): λ ← effectiveDF / θᵀPθ, with effectiveDF = tr (F + λP)⁻¹F, and θ at the end of the step.
func (f *Fit) tuneSmoothing(gradient []float64, information *mat.Dense) {
	const minCurvature = 1e-12 // avoids 0/0 when the trend fits exactly
	for range maxUpdates {
		step, _, inverse := f.penalisedStep(gradient, information)
		f.effectiveDF = max(splineSize-f.smoothing*dense.Dot(dense.Entries(inverse), dense.Entries(f.penalty)), 0)
		curvature := max(f.curvature(floats.AddTo(step, step, f.current.Theta)), minCurvature)
		next := min(max(f.effectiveDF/curvature, minSmoothing), maxSmoothing)
		change := math.Log(next / f.smoothing)
		if change*change*f.effectiveDF < splineTolerance { // about what the update would gain
			return
		}
		f.smoothing = next
	}
}
