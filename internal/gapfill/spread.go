package gapfill

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
)

// spreadTerms are the parts of a gap's context that its standard deviation depends on. They change smoothly along an
// outage.
var spreadTerms = [...]int{
	closeness, logBridge, logAlone, logNearby, logUsual, logMoving, logUnrest, presence, unaidedTime,
}

const numSpreadTerms = len(spreadTerms) + 1 // with a constant

// A spread gives a filled value's standard deviation: that of kriging alone, times exp(coefficients·terms).
type spread struct {
	coefficients [numSpreadTerms]float64
	low, high    [numSpreadTerms]float64 // of the terms among the trials, past which it does not extrapolate
	centre       [numSpreadTerms]float64
}

func (s *spread) terms(g *gap) (terms [numSpreadTerms]float64) {
	for i, term := range spreadTerms {
		terms[i] = max(s.low[i], min(g.context[term], s.high[i])) - s.centre[i]
	}
	terms[numSpreadTerms-1] = 1
	return terms
}

// at returns the standard deviation of a gap's estimate z, in the readings' unit.
func (s *spread) at(g *gap, z float64, sc *scale) float64 {
	terms := s.terms(g)
	return sc.slope(g.column, z) * math.Exp(g.context[logAlone]+dense.Dot(terms[:], s.coefficients[:]))
}

// fitSpread fits the size of the trials' errors by maximum likelihood under Laplace's distribution, which outliers
// sway less than the normal. It then scales the result so that ±1.96 standard deviations hold 95% of the trials.
func fitSpread(trials []trial, estimates []float64, sc *scale) *spread {
	const (
		rounds, maxStep = 12, 1.0 // of Fisher scoring, and the most that one may change a log standard deviation
		priorTrials     = 10      // the weight of the belief that kriging alone has it right
		meanError       = 0.8     // of a normal distribution with variance 1
		quantile, width = 0.95, 1.96
	)
	s, n := &spread{}, len(trials)
	if n < priorTrials {
		return s
	}
	for i, term := range spreadTerms {
		s.low[i], s.high[i] = math.Inf(1), math.Inf(-1)
		for r := range trials {
			v := trials[r].context[term]
			s.low[i], s.high[i], s.centre[i] = min(s.low[i], v), max(s.high[i], v), s.centre[i]+v/float64(n)
		}
	}
	design, errors := dense.Zeros(n, numSpreadTerms), make([]float64, n)
	for r := range trials {
		t := &trials[r]
		terms := s.terms(&t.gap)
		design.SetRow(r, terms[:])
		miss := sc.reading(t.column, estimates[r]) - sc.reading(t.column, t.truth)
		errors[r] = math.Abs(miss) / s.at(&t.gap, estimates[r], sc)
	}
	inverse := dense.RidgedInverse(dense.Product(design.T(), design), priorTrials)
	ratios := make([]float64, n)
	for round := 0; ; round++ {
		score := dense.Scaled(-priorTrials, s.coefficients[:])
		for r, logStd := range dense.Times(design, s.coefficients[:]) {
			ratios[r] = errors[r] * math.Exp(-logStd)
			dense.Axpy(ratios[r]/meanError-1, design.RawRowView(r), score)
		}
		if round == rounds {
			break
		}
		step := dense.Times(inverse, score)
		floats.AddScaled(s.coefficients[:], min(1, maxStep/floats.Norm(step, 2)), step)
	}
	slices.Sort(ratios)
	// Where nearly all errors are zero, as with rain, the quantile is too; the fitted size then stands.
	if factor := ratios[min(int(quantile*float64(n+1)), n-1)] / width; factor > 1 {
		s.coefficients[numSpreadTerms-1] += math.Log(factor)
	}
	return s
}
