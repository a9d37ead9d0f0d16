package smooth

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

const (
	// numParameters counts a fit's parameters: the spline's, then the trend's.
	numParameters = splineSize + trendSize
	// The prior of λ is even in log λ, from a spline that can follow a peak to one that is all but absent. A grid with
	// this ratio covers it in nine points.
	minPriorSmoothing, maxPriorSmoothing, smoothingRatio = 0.1, 1e3, 3
	// localTrendPrecision keeps the trend's parameters within ±3 of their fit, where log p is still about linear in
	// them.
	localTrendPrecision = 0.1
)

// posterior returns the mean square error matrix of the parameters θ. With the likelihood taken as
// quadratic, of gradient g and information F, each λ gives
//
//	the precision      H = F + λP
//	the mean           μ = H⁻¹b, with b = g + Fθ
//	the error matrix   H⁻¹ + (μ − θ)(μ − θ)ᵀ
//	the log evidence   (μᵀb + log det λP − log det H) / 2
//
// The result averages the matrices by their evidence. The fitted λ alone would hide the bias of smoothing, and call a
// spectrum flat where the nodes are too far apart to see its shape.
func (f *Fit) posterior(gradient []float64, information *mat.Dense) *mat.Dense {
	fitted := slices.Concat(f.current.Theta, make([]float64, trendSize)) // the trend's prior is centred on its fit
	b := floats.AddTo(gradient, gradient, dense.Times(information, fitted))

	var moments []*mat.Dense
	var evidence []float64
	for smoothing := minPriorSmoothing; smoothing <= maxPriorSmoothing; smoothing *= smoothingRatio {
		w := dense.Whitener(f.withPrior(information, smoothing), 0)
		moment := dense.Product(w.T(), w)
		mean := dense.Times(moment, b)
		logEvidence := (dense.Dot(mean, b) + splineSize*math.Log(smoothing)) / 2
		for i := range numParameters {
			logEvidence += math.Log(w.At(i, i)) // w is triangular with wᵀw = H⁻¹, so these sum to −log det H / 2
		}
		bias := mat.NewVecDense(numParameters, floats.SubTo(mean, mean, fitted))
		moment.RankOne(moment, 1, bias, bias)
		moments, evidence = append(moments, moment), append(evidence, logEvidence)
	}
	average, total := dense.Zeros(numParameters, numParameters), floats.LogSumExp(evidence)
	for i, moment := range moments {
		floats.AddScaled(dense.Entries(average), math.Exp(evidence[i]-total), dense.Entries(moment))
	}
	return average
}

// scoreInTime is score in all the parameters, with each entry of the covariance weighed by the independent snapshots
// behind it, up to count. So a slow part of the signal widens the intervals at its own frequencies.
func (f *Fit) scoreInTime(ctx context.Context, directions []direction, count float64) ([]float64, *mat.Dense) {
	if f.sample.Autocorrelation == nil {
		return f.score(ctx, f.current.Comparison, directions, count)
	}
	whiten, counts := f.sample.Counts(ctx, f.current.Fitted, count)
	var weights []float64
	for i := range dense.NumRows(counts) {
		weights = append(weights, dense.SquareRoots(counts.RawRowView(i)[:i+1])...)
	}
	derivatives := f.whitenedDerivatives(ctx, whiten, blas.All, directions)
	for j := range directions {
		floats.Mul(derivatives.RawRowView(j), weights)
	}
	var difference mat.Dense
	difference.Sub(f.sample.Cov, f.current.Fitted)
	excess := packed(sample.Congruence(ctx, whiten, &difference))
	return innerProducts(derivatives, floats.MulTo(excess, excess, weights), 0.5)
}

// directions returns the spectrum's derivatives in all the parameters.
func (f *Fit) directions() []direction {
	_, byTrend := f.trend.over(f.Points)
	for _, d := range byTrend {
		for i := range d.values {
			d.values[i] *= math.Exp(f.rows[d.start+i].times(f.current.Theta))
		}
	}
	return append(splineDirections(f.rows, f.spectrum(f.current.Theta)), byTrend...)
}

// withPrior returns the information plus the prior's precision, under the smoothing parameter λ.
func (f *Fit) withPrior(information *mat.Dense, smoothing float64) *mat.Dense {
	precision := mat.DenseCopyOf(information)
	for i := range splineSize {
		floats.AddScaled(precision.RawRowView(i)[:splineSize], smoothing, f.penalty.RawRowView(i))
	}
	for i := splineSize; i < numParameters; i++ {
		precision.RawRowView(i)[i] += localTrendPrecision
	}
	return precision
}

// logDeviations returns the standard deviation of log p at each point: √(dᵀ posterior d), with d = ∂ log p / ∂θ.
func (f *Fit) logDeviations(points []point, posterior *mat.Dense) []float64 {
	const batch = 1024 // points; bounds the memory
	deviations := make([]float64, 0, len(points))
	for chunk := range slices.Chunk(points, batch) {
		gradients := dense.Zeros(len(chunk), numParameters)
		for i, pt := range chunk {
			gradient, row := gradients.RawRowView(i), f.splineAt(pt.x)
			copy(gradient[row.first:], row.values[:])
			if value, derivatives := f.trend.at(pt); value > 0 {
				floats.ScaleTo(gradient[splineSize:], 1/value, derivatives[:])
			}
		}
		deviations = append(deviations, dense.RowDots(dense.Product(gradients, posterior), gradients)...)
	}
	return dense.SquareRoots(deviations)
}

// lowerShortfalls turns standard deviations of log p into how much further down than m = 1.96σ each interval must
// reach in log p, when the nodes leave the spectrum unresolved. The covariance is linear in p, so the likelihood is
// quadratic in p and not in log p: lowering a power, however far, changes the covariance by at most that power. So the
// data exclude only what lies below p(1 − m), which is m + m²/2 + … down in log p. The series is cut after its second
// term, since it diverges at m = 1, where the prior is what still bounds the power. That term is in turn at most m: the
// more of m is the prior's, the less there is to correct, as the prior is quadratic in log p.
func lowerShortfalls(deviations []float64) []float64 {
	for i, deviation := range deviations {
		m := estimator.Z95 * deviation
		deviations[i] = min(m*m/2, m)
	}
	return deviations
}
