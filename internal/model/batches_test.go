package model

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// vertexMethods returns each method that works on balls, asked about some nodes.
func vertexMethods(v *Vertex, nodes []int) map[string]func(context.Context) (mat.Matrix, error) {
	theta, x := []float64{1, -1, 2, 0, 3, 1}, mat.NewDense(v.NumNodes(), len(nodes), nil)
	for column, node := range nodes {
		x.Set(node, column, 1)
	}
	return map[string]func(context.Context) (mat.Matrix, error){
		"Matrix":      func(ctx context.Context) (mat.Matrix, error) { return v.Matrix(ctx, nodes) },
		"Diagonal":    func(ctx context.Context) (mat.Matrix, error) { return v.Diagonal(ctx, nodes) },
		"ApplySeries": func(ctx context.Context) (mat.Matrix, error) { return v.ApplySeries(ctx, theta, x) },
		"Column": func(ctx context.Context) (mat.Matrix, error) {
			_, psi, err := v.Column(ctx, nodes[0])
			return psi, err
		},
		"FilterNorms": func(ctx context.Context) (mat.Matrix, error) {
			norms, err := v.FilterNorms(ctx, theta, nodes)
			return mat.NewVecDense(len(nodes), norms), err
		},
		"Simulate": func(ctx context.Context) (mat.Matrix, error) {
			signals, err := Simulate(ctx, v, Simulation{Filter: theta, NumSnapshots: len(nodes), Nodes: nodes})
			if err != nil {
				return nil, err
			}
			return signals.Snapshots, nil
		},
	}
}

// Here every ball is past the limit of most of sixteen workers.
func TestManyWorkersChangeNeitherResultsNorMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	g := graphtest.Preferential(20_000)
	v, nodes := vertexOf(g, graph.Laplacian, 12), someNodes(g, 7*width+1)
	for name, method := range vertexMethods(v, nodes) {
		runtime.GOMAXPROCS(1)
		want := testkit.Must(method(t.Context()))
		runtime.GOMAXPROCS(16)
		if !mat.Equal(testkit.Must(method(t.Context())), want) {
			t.Errorf("%s depends on the number of workers", name)
		}
		for worker, b := range v.spare.Load().balls {
			if b != nil && worker >= fullBalls && cap(b.newer) >= g.NumNodes() {
				t.Errorf("%s: worker %d holds vectors of the whole graph", name, worker)
			}
		}
	}
	many := vertexCost(1e6, 9e6).Bytes
	runtime.GOMAXPROCS(2)
	if few := vertexCost(1e6, 9e6).Bytes; many > 1.5*few {
		t.Errorf("a million nodes cost %.3g bytes on sixteen cores, and %.3g on two", many, few)
	}
}

func TestVertexIsSafeForConcurrentUse(t *testing.T) {
	g := graphtest.Generate("sensor", 500, 1)
	var running sync.WaitGroup
	for name, method := range vertexMethods(vertexOf(g, graph.Laplacian, 8), someNodes(g, 30)) {
		want := testkit.Must(method(t.Context()))
		running.Go(func() {
			for range 10 {
				if !mat.Equal(testkit.Must(method(t.Context())), want) {
					t.Errorf("%s changed", name)
				}
			}
		})
	}
	running.Wait()
}

func TestWorkStopsWhenCancelled(t *testing.T) {
	small, large := graphtest.Generate("sensor", 100, 1), graphtest.Preferential(2*rowChunk)
	spectral := spectralOf(small, graph.Laplacian)
	methods := vertexMethods(vertexOf(large, graph.Laplacian, 12), someNodes(large, width+1))
	for name, method := range methods {
		t.Run(name, func(t *testing.T) {
			want := testkit.Must(method(t.Context()))
			testkit.Cancels(t, func(ctx context.Context) error { return errorOf(method(ctx)) })
			if !mat.Equal(testkit.Must(method(t.Context())), want) {
				t.Error("cancelled calls spoilt a later one")
			}
		})
	}
	testkit.Cancels(t, func(ctx context.Context) error {
		return errorOf(NewVertex(ctx, Spec{Graph: small, Shift: graph.Adjacency, Order: 3}))
	})
	testkit.Cancels(t, func(ctx context.Context) error { return errorOf(Diagnose(ctx, spectral, linalg.Sequence(20))) })
	testkit.Cancels(t, func(ctx context.Context) error {
		return errorOf(Simulate(ctx, spectral, Simulation{Filter: []float64{1}, NumSnapshots: 600}))
	})
}

