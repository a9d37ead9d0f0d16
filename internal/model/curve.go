package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
)

// Curve is a power spectrum given at ascending frequencies, which may repeat.
type Curve struct {
	Frequencies, PSD []float64

	clipped int // how many negative powers NewCurve raised to 0
}

// NewCurve checks, copies and sorts the field "spectrum". Since least squares
// gives negative powers, it raises those to 0, which Warnings then reports.
func NewCurve(frequencies, psd []float64) (*Curve, error) {
	if err := checkCurve(frequencies, psd); err != nil {
		return nil, err
	}
	c := &Curve{Frequencies: make([]float64, len(psd)), PSD: make([]float64, len(psd))}
	for at, i := range linalg.Ascending(frequencies) {
		c.Frequencies[at], c.PSD[at] = frequencies[i], max(psd[i], 0)
		if psd[i] < 0 {
			c.clipped++
		}
	}
	return c, nil
}

func checkCurve(frequencies, psd []float64) error {
	if len(frequencies) == 0 || len(frequencies) != len(psd) {
		return fault.Invalid("spectrum", "the spectrum has %d frequencies and %d values of psd; "+
			"give one value for each, and at least one", len(frequencies), len(psd))
	}
	if err := cmp.Or(checkFinite("spectrum.frequencies", frequencies), checkFinite("spectrum.psd", psd)); err != nil {
		return err
	}
	if slices.Max(psd) <= 0 {
		return fault.Invalid("spectrum.psd", "no value is above 0, so the spectrum describes no signal; "+
			"give a positive power at some frequency")
	}
	return nil
}

func checkFinite(field string, values []float64) error {
	if i := slices.IndexFunc(values, notFinite); i >= 0 {
		return fault.Invalid(fmt.Sprintf("%s[%d]", field, i), "the value is missing or not finite; give a number")
	}
	return nil
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

// Warnings reports the repairs that NewCurve made.
func (c *Curve) Warnings() fault.Warnings {
	var warnings fault.Warnings
	if c.clipped > 0 {
		warnings.Add("negative_spectrum", "The given spectrum is negative at %d of its %d frequencies, "+
			"where it was taken as 0. The methods smooth and nnls give spectra that need no such repair.",
			c.clipped, len(c.PSD))
	}
	return warnings
}

// RangeWarnings reports a curve whose frequencies have little to do with the model's, as
// after a change in the unit of the weights. The graph then sees it as flat, or as a step.
func (c *Curve) RangeWarnings(m Model) (warnings fault.Warnings) {
	const minShare = 0.01 // of the two ranges together
	first, last := c.Frequencies[0], c.Frequencies[len(c.Frequencies)-1]
	interval := m.Range()
	low, high := interval[0], interval[1]
	shared, spanned := min(last, high)-max(first, low), max(last, high)-min(first, low)
	if low < high && shared < minShare*spanned && slices.Min(c.PSD) < slices.Max(c.PSD) {
		warnings.Add("spectrum_range", "The spectrum is given from frequency %.6g to %.6g, "+
			"but this graph's run from %.6g to %.6g. It was taken as flat beyond its ends. "+
			"Check that it is meant for this shift and this unit of the weights.", first, last, low, high)
	}
	return warnings
}

// Peak returns the largest power in the interval, or if there are bands, in their parts of it.
func (c *Curve) Peak(interval [2]float64, bands [][2]float64) (peak float64) {
	if len(bands) == 0 {
		bands = [][2]float64{interval}
	}
	for _, band := range bands {
		low, high := min(max(band[0], interval[0]), interval[1]), max(min(band[1], interval[1]), interval[0])
		peak = max(peak, c.At(low), c.At(high))
		for i := sort.SearchFloat64s(c.Frequencies, low); i < len(c.PSD) && c.Frequencies[i] <= high; i++ {
			peak = max(peak, c.PSD[i])
		}
	}
	return peak
}

// At interpolates linearly, and is flat beyond the ends. A frequency given with
// different powers is a step, and at the step itself the larger side counts.
func (c *Curve) At(frequency float64) float64 {
	f, p := c.Frequencies, c.PSD
	above := sort.SearchFloat64s(f, frequency)
	switch {
	case above == len(f):
		return p[above-1]
	case f[above] == frequency:
		last := sort.Search(len(f), func(i int) bool { return f[i] > frequency }) - 1
		return max(p[above], p[last])
	case above == 0:
		return p[0]
	}
	lo, hi := f[above-1], f[above]
	share := (frequency - lo) / (hi - lo)
	if math.IsInf(hi-lo, 0) {
		share = (frequency/2 - lo/2) / (hi/2 - lo/2)
	}
	return max(p[above-1]+share*(p[above]-p[above-1]), 0)
}
