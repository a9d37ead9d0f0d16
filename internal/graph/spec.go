package graph

import (
	"cmp"
	"math"

	"graphpsd/internal/work"
)

// The values of Spec.Metric.
const (
	Euclidean = "euclidean"
	Haversine = "haversine" // great circles, between [latitude, longitude] in degrees
)

// The values of Spec.Weights.
const (
	Affinity   = "affinity"
	Distance   = "distance"
	Unweighted = "unweighted"
	Absolute   = "absolute"
)

// The values of Spec.Symmetrize.
const (
	symmetrizeMean = "mean"
	symmetrizeMax  = "max"
	symmetrizeMin  = "min"
)

const defaultKNN = 6

// Spec is a graph as a client gave it, in JSON or in a file, before any check.
// It has one of Edges, Adjacency and Generate, or else Coordinates alone.
type Spec struct {
	Nodes       []string // optional names, in order; integers as decimal text
	Edges       *EdgeList
	Adjacency   [][]float64
	Coordinates [][]float64 // in node order; beside edges, a nil row is an unknown position
	Generate    *Generator

	DisplayNames []string // optional, in node order
	BareWeights  bool     // no heading or key says what the edges' numbers are

	// Zero values stand for the defaults.
	KNN                         int
	Metric, Weights, Symmetrize string
}

// Size bounds the graph's nodes and edges from above, without building it.
func (s *Spec) Size() (nodes, edges float64) {
	switch {
	case s.Edges != nil:
		nodes, edges = float64(max(len(s.Nodes), len(s.Edges.Names))), float64(len(s.Edges.From))
	case s.Adjacency != nil:
		nodes, edges = float64(len(s.Adjacency)), float64(joinedPairs(s.Adjacency))
	case s.Generate != nil:
		nodes = float64(max(s.Generate.NumNodes, 0))
		edges = nodes * s.Generate.edgesPerNode(s.neighbours())
	default:
		nodes = float64(len(s.Coordinates))
		edges = nodes * float64(s.neighbours())
	}
	return nodes, min(edges, nodes*max(nodes-1, 0)/2)
}

func (s *Spec) neighbours() int { return max(cmp.Or(s.KNN, defaultKNN), 0) }

// joinedPairs counts the pairs with an entry on either side of the diagonal.
func joinedPairs(rows [][]float64) int {
	pairs := 0
	for i, row := range rows {
		for j, w := range row[:min(len(row), len(rows))] {
			if w != 0 && (j > i || (j < i && (i >= len(rows[j]) || rows[j][i] == 0))) {
				pairs++
			}
		}
	}
	return pairs
}

// Cost bounds what Build takes, the finished graph included.
func (s *Spec) Cost() work.Cost {
	nodes, edges := s.Size()
	entries, text, dim := 2*edges+nodes, 0, 0.0
	if s.Edges != nil {
		entries, text = float64(len(s.Edges.From)), textLength(s.Edges.Names)
	}
	for _, row := range s.Coordinates {
		dim = max(dim, float64(len(row)))
	}
	steps := 40*entries + 200*nodes + float64(len(s.Adjacency))*nodes
	if s.Generate != nil {
		dim = 2
	}
	if s.Edges == nil && s.Adjacency == nil && (s.Generate == nil || s.Generate.Kind == sensor) {
		// In many dimensions a k-d tree prunes nothing, and every pair is measured.
		k := min(float64(s.neighbours()), nodes)
		entries = nodes * k
		steps += nodes * min(nodes, (k+leafSize)*math.Pow(2, min(dim, 64))) * (dim + math.Log2(k+1))
	}
	return work.Cost{
		Bytes: 1<<17 + (200+32*dim)*nodes + 44*entries + 24*edges +
			2.5*float64(text+textLength(s.Nodes)+textLength(s.DisplayNames)),
		Flops: work.ScalarFlops * steps,
	}
}

func textLength(names []string) int {
	length := 0
	for _, name := range names {
		length += len(name)
	}
	return length
}
