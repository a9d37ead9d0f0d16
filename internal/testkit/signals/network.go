// Package signals makes the networks and the seeded readings that the tests of estimation and kriging share.
package signals

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
)

// EachExtreme visits awkward graphs under each shift, with 1, 2, half and all of their nodes observed, and with records
// that are short, gapped or ordinary.
func EachExtreme(visit func(name string, n Network, p []float64, d sample.Data)) {
	graphs := map[string]*graph.Graph{
		"one node": graphtest.FromEdges(1, nil), "no edges": graphtest.FromEdges(4,
			nil), "one edge": graphtest.Generate("path", 2, 1), "ring": graphtest.Generate("ring", 12, 1),
		"star": joined(10, func(i, _ int) bool { return i == 0 }), "complete": joined(8,
			func(_, _ int) bool { return true }),
		"pieces":    joined(14, func(i, j int) bool { return j == i+1 && j%6 != 0 && j != 13 }),
		"weak link": graphtest.FromEdges(6, [][3]float64{{0, 1, 1e6}, {1, 2, 1}, {2, 3, 1e-6}, {3, 4, 1}, {4, 5, 1}}),
	}
	for name, g := range graphs {
		for _, shift := range graph.Shifts {
			n, size := NewNetwork(g, shift), g.NumNodes()
			p := n.Spectrum(Cubic)
			if g.NumEdges() == 0 {
				p = slices.Repeat([]float64{1}, size)
			}
			for _, k := range slices.Compact([]int{1, min(2, size), min(max(size/2, 2), size), size}) {
				for _, record := range []struct {
					count int
					gaps  float64
				}{{2, 0}, {60, 0.7}, {200, 0}} {
					d := n.Observe(p, SomeNodes(size, k), record.count, 1)
					d.Snapshots = WithGaps(d.Snapshots, record.gaps)
					visit(fmt.Sprintf("%s, %s, K = %d, %+v", name, shift, k, record), n, p, d)
				}
			}
		}
	}
}

// Islands returns a sensor graph of 30 nodes, a path of 9 and an isolated node.
func Islands() *graph.Graph {
	edges := graphtest.MovedEdges(graphtest.Generate("sensor", 30, 1), func(i int) int { return i }, 1)
	return graphtest.FromEdges(40, append(edges,
		graphtest.MovedEdges(graphtest.Generate("path", 9, 1), func(i int) int { return 30 + i }, 0.7)...))
}

// A Network is a graph under one shift, in both domains.
type Network struct {
	Graph    *graph.Graph
	Shift    graph.Shift
	Spectral *model.Spectral
	Vertex   *model.Vertex
}

// NewNetwork decomposes the graph.
func NewNetwork(g *graph.Graph, shift graph.Shift) Network {
	ctx := context.Background()
	eigen := testkit.Must(linalg.SymmetricEigen(ctx, g.Operator(shift).Dense()))
	n := Network{Graph: g, Shift: shift}
	n.Spectral = testkit.Must(model.NewSpectral(model.Spec{Graph: g, Shift: shift, Domain: model.SpectralDomain},
		eigen))
	n.Vertex = testkit.Must(model.NewVertex(ctx, n.VertexSpec(testkit.GoldenOrder)))
	return n
}

// VertexSpec describes the polynomial model of an order.
func (n Network) VertexSpec(order int) model.Spec {
	return model.Spec{Graph: n.Graph, Shift: n.Shift, Domain: model.VertexDomain, Order: order}
}

// Sensor100 is the graph of the reference's figures.
func Sensor100() Network {
	return NewNetwork(graphtest.FromEdges(100, testkit.Golden("sensor100").Edges), graph.Laplacian)
}

// Domains returns both models, by name.
func (n Network) Domains() map[string]model.Model {
	return map[string]model.Model{"spectral": n.Spectral, "vertex": n.Vertex}
}

// Spectrum returns a function of the roughness, from 0 to 1, at the eigenvalues.
func (n Network) Spectrum(of func(x float64) float64) []float64 {
	p := n.Spectral.Frequencies()
	low, high := p[0], p[len(p)-1]
	if n.Shift == graph.Adjacency {
		low, high = high, low
	}
	for i, frequency := range p {
		p[i] = of((frequency - low) / (high - low))
	}
	return p
}

// Covariance returns U diag(p) Uᵀ at the nodes.
func (n Network) Covariance(p []float64, nodes []int) *mat.Dense {
	u, weighted := dense.PickRows(n.Spectral.Eigen.Vectors, nodes), &mat.Dense{}
	weighted.Apply(func(_, j int, value float64) float64 { return value * p[j] }, u)
	return dense.Product(weighted, u.T())
}

// joined returns the graph of n nodes with an edge wherever the rule holds, for i < j.
func joined(n int, rule func(i, j int) bool) *graph.Graph {
	var edges [][3]float64
	for j := range n {
		for i := range j {
			if rule(i, j) {
				edges = append(edges, [3]float64{float64(i), float64(j), 1})
			}
		}
	}
	return graphtest.FromEdges(n, edges)
}

// LargeNetwork has no spectral domain.
func LargeNetwork(t testing.TB, kind string, size int) Network {
	n := Network{Shift: graph.Laplacian}
	if kind == "small-world" {
		n.Graph = graphtest.Preferential(size)
	} else {
		n.Graph = graphtest.Generate(kind, size, 1)
	}
	n.Vertex = testkit.Must(model.NewVertex(t.Context(), n.VertexSpec(testkit.GoldenOrder)))
	return n
}

// Others returns the nodes that are not listed.
func (n Network) Others(nodes []int) []int {
	return slices.DeleteFunc(linalg.Sequence(n.Graph.NumNodes()),
		func(node int) bool { return slices.Contains(nodes, node) })
}
