//go:build unix

package criterion

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"syscall"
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
)

// watched is a context that finds the most CPU time between two looks at its error, and who took them.
// It ends at a deadline in CPU time, so the way out of a long stage is watched too.
type watched struct {
	context.Context
	mutex         sync.Mutex
	deadline      time.Duration
	last, longest time.Duration
	lastCallers   callers
	from, to      callers
}

type callers [6]uintptr

func (c callers) String() (names string) {
	for frames, more := runtime.CallersFrames(c[:]), true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		names += "\n\t" + frame.Function
	}
	return names
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func (w *watched) Err() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var here callers
	runtime.Callers(2, here[:])
	now := cpuTime()
	if now-w.last > w.longest {
		w.longest, w.from, w.to = now-w.last, w.lastCallers, here
	}
	w.last, w.lastCallers = now, here
	if now > w.deadline {
		return context.DeadlineExceeded
	}
	return nil
}

// watch runs a stage, and fails if it goes a second of CPU time without looking at its context.
func watch(b *testing.B, run func(context.Context) error) {
	const patience = time.Minute
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so that one worker's looks cannot hide another's lack of them
	w := &watched{Context: context.Background()}
	for b.Loop() {
		runtime.GC()
		began := cpuTime()
		w.last, w.lastCallers, w.deadline = began, callers{}, began+patience
		if err := run(w); errors.Is(err, context.DeadlineExceeded) {
			b.Logf("cancelled after %v, so its later steps were not watched", patience)
		} else if err != nil {
			b.Fatal(err)
		}
		_ = w.Err()
		b.ReportMetric((cpuTime() - began).Seconds(), "cpu-s")
	}
	b.ReportMetric(w.longest.Seconds(), "longest-s")
	if w.longest > time.Second {
		b.Errorf("cannot be cancelled for %v, from%v\nto%v", w.longest, w.from, w.to)
	} else if testing.Verbose() {
		b.Logf("the longest wait is from%v\nto%v", w.from, w.to)
	}
}

const million = 1_000_000

// BenchmarkCancellation reports how long each computation on a million nodes can take to notice that it is cancelled.
func BenchmarkCancellation(b *testing.B) {
	b.Run("sensor", func(b *testing.B) { watchGraph(b, &graph.Spec{Coordinates: unitSquare(million)}) })
	b.Run("small-world", func(b *testing.B) { watchGraph(b, attachmentSpec(million)) })
}

func watchGraph(b *testing.B, given *graph.Spec) {
	b.Run("graph", func(b *testing.B) {
		watch(b, func(ctx context.Context) error {
			_, _, err := graph.Build(ctx, given)
			return err
		})
	})
	m := vertex(graphtest.Build(given), 12)
	network := signals.Network{Graph: m.Spec().Graph, Vertex: m}
	d, _ := network.Simulate(b, 20, 100)
	run := func(name string, stage func(context.Context) (any, error)) {
		b.Run(name, func(b *testing.B) {
			watch(b, func(ctx context.Context) error {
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
	spread.Nodes = slices.Concat(d.Nodes[:10], hubs(m.Spec().Graph, 10))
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
