package smooth

import (
	"math"
	"slices"

	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
)

// A Shape is a spectrum that can be read at any points.
type Shape func(points []point) []float64

// Family returns trends from sharp to nearly white. A sharp decay of order 1 under a strong common mode is harmonic
// interpolation. The steps are wide, since the error of a prediction changes slowly with each parameter.
func (ms *Measure) Family() []Shape {
	var shapes []Shape
	for _, order := range []float64{1, 2} {
		for _, knee := range []float64{1e-3, 1e-2, 1e-1, 1} {
			for _, white := range []float64{1e-3, 0.1, 1} {
				for _, common := range []float64{0, 3} {
					tr := ms.newTrend(trendParameters{
						maternKnee: math.Log(knee), maternOrder: math.Log(order),
						whitePower: math.Log(white), commonPower: math.Log(common),
					})
					shapes = append(shapes, tr.values)
				}
			}
		}
	}
	return shapes
}

// Tabulate returns a shape as a table to interpolate in.
func (ms *Measure) Tabulate(shape Shape) (frequencies, p []float64) {
	frequencies = ms.curveFrequencies()
	return frequencies, shape(ms.levelled(ms.pointsAt(frequencies)))
}

// curveFrequencies returns where a fitted spectrum is reported: at the eigenvalues, or on a grid that is finest at the
// smooth end.
func (ms *Measure) curveFrequencies() []float64 {
	if ms.eigenvalues != nil {
		return slices.Clone(ms.eigenvalues)
	}
	frequencies := estimator.EvenPoints([2]float64{0, 1}, estimator.DefaultPoints)
	for i, u := range frequencies {
		frequencies[i] = ms.atRoughness(u * u)
	}
	if ms.reversed {
		slices.Reverse(frequencies)
		return frequencies
	}
	return slices.Insert(frequencies, 1, model.PastCommonMode(ms.interval))
}

// levelled raises the points between the common mode and the measure's next frequency to that frequency. The fit saw
// nothing there, and the spike that it could extrapolate is more than a polynomial filter can follow.
func (ms *Measure) levelled(points []point) []point {
	next := 1.0
	for _, p := range ms.Points {
		if p.x > 0 {
			next = min(next, p.x)
		}
	}
	for i, p := range points {
		if p.x > 0 {
			points[i].x = max(p.x, next)
		}
	}
	return points
}
