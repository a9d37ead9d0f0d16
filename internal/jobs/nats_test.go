package jobs

import (
	"testing"
	"time"

	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func TestAnyReplicaAnswersForAJobAndCancelsIt(t *testing.T) {
	t.Parallel()
	where, b := storetest.StartNATS(t, nil).Config(), newBlocker()
	front := open(t, where, Config{})
	start(t, where, Config{}, b.run)
	canceled := front.submit("a")
	storetest.Eventually(t, "progress shows", func() bool {
		return front.await(canceled, Running).Progress.Stage == "blocking"
	})
	testkit.Must(front.Cancel(t.Context(), canceled))
	receive(t, "the runner stops", b.stopped)
	close(b.finish)
	front.wantResult(front.submit("b"), "re: b")
}

// The lease is long enough that a busy machine does not look like a dead replica.
const safeLease = 3 * time.Second

func TestLiveJobKeepsItsWorkerPastTheLeaseAndThroughAnOutage(t *testing.T) {
	t.Parallel()
	n, b, c := storetest.StartNATS(t, nil), newBlocker(), Config{Lease: safeLease}
	first := start(t, n.Config(), c, b.run)
	id := first.submit("long")
	receive(t, "the job starts", b.started)
	second := start(t, n.Config(), c, b.run)

	n.Stop()
	_, err := second.Get(t.Context(), id)
	testkit.WantCode(t, err, "store_unreachable")
	_, err = second.Submit(t.Context(), nil)
	testkit.WantCode(t, err, "store_unreachable")
	time.Sleep(safeLease)
	n.Start()
	second.await(id, Running)
	time.Sleep(safeLease * 3 / 2)

	close(b.finish)
	second.wantResult(id, "re: long")
	if len(b.started) != 0 || len(b.stopped) != 0 {
		t.Errorf("the job was stopped %d times and started %d more", len(b.stopped), len(b.started))
	}
}

func TestJobThatEndsDuringAnOutageKeepsItsResult(t *testing.T) {
	t.Parallel()
	n, b := storetest.StartNATS(t, nil), newBlocker()
	m := start(t, n.Config(), Config{Lease: time.Minute}, b.run)
	id := m.submit("a")
	receive(t, "the job starts", b.started)
	n.Stop()
	close(b.finish)
	time.Sleep(retryPause)
	n.Start()
	m.wantResult(id, "re: a")
	if len(b.started) != 0 {
		t.Error("the job ran again")
	}
}

func TestShorterQueueDropsNoJob(t *testing.T) {
	eachBackend(t, func(t *testing.T, where store.Config) {
		m := open(t, where, Config{})
		ids := []string{m.submit("a"), m.submit("a"), m.submit("a")}
		m.shutDown()
		m = start(t, where, Config{QueueLength: 1}, echo)
		for _, id := range ids {
			m.wantResult(id, "re: a")
		}
	})
}
