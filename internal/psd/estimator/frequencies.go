package estimator

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
)

const (
	// DefaultPoints is how many frequencies describe a curve in the vertex domain: steps of 0.5% of the range.
	DefaultPoints = 201
	// rangeSlack is how far outside the range a frequency may lie in silence, having been rounded to six digits.
	rangeSlack = 1e-6
)

// EvenPoints returns count evenly spaced points, with both ends of the interval exact.
func EvenPoints(interval [2]float64, count int) []float64 {
	points := floats.Span(make([]float64, count), interval[0], interval[1])
	points[count-1] = interval[1]
	return points
}

// Confine returns the frequencies moved into the interval, with a warning if any lay outside.
func Confine(frequencies []float64, interval [2]float64, warnings *fault.Warnings) []float64 {
	inside, moved := make([]float64, len(frequencies)), 0
	for i, f := range frequencies {
		inside[i] = min(max(f, interval[0]), interval[1])
		if math.Abs(inside[i]-f) > rangeSlack*(interval[1]-interval[0]) {
			moved++
		}
	}
	if moved > 0 {
		warnings.Add("frequency_out_of_range", "%d of the frequencies lie outside [%.6g, %.6g], where this graph has "+
			"none. They were given the value at the nearer end.",
			moved, interval[0], interval[1])
	}
	return inside
}
