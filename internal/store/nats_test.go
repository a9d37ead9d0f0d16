package store_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"graphpsd/internal/fault"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func TestReplicasSeeEachOthersChanges(t *testing.T) {
	c := storetest.StartNATS(t, nil).Config()
	a, b, registered, inline := open(t, c), open(t, c), path(2), path(30)
	a.register(registered, true)
	b.register(registered, false)
	b.wantGraph(registered)
	a.register(path(2, 3, 4), false)
	b.wantGraph(path(2, 3, 4))
	testkit.NoError(t, a.DeleteGraph(t.Context(), registered.ID()))
	b.wantNoGraph(registered.ID())

	a.Remember(t.Context(), inline)
	b.wantGraph(inline)
	a.wantPathEigen(inline)
	b.wantPathEigen(inline)
	b.wantMetric(0, "eigendecompositions_total")

	other := *c.NATS
	other.Prefix = "other"
	open(t, store.Config{NATS: &other}).wantNoGraph(inline.ID())
}

func TestOutageIsUnavailableAndNeverNotFound(t *testing.T) {
	t.Parallel()
	n := storetest.StartNATS(t, nil)
	s, g := open(t, n.Config()), path(30)
	s.register(g, true)
	n.Stop()
	_, readErr := s.Graph(t.Context(), g.ID())
	_, writeErr := s.RegisterGraph(t.Context(), path(31))
	for _, err := range []error{readErr, writeErr, s.DeleteGraph(t.Context(), g.ID()), s.Ping(t.Context())} {
		testkit.WantCode(t, err, "store_unreachable")
	}
	s.wantMetric(0, "store_up")
	if warnings := s.wantPathEigen(g); !warnings.Has("not_cached") {
		t.Errorf("warnings = %v", warnings)
	}
	n.Start()
	storetest.Eventually(t, "the store is back", func() bool { return s.metric("store_up") == 1 })
	s.wantGraph(g)
	s.wantNoGraph(path(31).ID()) // the refused write was not sent later
}

func TestObjectsFitASmallPayloadLimit(t *testing.T) {
	c := storetest.StartNATS(t, func(o *server.Options) { o.MaxPayload = 8 << 10 }).Config()
	s, g := open(t, c), path(20_000)
	s.register(g, true)
	s.restart().wantGraph(g)
}

func TestMoreCopiesThanServersAreRefused(t *testing.T) {
	c := storetest.StartNATS(t, nil).Config()
	c.NATS.Replicas = 3
	if _, err := store.Open(t.Context(), c); err == nil || !strings.Contains(err.Error(), "--nats-replicas") {
		t.Fatal(err)
	}
}

func TestClusterSurvivesTheLossOfItsLeader(t *testing.T) {
	t.Parallel()
	servers, c := storetest.StartCluster(t)
	c.MemoryBytes = 1
	s, g := open(t, c), path(100_000)
	throughElections := func(what string, call func() error) {
		storetest.Eventually(t, what, func() bool {
			err := call()
			if !fault.Is(err, fault.KindUnavailable) {
				testkit.NoError(t, err)
			}
			return err == nil
		})
	}
	throughElections("the graph is stored", func() error { _, err := s.RegisterGraph(t.Context(), g); return err })
	cluster := testkit.Must(storetest.Connect(t, c).Stream(t.Context(), "OBJ_graphpsd-graphs")).CachedInfo().Cluster
	if len(cluster.Replicas) != 2 {
		t.Fatalf("the stream has %d followers", len(cluster.Replicas))
	}
	servers[slices.IndexFunc(servers, func(n *storetest.NATS) bool { return n.Name() == cluster.Leader })].Stop()
	throughElections("the graph is read", func() error { _, err := s.Graph(t.Context(), g.ID()); return err })
	throughElections("another is stored", func() error { _, err := s.RegisterGraph(t.Context(), path(3)); return err })
}
