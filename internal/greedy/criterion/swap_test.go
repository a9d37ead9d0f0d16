package criterion

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/greedy"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func TestRefineFindsTheOptimumOfSmallGraphs(t *testing.T) {
	const n, k, graphs = 15, 5, 20
	var plain, refined int
	for seed := range uint64(graphs) {
		m := spectral(graphtest.Generate("sensor", n, seed))
		f, best := plainLogDet(m, defaultEpsilon), 0.0
		for _, nodes := range combin.Combinations(n, k) {
			best = max(best, f(nodes))
		}
		if best <= design(m, request{K: k}).Objective*(1+1e-9) {
			plain++
		}
		if best <= design(m, request{K: k, Refine: true}).Objective*(1+1e-9) {
			refined++
		}
	}
	t.Logf("of %d optima, greedy finds %d and refine %d", graphs, plain, refined)
	if refined < 18 {
		t.Error("refine should find at least 18")
	}
}

func TestRefineOnTheGoldenGraph(t *testing.T) {
	m := spectral(goldenGraph())
	for k, least := range map[int]float64{14: 1155, 20: 1391} {
		got := design(m, request{K: k, Refine: true})
		t.Logf("K = %d: %.2f", k, got.Objective)
		if got.Objective < least || got.Gains != nil {
			t.Errorf("K = %d: objective %v and gains %v, want at least %v and none", k, got.Objective, got.Gains, least)
		}
		wantNear(t, "objective", got.Objective, plainLogDet(m, defaultEpsilon)(got.Nodes), 1e-10)
	}
}

func TestMinEigenvalueRaisesItTenfold(t *testing.T) {
	m := spectral(goldenGraph())
	f, got := plainLeastEigenvalue(m), design(m, request{K: 20, Criterion: "min_eigenvalue"})
	wantNear(t, "objective", got.Objective, f(got.Nodes), 1e-8)
	rise := got.Objective / f(design(m, request{K: 20}).Nodes)
	t.Logf("λ_min rose %.1f-fold", rise)
	if rise < 10 {
		t.Error("want at least tenfold")
	}
}

func TestMinEigenvalueSaysWhenItIsFlat(t *testing.T) {
	m := spectral(goldenGraph())
	got := design(m, request{K: 10, Criterion: "min_eigenvalue"})
	wantNodes(t, got.Nodes, design(m, request{K: 10}).Nodes)
	if got.Objective != 0 || !got.Warnings.Has("criterion_flat") {
		t.Errorf("objective %v and warnings %v, want 0 and criterion_flat", got.Objective, got.Warnings)
	}
}

func TestFramePotentialLowersIt(t *testing.T) {
	for domain, m := range bothDomains(goldenGraph(), 12) {
		f, got := plainEffectiveRank(m), design(m, request{K: 20, Criterion: "frame_potential"})
		wantNear(t, "objective", got.Objective, 1/f(got.Nodes), 1e-10)
		greedy := 1 / f(design(m, request{K: 20}).Nodes)
		t.Logf("%s: from %.4f to %.4f", domain, greedy, got.Objective)
		if got.Objective > 0.99*greedy {
			t.Errorf("%s: the frame potential did not fall", domain)
		}
	}
}

// The low-rank updates must miss no swap that the definitions would find.
func TestNoSingleSwapImprovesTheResult(t *testing.T) {
	g := graphtest.Generate("sensor", 30, 6)
	models := map[string]model.Model{
		"spectral": spectral(g), "grid": spectral(graphtest.Generate("grid", 25, 0)),
		"band":   spectral(g, [2]float64{0, 0.5}),
		"vertex": vertex(g, 6), "vertex path": vertex(graphtest.Generate("path", 40, 0), 5),
	}
	for name, m := range models {
		measures := map[string]measure{
			"logdet": plainLogDet(m, defaultEpsilon), "min_eigenvalue": plainLeastEigenvalue(m),
			"frame_potential": plainEffectiveRank(m),
		}
		for criterion, f := range measures {
			t.Run(name+" "+criterion, func(t *testing.T) {
				got := design(m, request{K: 10, Include: []int{3}, Criterion: criterion, Refine: criterion == "logdet"})
				wantLocalOptimum(t, f, got.Nodes, m.NumNodes())
			})
		}
	}
}

