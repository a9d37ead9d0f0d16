package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg/dense"
)

// CommonModes holds the null vectors of a Laplacian, one for each component: the signals
// that rise and fall everywhere at once. Real networks have far more power there than at
// the next frequency, and no polynomial can follow such a line in the spectrum.
type CommonModes struct {
	Count     int
	Component []int32
	Amplitude []float64 // of each node in its component's unit vector
}

// CommonModes uses the closed forms: constant, or √degree once normalised. The adjacency has none.
func (s Spec) CommonModes() CommonModes {
	if s.Shift == graph.Adjacency {
		return CommonModes{}
	}
	g := s.Graph
	c := CommonModes{Count: g.NumComponents(), Component: g.Components(), Amplitude: make([]float64, g.NumNodes())}
	totals := make([]float64, c.Count)
	for node := range c.Amplitude {
		c.Amplitude[node] = 1
		if _, weights := g.Adjacency().Row(node); s.Shift == graph.NormalizedLaplacian && len(weights) > 0 {
			c.Amplitude[node] = floats.Sum(weights)
		}
		totals[c.Component[node]] += c.Amplitude[node]
	}
	for node, mass := range c.Amplitude {
		c.Amplitude[node] = math.Sqrt(mass / totals[c.Component[node]])
	}
	return c
}

// At returns the modes at some nodes: a row for each component that they
// touch, in order of appearance, and a column for each node. Count must not be 0.
func (c CommonModes) At(nodes []int) *mat.Dense {
	rowOf := map[int32]int{}
	for _, node := range nodes {
		if _, seen := rowOf[c.Component[node]]; !seen {
			rowOf[c.Component[node]] = len(rowOf)
		}
	}
	modes := dense.Zeros(len(rowOf), len(nodes))
	for i, node := range nodes {
		modes.Set(rowOf[c.Component[node]], i, c.Amplitude[node])
	}
	return modes
}

// projector returns entry (a, b) of the projector Π on the modes.
func (c CommonModes) projector(a, b int) float64 {
	if c.Count == 0 || c.Component[a] != c.Component[b] {
		return 0
	}
	return c.Amplitude[a] * c.Amplitude[b]
}

// addProjector adds scale · Π[rows, columns] to dst, and returns dst.
func (c CommonModes) addProjector(dst *mat.Dense, scale float64, rows, columns []int) *mat.Dense {
	for at := 0; at < len(rows) && scale != 0; at++ {
		entries := dst.RawRowView(at)
		for i, node := range columns {
			entries[i] += scale * c.projector(rows[at], node)
		}
	}
	return dst
}

// addProjection adds scale · Π x to dst. Both have a row for each node.
func (c CommonModes) addProjection(dst *mat.Dense, scale float64, x *mat.Dense) {
	if c.Count == 0 {
		return
	}
	parts := dense.Zeros(c.Count, dense.NumCols(x))
	for node, component := range c.Component {
		floats.AddScaled(parts.RawRowView(int(component)), c.Amplitude[node], x.RawRowView(node))
	}
	for node, component := range c.Component {
		floats.AddScaled(dst.RawRowView(node), scale*c.Amplitude[node], parts.RawRowView(int(component)))
	}
}
