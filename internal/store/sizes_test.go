package store_test

import (
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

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

// JetStream deletes a stream's oldest messages if its size is set below what it holds.
func TestGivingAStreamASizeDeletesNothing(t *testing.T) {
	c := smallNATS(t, 2<<20)
	s, js := open(t, c), storetest.Connect(t, c)
	for name := range js.StreamNames(t.Context()).Name() {
		config := testkit.Must(js.Stream(t.Context(), name)).CachedInfo().Config
		config.MaxBytes = -1 // as the first release left it
		testkit.Must(js.UpdateStream(t.Context(), config))
	}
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
