package smooth

import (
	"graphpsd/internal/graph"
	"graphpsd/internal/model"
)

// bulkOverMean is how far past their mean the bulk of the eigenvalues reaches. On a graph of like degrees the mean is
// above a third of the range, so the whole axis is bulk.
const bulkOverMean = 3

// An axis maps frequencies to a roughness x, from 0 for the smoothest signal to 1.
type axis struct {
	interval      [2]float64
	reversed      bool    // the adjacency's smooth signals have its largest eigenvalues
	meanRoughness float64 // of the graph's eigenvectors; small if it has hubs
}

func newAxis(m model.Model) axis {
	a := axis{interval: m.Range(), reversed: m.Spec().Shift == graph.Adjacency}
	a.meanRoughness = max(a.roughness(m.MeanFrequency()), model.SameFrequency)
	return a
}

func (a axis) span() float64 { return a.interval[1] - a.interval[0] }

// atRoughness undoes roughness.
func (a axis) atRoughness(x float64) float64 {
	if a.reversed {
		x = 1 - x
	}
	return a.interval[0] + a.span()*x
}

// roughness is exactly 0 within rounding of the smooth end.
func (a axis) roughness(frequency float64) float64 {
	if a.span() == 0 {
		return 0
	}
	x := (frequency - a.interval[0]) / a.span()
	if a.reversed {
		x = 1 - x
	}
	if x < model.SameFrequency {
		return 0
	}
	return min(x, 1)
}

// stretch is the roughness below which most frequencies lie: 1 for a graph of like degrees, and far less when a few
// hubs extend the axis.
func (a axis) stretch() float64 { return min(1, bulkOverMean*a.meanRoughness) }
