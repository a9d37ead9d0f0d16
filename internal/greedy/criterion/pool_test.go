package criterion

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

// withoutPool returns the objective of the greedy set among all nodes.
func withoutPool(m model.Model, k int) float64 {
	search, c := amongAll(m, k)
	return floats.Sum(testkit.Must(search.Greedy(background, c)).Gains)
}

func collaborations(t testing.TB) *graph.Graph {
	spec := &graph.Spec{Edges: &graph.EdgeList{}}
	for line := range strings.Lines(string(testkit.Dataset(t, "graphs/CA-GrQc.txt"))) {
		if ends := strings.Fields(line); len(ends) == 2 {
			spec.Edges.Add(ends[0], ends[1], 1)
		}
	}
	return graphtest.Build(spec)
}

func TestSmallWorldGraphsGetAPoolThatLosesLittle(t *testing.T) {
	check := func(t *testing.T, g *graph.Graph) {
		m := vertex(g, 12)
		got, full := design(m, request{K: 20}), withoutPool(m, 20)
		t.Logf("%d of %d nodes give %.2f, and all of them %.2f", logDetPool(t.Context(), m), m.NumNodes(), got.Objective, full)
		if !got.Warnings.Has("candidate_pool") || !got.Diagnostics.Identifiable() || got.Objective < 0.99*full {
			t.Errorf("%+v", got)
		}
		wantNodes(t, design(m, request{K: 20}).Nodes, got.Nodes)
		wantNear(t, "objective", got.Objective, plainLogDet(m, defaultEpsilon)(got.Nodes), 1e-10)
	}
	t.Run("preferential attachment", func(t *testing.T) { check(t, graphtest.Preferential(4000)) })
	t.Run("CA-GrQc", func(t *testing.T) { check(t, collaborations(t)) })
}

func TestThePoolDoesNotGrowWithASmallWorld(t *testing.T) {
	if size := logDetPool(t.Context(), vertex(graphtest.Preferential(100_000), 12)); size > 2000 {
		t.Errorf("the pool has %d nodes", size)
	}
}

func TestSensorGraphsNeedNoPool(t *testing.T) {
	if got := design(vertex(graphtest.Generate("sensor", 50_000, 1), 12), request{K: 20}); got.Warnings != nil {
		t.Errorf("warnings %v", got.Warnings)
	}
}

func TestAPoolKeepsTheConstraints(t *testing.T) {
	const n = 4000
	o := request{K: 6, Include: []int{3999}, Exclude: []int{0, 1, 2, 3}, Costs: slices.Repeat([]float64{100}, n),
		Budget: 105}
	cheap := []int{3990, 3991, 3992, 3993, 3994}
	for _, node := range cheap {
		o.Costs[node] = 1
	}
	got := design(vertex(graphtest.Preferential(n), 12), o)
	wantNodes(t, slices.Sorted(slices.Values(got.Nodes)), append(cheap, 3999))
	if !got.Warnings.Has("candidate_pool") {
		t.Errorf("warnings %v", got.Warnings)
	}
}

// On a ring the error has a closed form once the sensors are too far apart to interact.
func TestReconstructionOnALargeGraph(t *testing.T) {
	const n, k = 4000, 10
	ramp := testkit.Must(model.NewCurve([]float64{0, 8}, []float64{8, 0})) // C = 8I − L, with the rows 1 6 1
	got := design(vertex(graphtest.Generate("ring", n, 0), 4),
		request{K: k, Criterion: "reconstruction", Spectrum: ramp})
	testkit.Close(t, "gains", got.Gains, slices.Repeat([]float64{38.0 / 6 / n}, k), 1e-6)
	wantNear(t, "objective", got.Objective, 6-k*38.0/6/n, 1e-2)
	if !got.Warnings.Has("candidate_pool") || !got.Warnings.Has("objective_estimated") {
		t.Errorf("warnings %v", got.Warnings)
	}
}
