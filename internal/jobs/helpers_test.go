package jobs

import (
	"context"
	"flag"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"graphpsd/internal/admission"
	"graphpsd/internal/fault"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8") // the tests mostly wait; the command line still overrides this
	goleak.VerifyTestMain(m)
}

const mib = 1 << 20

func memory(mebibytes float64) work.Cost { return work.Cost{Bytes: mebibytes * mib} }

// replica is a Manager under test, with its store.
type replica struct {
	*Manager
	t        *testing.T
	registry *prometheus.Registry
}

// open returns a manager that has not been started.
func open(t *testing.T, where store.Config, c Config) replica {
	t.Helper()
	registry := prometheus.NewRegistry()
	c.Store, c.Registerer = storetest.Open(t, where), registry
	if c.Gate == nil {
		c.Gate = admission.New(admission.Config{MemoryBytes: 64 * mib, Registerer: registry})
	}
	if c.Lease == 0 {
		c.Lease = time.Second
	}
	m, err := Open(t.Context(), c)
	testkit.NoError(t, err)
	t.Cleanup(m.Close)
	return replica{m, t, registry}
}

func start(t *testing.T, where store.Config, c Config, run Runner) replica {
	t.Helper()
	r := open(t, where, c)
	r.Start(run)
	return r
}

func (r replica) shutDown() {
	r.t.Helper()
	r.Close()
	testkit.NoError(r.t, r.config.Store.Close())
}

// wantIdle checks that the replica's own gate holds nothing.
func (r replica) wantIdle() {
	r.t.Helper()
	for _, gauge := range []string{"reserved_bytes", "running", "waiting"} {
		if got := storetest.Metric(r.t, r.registry, "graphpsd_admission_"+gauge); got != 0 {
			r.t.Errorf("the gate's %s is %v", gauge, got)
		}
	}
}

func (r replica) submit(request string) string {
	r.t.Helper()
	job, err := r.Submit(r.t.Context(), []byte(request))
	testkit.NoError(r.t, err)
	if job.State != Queued || time.Since(job.Created) > time.Minute || !job.Expires.IsZero() {
		r.t.Fatalf("a new job is %+v", job)
	}
	return job.ID
}

// await waits for a state, through outages, and fails the test on another end.
func (r replica) await(id string, state State) (job Job) {
	r.t.Helper()
	storetest.Eventually(r.t, "the job is "+string(state), func() bool {
		var err error
		if job, err = r.Get(r.t.Context(), id); isTransient(err) {
			return false
		}
		if err != nil || job.State.ended() && job.State != state {
			r.t.Fatalf("job = %+v (%v), %v; want it %s", job, job.Error, err, state)
		}
		return job.State == state
	})
	return job
}

func (r replica) wantResult(id, want string) {
	r.t.Helper()
	if got := string(r.await(id, Succeeded).Result); got != want {
		r.t.Fatalf("result = %.80q, want %.80q", got, want)
	}
}

func (r replica) wantFailure(id, code string) fault.Error {
	r.t.Helper()
	failure := r.await(id, Failed).Error
	testkit.WantCode(r.t, failure, code)
	return *failure
}

func echo(_ context.Context, request []byte) ([]byte, error) {
	return append([]byte("re: "), request...), nil
}

// blocker is a runner that echoes once finish is closed.
type blocker struct{ started, stopped, finish chan struct{} }

func newBlocker() blocker {
	return blocker{make(chan struct{}, 100), make(chan struct{}, 100), make(chan struct{})}
}

func (b blocker) run(ctx context.Context, request []byte) ([]byte, error) {
	_ = work.Report(ctx, "blocking", 1, 2)
	b.started <- struct{}{}
	select {
	case <-b.finish:
		return echo(ctx, request)
	case <-ctx.Done():
		b.stopped <- struct{}{}
		return nil, ctx.Err()
	}
}

func receive(t *testing.T, what string, events chan struct{}) {
	t.Helper()
	storetest.Eventually(t, what, func() bool { return len(events) > 0 })
	<-events
}
