package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"graphpsd/internal/admission"
	"graphpsd/internal/fault"
	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// eachBackend runs its tests side by side, since they mostly wait.
func eachBackend(t *testing.T, test func(*testing.T, store.Config)) {
	t.Parallel()
	storetest.EachBackend(t, test)
}

func TestJobReportsProgressAndKeepsItsResult(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		b, request := newBlocker(), strings.Repeat("more than a NATS message holds ", 100_000)
		m := start(t, where, Config{Retention: time.Hour}, b.run)
		id := m.submit(request)
		storetest.Eventually(t, "progress shows", func() bool {
			return m.await(id, Running).Progress == work.Progress{Stage: "blocking", Done: 1, Total: 2}
		})
		if running := storetest.Metric(t, m.registry, "graphpsd_jobs", "running"); running != 1 {
			t.Errorf("%v jobs are running", running)
		}
		close(b.finish)
		if left := time.Until(m.await(id, Succeeded).Expires); left > time.Hour || left < 58*time.Minute {
			t.Errorf("the job expires in %v", left)
		}
		m.shutDown()
		m.wantIdle()

		m = open(t, where, Config{})
		m.wantResult(id, "re: "+request)
		if progress := m.await(id, Succeeded).Progress; progress.Done != 2 {
			t.Errorf("a succeeded job's progress is %+v", progress)
		}
		if job := testkit.Must(m.Cancel(t.Context(), id)); job.State != Succeeded {
			t.Errorf("cancelling a finished job made it %s", job.State)
		}
		ticket := testkit.Must(m.config.Gate.Enter(t.Context(), work.Cost{}))
		if job := testkit.Must(m.Get(work.WithAccount(t.Context(), ticket),
			id)); ticket.Held().Bytes != float64(len(job.Result)) {
			t.Errorf("a result of %d bytes is charged %v", len(job.Result), ticket.Held().Bytes)
		}
	})
}

func TestFailuresEndOneJobOnly(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		refusal := fault.Uncomputable("unidentifiable", "nodes", "too few nodes")
		m := start(t, where, Config{Workers: 1}, func(ctx context.Context, request []byte) ([]byte, error) {
			testkit.Must(0, work.Reserve(ctx, memory(20)))
			switch string(request) {
			case "refuse":
				return nil, fmt.Errorf("wrapped: %w", refusal)
			case "break":
				return nil, errors.New("private detail")
			case "panic":
				panic("private detail")
			}
			return echo(ctx, request)
		})
		if got := m.wantFailure(m.submit("refuse"), "unidentifiable"); got != *fault.As(refusal) {
			t.Errorf("got %+v", got)
		}
		for _, request := range []string{"break", "panic"} {
			if got := m.wantFailure(m.submit(request), "internal"); strings.Contains(got.Detail, "private") {
				t.Errorf("the client is told %q", got.Detail)
			}
		}
		m.wantResult(m.submit("fine"), "re: fine")
		m.wantIdle()
	})
}

func TestJobOutwaitsABusyGate(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		registry := prometheus.NewRegistry()
		gate := admission.New(admission.Config{MemoryBytes: 80 * mib, QueueTimeout: time.Nanosecond,
			Registerer: registry})
		holder := testkit.Must(gate.Enter(t.Context(), memory(60)))
		var calls atomic.Int32
		m := start(t, where, Config{Gate: gate}, func(ctx context.Context, request []byte) ([]byte, error) {
			if calls.Add(1) == 1 {
				return nil, fault.New(fault.KindBusy, "busy", "", "for the test")
			}
			_ = work.Report(ctx, "read", 1, 1)
			if err := work.Reserve(ctx, memory(60)); err != nil {
				return nil, fault.Invalid("", "the gate said: %v", err)
			}
			return echo(ctx, request)
		})
		id := m.submit("large")
		storetest.Eventually(t, "the job waits at the gate", func() bool {
			return storetest.Metric(t, registry, "graphpsd_admission_waiting", "large") == 1
		})
		time.Sleep(2 * pollInterval) // for a wrong stage to be published
		storetest.Eventually(t, "the job says so", func() bool {
			return m.await(id, Running).Progress.Stage == admission.StageWaiting
		})
		holder.Release()
		m.wantResult(id, "re: large")
	})
}

func TestCancelStopsTheWorkAndFreesTheQueue(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		b := newBlocker()
		m := start(t, where, Config{Workers: 1, QueueLength: 2}, b.run)
		running := m.submit("running")
		receive(t, "the job starts", b.started)
		queued := m.submit("queued")
		_, err := m.Submit(t.Context(), []byte("one too many"))
		testkit.WantCode(t, err, "busy")
		testkit.WantCode(t, m.queue.push(t.Context(), newID()), "busy") // as when two race for the last place

		for _, id := range []string{queued, running, running} {
			if job := testkit.Must(m.Cancel(t.Context(), id)); job.State != Canceled || job.Expires.IsZero() {
				t.Fatalf("job = %+v", job)
			}
		}
		receive(t, "the runner stops", b.stopped)
		last := []string{m.submit("a"), m.submit("b")}
		close(b.finish)
		m.wantResult(last[0], "re: a")
		m.wantResult(last[1], "re: b")
		m.await(running, Canceled)
		if len(b.started) != 2 {
			t.Errorf("%d runs began after the first, want 2", len(b.started))
		}
	})
}

