package gapfill

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/linalg/dense"
)

// A scale maps readings x to the standard scores z = (f(x) − mean) / spread that the predictors work in. Each sensor
// has its own mean and spread. f is the square root for a skewed signal that is never negative, whose errors grow
// with its level, and otherwise the identity.
type scale struct {
	root             bool
	lowest           float64 // of any filled value: 0 if no reading is negative
	mean, spread     []float64
	counts, min, max []float64 // of each sensor's readings
}

// newScale measures readings, of which there is at least one. Once ctx ends, the result means nothing.
func newScale(ctx context.Context, x *mat.Dense) *scale {
	const minSkewness = 0.5 // the usual bound of "roughly symmetric"
	rows, k := x.Dims()
	s := &scale{min: slices.Repeat([]float64{math.Inf(1)}, k), max: slices.Repeat([]float64{math.Inf(-1)}, k)}
	for t := range rowsUntilDone(ctx, rows) {
		for i, v := range x.RawRowView(t) {
			if v < s.min[i] {
				s.min[i] = v
			}
			if v > s.max[i] {
				s.max[i] = v
			}
		}
	}
	if slices.Min(s.min) < 0 {
		s.lowest = math.Inf(-1)
	}
	if skewness := s.measure(ctx, x); s.lowest == 0 && skewness > minSkewness {
		s.root = true
		s.measure(ctx, x)
	}
	return s
}

// measure sets each sensor's mean and spread, and returns the skewness of the scores. Both lean on the network's by
// the weight of one reading, so that a sensor with one reading, or none, or a constant one, has a usable scale.
func (s *scale) measure(ctx context.Context, x *mat.Dense) (skewness float64) {
	k := dense.NumCols(x)
	each := func(visit func(i int, v float64)) {
		for t := range rowsUntilDone(ctx, dense.NumRows(x)) {
			for i, v := range x.RawRowView(t) {
				if !math.IsNaN(v) {
					visit(i, s.transform(v))
				}
			}
		}
	}
	s.mean, s.spread = make([]float64, k), make([]float64, k)
	counts, total := make([]float64, k), 0.0
	each(func(i int, v float64) { counts[i]++; total++; s.mean[i] += (v - s.mean[i]) / counts[i] })
	each(func(i int, v float64) { s.spread[i] += (v - s.mean[i]) * (v - s.mean[i]) })
	mean, within := stat.Mean(s.mean, counts), 0.0
	for _, squares := range s.spread {
		within += squares / total
	}
	if within == 0 { // every sensor is constant
		within = cmp.Or(stat.PopVariance(s.mean, counts), 1)
	}
	for i, count := range counts {
		if count == 0 {
			s.mean[i] = mean
		}
		s.spread[i] = math.Sqrt((s.spread[i] + within) / (count + 1))
	}
	each(func(i int, v float64) { z := (v - s.mean[i]) / s.spread[i]; skewness += z * z * z / total })
	s.counts = counts
	return skewness
}

func (s *scale) transform(x float64) float64 {
	if s.root {
		return math.Sqrt(max(x, 0))
	}
	return x
}

// score returns the standard score of sensor i's reading.
func (s *scale) score(i int, x float64) float64 { return (s.transform(x) - s.mean[i]) / s.spread[i] }

// reading inverts score. A well-known sensor's value stays within one range of its readings' range, so a constant
// sensor is filled with its constant.
func (s *scale) reading(i int, z float64) float64 {
	const wellKnown = 12 // readings
	x := max(s.mean[i]+z*s.spread[i], s.lowest)
	if s.root {
		x *= x
	}
	if width := s.max[i] - s.min[i]; s.counts[i] >= wellKnown {
		x = max(s.min[i]-width, min(x, s.max[i]+width))
	}
	return x
}

// slope returns the change in sensor i's reading for a unit change in its score, about z. The square's slope 2·f
// vanishes at zero, where errors do not, so f is taken to be uncertain by a part of its spread.
func (s *scale) slope(i int, z float64) float64 {
	const blur = 0.5
	if !s.root {
		return s.spread[i]
	}
	f, least := max(s.mean[i]+z*s.spread[i], 0), blur*s.spread[i]
	return 2 * s.spread[i] * math.Sqrt(f*f+least*least)
}
