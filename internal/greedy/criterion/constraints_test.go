package criterion

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

func drawModel(t *rapid.T) model.Model {
	n := rapid.IntRange(1, 14).Draw(t, "n")
	g := graphtest.FromEdges(n, nil)
	kind := rapid.SampledFrom([]string{"sensor", "ring", "path", "grid", "none"}).Draw(t, "kind")
	if kind != "none" && n > 1 {
		g = graphtest.Generate(kind, n, 0)
	}
	switch rapid.SampledFrom([]string{"spectral", "band", "vertex"}).Draw(t, "domain") {
	case "spectral":
		return spectral(g)
	case "band":
		return spectral(g, [2]float64{0, 1})
	}
	return vertex(g, rapid.IntRange(1, 8).Draw(t, "order"))
}

// drawConstraints returns options that some set meets.
func drawConstraints(t *rapid.T, n int) request {
	order := rapid.Permutation(linalg.Sequence(n)).Draw(t, "nodes")
	k := rapid.IntRange(1, n).Draw(t, "k")
	o := request{
		K:            k,
		Include:      order[:rapid.IntRange(0, k).Draw(t, "included")],
		Exclude:      order[n-rapid.IntRange(0, n-k).Draw(t, "excluded"):],
		MaxCondition: rapid.SampledFrom([]float64{0, 0, 3, 100}).Draw(t, "max_condition"),
	}
	if rapid.Bool().Draw(t, "budget") {
		o.Costs = rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.1, 0.2, 1, 2.5, 40}), n, n).Draw(t, "costs")
		o.Budget = max(o.options().TotalCost(order[:k]), 0.05)
		if rapid.Bool().Draw(t, "any size") {
			o.K = 0
		}
	}
	return o
}

func checkConstraints(t *rapid.T, o request, n int, r *Result) {
	reached := o.MaxCondition > 0 && r.Diagnostics.Condition <= o.MaxCondition*(1+1e-9)
	switch k := len(r.Nodes); {
	case len(slices.Compact(slices.Sorted(slices.Values(r.Nodes)))) < k:
		t.Fatalf("%v repeats a node", r.Nodes)
	case k == 0 || !slices.Equal(r.Nodes[:len(o.Include)], o.Include):
		t.Fatalf("%v does not start with the included nodes", r.Nodes)
	case slices.ContainsFunc(r.Nodes, func(s int) bool { return slices.Contains(o.Exclude, s) }):
		t.Fatalf("%v has an excluded node", r.Nodes)
	case o.Budget > 0 && o.options().TotalCost(r.Nodes) > o.Budget*(1+1e-11):
		t.Fatalf("%v costs %v", r.Nodes, o.options().TotalCost(r.Nodes))
	case o.K > 0 && k > o.K, k < o.K && !reached && (o.MaxCondition == 0 || o.Budget == 0):
		t.Fatalf("%v has %d nodes", r.Nodes, k)
	case o.MaxCondition > 0 && !reached && !r.Warnings.Has("condition_not_reached"):
		t.Fatalf("the condition number is %v, without a warning", r.Diagnostics.Condition)
	case math.IsNaN(r.Objective) || math.IsInf(r.Objective, 0) || r.Objective < 0:
		t.Fatalf("the objective is %v", r.Objective)
	case r.Gains != nil && (len(r.Gains) != k || !(slices.Min(r.Gains) >= 0)):
		t.Fatalf("the gains of %v are %v", r.Nodes, r.Gains)
	}
	for _, s := range allBut(n, o.Exclude) {
		if o.K == 0 && !reached && o.Criterion != "frame_potential" && !slices.Contains(r.Nodes, s) &&
			o.options().TotalCost(with(r.Nodes, s)) <= o.Budget {
			t.Fatalf("after %v the budget still buys %d", r.Nodes, s)
		}
	}
}

func TestConstraintsHoldUnderEveryCriterion(t *testing.T) {
	for _, criterion := range allCriteria {
		t.Run(criterion, func(t *testing.T) {
			testkit.Check(t, func(t *rapid.T) {
				m := drawModel(t)
				o := drawConstraints(t, m.NumNodes())
				o.Criterion = criterion
				plain := design(m, o)
				checkConstraints(t, o, m.NumNodes(), plain)
				if o.Refine = criterion != "random"; !o.Refine {
					return
				}
				refined := design(m, o)
				checkConstraints(t, o, m.NumNodes(), refined)
				rise := refined.Objective - plain.Objective
				if criterion == "frame_potential" || criterion == "reconstruction" || criterion == "smooth" {
					rise = -rise
				}
				if rise < -1e-9*plain.Objective-1e-13 {
					t.Fatalf("refine took the objective from %v to %v", plain.Objective, refined.Objective)
				}
			})
		})
	}
}

