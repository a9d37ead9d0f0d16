package store_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

var damages = map[string]func([]byte) []byte{
	"a bit of the content": storetest.FlipLastBit,
	"a bit of the version": func(b []byte) []byte { b[8] ^= 2; return b },
	"a bit of the size":    func(b []byte) []byte { b[22] ^= 1; return b },
	"cut short":            func(b []byte) []byte { return b[:len(b)/2] },
	"empty":                func([]byte) []byte { return nil },
	"zeroed":               func(b []byte) []byte { return make([]byte, len(b)) },
}

func TestDamagedEigenIsComputedAgain(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.MemoryBytes = 1
		s, g := open(t, c), path(40)
		s.wantPathEigen(g)
		_, _, err := s.Eigen(t.Context(), g, graph.Adjacency)
		testkit.NoError(t, err)
		stored := storetest.Locate(t, c, "cache", g.ID()+".laplacian")
		try := func(name string, damage func([]byte) []byte) {
			computed, seen := s.metric("eigendecompositions_total"), s.metric("store_damaged_total")
			stored.Rewrite(damage)
			if warnings := s.wantPathEigen(g); !warnings.Has("cache_damaged") {
				t.Errorf("%s: warnings = %v", name, warnings)
			}
			if warnings := s.wantPathEigen(g); warnings != nil {
				t.Errorf("%s: after the repair, warnings = %v", name, warnings)
			}
			s.wantMetric(computed+1, "eigendecompositions_total")
			s.wantMetric(seen+1, "store_damaged_total")
		}
		for name, damage := range damages {
			try(name, damage)
		}
		try("another shift's file", func([]byte) []byte {
			return storetest.Locate(t, c, "cache", g.ID()+".adjacency").Bytes()
		})
	})
}

func TestDamagedGraphIsReportedUntilSentAgain(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.MemoryBytes = 1
		s, g := open(t, c), path(40)
		s.register(g, true)
		stored := storetest.Locate(t, c, "graphs", g.ID()+".graph")
		for _, damage := range damages {
			stored.Rewrite(damage)
			_, err := s.Graph(t.Context(), g.ID())
			testkit.WantCode(t, err, "graph_damaged")
			_, _, err = s.ListGraphs(t.Context(), "", 10)
			testkit.NoError(t, err)
			s.register(g, false)
			s.wantGraph(g)
		}
		stored.Rewrite(damages["zeroed"])
		testkit.NoError(t, s.DeleteGraph(t.Context(), g.ID()))
		s.wantNoGraph(g.ID())

		s.Remember(t.Context(), g)
		storetest.Locate(t, c, "cache", g.ID()+".graph").Rewrite(storetest.FlipLastBit)
		s.wantNoGraph(g.ID())
		s.Remember(t.Context(), g)
		s.wantGraph(g)
	})
}

func TestNewerObjectsAreRefusedByNameAndLeftAlone(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		c.MemoryBytes, c.DiskBytes = 1, 45_000
		s, g := open(t, c), path(40)
		s.register(g, true)
		s.wantPathEigen(g)
		graphFile, eigenFile := storetest.Locate(t, c, "graphs", g.ID()+".graph"),
			storetest.Locate(t, c, "cache", g.ID()+".laplacian")
		newerGraph, newerEigen := graphFile.Rewrite(storetest.NextVersion), eigenFile.Rewrite(storetest.NextVersion)

		_, readErr := s.Graph(t.Context(), g.ID())
		_, writeErr := s.RegisterGraph(t.Context(), g)
		for _, err := range []error{readErr, writeErr, s.DeleteGraph(t.Context(), g.ID())} {
			if testkit.WantCode(t, err, "newer_format"); !strings.Contains(err.Error(),
				g.ID()+".graph has storage format version 2") {
				t.Errorf("%q does not name the object and its version", err)
			}
		}
		if warnings := s.wantPathEigen(g); !warnings.Has("not_cached") {
			t.Errorf("warnings = %v", warnings)
		}
		for n := 41; n < 46; n++ { // these evict all that may be evicted
			s.wantPathEigen(path(n))
		}
		if page, _, err := s.ListGraphs(t.Context(), "", 10); err != nil || len(page) != 0 {
			t.Errorf("List = %v, %v", page, err)
		}
		if !bytes.Equal(graphFile.Bytes(), newerGraph) || !bytes.Equal(eigenFile.Bytes(), newerEigen) {
			t.Error("a newer object was changed")
		}
	})
}

func TestNewerStoreIsNotOpened(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		if c.NATS == nil {
			testkit.NoError(t, os.WriteFile(filepath.Join(c.Dir, "FORMAT"), []byte("graphpsd storage format 2\n"),
				0o600))
		} else {
			testkit.NoError(t, open(t, c).Close())
			js := storetest.Connect(t, c)
			config := testkit.Must(js.Stream(t.Context(), "OBJ_graphpsd-graphs")).CachedInfo().Config
			config.Metadata["graphpsd_format"] = "2"
			testkit.Must(js.UpdateStream(t.Context(), config))
		}
		_, err := store.Open(t.Context(), c)
		if testkit.WantCode(t, err, "newer_format"); !strings.Contains(err.Error(), "version 2") {
			t.Errorf("%q does not name the version", err)
		}
		if c.NATS == nil && len(testkit.Must(os.ReadDir(c.Dir))) != 1 {
			t.Error("the directory was changed")
		}
	})
}

func TestDirectoryHasOneUserAndForgetsHalfWrittenFiles(t *testing.T) {
	s := open(t, store.Config{Dir: t.TempDir()})
	halfWritten := filepath.Join(s.config.Dir, "graphs", ".graphpsd-tmp-1")
	testkit.NoError(t, os.WriteFile(halfWritten, []byte("graph"), 0o600))
	if _, err := store.Open(t.Context(), store.Config{Dir: s.config.Dir}); err == nil ||
		!strings.Contains(err.Error(), "another graphpsd") {
		t.Fatalf("a second Open gives %v", err)
	}
	testkit.Must(os.Stat(halfWritten)) // its writer may be alive
	s.restart()
	if _, err := os.Stat(halfWritten); !os.IsNotExist(err) {
		t.Errorf("after a restart: %v", err)
	}
}
