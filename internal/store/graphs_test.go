package store_test

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func TestRegisteredGraphsLastUntilDeleted(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, small, large := open(t, c), path(5), path(100_000) // several chunks
		s.wantNoGraph(small.ID())
		s.register(small, true)
		s.register(small, false)
		s.register(large, true)
		s.wantPathEigen(small)
		s = s.restart()
		s.wantGraph(small)
		s.wantGraph(large)

		testkit.NoError(t, s.DeleteGraph(t.Context(), small.ID()))
		s.wantNoGraph(small.ID())
		if s.HasEigen(t.Context(), small.ID(), graph.Laplacian) {
			t.Error("the eigendecomposition outlived its graph")
		}
		testkit.WantCode(t, s.DeleteGraph(t.Context(), small.ID()), "not_found")
		s = s.restart()
		s.wantNoGraph(small.ID())
		s.wantGraph(large)
	})
}

func TestCoordinatesStayUntilReplaced(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, bare, first, second := open(t, c), path(2), path(2, 0, 1), path(2, 5, 6)
		s.Remember(t.Context(), first)
		s.Remember(t.Context(), bare)
		s.wantGraph(first)
		s.Remember(t.Context(), second)
		s.wantGraph(second)

		s.register(first, true)
		s.register(bare, false)
		s.Remember(t.Context(), second) // does not change a registered graph
		s.wantGraph(first)
		s.register(second, false)
		s.wantGraph(second)
		s.restart().wantGraph(second)
	})
}

func TestOneOfConcurrentRegistrationsCreates(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, g := open(t, c), path(50)
		var created atomic.Int32
		var all sync.WaitGroup
		for range 8 {
			all.Go(func() {
				if testkit.Must(s.RegisterGraph(t.Context(), g)) {
					created.Add(1)
				}
			})
		}
		all.Wait()
		if created.Load() != 1 {
			t.Errorf("%d registrations created the graph", created.Load())
		}
	})
}

func TestListPagesThroughRegisteredGraphs(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s := open(t, c)
		var want, got []graph.Summary
		for n := 2; n < 8; n++ {
			s.register(path(n), true)
			want = append(want, graph.Summary{ID: path(n).ID(), NumNodes: n, NumEdges: n - 1, NumComponents: 1})
		}
		s.Remember(t.Context(), path(20))
		slices.SortFunc(want, func(a, b graph.Summary) int { return strings.Compare(a.ID, b.ID) })
		pages := 0
		for after := ""; pages == 0 || after != ""; pages++ {
			page, next, err := s.ListGraphs(t.Context(), after, 2)
			testkit.NoError(t, err)
			got, after = append(got, page...), next
		}
		if pages != 3 || !slices.Equal(got, want) {
			t.Errorf("%d pages hold %v, want 3 with %v", pages, got, want)
		}
	})
}

func TestMalformedIDsAreUnknown(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, g := open(t, c), path(3)
		s.register(g, true)
		for _, id := range []string{"", "..", "../FORMAT", "../graphs/" + g.ID(), g.ID() + "\n",
			strings.ToUpper(g.ID()), g.ID()[:32], "*", ">", "a\x00"} {
			s.wantNoGraph(id)
			testkit.WantCode(t, s.DeleteGraph(t.Context(), id), "not_found")
			if s.HasEigen(t.Context(), id, graph.Laplacian) {
				t.Errorf("HasEigen(%q)", id)
			}
		}
		s.wantGraph(g)
	})
}

func TestInlineGraphsAreEvictedInOrderOfUse(t *testing.T) {
	a, b, c := path(1000), path(1001), path(1002)
	limit := a.Bytes() * 5 / 2
	s := open(t, store.Config{Dir: t.TempDir(), MemoryBytes: limit})
	s.Remember(t.Context(), a)
	s.Remember(t.Context(), b)
	s.wantGraph(a)
	s.Remember(t.Context(), c)
	s.wantNoGraph(b.ID())
	s.wantGraph(a)
	s.wantGraph(c)
	if used := s.metric("cache_bytes"); used < float64(a.Bytes()+c.Bytes()) || used > float64(limit) {
		t.Errorf("the cache holds %v bytes of %d", used, limit)
	}
	if usage := testkit.Must(s.Backend().Cache.Usage(t.Context())); usage.Objects != 0 {
		t.Errorf("inline graphs were written to the directory: %+v", usage)
	}
	testkit.NoError(t, s.DeleteGraph(t.Context(), a.ID()))
	s.wantNoGraph(a.ID())
}

func TestInlineGraphLargerThanTheMemoryCache(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.MemoryBytes, c.DiskBytes = 1000, 100_000
		s, fits, tooLarge := open(t, c), path(1000), path(100_000)
		if warnings := s.Remember(t.Context(), fits); warnings != nil {
			t.Fatal(warnings)
		}
		if warnings := s.Remember(t.Context(), tooLarge); !warnings.Has("not_cached") ||
			!strings.Contains(warnings[0].Message, "--disk-cache-bytes") {
			t.Errorf("warnings = %v", warnings)
		}
		s.wantGraph(fits)
		s.wantNoGraph(tooLarge.ID())
	})
}

func TestAGraphIsChargedToItsUser(t *testing.T) {
	s, g := open(t, store.Config{Dir: t.TempDir()}), path(1000)
	s.register(g, true)
	s = s.restart()
	for _, source := range []string{"disk", "memory"} {
		user := &account{}
		testkit.Must(s.Graph(work.WithAccount(t.Context(), user), g.ID()))
		if got := user.cost().Bytes; got != float64(g.Bytes()) {
			t.Errorf("a graph of %d bytes from %s is charged %v", g.Bytes(), source, got)
		}
	}
}

// interruption is an account that lets another request run during its nth reservation.
type interruption struct {
	account
	nth   int
	other func()
}

func (a *interruption) Grow(ctx context.Context, cost work.Cost) error {
	if a.nth--; a.nth == 0 {
		a.other()
	}
	return a.account.Grow(ctx, cost)
}

func TestOverlappingRegistrationsKeepCoordinatesAndDisplayNames(t *testing.T) {
	edges := &graph.EdgeList{}
	edges.Node("a")
	build := func(spec graph.Spec) *graph.Graph {
		spec.Edges = edges
		g, _, err := graph.Build(t.Context(), &spec)
		testkit.NoError(t, err)
		return g
	}
	named, placed := build(graph.Spec{DisplayNames: []string{"Brest"}}), build(graph.Spec{Coordinates: [][]float64{{1}}})
	for nth := 1; nth <= 2; nth++ { // before the stored copy is read, and after
		s := open(t, store.Config{Dir: t.TempDir()})
		s.register(build(graph.Spec{}), true)
		waiting := &interruption{nth: nth, other: func() { s.register(placed, false) }}
		testkit.Must(s.RegisterGraph(work.WithAccount(t.Context(), waiting), named))
		if g := testkit.Must(s.restart().Graph(t.Context(), named.ID())); !g.HasDisplayNames() || g.Metric() == "" {
			t.Errorf("interrupted at %d, the graph has the names %v and the coordinates %v",
				nth, g.DisplayNames(), g.Coordinates())
		}
	}
}
