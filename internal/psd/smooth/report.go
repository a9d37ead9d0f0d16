package smooth

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	// A power is unresolved if its interval reaches past a factor of two, and is also over three times as wide, in log
	// p, as that of one node's variance. A short record widens both, so the second test puts it down to the nodes.
	maxResolvedFactor, maxOverVariance = 2, 3
	// maxUnresolvedShare is the share of the axis that may be unresolved. Well-placed nodes often leave the weak end so.
	maxUnresolvedShare = 0.5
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

// unresolvedShare returns the share of the axis on which the nodes leave the power to the prior. Nodes that are all far
// apart show little but their variances, which many spectra share. relativeMargin misses that, since it weighs each
// frequency by its power, and the strong, smooth end is the part that such nodes do show.
//
// The bulk of the axis is sampled evenly, each time at the nearest of the measure's points, so that neither a gap
// between eigenvalues nor what lies outside the bands counts.
func (f *Fit) unresolvedShare(posterior *mat.Dense, count float64) float64 {
	sorted := slices.SortedStableFunc(slices.Values(f.Points), func(a, b point) int { return cmp.Compare(a.x, b.x) })
	roughness := make([]float64, len(sorted))
	for n, p := range sorted {
		roughness[n] = p.x
	}
	var points []point
	for _, x := range estimator.EvenPoints([2]float64{0, f.stretch()}, estimator.DefaultPoints) {
		if p := sorted[nearest(roughness, x)]; !p.leak {
			points = append(points, p)
		}
	}
	// The log of a variance from n snapshots has the standard deviation √(2/n).
	limit := max(math.Log(maxResolvedFactor)/estimator.Z95, maxOverVariance*math.Sqrt(2/count))
	unresolved := floats.Count(func(deviation float64) bool { return deviation > limit },
		f.logDeviations(points, posterior))
	return float64(unresolved) / float64(max(len(points), 1))
}

// warnOfUncertainty gives one warning at most, from the results of relativeMargin and unresolvedShare.
func warnOfUncertainty(r *estimator.Result, margin, unresolved float64) {
	if unresolved > maxUnresolvedShare {
		r.Warnings.Add("too_uncertain", "These nodes cannot show the shape of the spectrum in %.0f%% of the range "+
			"of frequencies, as happens when they are all far apart. There the curve is mostly assumed, and the truth "+
			"may lie outside even its wide intervals. Choose the nodes with the criterion \"smooth\", which puts some "+
			"close together, or send past readings of all nodes as history.", 100*unresolved)
		return
	}
	r.WarnIfUncertain(margin, "Lower and upper show which frequencies are in doubt. Observe more nodes, send a longer "+
		"record, or send past readings of all nodes as history.")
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
