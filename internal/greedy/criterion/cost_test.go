package criterion

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// account adds up what a design reserves as it goes.
type account struct {
	cost    work.Cost
	refusal error
}

func (a *account) Grow(_ context.Context, cost work.Cost) error {
	a.cost = a.cost.Plus(cost)
	return a.refusal
}

func (a *account) Shrink(work.Cost) {}

// watchedContext calls look whenever a design checks for cancellation.
type watchedContext struct {
	context.Context
	look func()
}

func (c watchedContext) Err() error {
	c.look()
	return c.Context.Err()
}

// peakBytes returns the most live heap that run added, as frequent collections saw it.
func peakBytes(ctx context.Context, run func(context.Context)) float64 {
	live := func() float64 {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		return float64(sample[0].Value.Uint64())
	}
	defer debug.SetGCPercent(debug.SetGCPercent(5))
	runtime.GC()
	runtime.GC() // the second empties the pools
	var lock sync.Mutex
	before, peak := live(), 0.0
	run(watchedContext{ctx, func() {
		lock.Lock()
		defer lock.Unlock()
		peak = max(peak, live())
	}})
	return peak - before
}

type workload struct {
	name     string
	kind     string
	n, order int
	bands    [][2]float64
	options  request
}

// prepare returns the workload's model, and its cost with the model's scratch space.
func (w workload) prepare() (model.Model, work.Cost) {
	g := anyGraph(w.kind, w.n)
	if w.order == 0 {
		m := spectral(g, w.bands...)
		return m, Cost(m.Spec(), w.options.options())
	}
	m := vertex(g, w.order)
	cost := Cost(m.Spec(), w.options.options())
	cost.Bytes += model.VertexCost(m.Spec()).Bytes
	return m, cost
}

// costOn returns the cost in the vertex domain, or for order 0 in the spectral one.
func costOn(g *graph.Graph, order int, o request) work.Cost {
	spec := model.Spec{Graph: g, Shift: graph.Laplacian, Domain: model.VertexDomain, Order: order}
	if order == 0 {
		spec.Domain = model.SpectralDomain
	}
	return Cost(spec, o.options())
}

// heldShare returns the peak memory over the bound on it.
func heldShare(m model.Model, o request, cost work.Cost) float64 {
	charged := &account{cost: cost}
	peak := peakBytes(work.WithAccount(background, charged),
		func(ctx context.Context) { testkit.Must(Design(ctx, m, o.options())) })
	return peak / charged.cost.Bytes
}

func TestCostBoundsTheMemory(t *testing.T) {
	for _, w := range []workload{
		{"spectral", "sensor", 400, 0, nil, request{K: 36}},
		{"k = N", "sensor", 90, 0, nil, request{K: 90}},
		{"band", "sensor", 400, 0, [][2]float64{{0, 0.1}}, request{K: 60}},
		{"random", "sensor", 400, 0, nil, request{K: 100, Criterion: "random"}},
		{"reconstruction", "sensor", 600, 0, nil, request{K: 10, Criterion: "reconstruction"}},
		{"smooth", "sensor", 600, 0, nil, request{K: 30, Criterion: "smooth"}},
		{"vertex smooth", "sensor", 20_000, 12, nil, request{K: 30, Criterion: "smooth"}},
		{"vertex", "sensor", 20_000, 12, nil, request{K: 30}},
		{"small world", "attachment", 3000, 12, nil, request{K: 30}},
		{"vertex reconstruction", "sensor", 1000, 12, nil, request{K: 10, Criterion: "reconstruction"}},
	} {
		m, cost := w.prepare()
		if share := heldShare(m, w.options, cost); share > 1 || share < 0.03 {
			t.Errorf("%s: the peak is %.2f of the bound of %.0f bytes", w.name, share, cost.Bytes)
		}
	}
}

