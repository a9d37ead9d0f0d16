package estimator

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

const (
	// Z95 is the half-width of a 95% normal interval, in standard deviations.
	Z95 = 1.959963984540054
	// maxLeak is the share of the variance outside the bands that is put down to noise.
	maxLeak = 0.05
	// maxInflation is the variance inflation past which autocorrelation is reported: half the record is lost to it.
	maxInflation = 2
	// A stationary signal has a dispersion of 1 ± √(2/DF), times the variance inflation. The warning waits for twice
	// that mean, since mild misfit does little harm, plus five standard deviations.
	maxDispersion, dispersionSigmas = 2, 5
	// exactResidual is the relative residual that rounding to single precision can leave.
	exactResidual = 1e-6
	// maxMargin is the relative margin of error at which the squared error may be half the squared spectrum.
	maxMargin = 0.7
)

// Judge sets the dispersion and the effective sample size, and warns of what they show. Set Residual, Iterations and
// Converged first.
func (r *Result) Judge(s *sample.Sample, m sample.Misfit) {
	r.Dispersion, r.EffectiveSnapshots = max(1, s.Size.Count*m.Ratio), s.Size.Effective(m)
	if !r.Converged {
		r.Warnings.Add("not_converged", "The fit was still changing when it stopped, after %d iterations, so this may "+
			"not be the method's best estimate. Compare it with another method's before you rely on it.", r.Iterations)
	}
	inflation := s.Size.VarianceInflation
	if slowest := max(inflation, s.Autocorrelation.Max()); slowest > maxInflation {
		r.Warnings.Add("autocorrelated", "Successive snapshots are alike, so the record tells less than its length "+
			"suggests: about %.0f snapshots count as one for the slowest pattern across the nodes, and %.2g for a "+
			"typical one. Any intervals allow for that. To narrow them, cover a longer period: more frequent "+
			"readings will not help. If you have past readings of all nodes, send them as history.", slowest, inflation)
	}
	if r.Dispersion > inflation*(maxDispersion+dispersionSigmas*math.Sqrt(2/max(m.DF, 1))) {
		r.Warnings.Add("not_stationary", "These nodes differ in ways that the graph does not explain, as on most real "+
			"networks: the fit misses the data by %.3g times what chance would. So the spectrum is an approximation, "+
			"and other nodes would give a different one. Only the smooth method's intervals allow for that. For a "+
			"better estimate, send past readings of all nodes as history. The nodes that fit worst are %s: check them "+
			"for faults, and check the graph and missing_values.",
			r.Dispersion, s.Data.Names(worstNodes(s, m.Fitted)...))
	}
	switch {
	case s.Size.Known():
	case m.DF < sample.MinDF:
		r.Warnings.Add("unknown_num_snapshots", "Nothing shows how noisy this covariance is, so the estimate's error "+
			"is unknown. Give num_snapshots, the number of snapshots that it was computed from.")
	case r.Residual > exactResidual:
		r.Warnings.Add("unknown_num_snapshots", "All that the fit misses was taken for sampling noise, as from %.3g "+
			"snapshots. If there were many more, the graph does not explain these data, and any intervals are too "+
			"narrow. Give num_snapshots, or the snapshots themselves, to find out.", r.EffectiveSnapshots)
	}
}

// worstNodes returns up to three nodes whose variance is furthest from the fitted one.
func worstNodes(s *sample.Sample, fitted *mat.Dense) []int {
	logRatio := func(i int) float64 {
		return math.Abs(math.Log((s.Cov.At(i, i) + sample.Negligible) / max(fitted.At(i, i), sample.Negligible)))
	}
	columns := linalg.Sequence(len(s.Nodes))
	slices.SortStableFunc(columns, func(i, j int) int { return cmp.Compare(logRatio(j), logRatio(i)) })
	return dense.Pick(s.Nodes, columns[:min(3, len(columns))])
}

// WarnOfLeak warns when much of the variance lies outside the bands, given its share.
func (r *Result) WarnOfLeak(share float64) {
	if share > maxLeak {
		r.Warnings.Add("power_outside_bands", "About %.0f%% of the variance seems to lie outside the bands, where "+
			"this estimate is zero. Widen the bands, or leave them out.", 100*min(share, 1))
	}
}

// WarnIfUncertain warns when the margin of error, over the size of the estimate, is near 1.
func (r *Result) WarnIfUncertain(margin float64, remedy string) {
	if !(margin <= maxMargin) { // NaN warns too
		r.Warnings.Add("too_uncertain",
			"This estimate is too uncertain to rely on: its margin of error is %.2g times its own size. %s",
			margin, remedy)
	}
}
