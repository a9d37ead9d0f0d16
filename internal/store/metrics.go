package store

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Where a derived value came from, as the metrics' label result says it.
const (
	resultHit    = "hit"    // in memory
	resultDisk   = "disk"   // in the directory or NATS
	resultShared = "shared" // from a computation that another request started
	resultMiss   = "miss"
)

func (s *Store) registerMetrics() {
	metrics := promauto.With(s.config.Registerer)
	s.decompositions = metrics.NewCounter(prometheus.CounterOpts{
		Name: "graphpsd_eigendecompositions_total", Help: "Eigendecompositions that this process completed.",
	})
	s.lookups = metrics.NewCounterVec(prometheus.CounterOpts{
		Name: "graphpsd_cache_requests_total", Help: "Requests for an eigendecomposition, by where it came from.",
	}, []string{"result"})
	s.learnings = metrics.NewCounter(prometheus.CounterOpts{
		Name: "graphpsd_histories_learned_total", Help: "Models of a history that this process learned.",
	})
	s.learnedLookups = metrics.NewCounterVec(prometheus.CounterOpts{
		Name: "graphpsd_history_cache_requests_total", Help: "Requests for a history's model, by where it came from.",
	}, []string{"result"})
	for _, result := range []string{resultHit, resultDisk, resultShared, resultMiss} {
		s.lookups.WithLabelValues(result)
		s.learnedLookups.WithLabelValues(result)
	}
	s.damaged = metrics.NewCounter(prometheus.CounterOpts{
		Name: "graphpsd_store_damaged_total", Help: "Reads that found a damaged graph, history or cached value.",
	})
	metrics.NewCounterFunc(prometheus.CounterOpts{
		Name: "graphpsd_store_full_total", Help: "Writes that found no space in the data directory or NATS.",
	}, func() float64 { return float64(s.backend.FullWrites.Load()) })
	metrics.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "graphpsd_cache_bytes", Help: "Size of the memory cache.",
	}, func() float64 { return float64(s.memory.bytes()) })
	metrics.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "graphpsd_store_up", Help: "Whether the data directory or NATS works.",
	}, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), ScrapeTimeout)
		defer cancel()
		if s.Ping(ctx) != nil {
			return 0
		}
		return 1
	})
}
