//go:build faults && linux

package faults

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/testkit"
)

// fill registers graphs until one gets 507, and returns the ids of the others.
func (s *service) fill() (ids []string) {
	s.t.Helper()
	for seed := range 200 {
		got := testkit.Must(s.try(post("/v1/graphs", "%s", generated("sensor", 1500, seed))))
		if got.status == http.StatusInsufficientStorage && len(ids) > 0 {
			return ids
		} else if got.status != http.StatusCreated {
			s.t.Fatalf("graph %d got %v", seed, got)
		}
		ids = append(ids, got.id())
	}
	s.t.Fatal("the store does not fill")
	return nil
}

// cancel cancels the only running job, and waits until its work has stopped.
func (s *service) cancel(id string) {
	s.t.Helper()
	if state := decode[job](s.ok(remove("/v1/jobs/" + id))).State; state != "canceled" {
		s.t.Errorf("the job is %s", state)
	}
	eventually(s.t, "the work has stopped", func() bool { return s.metric("graphpsd_admission_running") == 0 })
}

// wantUsableWhenFull fills a store of about 2 MB, and then does all that needs no room.
func wantUsableWhenFull(t *testing.T, flags []string) {
	s := start(t, flags...)
	ids := s.fill()
	s.want(http.StatusInsufficientStorage, registerHistory(make([][3]float64, 10_000)))
	for seed := range 12 { // these overflow the cache
		s.ok(design(generated("sensor", 150, seed), "spectral", 2))
	}
	running := s.submit(lengthy(1))
	s.await(running, "running")
	s.cancel(running)
	s.await(running, "canceled")
	s.await(s.submit(design(byID(ids[0]), "vertex", 2)), "succeeded")

	s = start(t, flags...)
	s.ok(get("/readyz"))
	for _, id := range ids {
		s.ok(get("/v1/graphs/" + id))
	}
	s.want(http.StatusNoContent, remove("/v1/graphs/"+ids[0]))
	s.register(generated("sensor", 1400, 0))
	if log := s.log(); strings.Contains(log, "cannot set") {
		t.Errorf("the streams do not have their sizes: %s", log)
	}
}

func TestFullNATSStaysUsable(t *testing.T) {
	t.Run("server", func(t *testing.T) {
		wantUsableWhenFull(t, startNATSWith(t, withoutAccount(singleConfig("2MB", ""))).flags())
	})
	t.Run("cluster", func(t *testing.T) {
		_, flags := startCluster(t, withoutAccount(clusterConfig("2MB", "")))
		wantUsableWhenFull(t, flags)
	})
	t.Run("cluster with the shipped account", func(t *testing.T) {
		_, flags := startCluster(t, clusterConfig("3MB", "6MB"))
		wantUsableWhenFull(t, flags)
	})
}

// crowdOut fills the servers with a stream that has no size, as another application could.
func crowdOut(t *testing.T, js jetstream.JetStream, copies int) {
	testkit.Must(js.CreateStream(t.Context(), jetstream.StreamConfig{Name: "other", Replicas: copies}))
	for range 1000 {
		ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
		_, err := js.Publish(ctx, "other", make([]byte, 100_000))
		if cancel(); err != nil {
			return
		}
	}
	t.Fatal("the servers do not fill")
}

func TestCancellingAndDeletingWorkOnAServerThatOthersFilled(t *testing.T) {
	n := startNATSWith(t, withoutAccount(singleConfig("4MB", "")))
	s := start(t, n.flags()...)
	graph, running := s.register(generated("ring", 10, 0)), s.submit(lengthy(1))
	history := s.want(http.StatusCreated, registerHistory(pastReadings(1)[:10])).id()
	s.await(running, "running")
	crowdOut(t, n.connect(t), 1)
	eventually(t, "no write succeeds", func() bool {
		got := testkit.Must(s.try(post("/v1/graphs", "%s", generated("ring", 11, 0))))
		return got.status == http.StatusInsufficientStorage
	})
	s.cancel(running)
	s.want(http.StatusNoContent, remove("/v1/graphs/"+graph))
	s.want(http.StatusNoContent, remove("/v1/histories/"+history))
}

func TestClusterThatOthersFilledIsNotReady(t *testing.T) {
	servers, flags := startCluster(t, withoutAccount(clusterConfig("4MB", "")))
	s := start(t, flags...)
	s.ok(get("/readyz"))
	crowdOut(t, servers[0].connect(t), 3)
	eventually(t, "a write makes the leader step down", func() bool {
		got := testkit.Must(s.try(post("/v1/graphs", "%s", generated("ring", 11, 0))))
		return got.status == http.StatusServiceUnavailable
	})
	eventually(t, "the service is not ready", func() bool {
		return testkit.Must(s.try(get("/readyz"))).status == http.StatusServiceUnavailable &&
			s.metric("graphpsd_store_up") == 0
	})
}

func TestAccountThatRequiresSizesWorks(t *testing.T) {
	for _, limit := range []string{"", "disk_max_stream_bytes: 50MB", "max_streams: 5"} {
		config := singleConfig("2GB", "1GB, max_bytes_required: true\n"+limit)
		s := start(t, startNATSWith(t, config).flags()...)
		s.await(s.submit(design(byID(s.register(generated("sensor", 20_000, 1))), "vertex", 2)), "succeeded")
	}
}
