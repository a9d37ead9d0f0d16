package jobs

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"graphpsd/internal/store"
)

// stateCollector counts the jobs in each state at every scrape.
type stateCollector struct{ ledger ledger }

var jobsMetric = prometheus.NewDesc("graphpsd_jobs",
	"Jobs in the store, those of other replicas included.", []string{"state"}, nil)

func (stateCollector) Describe(out chan<- *prometheus.Desc) { out <- jobsMetric }

// Collect reports nothing while the store is unreachable: an error would fail
// the whole scrape, and zeros would be false.
func (c stateCollector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), store.ScrapeTimeout)
	defer cancel()
	counts := map[State]float64{Queued: 0, Running: 0, Succeeded: 0, Failed: 0, Canceled: 0}
	err := c.ledger.each(ctx, func(r record) {
		if !r.expired() {
			counts[r.State]++
		}
	})
	if err != nil {
		return
	}
	for state, count := range counts {
		out <- prometheus.MustNewConstMetric(jobsMetric, prometheus.GaugeValue, count, string(state))
	}
}
