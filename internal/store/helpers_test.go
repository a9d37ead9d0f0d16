package store_test

import (
	"context"
	"math"
	"strconv"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// subject is a store under test.
type subject struct {
	*store.Store
	t        *testing.T
	config   store.Config
	registry *prometheus.Registry
}

func open(t *testing.T, c store.Config) subject {
	t.Helper()
	registry := prometheus.NewRegistry()
	c.Registerer = registry
	return subject{storetest.Open(t, c), t, c, registry}
}

func (s subject) restart() subject {
	s.t.Helper()
	testkit.NoError(s.t, s.Close())
	return open(s.t, s.config)
}

func (s subject) metric(name string, labels ...string) float64 {
	s.t.Helper()
	return storetest.Metric(s.t, s.registry, "graphpsd_"+name, labels...)
}

func (s subject) wantMetric(want float64, name string, labels ...string) {
	s.t.Helper()
	if got := s.metric(name, labels...); got != want {
		s.t.Fatalf("%s%v = %v, want %v", name, labels, got, want)
	}
}

func (s subject) register(g *graph.Graph, wantCreated bool) {
	s.t.Helper()
	if created, err := s.RegisterGraph(s.t.Context(), g); err != nil || created != wantCreated {
		s.t.Fatalf("Register = %v, %v; want %v", created, err, wantCreated)
	}
}

// wantGraph compares the stored graph with g, coordinates included.
func (s subject) wantGraph(g *graph.Graph) {
	s.t.Helper()
	got, err := s.Graph(s.t.Context(), g.ID())
	testkit.NoError(s.t, err)
	if string(testkit.Must(got.MarshalBinary())) != string(testkit.Must(g.MarshalBinary())) {
		s.t.Fatalf("got another graph, with coordinates %v", got.Coordinates())
	}
}

func (s subject) wantNoGraph(id string) {
	s.t.Helper()
	_, err := s.Graph(s.t.Context(), id)
	testkit.WantCode(s.t, err, "not_found")
}

// wantPathEigen checks Eigen on a path against the closed form
// λ_k = 2 − 2 cos(πk/n), u_k(i) ∝ cos(πk(i + ½)/n), and returns its warnings.
func (s subject) wantPathEigen(g *graph.Graph) fault.Warnings {
	s.t.Helper()
	e, warnings, err := s.Eigen(s.t.Context(), g, graph.Laplacian)
	testkit.NoError(s.t, err)
	n := g.NumNodes()
	for k := range n {
		angle, dot, norm := math.Pi*float64(k)/float64(n), 0.0, 0.0
		for i := range n {
			u := math.Cos(angle * (float64(i) + 0.5))
			dot, norm = dot+u*e.Vectors.At(i, k), norm+u*u
		}
		testkit.Close(s.t, "eigenpair", []float64{e.Values[k], math.Abs(dot) / math.Sqrt(norm)},
			[]float64{2 - 2*math.Cos(angle), 1}, 1e-10)
	}
	return warnings
}

// path returns the path on n nodes. Positions, if any, give each node's one coordinate.
func path(n int, positions ...float64) *graph.Graph {
	spec := &graph.Spec{Edges: &graph.EdgeList{}}
	for i := range n {
		spec.Nodes = append(spec.Nodes, strconv.Itoa(i))
		if i > 0 {
			spec.Edges.Add(spec.Nodes[i-1], spec.Nodes[i], 1)
		}
	}
	for _, x := range positions {
		spec.Coordinates = append(spec.Coordinates, []float64{x})
	}
	return graphtest.Build(spec)
}

// account records what is charged to it.
type account struct {
	mu   sync.Mutex
	held work.Cost
}

func (a *account) Grow(_ context.Context, cost work.Cost) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.held = a.held.Plus(cost)
	return nil
}

func (a *account) Shrink(cost work.Cost) {
	_ = a.Grow(context.Background(), work.Cost{Bytes: -cost.Bytes, Flops: -cost.Flops})
}

func (a *account) cost() work.Cost {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.held
}
