package engine_test

import (
	"context"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// Commands run the engine through package contract, with no server.
// The libraries that read workbooks and Parquet import net/http, so under contract only our own packages count.
func TestEngineAndContractDependOnNoTransport(t *testing.T) {
	for name, imports := range map[string]string{
		"graphpsd/internal/engine":   `{{join .Imports " "}}`,
		"graphpsd/internal/contract": `{{if and .Module .Module.Main}}{{join .Imports " "}}{{end}}`,
	} {
		list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", imports, name)
		packages := strings.Fields(string(testkit.Must(list.Output())))
		if !slices.Contains(packages, "graphpsd/internal/model") {
			t.Fatalf("%s: the list of dependencies is not whole: %q", name, packages)
		}
		for _, p := range packages {
			if p == "net/http" || strings.Contains(p, "nats-io") || strings.Contains(p, "prometheus") {
				t.Errorf("%s depends on %s", name, p)
			}
		}
	}
}

const ringNodes = 12

func ring() engine.Setting { return engine.Setting{Graph: graphtest.Generate("ring", ringNodes, 0)} }

// account sums what is reserved.
type account struct{ held, peak work.Cost }

func (a *account) Grow(_ context.Context, cost work.Cost) error {
	a.held = a.held.Plus(cost)
	a.peak.Bytes = max(a.peak.Bytes, a.held.Bytes)
	return nil
}

func (a *account) Shrink(cost work.Cost) {
	a.held = a.held.Plus(work.Cost{Bytes: -cost.Bytes, Flops: -cost.Flops})
}

// The Laplacian of a ring has the eigenvalues 2 − 2 cos(2πk/N).
func TestZeroEngineDecomposesAndKeepsOnlyTheResultReserved(t *testing.T) {
	var charged account
	got, _, err := new(engine.Engine).Eigenvalues(work.WithAccount(t.Context(), &charged), ring().Graph, "")
	testkit.NoError(t, err)
	want := make([]float64, ringNodes)
	for k := range want {
		want[k] = 2 - 2*math.Cos(2*math.Pi*float64(k)/ringNodes)
	}
	slices.Sort(want)
	testkit.Close(t, "eigenvalues", got, want, 1e-12)
	result := work.Cost{Bytes: 8 * ringNodes * (ringNodes + 1)}
	if charged.held != result || charged.peak.Bytes != linalg.EigenCost(ringNodes).Bytes {
		t.Errorf("charged %+v", charged)
	}
}

// The covariance I + L has the spectrum 1 + λ, which least squares recovers exactly from a designed set.
func TestZeroEngineDesignsAndEstimates(t *testing.T) {
	e, ctx, s := new(engine.Engine), t.Context(), ring()
	design := testkit.Must(testkit.Must(e.PlanDesign(ctx, engine.DesignRequest{Setting: s, K: new(6)}))(ctx))
	r := engine.EstimateRequest{Setting: s, Method: "ls", Covariance: mat.NewDense(6, 6, nil)}
	laplacian := s.Graph.Operator(design.Shift).Dense()
	for i, a := range design.Nodes {
		r.Nodes = append(r.Nodes, s.Graph.Name(a))
		for j, b := range design.Nodes {
			r.Covariance.Set(i, j, laplacian.At(a, b))
		}
		r.Covariance.Set(i, i, 1+laplacian.At(a, a))
	}
	got := testkit.Must(testkit.Must(e.PlanEstimate(ctx, r))(ctx)).Spectrum
	want := make([]float64, ringNodes)
	for k := range want {
		want[k] = 1 + got.Frequencies[k]
	}
	testkit.Close(t, "psd", got.PSD, want, 1e-8)
}

func TestZeroEngineKnowsNoGraphByID(t *testing.T) {
	e, g := new(engine.Engine), ring().Graph
	if warnings := e.Remember(t.Context(), g); warnings != nil {
		t.Error(warnings)
	}
	_, _, err := e.Graph(t.Context(), g.ID())
	testkit.WantCode(t, err, "invalid_input")
}

// countingCache counts the decompositions that are asked of it, and warns at each.
type countingCache struct {
	has   bool
	calls int
}

func (c *countingCache) HasEigen(context.Context, string, graph.Shift) bool { return c.has }

func (c *countingCache) Eigen(_ context.Context, g *graph.Graph, s graph.Shift) (*linalg.Eigen, fault.Warnings, error) {
	c.calls++
	return graphtest.Eigen(g, s), fault.Warnings{{Code: "not_cached"}}, nil
}

// planner plans one use case, and returns a task that gives its outcome.
type planner func(context.Context, *engine.Engine) (run func() engine.Outcome, err error)

func useCases(s engine.Setting) map[string]planner {
	readings := engine.Readings{
		Nodes: []string{"0", "1", "5"}, Snapshots: testkit.Dense([][]float64{{1, 2, 0}, {0, -1, 3}, {2, 1, 1},
			{-1, 0, -2}}),
	}
	return map[string]planner{
		"design": func(ctx context.Context, e *engine.Engine) (func() engine.Outcome, error) {
			task, err := e.PlanDesign(ctx, engine.DesignRequest{Setting: s, K: new(4)})
			return func() engine.Outcome { return testkit.Must(task(ctx)).Outcome }, err
		},
		"estimate": func(ctx context.Context, e *engine.Engine) (func() engine.Outcome, error) {
			task, err := e.PlanEstimate(ctx, engine.EstimateRequest{Setting: s, Readings: readings})
			return func() engine.Outcome { return testkit.Must(task(ctx)).Outcome }, err
		},
		"reconstruct": func(ctx context.Context, e *engine.Engine) (func() engine.Outcome, error) {
			task, err := e.PlanReconstruction(ctx, engine.ReconstructionRequest{Setting: s, Readings: readings})
			return func() engine.Outcome { return testkit.Must(task(ctx)).Outcome }, err
		},
		"simulate": func(ctx context.Context, e *engine.Engine) (func() engine.Outcome, error) {
			task, err := e.PlanSimulation(ctx,
				engine.SimulationRequest{Setting: s, Filter: []float64{1}, NumSnapshots: new(2)})
			return func() engine.Outcome { return testkit.Must(task(ctx)).Outcome }, err
		},
	}
}

func TestOnlyASpectralTaskAsksForTheEigendecomposition(t *testing.T) {
	for domain, want := range map[string]int{"spectral": 1, "vertex": 0} {
		s := ring()
		s.Domain = domain
		for stage, plan := range useCases(s) {
			cache, stages := &countingCache{}, []string{}
			e := &engine.Engine{Eigens: cache,
				Stages: func(name string, _ time.Duration) { stages = append(stages, name) }}
			run := testkit.Must(plan(t.Context(), e))
			if cache.calls != 0 || len(stages) != 0 {
				t.Errorf("%s, %s: planning made %d decompositions, and ran %q", stage, domain, cache.calls, stages)
			}
			warnings := run().Warnings
			if cache.calls != want || warnings.Has("not_cached") != (want == 1) || !slices.Contains(stages, stage) {
				t.Errorf("%s, %s: %d decompositions, stages %q, warnings %v", stage, domain, cache.calls, stages,
					warnings)
			}
		}
	}
}

func TestPlanningRefusesADecompositionUnlessItIsCached(t *testing.T) {
	const n = 2000
	limiter := func(cost work.Cost, remedy string) error {
		if cost.Flops >= linalg.EigenCost(n).Flops {
			return fault.Uncomputable("too_much_work", "", "%s", remedy)
		}
		return nil
	}
	for name, plan := range useCases(engine.Setting{Graph: graphtest.Generate("ring", n, 0)}) {
		_, err := plan(t.Context(), &engine.Engine{Limiter: limiter})
		if testkit.WantCode(t, err, "too_much_work"); !strings.Contains(err.Error(), `"vertex"`) {
			t.Errorf("%s: %q does not offer the vertex domain", name, err)
		}
		if _, err := plan(t.Context(), &engine.Engine{Limiter: limiter,
			Eigens: &countingCache{has: true}}); err != nil {
			t.Errorf("%s, with the decomposition cached: %v", name, err)
		}
	}
}

func TestUnknownAndRepeatedNodesAreNamed(t *testing.T) {
	for want, nodes := range map[string][]string{
		`include: no node is called "x", "12". Use the nodes' names, such as "0" or "11"`: {"3", "x", "12"},
		`include: lists "3" twice; list each node once`:                                   {"3", "4", "3"},
	} {
		_, err := new(engine.Engine).PlanDesign(t.Context(),
			engine.DesignRequest{Setting: ring(), K: new(4), Include: nodes})
		if err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
