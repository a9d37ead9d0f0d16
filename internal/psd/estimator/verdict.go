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
		r.Warnings.Add("not_converged", "The solver stopped after %d iterations without converging. "+
			"This is its last estimate; compare it with another method's.", r.Iterations)
	}
	inflation := s.Size.VarianceInflation
	if inflation > maxInflation {
		r.Warnings.Add("autocorrelated", "Successive snapshots are alike: about %.0f of them tell as much as one "+
			"independent snapshot. Any intervals allow for that.", inflation)
	}
	if r.Dispersion > inflation*(maxDispersion+dispersionSigmas*math.Sqrt(2/max(m.DF, 1))) {
		r.Warnings.Add("not_stationary", "The misfit is %.3g times what sampling would leave: the data are far from "+
			"stationary on this graph, or this model cannot follow their spectrum. Read the estimate as an "+
			"approximation, and any intervals as too narrow. Check the graph, the shift and missing_values; "+
			"the nodes whose variance fits worst are %s.", r.Dispersion, s.Data.Names(worstNodes(s, m.Fitted)...))
	}
	switch {
	case s.Size.Known():
	case m.DF < sample.MinDF:
		r.Warnings.Add("unknown_num_snapshots", "Without num_snapshots, and with so few spare equations, nothing "+
			"shows how noisy the covariance is. Give num_snapshots to learn how far to trust this estimate.")
	case r.Residual > exactResidual:
		r.Warnings.Add("unknown_num_snapshots", "Without num_snapshots the whole misfit is taken for sampling noise, "+
			"as from %.3g snapshots, so the dispersion is 1 by assumption. "+
			"If there were many more, the data are not stationary on this graph.", r.EffectiveSnapshots)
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

// WarnIfUncertain warns when the margin of error, over the size of the estimate, is near 1.
func (r *Result) WarnIfUncertain(margin float64, remedy string) {
	if !(margin <= maxMargin) { // NaN warns too
		r.Warnings.Add("too_uncertain",
			"This estimate is too uncertain to rely on: its margin of error is %.2g times its own size. %s",
			margin, remedy)
	}
}
