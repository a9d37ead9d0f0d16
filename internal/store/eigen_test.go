package store_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func TestEigenIsComputedOncePerShift(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		observed := 0
		c.ObserveEigen = func(time.Duration) { observed++ }
		s, g := open(t, c), path(200) // two chunks
		if s.HasEigen(t.Context(), g.ID(), graph.Laplacian) {
			t.Error("HasEigen on an empty store")
		}
		s.wantPathEigen(g)
		s.wantPathEigen(g)
		s.wantMetric(1, "eigendecompositions_total")
		s.wantMetric(1, "cache_requests_total", "miss")
		s.wantMetric(1, "cache_requests_total", "hit")

		s = s.restart()
		s.wantPathEigen(g)
		s.wantMetric(0, "eigendecompositions_total")
		s.wantMetric(1, "cache_requests_total", "disk")
		adjacency, _, err := s.Eigen(t.Context(), g, graph.Adjacency)
		testkit.NoError(t, err)
		if adjacency.Values[0] > -1.99 || observed != 2 {
			t.Errorf("least adjacency eigenvalue %v, after %d observed decompositions", adjacency.Values[0], observed)
		}
	})
}

// caller is a request that waits for an eigendecomposition.
type caller struct {
	account
	leave    context.CancelFunc
	result   chan error
	progress atomic.Int64
}

func (s subject) call(g *graph.Graph) *caller {
	c, before := &caller{result: make(chan error, 1)}, s.Callers()
	ctx := work.WithListener(work.WithAccount(s.t.Context(), c), func(p work.Progress) {
		if p.Stage == "test" {
			c.progress.Store(int64(p.Done))
		}
	})
	ctx, c.leave = context.WithCancel(ctx)
	go func() {
		_, _, err := s.Eigen(ctx, g, graph.Laplacian)
		c.result <- err
	}()
	storetest.Eventually(s.t, "the caller has joined", func() bool { return s.Callers() > before })
	return c
}

func TestSharedEigenSurvivesItsFirstCaller(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, g, steps := open(t, c), path(30), make(chan int)
		s.BeforeSolving(func(ctx context.Context) (err error) {
			for step := range steps {
				err = work.Report(ctx, "test", step, 2)
			}
			return err
		})
		first := s.call(g)
		steps <- 1
		storetest.Eventually(t, "progress reaches the first", func() bool { return first.progress.Load() == 1 })
		second := s.call(g)
		if second.progress.Load() != 1 {
			t.Error("a late caller does not see the progress so far")
		}
		first.leave()
		if err := <-first.result; !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		if got := second.cost(); got != linalg.EigenCost(30) {
			t.Errorf("the remaining caller holds %+v, not the whole computation", got)
		}
		steps <- 2
		close(steps)
		testkit.NoError(t, <-second.result)
		if got := second.cost(); got != (work.Cost{Bytes: 8 * 30 * 31}) || second.progress.Load() != 2 ||
			first.progress.Load() != 1 {
			t.Errorf("afterwards it holds %+v; progress %d and %d", got, first.progress.Load(), second.progress.Load())
		}
		s.wantMetric(1, "eigendecompositions_total")
		s.wantMetric(1, "cache_requests_total", "shared")
	})
}

func TestLastCallerStopsTheEigenAndPaysUntilThen(t *testing.T) {
	s, g := open(t, store.Config{Dir: t.TempDir()}), path(30)
	told, stop := make(chan struct{}), make(chan struct{})
	s.BeforeSolving(func(ctx context.Context) error {
		<-ctx.Done()
		close(told)
		<-stop
		return ctx.Err()
	})
	only := s.call(g)
	only.leave()
	<-told
	time.Sleep(20 * time.Millisecond) // for a wrong early return to show
	if len(only.result) > 0 || only.cost() != linalg.EigenCost(30) {
		t.Error("the caller gave back memory that is still in use")
	}
	close(stop)
	if err := <-only.result; !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	s.BeforeSolving(func(context.Context) error { return nil })
	s.wantPathEigen(g)
}

func TestPanicInEigenFailsOneRequest(t *testing.T) {
	s, g := open(t, store.Config{Dir: t.TempDir()}), path(3)
	s.BeforeSolving(func(context.Context) error { panic("out of range") })
	if _, _, err := s.Eigen(t.Context(), g, graph.Laplacian); err == nil ||
		!strings.Contains(err.Error(), "out of range") {
		t.Fatal(err)
	}
	s.BeforeSolving(func(context.Context) error { return nil })
	s.wantPathEigen(g)
}

func TestDiskCacheIsBoundedAndSparesGraphs(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.MemoryBytes, c.DiskBytes = 1, 105_000 // three entries fit in nine tenths of it, four not at all
		s := open(t, c)
		for n := 55; n < 62; n++ {
			s.register(path(n), true)
			if warnings := s.wantPathEigen(path(n)); warnings != nil {
				t.Fatal(warnings)
			}
			if usage := testkit.Must(s.Backend().Cache.Usage(t.Context())); usage.Bytes > c.DiskBytes {
				t.Fatalf("the cache holds %+v", usage)
			}
			time.Sleep(10 * time.Millisecond) // file times are coarse
		}
		if warnings := s.wantPathEigen(path(120)); !warnings.Has("not_cached") {
			t.Errorf("an entry larger than the cache gives warnings %v", warnings)
		}
		for n := 55; n < 62; n++ {
			s.wantGraph(path(n))
			if got := s.HasEigen(t.Context(), path(n).ID(), graph.Laplacian); got != (n >= 59) {
				t.Errorf("HasEigen of path %d = %v", n, got)
			}
		}
		s.config.DiskBytes = 40_000
		if usage := testkit.Must(s.restart().Backend().Cache.Usage(t.Context())); usage.Objects != 1 {
			t.Errorf("under a lower bound the cache holds %+v", usage)
		}
	})
}

func TestReadingProtectsFromEviction(t *testing.T) {
	s := open(t, store.Config{Dir: t.TempDir(), MemoryBytes: 1, DiskBytes: 70_000}) // room for two
	read, unread := path(60), path(61)
	for i, g := range []*graph.Graph{read, unread} {
		s.wantPathEigen(g)
		past := time.Now().Add(time.Duration(i-5) * time.Hour)
		testkit.NoError(t, os.Chtimes(filepath.Join(s.config.Dir, "cache", g.ID()+".laplacian"), past, past))
	}
	s.wantPathEigen(read)
	s.wantPathEigen(path(59))
	if !s.HasEigen(t.Context(), read.ID(), graph.Laplacian) || s.HasEigen(t.Context(), unread.ID(), graph.Laplacian) {
		t.Error("the wrong entry was evicted")
	}
}
