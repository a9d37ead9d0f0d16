//go:build faults && linux

package faults

import (
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"graphpsd/internal/testkit"
)

const (
	decompositions = "graphpsd_eigendecompositions_total"
	learnings      = "graphpsd_histories_learned_total"
)

func TestReplicasShareOneEigendecomposition(t *testing.T) {
	flags := startNATS(t).flags()
	a, b := start(t, flags...), start(t, flags...)
	r := design(byID(b.register(generated("sensor", 600, 1))), "spectral", 10)
	if first, second := a.ok(r), b.ok(r); !sameAnswer(first, second) {
		t.Errorf("one replica answers %s, the other %s", first, second)
	}
	if onA, onB := a.metric(decompositions), b.metric(decompositions); onA != 1 || onB != 0 {
		t.Errorf("the replicas made %v and %v eigendecompositions, want 1 and 0", onA, onB)
	}
}

// atOnce sends one request to each replica at the same time, and wants the same answer from all.
func atOnce(t *testing.T, r request, replicas ...*service) {
	t.Helper()
	answers := make([]response, len(replicas))
	var clients sync.WaitGroup
	for i, s := range replicas {
		clients.Go(func() { answers[i], _ = s.try(r) })
	}
	clients.Wait()
	for _, got := range answers {
		if got.status != http.StatusOK || !sameAnswer(got.body, answers[0].body) {
			t.Fatalf("the replicas answer %v", answers)
		}
	}
}

func TestReplicasAskedAtOnceComputeOnce(t *testing.T) {
	flags := append(startNATS(t).flags(), "--job-lease=1m") // so that a busy machine does not look dead
	a, b := start(t, flags...), start(t, flags...)
	atOnce(t, design(byID(a.register(generated("sensor", 1200, 1))), "spectral", 2), a, b)
	if made := a.metric(decompositions) + b.metric(decompositions); made != 1 {
		t.Errorf("the replicas made %v eigendecompositions", made)
	}

	const nodes = 150
	graph := byID(a.register(generated("sensor", nodes, 1)))
	drawn := decode[map[string]json.RawMessage](
		a.ok(post("/v1/simulations", `{"graph": %s, "filter": [1, -0.1], "num_snapshots": 600}`, graph)))
	history := a.want(http.StatusCreated,
		post("/v1/histories", `{"graph": %s, "nodes": %s, "snapshots": %s}`, graph, drawn["nodes"], drawn["snapshots"]))
	r := post("/v1/reconstructions", `{"history": %s, "nodes": [0, 1], "snapshots": [[1, 2]]}`, byID(history.id()))
	atOnce(t, r, a, b)
	if learned := a.metric(learnings) + b.metric(learnings); learned != 1 {
		t.Errorf("the replicas learned from the history %v times", learned)
	}
}

func TestWaitingReplicaTakesOverFromADeadOne(t *testing.T) {
	n := startNATS(t)
	a, r := start(t, n.flags()...), design(generated("sensor", 1200, 1), "spectral", 2)
	claims := testkit.Must(n.connect(t).Stream(t.Context(), "graphpsd-claims"))
	var client sync.WaitGroup
	client.Go(func() { _, _ = a.try(r) })
	eventually(t, "the first has a claim", func() bool { return testkit.Must(claims.Info(t.Context())).State.Msgs > 0 })
	a.stop(syscall.SIGKILL)
	client.Wait()

	b := start(t, append(n.flags(), "--job-lease=4s")...)
	id := b.submit(r)
	eventually(t, "the second waits", func() bool { return b.await(id, "running").Progress.Stage == "replica" })
	b.await(id, "succeeded")
	made, left := b.metric(decompositions), testkit.Must(claims.Info(t.Context())).State.Msgs
	if made != 1 || left != 0 {
		t.Errorf("the second made %v eigendecompositions, and left %d claims", made, left)
	}
}

func TestJobOfAKilledReplicaFinishesOnTheOther(t *testing.T) {
	flags := startNATS(t).flags()
	a, r := start(t, flags...), design(generated("sensor", 1500, 1), "spectral", 10)
	id := a.submit(r)
	a.await(id, "running")
	testkit.NoError(t, a.cmd.Process.Signal(syscall.SIGSTOP)) // so that it neither finishes nor loses the race for the job
	b := start(t, flags...)
	a.stop(syscall.SIGKILL)
	if got, want := b.await(id, "succeeded").Result, b.ok(r); !sameAnswer(got, want) {
		t.Errorf("the job gave %s, want %s", got, want)
	}
	if !strings.Contains(b.log(), `"attempt":2`) {
		t.Error("the second replica did not run the job")
	}
}

func TestNATSRestartGives503ThenRecovery(t *testing.T) {
	n, p := startNATS(t), newPromises()
	// A replica that a slow restart makes look dead loses an attempt.
	flags := append(n.flags(), "--job-attempts=10")
	replicas := []*service{start(t, flags...), start(t, flags...)}
	known := replicas[0].register(generated("ring", 10, 0))
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		// Each client writes until it is refused, so the outage begins amid writes.
		var clients sync.WaitGroup
		var rounds atomic.Int32
		for _, s := range replicas {
			clients.Go(func() {
				for range 100 {
					for _, send := range []func(*service) (response, error){p.upload, p.uploadHistory, p.submit} {
						if got, err := send(s); err != nil || got.status >= 300 {
							wantUnavailable(t, got, err)
							return
						}
					}
					rounds.Add(1)
				}
			})
		}
		eventually(t, "writes are under way", func() bool { return rounds.Load() >= 6 })
		n.stop(signal)
		clients.Wait()
		for _, s := range replicas {
			s.ok(get("/healthz"))
			for _, r := range []request{get("/readyz"), get("/v1/graphs/" + known), design(byID(known), "spectral", 2).asJob()} {
				got, err := s.try(r)
				wantUnavailable(t, got, err)
			}
			if s.metric("graphpsd_store_up") != 0 {
				t.Error("the store counts as up")
			}
		}
		n.start(t)
		began := time.Now()
		for _, s := range replicas {
			eventually(t, "the replica is ready", func() bool { return s.metric("graphpsd_store_up") == 1 })
			s.ok(get("/readyz"))
		}
		t.Logf("ready %v after NATS (%v)", time.Since(began).Round(time.Millisecond), signal)
	}
	p.verify(replicas[1])
}

func wantUnavailable(t *testing.T, got response, err error) {
	t.Helper()
	if err != nil || got.status != http.StatusServiceUnavailable || got.retryAfter == "" {
		t.Errorf("got %v (%v), want 503 with Retry-After", got, err)
	}
}