func TestUnknownAndMalformedJobIDs(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{})
		known := m.submit("x")
		for _, id := range []string{newID(), "", "../FORMAT", "*", ">", known + "\n", known + ".request"} {
			_, err := m.Get(t.Context(), id)
			testkit.WantCode(t, err, "not_found")
			_, err = m.Cancel(t.Context(), id)
			testkit.WantCode(t, err, "not_found")
		}
		m.await(known, Queued)
	})
}

func TestExpiredJobsLeaveNothing(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := start(t, where, Config{Retention: 50 * time.Millisecond}, echo)
		id := m.submit("short-lived")
		storetest.Eventually(t, "all of the job is gone", func() bool {
			_, err := m.ledger.get(t.Context(), id)
			return isMissingOrDamaged(err) && testkit.Must(m.bucket.Usage(t.Context())).Bytes == 0
		})
		_, err := m.Get(t.Context(), id)
		if testkit.WantCode(t, err, "not_found"); !strings.Contains(err.Error(), "50ms") {
			t.Errorf("%q does not state the retention", err)
		}
	})
}

func TestStoredJobsAreBounded(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{StorageBytes: 10_000})
		_, err := m.Submit(t.Context(), make([]byte, 10_001))
		testkit.WantCode(t, err, "too_large")
		m.submit(strings.Repeat("x", 6000))
		_, err = m.Submit(t.Context(), make([]byte, 6000))
		testkit.WantCode(t, err, "busy")
	})
}

func TestGracefulStopsDoNotCountAsCrashes(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		b := newBlocker()
		m := open(t, where, Config{Attempts: 1})
		id := m.submit("long")
		for range 2 {
			m.Start(b.run)
			receive(t, "the job starts", b.started)
			m.Close()
			_, err := m.Submit(t.Context(), nil)
			testkit.WantCode(t, err, "stopping")
			m.shutDown()
			m = open(t, where, Config{Attempts: 1})
			m.await(id, Queued)
		}
		m.Start(echo)
		m.wantResult(id, "re: long")
	})
}

// crash does what a worker does until it runs a job, and then goes silent.
func (r replica) crash() {
	r.t.Helper()
	dying := &run{Manager: r.Manager, delivery: testkit.Must(r.queue.next(r.t.Context())), token: newID()}
	testkit.Must(dying.claim(testkit.Must(dying.inspect())))
}

func TestJobRunsAgainAfterCrashesUpToALimit(t *testing.T) {
	for crashes := 1; crashes <= 2; crashes++ {
		t.Run(fmt.Sprint(crashes), func(t *testing.T) {
			eachBackend(t, func(t *testing.T, where store.Config) {
				c := Config{Attempts: 2, Lease: 400 * time.Millisecond}
				m := open(t, where, c)
				id := m.submit("heavy")
				for range crashes {
					m.crash()
					m.shutDown()
					m = open(t, where, c)
				}
				m.Start(echo)
				if crashes < c.Attempts {
					m.wantResult(id, "re: heavy")
				} else {
					m.wantFailure(id, "worker_crashed")
				}
			})
		})
	}
}

func TestJobsThatSawACrashRunOneAtATime(t *testing.T) {
	where, b := store.Config{Dir: t.TempDir()}, newBlocker()
	m := open(t, where, Config{})
	crashRetries := []string{m.submit("a"), m.submit("b")}
	m.crash()
	m.crash()
	m.shutDown()
	m = start(t, where, Config{}, b.run)
	m.await(m.submit("fresh"), Running)
	storetest.Eventually(t, "two run", func() bool { return len(b.started) >= 2 })
	time.Sleep(50 * time.Millisecond) // for a wrong third to show
	if len(b.started) != 2 {
		t.Errorf("%d jobs run, want the fresh one and one suspect", len(b.started))
	}
	close(b.finish)
	m.wantResult(crashRetries[0], "re: a")
	m.wantResult(crashRetries[1], "re: b")
}

func TestTidyMendsAnInterruptedSubmit(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{QueueLength: 3})
		orphan, unqueued, whole := newID(), m.submit("unqueued"), m.submit("whole")
		testkit.NoError(t, m.bucket.Put(t.Context(), orphan+requestSuffix, nil, blob.Bytes([]byte("orphan"))))
		testkit.NoError(t, m.queue.drop(t.Context(), unqueued))
		for _, c := range []struct {
			before time.Duration
			kept   bool
		}{{-time.Hour, true}, {time.Hour, false}} {
			testkit.NoError(t, m.tidy(t.Context(), time.Now().Add(c.before)))
			if _, err := m.bucket.Head(t.Context(), orphan+requestSuffix); (err == nil) != c.kept {
				t.Errorf("tidying what is older than %v: %v", c.before, err)
			}
		}
		if testkit.Must(m.queue.full(t.Context())) {
			t.Error("a job was queued twice")
		}
		m.Start(echo)
		m.wantResult(unqueued, "re: unqueued")
		m.wantResult(whole, "re: whole")
	})
}