func errorOf[T any](_ T, err error) error { return err }

func TestDiagonalReportsItsProgress(t *testing.T) {
	var mutex sync.Mutex
	var done []int
	ctx := work.WithListener(t.Context(), func(p work.Progress) {
		mutex.Lock()
		defer mutex.Unlock()
		done = append(done, p.Done)
	})
	testkit.Must(vertexOf(graphtest.Generate("ring", 999, 1), graph.Laplacian, 5).Diagonal(ctx, nil))
	if len(done) < 10 || slices.Max(done) != 999 {
		t.Errorf("got the reports %v", done)
	}
}

func TestVertexCostBoundsTheMemory(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, g := range []*graph.Graph{graphtest.Preferential(20_000), graphtest.Generate("sensor", 20_000, 1),
		graphtest.FromEdges(20_000, nil), graphtest.Generate("ring", 5, 1)} {
		for _, shift := range graph.Shifts {
			bound := VertexCost(Spec{Graph: g}).Bytes
			var v *Vertex
			building := testkit.Allocated(func() { v = vertexOf(g, shift, 12) })
			// Noise at every node makes each ball the whole graph.
			scratch := testkit.Retained(func() any {
				simulated(t, v, Simulation{Filter: []float64{1, 1}, NumSnapshots: 4 * width})
				return v
			})
			if used := building + scratch; used > bound || bound > 3*used+1<<17 {
				t.Errorf("%d nodes, %d edges, %s: used %.0f + %.0f bytes, but VertexCost gave %.0f", g.NumNodes(),
					g.NumEdges(), shift, building, scratch, bound)
			}
		}
	}
}

func TestSimulationCostBoundsTheMemory(t *testing.T) {
	g := graphtest.Generate("sensor", 400, 1)
	for _, m := range bothDomains(g, graph.Laplacian) {
		for _, s := range []Simulation{{NumSnapshots: 1}, {NumSnapshots: 1000}, {NumSnapshots: 1000, Nodes: []int{3}}} {
			s.Filter = []float64{1, 2, 3}
			simulated(t, m, s) // fills the scratch space, which is the model's
			used, bound := testkit.Allocated(func() { simulated(t, m, s) }), s.Cost(m.Spec()).Bytes
			if used > bound {
				t.Errorf("%T, %+v: used %.0f bytes, but Cost gave %.0f", m, s, used, bound)
			}
		}
	}
}

// A design trusts this estimate to keep it from quadratic work.
func TestDiagonalWorkTellsSmallWorldsApart(t *testing.T) {
	workOn := func(g *graph.Graph) float64 { return vertexOf(g, graph.Laplacian, 12).DiagonalWork(t.Context()) }
	// On a ring, 11 rows with 31 entries in all; the six steps take 3, 5, 7, 9, 11 and 11 of them.
	if got, want := workOn(graphtest.Generate("ring", 1000, 1)), float64(31+3*(3+5+7+9)+2*31); got != want {
		t.Errorf("ring: got %g, want %g", got, want)
	}
	sensor := workOn(graphtest.Generate("sensor", 20_000, 1)) / workOn(graphtest.Generate("sensor", 2000, 1))
	if smallWorld := workOn(graphtest.Preferential(20_000)) / workOn(graphtest.Preferential(2000)); sensor > 1.5 ||
		smallWorld < 5 {
		t.Errorf("ten times the nodes take %.2g times the work each on a sensor graph, and %.2g times on a small world",
			sensor, smallWorld)
	}
}
