package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// The range of the roughness penalty's weight, and where it starts. From a heavy
// start, a few nodes' signal can pass for dispersion and never be fitted.
const (
	minSmoothing     = 1e-2
	initialSmoothing = 1
	maxSmoothing     = 1e6
)

// tolerance is a gain in log likelihood too small to go on for.
const tolerance = 3e-3

// A Fit is the spectrum trend · exp(spline), in the sample's units.
type Fit struct {
	*Measure
	sample  *sample.Sample
	trend   *trend
	base    []float64   // the trend at the measure's points
	rows    []splineRow // the splines there
	penalty *mat.Dense

	theta       []float64 // the spline's coefficients
	current     *sample.Comparison
	smoothing   float64
	effectiveDF float64 // the spline's effective number of parameters
	iterations  int
	converged   bool
}

// NewFit refills the sample's gaps, if it has any, and fits its spectrum.
func NewFit(ctx context.Context, m model.Model, s *sample.Sample) (*Fit, error) {
	ms, err := RefillGaps(ctx, m, s)
	if err != nil {
		return nil, err
	}
	return fitCurve(ctx, ms, s)
}

// RefillGaps fills the sample's gaps again, with the covariance of its smooth spectrum as the prior. It returns the
// measure that it used.
func RefillGaps(ctx context.Context, m model.Model, s *sample.Sample) (*Measure, error) {
	ms, err := newMeasure(ctx, m, s.Nodes)
	if err != nil {
		return nil, err
	}
	return ms, s.Refill(ctx, func() (*sample.Comparison, error) {
		fit, err := fitCurve(ctx, ms, s)
		if err != nil {
			return nil, err
		}
		return fit.current, nil
	})
}

// fitCurve fits the trend, and then the spline by penalised Fisher scoring. A
// step costs O(nK² + K³) for a measure of n points.
func fitCurve(ctx context.Context, ms *Measure, s *sample.Sample) (*Fit, error) {
	const mostSteps = 200
	tr, err := fitTrend(ctx, ms, s)
	if err != nil {
		return nil, err
	}
	f := &Fit{Measure: ms, sample: s, trend: tr, penalty: roughnessPenalty(), theta: make([]float64, splineSize), smoothing: initialSmoothing}
	f.base, _ = tr.over(ms.Points)
	for _, p := range ms.Points {
		f.rows = append(f.rows, ms.splineAt(p.x))
	}
	f.current = s.Compare(ms.Covariance(f.base))
	for ; !f.converged && f.iterations < mostSteps; f.iterations++ {
		if err := work.Report(ctx, "spline", f.iterations, mostSteps); err != nil {
			return nil, err
		}
		f.step(ctx)
	}
	return f, ctx.Err()
}

func (f *Fit) misfit() sample.Misfit { return f.current.Misfit(f.effectiveDF + 4) }

// spectrum returns p at the measure's points.
func (f *Fit) spectrum(theta []float64) []float64 {
	p := make([]float64, len(f.base))
	for n, row := range f.rows {
		p[n] = f.base[n] * math.Exp(row.times(theta))
	}
	return p
}

// step takes one scoring step and updates the penalty's weight. The likelihood
// counts only the effective snapshots, or the spline would chase the misfit of
// data that are not quite stationary.
func (f *Fit) step(ctx context.Context) {
	half := f.sample.Size.Weight(f.misfit(), numParameters) / 2
	gradient, information := f.score(ctx, f.current, splineDirections(f.rows, f.spectrum(f.theta)))
	floats.Scale(half, gradient)
	floats.Scale(half, dense.Entries(information))
	const mostTunings = 15 // by then the weight is close, and may only circle its optimum
	if f.iterations > 0 && f.iterations <= mostTunings {
		f.tuneSmoothing(gradient, information)
	}
	step, _ := f.penalisedStep(gradient, information)
	floats.AddScaled(gradient, -f.smoothing, dense.Times(f.penalty, f.theta))
	moved := f.descend(ctx, step, half)
	f.converged = f.iterations > 0 && (!moved || dense.Dot(gradient, step) < tolerance)
}

// penalisedStep returns the scoring step at the current weight, and the inverse of the penalised information.
func (f *Fit) penalisedStep(gradient []float64, information *mat.Dense) ([]float64, *mat.Dense) {
	penalised := mat.DenseCopyOf(information)
	floats.AddScaled(dense.Entries(penalised), f.smoothing, dense.Entries(f.penalty))
	inverse := sample.InvertBlock(dense.Zeros(splineSize, splineSize), penalised, linalg.Sequence(splineSize))
	return dense.Times(inverse, floats.AddScaledTo(make([]float64, splineSize), gradient, -f.smoothing, dense.Times(f.penalty, f.theta))), inverse
}

// tuneSmoothing climbs the marginal likelihood of the quadratic model, by Fellner and
// Schall's update (Wood and Fasiolo, 2017). That is cheap beside a step.
func (f *Fit) tuneSmoothing(gradient []float64, information *mat.Dense) {
	const mostUpdates = 8
	for range mostUpdates {
		step, inverse := f.penalisedStep(gradient, information)
		f.effectiveDF = max(splineSize-f.smoothing*dense.Dot(dense.Entries(inverse), dense.Entries(f.penalty)), 0)
		next := min(max(f.effectiveDF/max(f.roughness(floats.AddTo(step, step, f.theta)), 1e-12), minSmoothing), maxSmoothing)
		change := math.Log(next / f.smoothing)
		if change*change*f.effectiveDF < tolerance { // about what the update would gain
			return
		}
		f.smoothing = next
	}
}

func (f *Fit) roughness(theta []float64) float64 {
	return dense.Dot(theta, dense.Times(f.penalty, theta))
}

// descend moves theta along step, halved until the penalised deviance falls, and reports whether it did.
func (f *Fit) descend(ctx context.Context, step []float64, half float64) bool {
	const longestStep = 2
	loss := func(theta []float64, c *sample.Comparison) float64 {
		return half*c.Deviance + f.smoothing*f.roughness(theta)/2
	}
	current, trial := loss(f.theta, f.current), make([]float64, splineSize)
	length := longestStep / max(floats.Norm(step, math.Inf(1)), longestStep)
	for tries := 0; tries < 20 && ctx.Err() == nil; tries, length = tries+1, length/2 {
		floats.AddScaledTo(trial, f.theta, length, step)
		if next := f.sample.Compare(f.Covariance(f.spectrum(trial))); loss(trial, next) < current {
			f.theta, f.current = trial, next
			return true
		}
	}
	return false
}

// At returns the spectrum at any points.
func (f *Fit) At(points []point) []float64 {
	p := make([]float64, len(points))
	for i, pt := range points {
		value, _ := f.trend.at(pt)
		p[i] = value * math.Exp(f.splineAt(pt.x).times(f.theta))
	}
	return p
}
