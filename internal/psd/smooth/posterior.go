package smooth

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// numParameters counts a smooth fit's parameters: the spline's, then the trend's.
const numParameters = splineSize + trendSize

// posterior returns the mean square error matrix of the parameters, from count
// snapshots. It averages over the penalty's weight, by the marginal likelihood of
// each. The fitted weight alone would hide the bias of smoothing, and call a
// spectrum flat where the nodes are too far apart to see its shape.
func (f *Fit) posterior(ctx context.Context, count float64) *mat.Dense {
	const lightest, heaviest = 0.1, 1e3 // the weights that are thought possible
	gradient, information := f.score(ctx, f.current, f.directions())
	floats.Scale(count/2, gradient)
	floats.Scale(count/2, dense.Entries(information))
	// In the quadratic model of the likelihood, the parameters have the mean precision⁻¹ · pull.
	fitted := append(make([]float64, 0, numParameters), f.theta...)[:numParameters]
	pull := floats.AddTo(gradient, gradient, dense.Times(information, fitted))

	var moments []*mat.Dense
	var evidence []float64
	for weight := lightest; weight <= heaviest; weight *= 3 {
		w := dense.Whitener(f.withPrior(information, weight), 0)
		moment := dense.Product(w.T(), w)
		mean := dense.Times(moment, pull)
		logLikelihood := (dense.Dot(mean, pull) + splineSize*math.Log(weight)) / 2
		for i := range numParameters {
			logLikelihood += math.Log(w.At(i, i))
		}
		bias := mat.NewVecDense(numParameters, floats.SubTo(mean, mean, fitted))
		moment.RankOne(moment, 1, bias, bias)
		moments, evidence = append(moments, moment), append(evidence, logLikelihood)
	}
	average, total := dense.Zeros(numParameters, numParameters), floats.LogSumExp(evidence)
	for i, moment := range moments {
		floats.AddScaled(dense.Entries(average), math.Exp(evidence[i]-total), dense.Entries(moment))
	}
	return average
}

// directions returns the spectrum's derivatives in all the parameters.
func (f *Fit) directions() []direction {
	_, byTrend := f.trend.over(f.Points)
	for _, d := range byTrend {
		for i := range d.values {
			d.values[i] *= math.Exp(f.rows[d.start+i].times(f.theta))
		}
	}
	return append(splineDirections(f.rows, f.spectrum(f.theta)), byTrend...)
}

// withPrior returns the information plus the prior's precision, at a weight of the penalty.
func (f *Fit) withPrior(information *mat.Dense, weight float64) *mat.Dense {
	const byTrend = 0.1 // keeps the parameters within the range in which log p is about linear in them
	precision := mat.DenseCopyOf(information)
	for i := range splineSize {
		floats.AddScaled(precision.RawRowView(i)[:splineSize], weight, f.penalty.RawRowView(i))
	}
	for i := splineSize; i < numParameters; i++ {
		precision.RawRowView(i)[i] += byTrend
	}
	return precision
}

// logDeviations returns the standard deviation of log p at each point.
func (f *Fit) logDeviations(points []point, posterior *mat.Dense) []float64 {
	const batch = 1024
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
