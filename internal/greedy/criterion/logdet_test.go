package criterion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

func TestPicksEqualThePlainAlgorithms(t *testing.T) {
	sensor, grid := graphtest.Generate("sensor", 36, 3), graphtest.Generate("grid", 36, 0)
	pieces := graphtest.Edges(graphtest.Generate("sensor", 14, 1))
	for _, e := range graphtest.Edges(graphtest.Generate("sensor", 12, 2)) {
		pieces = append(pieces, [3]float64{e[0] + 14, e[1] + 14, e[2]})
	}
	disconnected := graphtest.FromEdges(28, pieces)
	cases := []struct {
		name    string
		model   model.Model
		k       int
		include []int
	}{
		{"sensor", spectral(sensor), 14, nil},
		{"sensor from included nodes", spectral(sensor), 12, []int{30, 2, 17}},
		{"sensor to the last node", spectral(graphtest.Generate("sensor", 16, 4)), 16, nil},
		{"adjacency", spectralUnder(graph.Adjacency, sensor), 11, nil},
		{"wide bands", spectral(sensor, [2]float64{0, 1.5}, [2]float64{3, 4}), 10, nil},
		{"narrow band", spectral(sensor, [2]float64{0, 0.4}), 16, nil},
		{"grid", spectral(grid), 10, nil},
		{"grid with a band", spectral(grid, [2]float64{0, 3}), 8, nil},
		{"ring", spectral(graphtest.Generate("ring", 20, 0)), 9, nil},
		{"disconnected", spectral(disconnected), 12, nil},
		{"vertex sensor", vertex(graphtest.Generate("sensor", 80, 5), 8), 10, nil},
		{"vertex from included nodes", vertex(sensor, 12), 9, []int{5, 4}},
		{"vertex with more rows than unknowns", vertex(sensor, 4), 20, nil},
		{"vertex path", vertex(graphtest.Generate("path", 60, 0), 6), 8, nil},
		{"vertex ring", vertex(graphtest.Generate("ring", 30, 0), 7), 8, nil},
		{"vertex disconnected", vertex(disconnected, 6), 10, nil},
	}
	for _, c := range cases {
		for _, epsilon := range []float64{1e-2, 1e-8, 1e-12} {
			t.Run(fmt.Sprint(c.name, " ", epsilon), func(t *testing.T) {
				nodes, gains := plainGreedy(plainLogDet(c.model, epsilon), c.model.NumNodes(), c.k, c.include...)
				got := design(c.model, request{K: c.k, Epsilon: epsilon, Include: c.include})
				wantNodes(t, got.Nodes, nodes)
				testkit.Close(t, "gains", got.Gains, gains, 1e-9)
				wantNear(t, "objective", got.Objective, floats.Sum(gains), 1e-10)
			})
		}
	}
}

func TestGolden(t *testing.T) {
	golden, g := testkit.Golden("sensor100"), goldenGraph()
	check := func(m model.Model, want testkit.GoldenFit, tolerance float64) {
		got := design(m, request{K: len(want.Nodes)})
		wantNodes(t, got.Nodes, want.Nodes)
		wantNear(t, "objective", got.Objective, want.Objective, tolerance)
		wantNear(t, "condition number", got.Diagnostics.Condition, want.Condition, 100*tolerance)
		if got.Diagnostics.Rank != want.Unknowns || got.Warnings != nil {
			t.Errorf("diagnostics %+v and warnings %v, want rank %d and none", got.Diagnostics, got.Warnings,
				want.Unknowns)
		}
	}
	check(spectral(g), golden.Spectral, 1e-10)
	// The golden values scale by the exact spectrum, without a margin.
	check(vertex(g, testkit.GoldenOrder), golden.Vertex, 1e-4)

	// The grid's symmetry ties the picks, so only the objective is determined.
	grid := testkit.Golden("grid10x10")
	got := design(spectral(graphtest.FromEdges(100, grid.Edges)), request{K: len(grid.Spectral.Nodes)})
	wantNear(t, "the grid's objective", got.Objective, grid.Spectral.Objective, 1e-10)
}

func molene(t testing.TB) *graph.Graph {
	stations := testkit.DatasetTable(t, "molene/stations.csv")
	at := slices.Index(stations[0], "lat")
	spec := &graph.Spec{Coordinates: testkit.Numbers(stations[1:], at, at+2), Metric: graph.Haversine, KNN: 6}
	for _, station := range stations[1:] {
		spec.Nodes = append(spec.Nodes, station[0])
	}
	return graphtest.Build(spec)
}

