package store_test

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"graphpsd/internal/graph"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func TestRegistryHasALimitOfItsOwn(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.RegistryBytes = 200_000
		s, kept, r := open(t, c), path(20_000), ramp(path(3), 4000) // about 150 and 100 KB
		s.register(kept, true)
		_, err := s.RegisterHistory(t.Context(), r)
		if testkit.WantCode(t, err, "storage_full"); !strings.Contains(err.Error(), "--registry-bytes") {
			t.Errorf("%q does not name the flag", err)
		}
		s.register(kept, false)
		if warnings := s.wantPathEigen(path(200)); len(warnings) > 0 {
			t.Errorf("the cache is affected: %v", warnings)
		}
		testkit.NoError(t, s.DeleteGraph(t.Context(), kept.ID()))
		s.registerHistory(r, true)
	})
}

// streamSizes returns the size of each stream.
func streamSizes(t *testing.T, c store.Config) (sizes map[string]int64, total int64) {
	sizes = map[string]int64{}
	for info := range storetest.Connect(t, c).ListStreams(t.Context()).Info() {
		if info.Config.MaxBytes <= 0 {
			t.Errorf("%s has no size", info.Config.Name)
		}
		sizes[info.Config.Name], total = info.Config.MaxBytes, total+info.Config.MaxBytes
	}
	return sizes, total
}

func smallNATS(t *testing.T, room int64) store.Config {
	limit := func(o *server.Options) { o.JetStreamMaxStore, o.JetStreamMaxMemory = room, room }
	return storetest.StartNATS(t, limit).Config()
}

const registryStream = "OBJ_graphpsd-graphs"

func TestStreamsFitTheServerAndLeaveRoomForOthers(t *testing.T) {
	const room = 40 << 20
	c := smallNATS(t, room)
	for range 3 { // a restart takes no more
		open(t, c)
		if _, total := streamSizes(t, c); total > room*3/4 || total < room*2/3 {
			t.Errorf("the streams take %d of %d bytes", total, room)
		}
	}
	c.RegistryBytes, c.DiskBytes, c.JobBytes = 8<<20, 1<<20, 1<<20
	open(t, c)
	if sizes, _ := streamSizes(t, c); sizes[registryStream] < c.RegistryBytes || sizes["OBJ_graphpsd-cache"] > 2<<20 {
		t.Errorf("under lower limits the sizes are %v", sizes)
	}
}

// removeSizes leaves the streams as the first release made them.
func removeSizes(t *testing.T, c store.Config) {
	js := storetest.Connect(t, c)
	for name := range js.StreamNames(t.Context()).Name() {
		config := testkit.Must(js.Stream(t.Context(), name)).CachedInfo().Config
		config.MaxBytes = -1
		testkit.Must(js.UpdateStream(t.Context(), config))
	}
}

// The three limits fit the server, but not beside a registry that already holds more than its own.
func TestEveryStreamGetsASizeBesideARegistryAboveItsLimit(t *testing.T) {
	const room = 84 << 20 // of which the streams without objects want 81 MiB
	c := smallNATS(t, room)
	s := open(t, c)
	removeSizes(t, c)
	var graphs []*graph.Graph
	for i := range 12 { // about 2.5 MiB
		graphs = append(graphs, path(30_000+i))
		s.register(graphs[i], true)
	}
	c.RegistryBytes, c.DiskBytes, c.JobBytes = 100_000, 1<<20, 1<<20
	s = open(t, c)
	if _, total := streamSizes(t, c); total > room {
		t.Errorf("the streams take %d of %d bytes", total, room)
	}
	for _, g := range graphs {
		s.wantGraph(g)
	}
}

// JetStream deletes a stream's oldest messages if its size is set below what it holds.
func TestGivingAStreamASizeDeletesNothing(t *testing.T) {
	c := smallNATS(t, 2<<20)
	s := open(t, c)
	removeSizes(t, c)
	var graphs []*graph.Graph
	for i := range 5 { // over half of the server, and far over the registry's share of it
		graphs = append(graphs, path(30_000+i))
		s.register(graphs[i], true)
	}

	for range 2 {
		s = s.restart()
		for _, g := range graphs {
			s.wantGraph(g)
		}
		if sizes, _ := streamSizes(t, c); sizes["OBJ_graphpsd-jobs"] < 100<<10 {
			t.Errorf("the sizes are %v", sizes)
		}
	}
}

func TestTheLogSaysWhenAnAccountHasNoData(t *testing.T) {
	c := storetest.StartNATS(t, nil).Config()
	for _, isNew := range []bool{true, false} {
		var log strings.Builder
		c.Log = zerolog.New(&log)
		testkit.NoError(t, testkit.Must(store.Open(t.Context(), c)).Close())
		if strings.Contains(log.String(), "created an empty stream") != isNew {
			t.Errorf("on an account that is new (%v) the log is %s", isNew, &log)
		}
	}
}
