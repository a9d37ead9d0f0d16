package psd

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

// options asks for a method's spectrum at the eigenvalues.
func options(n signals.Network, m model.Model, method string) Options {
	o := Options{Method: method}
	if m.Spec().Domain == model.VertexDomain {
		o.Frequencies = n.Spectral.Frequencies()
	}
	return o
}

func estimate(t testing.TB, n signals.Network, m model.Model, method string, d sample.Data) *Result {
	t.Helper()
	r, err := Estimate(t.Context(), m, d, options(n, m, method))
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	return r
}

// squaredError returns ‖got − want‖² / ‖want‖².
func squaredError(got, want []float64) float64 {
	return math.Pow(floats.Distance(got, want, 2)/floats.Norm(want, 2), 2)
}

// logError returns the root mean square of ln(got / want), where 0.7 is a factor of two. Unlike the squared error, it
// weighs weak frequencies as much as strong ones. It is +Inf unless every value is positive.
func logError(got, want []float64) float64 {
	if floats.Min(got) <= 0 {
		return math.Inf(1)
	}
	squares := 0.0
	for i := range got {
		squares += math.Pow(math.Log(got[i]/want[i]), 2)
	}
	return math.Sqrt(squares / float64(len(got)))
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
