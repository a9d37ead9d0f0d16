package graph

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"graphpsd/internal/fault"
)

// The values of Generator.Kind.
const (
	sensor = "sensor"
	ring   = "ring"
	path   = "path"
	grid   = "grid"
)

// Generator describes a graph with the nodes 0 to NumNodes−1, drawn in the unit square.
type Generator struct {
	Kind     string // "sensor", "ring", "path" or "grid"
	NumNodes int
	Seed     uint64 // for "sensor"
}

func (g *Generator) edgesPerNode(knn int) float64 {
	switch g.Kind {
	case sensor:
		return float64(knn)
	case grid:
		return 2
	}
	return 1
}

func (b *builder) checkGenerator() error {
	switch {
	case b.Generate.Kind == "":
		return fault.Invalid("generate.kind", "the kind is missing; use one of sensor, ring, path, grid")
	case b.Generate.NumNodes < 1:
		return fault.Invalid("generate.num_nodes", "num_nodes is missing or below 1; say how many nodes to generate")
	case len(b.Nodes) > 0:
		return fault.Invalid("nodes", "a generated graph names its own nodes, from 0; leave out nodes")
	case len(b.Coordinates) > 0:
		return fault.Invalid("coordinates", "a generated graph places its own nodes; leave out coordinates or generate")
	}
	return checkChoice("generate.kind", b.Generate.Kind, sensor, ring, path, grid)
}

func (b *builder) fromGenerator(ctx context.Context) (*Graph, error) {
	if err := b.checkGenerator(); err != nil {
		return nil, err
	}
	b.ignore(b.Metric == Haversine, "metric", "a generated graph lies in the unit square")
	kind, n := b.Generate.Kind, b.Generate.NumNodes
	at := positions{metric: Euclidean, dim: 2, values: make([]float64, 2*n)}
	if kind == sensor {
		random := rand.New(rand.NewPCG(b.Generate.Seed, 0))
		for i := range at.values {
			at.values[i] = random.Float64()
		}
		return b.joinNearest(ctx, countingNames(n), at)
	}
	fixed := "a " + kind + " has fixed edges of weight 1"
	b.ignore(b.Generate.Seed != 0, "generate.seed", fixed)
	b.ignore(b.KNN != 0, "knn", fixed)
	b.ignore(b.Symmetrize != "", "symmetrize", fixed)
	b.ignore(b.Weights == Distance, "weights", fixed)
	var edges *triangle
	switch kind {
	case ring:
		edges = ringEdges(at)
	case path:
		edges = gridEdges(at, n)
	default:
		edges = gridEdges(at, int(math.Ceil(math.Sqrt(float64(n)))))
	}
	return newGraph(ctx, countingNames(n), edges, at)
}

// unitEdges returns the edges of weight 1 from each node i to the two nodes of
// later(i), which ascend. Those from n on stand for no edge.
func unitEdges(n int, later func(i int) [2]int) *triangle {
	t := &triangle{start: make([]int, n+1), col: make([]int32, 0, 2*n), weight: make([]float64, 0, 2*n)}
	for i := range n {
		for _, j := range later(i) {
			if j < n {
				t.col, t.weight = append(t.col, int32(j)), append(t.weight, 1)
			}
		}
		t.start[i+1] = len(t.col)
	}
	return t
}

// ringEdges places the nodes on a circle, and joins each to the next.
func ringEdges(at positions) *triangle {
	n := len(at.values) / 2
	return unitEdges(n, func(i int) [2]int {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		at.values[2*i], at.values[2*i+1] = (1+cos)/2, (1+sin)/2
		if i == 0 && n > 2 {
			return [2]int{1, n - 1}
		}
		return [2]int{i + 1, n}
	})
}

// gridEdges places the nodes in rows of the given width, of which the last may
// be short, and joins each to the next in its row and in its column.
func gridEdges(at positions, width int) *triangle {
	n, span := len(at.values)/2, float64(cmp.Or(width-1, 1))
	return unitEdges(n, func(i int) [2]int {
		at.values[2*i], at.values[2*i+1] = float64(i%width)/span, float64(i/width)/span
		if (i+1)%width == 0 {
			return [2]int{i + width, n}
		}
		return [2]int{i + 1, i + width}
	})
}