// wantLocalOptimum tries every swap of the nodes after the first.
func wantLocalOptimum(t *testing.T, f measure, nodes []int, numNodes int) {
	t.Helper()
	value := f(nodes)
	for _, out := range nodes[1:] {
		for in := range numNodes {
			if slices.Contains(nodes, in) {
				continue
			}
			if swapped := f(with(greedy.Remove(nodes, out), in)); swapped > value+1e-7*math.Abs(value) {
				t.Fatalf("swapping %d for %d raises the value of %v from %v to %v", out, in, nodes, value, swapped)
			}
		}
	}
}

// slowLogDet claims that the effort of a search by swaps pays for nine steps.
type slowLogDet struct{ logDet }

func (slowLogDet) Ops(int, int) (float64, float64) { return 0, greedy.SwapOps(0) / 9 }

func TestSwapsStopAtTheirLimitOfWork(t *testing.T) {
	m := spectral(goldenGraph())
	search, c := amongAll(m, 14)
	start, steps := testkit.Must(search.Greedy(background, c)), 0
	ctx := work.WithListener(background, func(p work.Progress) { steps = p.Done })
	got := testkit.Must(search.Swap(ctx, slowLogDet{c}, start, true))
	if !search.Warnings.Has("swaps_unfinished") || steps >= 9 {
		t.Fatalf("warnings %v after %d steps; want a stop at 9", search.Warnings, steps)
	}
	if f := plainLogDet(m, defaultEpsilon); f(got.Set) <= f(start.Set) {
		t.Errorf("the unfinished search went from %v to %v", f(start.Set), f(got.Set))
	}
}

// Scaling the weights changes only the rounding, as another CPU would.
// On a ring, many swaps tie and many restarts are from singular sets.
func TestRoundingDoesNotSteerTheSwaps(t *testing.T) {
	g := unplaced(graphtest.Generate("ring", 49, 0))
	edges := graphtest.Edges(g)
	for i := range edges {
		edges[i][2] = 0.3
	}
	m, scaled := spectral(g), spectral(graphtest.FromEdges(49, edges))
	for _, criterion := range []string{"logdet", "min_eigenvalue", "frame_potential", "reconstruction"} {
		o := request{K: 12, Criterion: criterion, Refine: true}
		wantNodes(t, design(scaled, o).Nodes, design(m, o).Nodes)
	}
}

// An isolated node has the largest first gain, but shares no equation with later picks.
func TestRefineLeavesAnIsland(t *testing.T) {
	const island = 60
	m := spectral(graphtest.FromEdges(island+1, graphtest.Edges(graphtest.Generate("sensor", island, 1))))
	greedy, refined := design(m, request{K: 8}), design(m, request{K: 8, Refine: true})
	if greedy.Nodes[0] != island || slices.Contains(refined.Nodes, island) ||
		refined.Diagnostics.Rank <= greedy.Diagnostics.Rank {
		t.Errorf("greedy gives %+v, and refine %+v", greedy, refined)
	}
}

// The limit decides the picks wherever it binds, so a change to the counts of operations must be deliberate.
func TestTheEffortOfSwapsIsFixed(t *testing.T) {
	models := bothDomains(goldenGraph(), 12)
	for name, want := range map[string]int{
		"spectral logdet":          1505,
		"spectral min_eigenvalue":  457,
		"spectral frame_potential": 2214,
		"spectral reconstruction":  200803,
		"vertex logdet":            8713,
		"vertex min_eigenvalue":    2359,
		"vertex frame_potential":   16666,
		"vertex reconstruction":    200803,
	} {
		domain, criterion, _ := strings.Cut(name, " ")
		ctx, cancel := context.WithCancel(background)
		steps := 0
		ctx = work.WithListener(ctx, func(p work.Progress) {
			if p.Stage == "refine" {
				steps = p.Total
				cancel()
			}
		})
		_, err := Design(ctx, models[domain], request{K: 20, Criterion: criterion, Refine: true}.options())
		if cancel(); steps != want {
			t.Errorf("%s: %d steps are allowed, want %d (error %v)", name, steps, want, err)
		}
	}
}