// BenchmarkCost compares Cost with the memory, and with the time at Dgemm's rate.
func BenchmarkCost(b *testing.B) {
	rate := productRate()
	for _, w := range []workload{
		{"spectral", "sensor", 1000, 0, nil, request{K: 50}},
		{"all", "sensor", 160, 0, nil, request{K: 160}},
		{"band", "sensor", 1000, 0, [][2]float64{{0, 0.1}}, request{K: 100}},
		{"refine", "sensor", 300, 0, nil, request{K: 30, Refine: true}},
		{"min_eigenvalue", "sensor", 300, 0, nil, request{K: 35, Criterion: "min_eigenvalue", Refine: true}},
		{"frame_potential", "sensor", 300, 0, nil, request{K: 30, Criterion: "frame_potential", Refine: true}},
		{"max_condition", "sensor", 500, 0, nil, request{K: 50, MaxCondition: 2}},
		{"random", "sensor", 1000, 0, nil, request{K: 200, Criterion: "random"}},
		{"reconstruction", "sensor", 1500, 0, nil, request{K: 50, Criterion: "reconstruction", Refine: true}},
		{"vertex", "sensor", 200_000, 12, nil, request{K: 200}},
		{"vertex_all", "sensor", 1000, 12, nil, request{K: 1000}},
		{"vertex_order", "sensor", 5000, 64, nil, request{K: 30}},
		{"vertex_refine", "sensor", 50_000, 12, nil, request{K: 20, Refine: true}},
		{"vertex_min_eigenvalue", "sensor", 50_000, 12, nil, request{K: 20, Criterion: "min_eigenvalue"}},
		{"vertex_frame_potential", "sensor", 50_000, 12, nil, request{K: 20, Criterion: "frame_potential"}},
		{"vertex_random", "sensor", 100_000, 12, nil, request{K: 2000, Criterion: "random"}},
		{"vertex_reconstruction", "sensor", 100_000, 12, nil, request{K: 20, Criterion: "reconstruction"}},
		{"small_world", "attachment", 100_000, 12, nil, request{K: 20}},
	} {
		b.Run(w.name, func(b *testing.B) {
			m, cost := w.prepare()
			benchmark(b, m, w.options)
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)*rate/cost.Flops, "time/estimate")
			b.ReportMetric(heldShare(m, w.options, cost), "memory/bound")
		})
	}
}

func TestAbsurdRequestsCostAbsurdly(t *testing.T) {
	const n = 1_000_000
	g, everything := graphtest.FromEdges(n, nil), linalg.Sequence(n)
	for _, order := range []int{0, 12} {
		for _, criterion := range allCriteria {
			for _, o := range []request{{K: n}, {Budget: 1e300}, {K: n, Include: everything}} {
				o.Criterion = criterion
				// The model matrix alone has n²/2 rows.
				if c := costOn(g, order, o); !dense.Within(c.Bytes, 4*12*n*n, math.MaxFloat64) ||
					!dense.Within(c.Flops, 1e14, math.MaxFloat64) {
					t.Errorf("%s at order %d costs %+v", criterion, order, c)
				}
			}
		}
	}
}

func TestLargeRequestsStayAffordable(t *testing.T) {
	if c := costOn(graphtest.Generate("grid", 1_000_000, 0), 12, request{K: 20}); c.Bytes > 1<<29 {
		t.Errorf("a million nodes in the vertex domain cost %+v", c)
	}
	if c := costOn(graphtest.Generate("sensor", 10_000, 0), 0, request{K: 150}); c.Bytes > 3.7*(1<<30) {
		t.Errorf("10,000 nodes in the spectral domain cost %+v", c)
	}
}

// A ternary tree's balls are small at five hops, and hold thousands of nodes at eleven.
func TestWideColumnsAreReserved(t *testing.T) {
	const n = 40_000
	var edges [][3]float64
	for node := 1; node < n; node++ {
		edges = append(edges, [3]float64{float64(node), float64((node - 1) / 3), 1})
	}
	full := &account{refusal: errors.New("no room")}
	_, err := Design(work.WithAccount(background, full), vertex(graphtest.FromEdges(n, edges), 12),
		request{K: 20}.options())
	if !errors.Is(err, full.refusal) {
		t.Errorf("error %v, want the account's refusal", err)
	}
}

func TestCancellationStopsEveryStage(t *testing.T) {
	for domain, m := range bothDomains(graphtest.Generate("sensor", 24, 1), 5) {
		for _, criterion := range allCriteria {
			o := request{K: 9, Include: []int{2}, MaxCondition: 1.01, Criterion: criterion,
				Refine: criterion != "random"}
			var checks atomic.Int64
			testkit.Must(Design(watchedContext{background, func() { checks.Add(1) }}, m, o.options()))
			for at := int64(1); at < min(checks.Load()-8, 1000); at += 1 + at/2 {
				ctx, cancel := context.WithCancel(background)
				var seen atomic.Int64
				_, err := Design(watchedContext{ctx, func() {
					if seen.Add(1) == at {
						cancel()
					}
				}}, m, o.options())
				cancel()
				if late := seen.Load() - at; !errors.Is(err, context.Canceled) || late > 20 {
					t.Fatalf("%s %s, cancelled at check %d: error %v after %d more", domain, criterion, at, err, late)
				}
			}
		}
	}
}

func TestProgressCountsThePicks(t *testing.T) {
	var (
		stages []string
		picks  []int
	)
	ctx := work.WithListener(background, func(p work.Progress) {
		stages = append(stages, p.Stage)
		if p.Stage == "design" && p.Total == 4 {
			picks = append(picks, p.Done)
		}
	})
	testkit.Must(Design(ctx, spectral(graphtest.Generate("sensor", 12, 1)), request{K: 4, Refine: true}.options()))
	if stages = slices.Compact(stages); !slices.Equal(stages[:3], []string{"design", "refine", "diagnostics"}) ||
		!slices.Equal(picks, []int{0, 1, 2, 3, 4}) {
		t.Errorf("stages %v with the picks %v", stages, picks)
	}
}
