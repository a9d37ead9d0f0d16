package model

import (
	"math"
	"slices"
	"testing"

	"graphpsd/internal/testkit"
)

func TestCurveInterpolates(t *testing.T) {
	frequencies := []float64{4, 0, 2, 2, 6}
	c := testkit.Must(NewCurve(frequencies, []float64{3, 8, 4, 1, -5}))
	for frequency, want := range map[float64]float64{-1: 8, 0: 8, 0.5: 7, 2: 4, 3: 2, 4: 3, 5: 1.5, 6: 0, 7: 0} {
		if got := c.At(frequency); got != want {
			t.Errorf("At(%g) = %g, want %g", frequency, got, want)
		}
	}
	if warnings := c.Warnings(); !warnings.Has("negative_spectrum") ||
		!slices.Equal(frequencies, []float64{4, 0, 2, 2, 6}) {
		t.Errorf("got the warnings %v, and the input became %v", warnings, frequencies)
	}
	wide := testkit.Must(NewCurve([]float64{-1e308, 1e308}, []float64{0, 2}))
	if wide.At(0) != 1 || wide.Warnings() != nil {
		t.Errorf("At(0) = %g, with the warnings %v", wide.At(0), wide.Warnings())
	}
}

func TestBadCurvesAreRefused(t *testing.T) {
	for _, c := range []struct {
		frequencies, psd []float64
		field, words     string
	}{
		{nil, nil, "spectrum", "at least one"},
		{[]float64{0, 1}, []float64{1}, "spectrum", "2 frequencies and 1 values"},
		{[]float64{0, math.NaN()}, []float64{1, 1}, "spectrum.frequencies[1]", "not finite"},
		{[]float64{0}, []float64{math.Inf(1)}, "spectrum.psd[0]", "not finite"},
		{[]float64{0, 1}, []float64{0, -1}, "spectrum.psd", "give a positive power"},
	} {
		_, err := NewCurve(c.frequencies, c.psd)
		refused(t, err, c.field, c.words)
	}
}
