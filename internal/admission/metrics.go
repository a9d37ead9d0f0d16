package admission

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

func (g *Gate) registerMetrics() {
	metrics := promauto.With(g.config.Registerer)
	g.refused = metrics.NewCounterVec(prometheus.CounterOpts{
		Name: "graphpsd_admission_refusals_total", Help: "Requests that admission refused.",
	}, []string{"reason"})
	for _, reason := range []string{"memory", "work", "queue", "timeout", "memory_contention"} {
		g.refused.WithLabelValues(reason)
	}
	for _, l := range []*lane{&g.small, &g.large} {
		gauge := func(name, help string, read func() int64) {
			opts := prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: prometheus.Labels{"lane": l.name}}
			metrics.NewGaugeFunc(opts, func() float64 {
				g.mu.Lock()
				defer g.mu.Unlock()
				return float64(read())
			})
		}
		gauge("graphpsd_admission_budget_bytes", "Memory that admitted requests may hold.",
			func() int64 { return l.capacity })
		gauge("graphpsd_admission_reserved_bytes", "Memory that admitted requests hold.",
			func() int64 { return l.used })
		gauge("graphpsd_admission_running", "Requests that are computing.",
			func() int64 { return int64(l.computing) })
		gauge("graphpsd_admission_waiting", "Requests that wait for room.",
			func() int64 { return int64(len(l.queue)) })
	}
}
