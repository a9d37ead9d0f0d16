package signals

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// A Request is one call of a package, with its estimated cost.
type Request struct {
	Cost work.Cost
	Run  func(ctx context.Context) error
}

// Requests lists, by name, the calls that a package can make on a model and data.
type Requests func(n Network, m model.Model, d sample.Data) map[string]Request

// Cancel checks that no request returns a partial result once it is cancelled.
func (requests Requests) Cancel(t *testing.T) {
	n, _, d := Small(40)
	d.Snapshots = WithGaps(d.Snapshots, 0.05)
	for domain, m := range n.Domains() {
		for name, r := range requests(n, m, d) {
			t.Run(domain+"/"+name, func(t *testing.T) { testkit.Cancels(t, r.Run) })
		}
	}
}

// StayWithinCost checks that no request holds more memory than its cost says.
func (requests Requests) StayWithinCost(t *testing.T) {
	small, large := NewNetwork(graphtest.Generate("sensor", 150, 1), graph.Laplacian), LargeNetwork(t, "sensor", 10_000)
	d, _ := large.Simulate(t, 20, 100)
	for domain, requests := range map[string]map[string]Request{
		"spectral": requests(small, small.Spectral, small.Observe(small.Spectrum(Cubic), SomeNodes(150, 70), 1000, 1)),
		"vertex":   requests(large, large.Vertex, d),
	} {
		for name, r := range requests {
			if domain == "vertex" {
				r.Cost = r.Cost.Plus(model.VertexCost(large.Vertex.Spec()))
			}
			g, before := &gauge{}, liveBytes()
			g.Context = work.WithAccount(t.Context(), g)
			testkit.NoError(t, r.Run(g))
			if g.peak-before > r.Cost.Bytes {
				t.Errorf("%s %s held %.3g bytes, but its cost is %.3g", domain, name, g.peak-before, r.Cost.Bytes)
			}
		}
	}
}

// A gauge is a context that weighs the live heap, less what has been reserved, at ever rarer looks at it.
type gauge struct {
	context.Context
	sync.Mutex
	looks, next    int
	reserved, peak float64
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func (g *gauge) Err() error {
	g.Lock()
	defer g.Unlock()
	if g.looks++; g.looks > g.next {
		g.peak, g.next = max(g.peak, liveBytes()-g.reserved), g.looks+g.looks/4
	}
	return nil
}

func (g *gauge) Grow(_ context.Context, cost work.Cost) error {
	g.Lock()
	defer g.Unlock()
	g.reserved += cost.Bytes
	return nil
}

func (g *gauge) Shrink(cost work.Cost) { _ = g.Grow(g, work.Cost{Bytes: -cost.Bytes}) }

// Doubtful reports whether the warnings say not to rely on a result.
func Doubtful(warnings fault.Warnings) bool {
	return slices.ContainsFunc([]string{"too_uncertain", "unidentifiable", "few_nodes"}, warnings.Has)
}

// WantError checks an error's kind, field and wording.
func WantError(t *testing.T, err error, kind fault.Kind, field, phrase string) {
	t.Helper()
	if e := fault.As(err); e == nil || e.Kind != kind || e.Field != field || !strings.Contains(e.Detail, phrase) {
		t.Errorf("got error %v, want one of kind %v in %s that says %q", err, kind, field, phrase)
	}
}

// WantWarning checks for a warning with the code and the phrase.
func WantWarning(t *testing.T, warnings fault.Warnings, code, phrase string) {
	t.Helper()
	for _, w := range warnings {
		if w.Code == code && strings.Contains(w.Message, phrase) {
			return
		}
	}
	t.Errorf("got warnings %v, want %s saying %q", warnings, code, phrase)
}
