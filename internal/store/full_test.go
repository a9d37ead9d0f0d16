//go:build unix

package store_test

import (
	"strings"
	"testing"

	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func TestFullStoreRefusesGraphsAndOnlyWarnsOfTheCache(t *testing.T) {
	storetest.EachFullBackend(t, func(t *testing.T, c store.Config) {
		s, kept, tooLarge := open(t, c), path(20_000), path(100_000)
		s.register(kept, true)
		before := testkit.Must(s.Backend().Registry.Usage(t.Context()))

		_, err := s.RegisterGraph(t.Context(), tooLarge)
		if testkit.WantCode(t, err, "storage_full"); !strings.Contains(err.Error(), "no space left") {
			t.Errorf("%q does not name the cause", err)
		}
		s.wantNoGraph(tooLarge.ID())
		_, err = s.RegisterGraph(t.Context(), path(20_000, make([]float64, 20_000)...)) // would replace kept
		testkit.WantCode(t, err, "storage_full")
		if warnings := s.wantPathEigen(path(250)); !warnings.Has("not_cached") {
			t.Errorf("warnings = %v", warnings)
		}
		s.wantMetric(3, "store_full_total")
		if after := testkit.Must(s.Backend().Registry.Usage(t.Context())); after != before {
			t.Errorf("the failed writes changed the usage from %+v to %+v", before, after)
		}

		s = s.restart()
		s.wantGraph(kept)
		testkit.NoError(t, s.DeleteGraph(t.Context(), kept.ID()))
		s.register(path(20_001), true)
	})
}
