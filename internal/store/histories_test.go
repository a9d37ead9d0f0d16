package store_test

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg"
	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// ramp returns a history of all of g's nodes, in which node j reads t·j at time t.
func ramp(g *graph.Graph, rows int) *history.Record {
	snapshots := mat.NewDense(rows, g.NumNodes(), nil)
	snapshots.Apply(func(t, j int, _ float64) float64 { return float64(t * j) }, snapshots)
	return testkit.Must(history.NewRecord(g, linalg.Sequence(g.NumNodes()), snapshots, nil))
}

func (s subject) registerHistory(r *history.Record, wantCreated bool) {
	s.t.Helper()
	if created, err := s.RegisterHistory(s.t.Context(), r); err != nil || created != wantCreated {
		s.t.Fatalf("RegisterHistory = %v, %v; want %v", created, err, wantCreated)
	}
}

func (s subject) wantHistory(r *history.Record) {
	s.t.Helper()
	got, err := s.History(s.t.Context(), r.ID())
	testkit.NoError(s.t, err)
	if !mat.Equal(got.Snapshots, r.Snapshots) || got.Summary() != r.Summary() ||
		got.Graph.Metric() != r.Graph.Metric() {
		s.t.Fatalf("got another history: %+v", got.Summary())
	}
}

func TestHistoryOutlivesItsGraphAndARestart(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		ctx, s, g := t.Context(), open(t, c), path(3, 0, 1, 5)
		r, other := ramp(g, 20_000), ramp(g, 5) // two chunks, and one
		s.register(g, true)
		s.registerHistory(r, true)
		s.registerHistory(r, false)
		s.registerHistory(other, true)
		if graphs, _, _ := s.ListGraphs(ctx, "", 10); len(graphs) != 1 {
			t.Errorf("the graphs are %v", graphs)
		}
		testkit.NoError(t, s.DeleteGraph(ctx, g.ID()))
		s = s.restart()
		s.wantHistory(r)

		first, next, _ := s.ListHistories(ctx, "", 1)
		second, end, _ := s.ListHistories(ctx, next, 1)
		if len(first) != 1 || len(second) != 1 || end != "" || first[0].NumSnapshots+second[0].NumSnapshots != 20_005 {
			t.Errorf("the pages are %v and %v", first, second)
		}
		testkit.NoError(t, s.DeleteHistory(ctx, r.ID()))
		testkit.WantCode(t, s.DeleteHistory(ctx, r.ID()), "not_found")
		_, err := s.History(ctx, r.ID())
		testkit.WantCode(t, err, "not_found")
		s.wantHistory(other)
	})
}

func TestHistoryInMemoryIsNeitherReadNorCopied(t *testing.T) {
	ctx, s := t.Context(), open(t, store.Config{Dir: t.TempDir()})
	r := ramp(path(10), 50_000)
	s.registerHistory(r, true)
	for _, g := range []*graph.Graph{path(12), path(8)} {
		use := func() { testkit.Must(s.HistoryOn(ctx, testkit.Must(s.History(ctx, r.ID())), g)) }
		use()
		if bytes := testkit.Allocated(use); bytes > float64(r.Bytes())/100 {
			t.Errorf("on %d nodes, a second use of %d bytes allocates %v", g.NumNodes(), r.Bytes(), bytes)
		}
	}
}

func TestDamagedHistoryIsNamedAndRepaired(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		s, r := open(t, c), ramp(path(3), 10)
		s.registerHistory(r, true)
		storetest.Locate(t, c, "graphs", r.ID()+".history").Rewrite(storetest.FlipLastBit)
		s = s.restart()
		_, err := s.History(t.Context(), r.ID())
		testkit.WantCode(t, err, "history_damaged")
		s.registerHistory(r, false)
		s.restart().wantHistory(r)
	})
}

// counting returns a recipe that learns, as the shrinkage, the number of times that it has run.
func counting(variant string, runs *atomic.Int64) history.Recipe {
	numbered := func(n byte) *history.Learned {
		l := new(history.Learned)
		l.Shrinkage = float64(n)
		return l
	}
	return history.Recipe{
		Variant: variant, Bytes: 100, Cost: work.Cost{Bytes: 1000, Flops: 1e6},
		Learn: func(context.Context) (*history.Learned, error) { return numbered(byte(runs.Add(1))), nil },
		Encode: func(l *history.Learned) (int64, func(io.Writer) error, error) {
			return 1, blob.Bytes([]byte{byte(l.Shrinkage)}).Write, nil
		},
		Decode: func(data []byte) (*history.Learned, error) { return numbered(data[0]), nil },
	}
}

func (s subject) wantLearned(id string, recipe history.Recipe, want float64, warnings int) {
	s.t.Helper()
	var paid account
	got, warned, err := s.Learned(work.WithAccount(s.t.Context(), &paid), id, recipe)
	if err != nil || got.Shrinkage != want || len(warned) != warnings || paid.cost() != (work.Cost{Bytes: 100}) {
		s.t.Fatalf("Learned = %v, %v, %v, and holds %+v; want %g", got, warned, err, paid.cost(), want)
	}
}

func TestLearningHappensOncePerVariantUntilDeletion(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		var runs atomic.Int64
		s, r, a, b := open(t, c), ramp(path(3), 10), counting("a", &runs), counting("b", &runs)
		s.registerHistory(r, true)
		s.wantLearned(r.ID(), a, 1, 0)
		s.wantLearned(r.ID(), b, 2, 0)
		s.wantLearned(ramp(path(3), 11).ID(), a, 3, 0)
		s.wantLearned(r.ID(), a, 1, 0)
		s.wantMetric(3, "histories_learned_total")
		s.wantMetric(1, "history_cache_requests_total", "hit")

		s = s.restart()
		s.wantLearned(r.ID(), a, 1, 0)
		s.wantMetric(1, "history_cache_requests_total", "disk")
		b.Decode = func([]byte) (*history.Learned, error) { return nil, errors.New("unreadable") }
		s.wantLearned(r.ID(), b, 4, 1)

		testkit.NoError(t, s.DeleteHistory(t.Context(), r.ID()))
		if s.HasLearned(t.Context(), r.ID(), "a") || !s.HasLearned(t.Context(), ramp(path(3), 11).ID(), "a") {
			t.Error("deleting a history must remove what was learned from it, and no more")
		}
	})
}
