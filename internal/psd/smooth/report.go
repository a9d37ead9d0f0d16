package smooth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
)

const (
	// maxLentPower is how many times its own power the common mode may lend to other eigenvectors, when a client
	// interpolates the reply, before the reply gets one more frequency to stop that.
	maxLentPower = 4
	// minSeenRange is the share of the axis that the nodes must see; with less, most of the curve is extrapolated.
	minSeenRange = 0.5
)

// outputPoints sets the result's frequencies, and returns their points. Outside the bands those carry no power.
func (f *Fit) outputPoints(r *estimator.Result, asked []float64) []point {
	switch {
	case asked != nil:
		r.Frequencies = asked
	case f.eigenvalues != nil:
		r.Frequencies = f.eigenvalues
	default:
		r.Frequencies = estimator.EvenPoints(f.interval, estimator.DefaultPoints)
		if f.commonShare > 0 && f.trend.powers[commonPower] > 0 &&
			f.lentShare(r.Frequencies[1]) > maxLentPower*f.commonShare {
			r.Frequencies = slices.Insert(r.Frequencies, 1, model.PastCommonMode(f.interval))
		}
	}
	points := f.pointsAt(estimator.Confine(r.Frequencies, f.interval, &r.Warnings))
	for i, frequency := range r.Frequencies {
		if f.eigenvalues != nil && f.Points[nearest(f.eigenvalues, frequency)].leak {
			points[i] = point{x: points[i].x}
		}
	}
	return points
}

// nearest returns the index of the ascending value that is closest to x.
func nearest(values []float64, x float64) int {
	n, _ := slices.BinarySearch(values, x)
	if n == len(values) || n > 0 && x-values[n-1] < values[n]-x {
		n--
	}
	return n
}

// lentShare returns the share of the eigenvectors that would get the power at frequency 0, under linear interpolation
// from there to next.
func (ms *Measure) lentShare(next float64) float64 {
	share := 0.0
	for n, p := range ms.Points {
		if p.continuous {
			share += ms.weights[n] * max(0, 1-p.x/ms.roughness(next))
		}
	}
	return share
}

// relativeMargin returns ‖1.96 σ p‖ / ‖p‖ over the graph's own frequencies. The common mode is the variance of the
// sensors' mean, which misfit elsewhere does not disturb, so its σ is scaled from count to all independent snapshots.
func (f *Fit) relativeMargin(posterior *mat.Dense, count float64) float64 {
	var variances, squares float64
	deviations := f.logDeviations(f.Points, posterior)
	for n, power := range f.spectrum(f.current.Theta) {
		square := f.shares[n] * power * power
		variance := square * deviations[n] * deviations[n]
		if f.Points[n].common && f.sample.Size.Known() {
			variance *= count / f.sample.Size.Independent()
		}
		if !f.Points[n].leak {
			variances, squares = variances+variance, squares+square
		}
	}
	return estimator.Z95 * math.Sqrt(variances/squares)
}

// warnOfPrior warns where the curve comes from the prior and not from the data.
func (f *Fit) warnOfPrior(r *estimator.Result) {
	if f.sample.Equations() < numParameters {
		r.Warnings.Add("few_nodes", "Readings from %s cannot show the shape of a spectrum. The overall level comes "+
			"from the data, but the shape is mostly assumed, and the intervals may be too narrow. "+
			"Observe at least %d nodes.",
			fault.Counted(len(f.sample.Nodes), "node"), model.LeastK(numParameters))
	}
	if low, high := f.seen(); high-low < minSeenRange && f.span() > 0 {
		low, high = f.atRoughness(low), f.atRoughness(high)
		r.Warnings.Add("unseen_frequencies", "These nodes see little outside the frequencies from %.3g to %.3g, so "+
			"elsewhere the spectrum is a guess. The other frequencies show at other nodes, often the hubs that have "+
			"the most edges: observe some of those too.", min(low, high), max(low, high))
	}
}

// warnOfLeak warns when much of the variance lies outside the bands.
func (f *Fit) warnOfLeak(r *estimator.Result) {
	leak, total := 0.0, 0.0
	for n, power := range f.spectrum(f.current.Theta) {
		total += f.weights[n] * power
		if f.Points[n].leak {
			leak += f.weights[n] * power
		}
	}
	r.WarnOfLeak(leak / total)
}
