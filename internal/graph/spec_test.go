package graph

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

// All that Build allocates, kept or not, bounds its peak.
func TestSizeAndCostBoundTheBuild(t *testing.T) {
	const n = 20_000
	g, random := built(generator(sensor, n)), rand.New(rand.NewPCG(1, 1))
	loops, star, named := &EdgeList{}, &EdgeList{}, listOf(g, strings.Repeat("long name ", 10))
	for i := range 5 * n {
		loops.Add(g.Name(i%n), g.Name(i%n), 1)
		star.Add("hub", strconv.Itoa(i), 1)
	}
	for name, spec := range map[string]*Spec{
		"sensor": generator(sensor, n), "ring": generator(ring, n), "grid": generator(grid, n),
		"tiny":       generator(sensor, 3),
		"numbered":   {Edges: listOf(g, ""), Coordinates: g.Coordinates(), Weights: Distance},
		"named":      {Edges: named},
		"ordered":    {Edges: named, Nodes: named.Names},
		"star":       {Edges: star},
		"loops":      {Edges: loops},
		"matrix":     {Adjacency: slices.Repeat([][]float64{slices.Repeat([]float64{1}, 300)}, 300)},
		"globe":      {Coordinates: g.Coordinates(), Metric: Haversine, KNN: 1},
		"complete":   {Coordinates: g.Coordinates()[:300], KNN: 299},
		"dimensions": {Coordinates: drawPoints(300, 200, random.Float64)},
	} {
		var got *Graph
		allocated := testkit.Allocated(func() {
			got = built(spec)
			got.Index("0")
		})
		nodes, edges := spec.Size()
		if float64(got.NumNodes()) != nodes || float64(got.NumEdges()) > edges {
			t.Errorf("%s: %d nodes and %d edges, but Size gave %g and %g",
				name, got.NumNodes(), got.NumEdges(), nodes, edges)
		}
		if bound := spec.Cost().Bytes; allocated > bound || bound > 5*allocated+1<<17 {
			t.Errorf("%s: allocated %.0f bytes, but Cost gave %.0f", name, allocated, bound)
		}
	}
}

func TestBytesBoundsWhatAGraphKeeps(t *testing.T) {
	for _, spec := range []*Spec{generator(sensor, 30_000), {Edges: listOf(built(generator(ring, 30_000)), "node ")}} {
		var g *Graph
		kept := testkit.Retained(func() any {
			g = built(spec)
			g.Index("0")
			return []any{g, spec}
		})
		if bound := float64(g.Bytes()); kept > bound || bound > 2*kept {
			t.Errorf("a graph keeps %.0f bytes, but Bytes gave %.0f", kept, bound)
		}
	}
}
