package smooth

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// Method is the entry in the table of estimators.
var Method = estimator.Method{Name: "smooth", RefillsGaps: true, Cost: Cost, Estimate: estimate}

func estimate(ctx context.Context, m model.Model, s *sample.Sample, o estimator.Options) (*estimator.Result, error) {
	f, err := NewFit(ctx, m, s)
	if err != nil {
		return nil, err
	}
	r := &estimator.Result{Iterations: f.iterations, Converged: f.converged}
	r.Residual = floats.Distance(dense.Entries(f.current.Fitted), dense.Entries(s.Cov), 2) / floats.Norm(dense.Entries(s.Cov), 2)
	r.Judge(s, f.misfit())
	count := min(s.Size.Weight(f.misfit(), numParameters), s.Size.Independent())
	posterior, points := f.posterior(ctx, count), f.outputPoints(r, o.Frequencies)
	r.PSD = dense.Scaled(s.MeanVariance, f.At(points))
	r.Lower, r.Upper = slices.Clone(r.PSD), slices.Clone(r.PSD)
	for i, deviation := range f.logDeviations(points, posterior) {
		factor := math.Exp(min(estimator.Z95*deviation, 50))
		r.Lower[i] /= factor
		r.Upper[i] *= factor
	}
	f.warnOfPrior(r)
	r.WarnIfUncertain(f.relativeMargin(posterior, count),
		"Observe more nodes or send more snapshots; the intervals show which frequencies are in doubt.")
	f.warnOfLeak(r)
	r.Diagnostics, err = diagnosePosterior(ctx, posterior, s.Equations())
	return r, err
}

// relativeMargin returns the norm of the margins of error over that of the
// spectrum, both over the graph's own frequencies. The common mode is the variance
// of the sensors' mean, which misfit elsewhere leaves alone, so it is not charged for that.
func (f *Fit) relativeMargin(posterior *mat.Dense, count float64) float64 {
	var margins, size float64
	deviations := f.logDeviations(f.Points, posterior)
	for n, power := range f.spectrum(f.theta) {
		square := f.shares[n] * power * power
		variance := square * deviations[n] * deviations[n]
		if f.Points[n].common && f.sample.Size.Count > 0 {
			variance *= count / f.sample.Size.Independent()
		}
		if !f.Points[n].leak {
			margins, size = margins+variance, size+square
		}
	}
	return estimator.Z95 * math.Sqrt(margins/size)
}

// outputPoints sets the result's frequencies, and returns their points.
func (f *Fit) outputPoints(r *estimator.Result, asked []float64) []point {
	isSpectral := f.eigenvalues != nil
	var points []point
	switch {
	case asked != nil:
		r.Frequencies = asked
		points = f.pointsAt(estimator.Confine(asked, f.interval, &r.Warnings))
		if isSpectral {
			f.applyBands(points, f.eigenvalues, asked)
		}
	case isSpectral:
		r.Frequencies, points = f.frequencies, slices.Clone(f.Points)
	default:
		r.Frequencies = estimator.EvenPoints(f.interval, estimator.DefaultPoints)
		if f.commonModeWouldSpread(r.Frequencies[1]) {
			r.Frequencies = slices.Insert(r.Frequencies, 1, model.PastCommonMode(f.interval))
		}
		points = f.pointsAt(r.Frequencies)
	}
	for i := range points {
		points[i].leak = false
	}
	return points
}

// applyBands switches off the points whose nearest eigenvalue lies outside the bands.
func (ms *Measure) applyBands(points []point, eigenvalues, frequencies []float64) {
	for i, frequency := range frequencies {
		n, _ := slices.BinarySearch(eigenvalues, frequency)
		if n == len(eigenvalues) || n > 0 && frequency-eigenvalues[n-1] < eigenvalues[n]-frequency {
			n--
		}
		if ms.Points[n].leak {
			points[i] = point{x: points[i].x}
		}
	}
}

// commonModeWouldSpread reports whether linear interpolation from frequency 0 to
// next would lend the common mode's power to many other eigenvectors.
func (f *Fit) commonModeWouldSpread(next float64) bool {
	const many = 4
	share := 0.0
	for n, p := range f.Points {
		if p.continuous {
			share += f.weights[n] * max(0, 1-p.x/f.axis.roughness(next))
		}
	}
	return f.commonShare > 0 && f.trend.powers[commonPower] > 0 && share > many*f.commonShare
}

// warnOfPrior warns where the curve comes from the prior and not from the data.
func (f *Fit) warnOfPrior(r *estimator.Result) {
	if s := f.sample; s.Equations() < numParameters {
		r.Warnings.Add("few_nodes", "With K = %d the covariance has fewer entries than the curve has parameters, so its shape rests on the prior, and the intervals may be too narrow. Observe at least %d nodes.",
			len(s.Nodes), model.LeastK(numParameters))
	}
	if low, high := f.seen(); high-low < 0.5 && f.span() > 0 {
		low, high = f.atRoughness(low), f.atRoughness(high)
		r.Warnings.Add("unseen_frequencies", "These nodes see little outside the frequencies from %.3g to %.3g, so elsewhere the curve is extrapolated. The other frequencies belong to other nodes, often hubs: observe those too.",
			min(low, high), max(low, high))
	}
}

// warnOfLeak warns when much of the variance lies outside the bands.
func (f *Fit) warnOfLeak(r *estimator.Result) {
	const tolerated = 0.05
	leak, total := 0.0, 0.0
	for n, power := range f.spectrum(f.theta) {
		total += f.weights[n] * power
		if f.Points[n].leak {
			leak += f.weights[n] * power
		}
	}
	if leak > tolerated*total {
		r.Warnings.Add("power_outside_bands", "About %.0f%% of the variance seems to lie outside the bands, where this estimate is zero. Widen the bands, or leave them out.", 100*leak/total)
	}
}

// diagnosePosterior describes the penalised system that a smooth fit solves. Its
// singular values are the inverse square roots of the posterior covariance's.
func diagnosePosterior(ctx context.Context, posterior *mat.Dense, equations int) (model.Diagnostics, error) {
	values, err := linalg.Extremes(ctx, dense.Transposed(dense.RidgedCholesky(posterior, 0)))
	return model.Diagnostics{Unknowns: numParameters, Equations: equations, Rank: values.Rank, Condition: values.Largest / values.Smallest}, err
}