func TestMolene(t *testing.T) {
	g := molene(t)
	var got []string
	for _, node := range design(spectral(g), request{K: 12}).Nodes {
		got = append(got, g.Name(node))
	}
	want := []string{"56251001", "56240003", "56159001", "22219003", "22266001", "56185001",
		"29263002", "29163003", "44184001", "22282001", "22135001", "29158001"}
	if !slices.Equal(got, want) {
		t.Errorf("stations = %v, want %v", got, want)
	}
}

func TestTheEarliestNodeWinsATie(t *testing.T) {
	var complete [][3]float64
	for i := range 40 {
		for j := range i {
			complete = append(complete, [3]float64{float64(i), float64(j), 1})
		}
	}
	for name, g := range map[string]*graph.Graph{"complete": graphtest.FromEdges(40, complete),
		"without edges": graphtest.FromEdges(40, nil)} {
		for domain, m := range bothDomains(g, 2) {
			for _, criterion := range []string{"logdet", "min_eigenvalue", "frame_potential", "reconstruction"} {
				t.Run(name+" "+domain+" "+criterion, func(t *testing.T) {
					wantNodes(t, design(m, request{K: 5, Criterion: criterion, Exclude: []int{1}}).Nodes,
						[]int{0, 2, 3, 4, 5})
				})
			}
		}
	}
}

// Relabelling the nodes or scaling the weights changes nothing but the labels.
func TestInvariance(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, seed := rapid.IntRange(20, 40).Draw(t, "n"), rapid.Uint64().Draw(t, "seed")
		scale := rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(t, "scale")
		o := request{K: rapid.IntRange(1, 10).Draw(t, "k"),
			Criterion: rapid.SampledFrom([]string{"logdet", "reconstruction"}).Draw(t, "criterion")}
		g, label := unplaced(graphtest.Generate("sensor", n, seed)), rand.New(rand.NewPCG(seed, 2)).Perm(n)
		edges := graphtest.Edges(g)
		for i, e := range edges {
			edges[i] = [3]float64{float64(label[int(e[0])]), float64(label[int(e[1])]), scale * e[2]}
		}
		domain := rapid.SampledFrom([]string{"spectral", "vertex"}).Draw(t, "domain")
		want, got := design(bothDomains(g, 6)[domain], o),
			design(bothDomains(graphtest.FromEdges(n, edges), 6)[domain], o)
		for i, node := range want.Nodes {
			if got.Nodes[i] != label[node] || math.Abs(got.Gains[i]-want.Gains[i]) > 1e-6*want.Gains[i] {
				t.Fatalf("pick %d is %d with gain %v, want %d with %v", i, got.Nodes[i], got.Gains[i], label[node],
					want.Gains[i])
			}
		}
	})
}

func TestTheThreadCountChangesNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for domain, m := range bothDomains(graphtest.Generate("sensor", 60, 2), 8) {
		for _, criterion := range allCriteria {
			o := request{K: 12, Criterion: criterion}
			runtime.GOMAXPROCS(1)
			want := design(m, o)
			runtime.GOMAXPROCS(5)
			got := design(m, o)
			wantNodes(t, got.Nodes, want.Nodes)
			wantNear(t, domain+" "+criterion, got.Objective, want.Objective, 1e-9)
		}
	}
}

// The paper's Lemma 1 claims diminishing gains. But a node brings a row for each
// node before it, so its gain can double.
func TestTheObjectiveIsNotSubmodular(t *testing.T) {
	m := spectral(graphtest.Generate("path", 4, 0))
	wantNear(t, "node 1 alone", design(m, request{K: 1, Include: []int{1}}).Gains[0], 17.3, 0.003)
	wantNear(t, "node 1 after node 0", design(m, request{K: 2, Include: []int{0, 1}}).Gains[1], 33.8, 0.003)
}

// Lazy evaluation takes a stale gain as an upper bound, which it is not.
func TestLazyGreedyPicksWrongNodes(t *testing.T) {
	const k = 14
	m := spectral(goldenGraph())
	f := plainLogDet(m, defaultEpsilon)
	var lazy []int
	bounds, fresh := slices.Repeat([]float64{math.Inf(1)}, m.NumNodes()), make([]bool, m.NumNodes())
	for len(lazy) < k {
		if s := floats.MaxIdx(bounds); fresh[s] {
			lazy, bounds[s] = append(lazy, s), math.Inf(-1)
			clear(fresh)
		} else {
			bounds[s], fresh[s] = f(with(lazy, s))-f(lazy), true
		}
	}
	got := design(m, request{K: k})
	if lazy[0] != got.Nodes[0] || lazy[1] == got.Nodes[1] || f(lazy) > 0.95*got.Objective {
		t.Errorf("lazy evaluation picks %v for %.0f; want it to part from %v at the second pick, "+
			"and fall well short of %.0f",
			lazy, f(lazy), got.Nodes, got.Objective)
	}
}
