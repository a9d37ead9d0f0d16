//go:build unix

package criterion

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/greedy"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/spatial"
	"graphpsd/internal/testkit/signals"
	"graphpsd/internal/work/worktest"
)

const million = 1_000_000

// BenchmarkCancellation reports how long each computation on a million nodes can take to notice that it is cancelled.
func BenchmarkCancellation(b *testing.B) {
	b.Run("sensor", func(b *testing.B) { watchGraph(b, &graph.Spec{Coordinates: unitSquare(million)}) })
	b.Run("small-world", func(b *testing.B) { watchGraph(b, attachmentSpec(million)) })
}

func watchGraph(b *testing.B, given *graph.Spec) {
	b.Run("graph", func(b *testing.B) {
		worktest.Watch(b, time.Second, func(ctx context.Context) error {
			_, _, err := graph.Build(ctx, given)
			return err
		})
	})
	m := vertex(graphtest.Build(given), 12)
	network := signals.Network{Graph: m.Spec().Graph, Vertex: m}
	d, _ := network.Simulate(b, 20, 100)
	run := func(name string, stage func(context.Context) (any, error)) {
		b.Run(name, func(b *testing.B) {
			worktest.Watch(b, time.Second, func(ctx context.Context) error {
				_, err := stage(ctx)
				return err
			})
		})
	}
	run("model", func(ctx context.Context) (any, error) { return model.NewVertex(ctx, m.Spec()) })
	designs := map[string]Options{}
	for _, criterion := range allCriteria {
		designs[criterion] = request{K: 20, Criterion: criterion}.options()
	}
	designs["constraints"] = constrained(m.Spec().Graph)
	for _, name := range slices.Sorted(maps.Keys(designs)) {
		run("design-"+name, func(ctx context.Context) (any, error) { return Design(ctx, m, designs[name]) })
	}
	// Least squares has full rank on a small world only with hubs, which random nodes miss.
	spread := d
	spread.Nodes = slices.Concat(d.Nodes[:10], hubs(m.Spec().Graph, 40))
	spread.Snapshots = network.LowPassSignals(b, spread.Nodes, 100)
	for _, method := range []string{"ls", "smooth"} {
		run("psd-"+method, func(ctx context.Context) (any, error) {
			return psd.Estimate(ctx, m, spread, psd.Options{Method: method})
		})
	}
	run("kriging-1000", func(ctx context.Context) (any, error) {
		return kriging.Reconstruct(ctx, m, d, kriging.Options{Targets: signals.SomeNodes(million, 1000)})
	})
	run("kriging-all", func(ctx context.Context) (any, error) { return kriging.Reconstruct(ctx, m, d, kriging.Options{}) })
}

// hubs returns the nodes with the most edges.
func hubs(g *graph.Graph, count int) []int {
	nodes, start := linalg.Sequence(g.NumNodes()), g.Adjacency().Start
	slices.SortFunc(nodes, func(i, j int) int { return start[j+1] - start[j] - (start[i+1] - start[i]) })
	return nodes[:count]
}

// constrained asks for a random set under a budget, quotas and, if the graph has positions, a least distance.
func constrained(g *graph.Graph) Options {
	o, random := request{K: 20, Criterion: "random", Budget: 30}.options(), rand.New(rand.NewPCG(1, 2))
	for range g.NumNodes() {
		o.Costs = append(o.Costs, 1+random.Float64())
	}
	for range 2 {
		o.Groups = append(o.Groups, greedy.Group{Nodes: random.Perm(g.NumNodes())[:g.NumNodes()/2], Min: 5, Max: 15})
	}
	if sites := spatial.NewSites(g.Coordinates(), g.Metric()); sites != nil {
		o.MinDistance, o.Distance = 0.05, sites.Distance
	}
	return o
}

// unitSquare returns points in the unit square.
func unitSquare(n int) (points [][]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		points = append(points, []float64{random.Float64(), random.Float64()})
	}
	return points
}

// attachmentSpec lists edges by name, as a file does. Each node links to three earlier ones, chosen by their degrees.
func attachmentSpec(n int) *graph.Spec {
	random, edges := rand.New(rand.NewPCG(1, 2)), &graph.EdgeList{}
	ends := []int32{0}
	for i := range n {
		node := edges.Node(fmt.Sprint("node", i))
		for range 3 {
			other := ends[random.IntN(len(ends))]
			edges.Link(node, other, 1)
			ends = append(ends, node, other)
		}
	}
	return &graph.Spec{Edges: edges}
}
