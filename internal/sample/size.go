package sample

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	// MinDF is the fewest residual degrees of freedom at which a misfit measures the noise: to √(2/10), or 45%.
	MinDF = 10
	// maxCount caps a count, so that an exact covariance gets a finite weight.
	maxCount = 1e9
	// The counts that weigh a covariance when neither the client nor the misfit gives one. With few equations a close
	// fit proves little, so the count is modest, and noise cannot overrule a prior.
	assumedCount, assumedCountFewEquations = 1000, 100
)

// A Misfit says how far a fit lies from the sample.
type Misfit struct {
	Ratio  float64    // about 1/n for n independent snapshots of a signal that fits the model
	DF     float64    // the residual degrees of freedom: equations less parameters
	Fitted *mat.Dense // the fitted covariance
}

// Size says how many snapshots a sample is worth. The answer depends on the purpose:
//
//	Count        what was recorded: the baseline that the dispersion is measured against
//	Independent  Count, less what autocorrelation takes: for tests that misfit must not weaken
//	ByMisfit     Count, less what misfit takes: the noise level for a penalty
//	Effective    the lower of those two: for intervals and the reply
//	Weight       ByMisfit, but never unknown: for weighing the likelihood against a prior
type Size struct {
	Count             float64 // the snapshots, less those lost to centring and gaps; 0 if unknown
	VarianceInflation float64 // how many successive snapshots are worth one, for a typical entry
	equations         int
}

// Known reports whether the data say how many snapshots there were.
func (z Size) Known() bool { return z.Count > 0 }

// Independent returns Count / VarianceInflation. An unknown count sets no limit.
func (z Size) Independent() float64 {
	if !z.Known() {
		return maxCount
	}
	return z.Count / z.VarianceInflation
}

// ByMisfit returns how many independent snapshots of a stationary signal would leave this misfit, and at most Count. It
// is 0 if nothing can tell.
func (z Size) ByMisfit(m Misfit) float64 {
	implied := 1 / max(m.Ratio, 1/maxCount)
	switch {
	case z.Known():
		return min(z.Count, implied)
	case m.DF >= MinDF:
		return implied
	}
	return 0
}

// Effective returns the effective sample size, or 0 if nothing can tell.
func (z Size) Effective(m Misfit) float64 { return min(z.ByMisfit(m), z.Independent()) }

// Weight returns the count for the likelihood of a model with up to so many parameters. Before the first fit, pass the
// zero Misfit.
func (z Size) Weight(m Misfit, parameters int) float64 {
	if !z.Known() && z.equations < parameters+MinDF {
		return min(assumedCountFewEquations, 1/m.Ratio)
	}
	return cmp.Or(z.ByMisfit(m), assumedCount)
}

// maxDispersion returns the Count · Ratio that lies so many standard deviations above what sampling leaves, which has
// mean 1 and variance 2/DF.
func (m Misfit) maxDispersion(sigmas float64) float64 { return 1 + sigmas*math.Sqrt(2/max(m.DF, 1)) }

// Explains reports whether the sampling of independent snapshots explains a misfit, within two standard deviations.
func (z Size) Explains(m Misfit) bool {
	return z.Known() && m.DF >= MinDF && z.Count*m.Ratio < m.maxDispersion(2)
}

// Unexplained returns the share of a misfit beyond the most that sampling and autocorrelation could leave. It is 0 if
// the count is unknown, since the misfit then stands in for it, or if too few equations are spare.
func (z Size) Unexplained(m Misfit) float64 {
	if !z.Known() || m.DF < MinDF {
		return 0
	}
	return max(0, 1-m.maxDispersion(chanceSigmas)/(z.Independent()*m.Ratio))
}