func TestIncludingAllScoresASet(t *testing.T) {
	g, nodes := unplaced(graphtest.Generate("sensor", 30, 1)), []int{7, 29, 3, 11, 0, 18, 22, 5, 14}
	for domain, m := range bothDomains(g, 6) {
		for criterion, want := range map[string]float64{
			"logdet": plainLogDet(m, defaultEpsilon)(nodes), "random": plainLogDet(m, defaultEpsilon)(nodes),
			"min_eigenvalue": plainLeastEigenvalue(m)(nodes), "frame_potential": 1 / plainEffectiveRank(m)(nodes),
			"reconstruction": -plainWiener(defaultCovariance(spectral(g).Eigen), 0)(nodes),
		} {
			got := design(m, request{K: len(nodes), Include: nodes, Criterion: criterion})
			wantNodes(t, got.Nodes, nodes)
			wantNear(t, domain+" "+criterion, got.Objective, want, 1e-4)
		}
	}
}

func TestMaxConditionStopsAtTheFirstSetThatMeetsIt(t *testing.T) {
	for domain, m := range bothDomains(goldenGraph(), 12) {
		limit := map[string]float64{"spectral": 500, "vertex": 8}[domain]
		got := design(m, request{K: 40, MaxCondition: limit})
		k := len(got.Nodes)
		wantNodes(t, got.Nodes, design(m, request{K: k}).Nodes)
		for fewer := 1; fewer < k; fewer++ {
			if d := testkit.Must(model.Diagnose(background, m, got.Nodes[:fewer])); d.Condition <= limit {
				t.Errorf("%s: %d nodes were enough, not %d", domain, fewer, k)
			}
		}
		if k == 40 || got.Diagnostics.Condition > limit {
			t.Errorf("%s: %d nodes give %v", domain, k, got.Diagnostics.Condition)
		}
	}
}

func TestABudgetIsNotSpentOnOneExpensiveNode(t *testing.T) {
	m := spectral(graphtest.Generate("sensor", 30, 1))
	best, costs := design(m, request{K: 1}).Nodes[0], slices.Repeat([]float64{1}, 30)
	costs[best] = 6
	wantNodes(t, design(m, request{Costs: costs, Budget: 6}).Nodes,
		design(m, request{K: 6, Exclude: []int{best}}).Nodes)
}

func TestRandomIsSeededAndUniform(t *testing.T) {
	const n, k, draws = 10, 3, 2000
	m, counts := vertex(graphtest.Generate("path", n, 0), 2), make([]float64, n)
	for seed := range uint64(draws) {
		for _, node := range design(m, request{K: k, Criterion: "random", Seed: seed}).Nodes {
			counts[node]++
		}
	}
	testkit.Close(t, "counts", counts, slices.Repeat([]float64{draws * k / n}, n), 0.12) // 3.5 standard deviations
	o := request{K: k, Criterion: "random", Seed: 5}
	wantNodes(t, design(m, o).Nodes, design(m, o).Nodes)
}

func TestTooFewNodesWarnOfTheLeastKAndTheWaysOut(t *testing.T) {
	m := spectral(goldenGraph())
	for k, rank := range map[int]int{12: 78, 13: 91} {
		got := design(m, request{K: k})
		if got.Diagnostics.Rank != rank || len(got.Warnings) != 1 || got.Warnings[0].Code != "unidentifiable" {
			t.Fatalf("K = %d: %+v with the warnings %v", k, got.Diagnostics, got.Warnings)
		}
		wantMentions(t, got.Warnings[0].Message, "at least 14 nodes", "smooth", "bands", "vertex")
	}
	if got := design(m, request{K: 14}); !got.Diagnostics.Identifiable() || got.Warnings.Has("unidentifiable") {
		t.Errorf("K = 14: %+v with the warnings %v", got.Diagnostics, got.Warnings)
	}
}

func wantMentions(t *testing.T, message string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(message, phrase) {
			t.Errorf("%q does not mention %q", message, phrase)
		}
	}
}

func TestBadOptionsAreRefusedByName(t *testing.T) {
	m := spectral(graphtest.Generate("path", 4, 0))
	for _, c := range []struct {
		options        request
		field, mention string
	}{
		{request{K: 5}, "k", "4 nodes"},
		{request{K: 1, Criterion: "best"}, "criterion", "frame_potential"},
		{request{K: 1, Criterion: "random", Refine: true}, "refine", "random"},
		{request{K: 1, Epsilon: math.NaN()}, "epsilon", "1e-08"},
		{request{K: 1, Epsilon: 1e-300}, "epsilon", "rounding"},
		{request{K: 1, NoiseVariance: 1}, "noise_variance", "reconstruction"},
		{request{K: 1, Criterion: "reconstruction", NoiseVariance: -1}, "noise_variance", "positive"},
		{request{K: 1, Spectrum: &model.Curve{}}, "spectrum", "reconstruction"},
	} {
		_, err := Design(background, m, c.options.options())
		if e := fault.As(err); e == nil || e.Kind != fault.KindInvalid || e.Field != c.field {
			t.Errorf("%+v: error %v, want one about %s", c.options, err, c.field)
		} else {
			wantMentions(t, e.Detail, c.mention)
		}
	}
}

func TestOptionsWithoutEffectAreReported(t *testing.T) {
	m := spectral(graphtest.Generate("path", 4, 0))
	for _, o := range []request{{K: 4, Costs: make([]float64, 4)}, {K: 4, Seed: 1},
		{K: 4, Criterion: "reconstruction", Epsilon: 1}} {
		if got := design(m, o); !got.Warnings.Has("unused_option") {
			t.Errorf("%+v: warnings %v", o, got.Warnings)
		}
	}
}
