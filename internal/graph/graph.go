// Package graph holds the undirected, weighted graph with named nodes: how one
// is built and checked from what clients send, its id, its shift operators and
// its stored form.
package graph

import (
	"context"
	"slices"

	"graphpsd/internal/linalg"
)

// Graph has at least one node, positive weights and no self loops. It never
// changes, so it is safe for concurrent use; callers must not modify what its
// methods return.
type Graph struct {
	id            string
	names         *nameList
	adjacency     *linalg.Sparse
	components    []int32
	numComponents int
	positions     positions
	displayNames  *nameList // or nil
}

// newGraph fails only if ctx ends.
func newGraph(ctx context.Context, names *nameList, edges *triangle, at positions) (*Graph, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g := &Graph{id: contentHash(names, edges), names: names, positions: at}
	if g.adjacency = edges.mirrored(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	g.components, g.numComponents = edges.components()
	return g, nil
}

// ID returns the SHA-256, in hex, of the names in order, the edges and their
// weights. Coordinates and display names are not part of it.
func (g *Graph) ID() string { return g.id }

// NumNodes returns N.
func (g *Graph) NumNodes() int { return g.adjacency.N }

// NumEdges counts the unordered pairs that are joined.
func (g *Graph) NumEdges() int { return len(g.adjacency.Col) / 2 }

// NumComponents counts the connected components, isolated nodes included.
func (g *Graph) NumComponents() int { return g.numComponents }

// Components returns each node's component. They are numbered from 0, in the
// order of their first nodes.
func (g *Graph) Components() []int32 { return g.components }

// Name returns the name of node i.
func (g *Graph) Name(i int) string { return g.names.at(i) }

// Index returns the node with the given name.
func (g *Graph) Index(name string) (int, bool) { return g.names.index(name) }

// IntegerNames reports whether every name is an integer in its plain form, and
// small enough for JavaScript to read exactly.
func (g *Graph) IntegerNames() bool { return g.names.integers }

// Adjacency returns the matrix of weights.
func (g *Graph) Adjacency() *linalg.Sparse { return g.adjacency }

// Edge joins two nodes, the earlier one first.
type Edge struct {
	From, To int
	Weight   float64
}

// Edges returns a new list of the edges, ordered by their nodes.
func (g *Graph) Edges() []Edge {
	edges := make([]Edge, 0, g.NumEdges())
	for i := range g.NumNodes() {
		neighbours, weights := g.laterNeighbours(i)
		for k, j := range neighbours {
			edges = append(edges, Edge{From: i, To: int(j), Weight: weights[k]})
		}
	}
	return edges
}

func (g *Graph) laterNeighbours(i int) ([]int32, []float64) {
	cols, weights := g.adjacency.Row(i)
	first, _ := slices.BinarySearch(cols, int32(i))
	return cols[first:], weights[first:]
}

// Coordinates returns each node's position, with a nil row where it is unknown.
// It returns nil for a graph without positions.
func (g *Graph) Coordinates() [][]float64 { return g.positions.rows() }

// Metric says how to read the coordinates: Euclidean, Haversine for
// [latitude, longitude], or "" for a graph without positions.
func (g *Graph) Metric() string { return g.positions.metric }

// Bytes estimates the memory that the graph holds.
func (g *Graph) Bytes() int64 {
	const fixed = 512 // the structs
	// A node has a row start and a component, and an entry a column and a weight: 12 bytes each.
	n, entries := int64(g.NumNodes()), int64(len(g.adjacency.Col))
	size := fixed + g.names.bytes() + 12*n + 12*entries + 8*int64(len(g.positions.values))
	if g.displayNames != nil {
		size += int64(len(g.displayNames.text)) + 8*n
	}
	return size
}
