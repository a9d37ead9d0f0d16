// Package handlers is the HTTP face of the service, as api/openapi.yaml describes
// it: routes, middleware, problems and the choice of JSON or CSV. Fields and replies
// are in package contract.
package handlers

import (
	"cmp"
	"sync/atomic"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/contract"
	"graphpsd/internal/engine"
	"graphpsd/internal/formats"
	"graphpsd/internal/jobs"
	"graphpsd/internal/store"
	"graphpsd/internal/web"
)

// DefaultClientTimeout is the default of Config.ClientTimeout.
const DefaultClientTimeout = 30 * time.Second

// Config is what a Server works with.
type Config struct {
	Store    *store.Store
	Gate     *admission.Gate
	Jobs     *jobs.Manager
	Stages   engine.Stages
	Registry *prometheus.Registry
	Log      zerolog.Logger
	Access   Access
	Limits   formats.Limits // the default if zero; Bytes also bounds a request's body
	// ClientTimeout is how long a client may take over each 64 KiB, in either direction.
	ClientTimeout time.Duration
}

// Server is the service's http.Handler.
type Server struct {
	*chi.Mux
	config   Config
	engine   *engine.Engine
	metrics  httpMetrics
	stopping atomic.Bool
}

// New returns a server. Pass its RunJob to the job manager's Start.
func New(c Config) *Server {
	c.Limits = cmp.Or(c.Limits, contract.DefaultLimits())
	c.ClientTimeout = cmp.Or(c.ClientTimeout, DefaultClientTimeout)
	s := &Server{
		Mux:    chi.NewRouter(),
		config: c,
		engine: &engine.Engine{
			Graphs: c.Store, Eigens: c.Store, Histories: c.Store, Learned: c.Store,
			Limiter: c.Gate.Check, Stages: c.Stages,
		},
		metrics: newHTTPMetrics(c.Registry),
	}
	s.Use(s.observe, s.guard, middleware.GetHead)
	s.NotFound(s.serve(unknownRoute))
	s.MethodNotAllowed(s.wrongMethod)

	s.Get("/healthz", s.serve(health))
	s.Get("/readyz", s.serve(s.readiness))
	s.Get("/openapi.yaml", s.openAPI)
	s.Get("/metrics", s.withWriteDeadline(promhttp.HandlerFor(c.Registry, promhttp.HandlerOpts{})))
	for _, route := range web.Routes {
		s.Get(route, s.withWriteDeadline(web.Handler(s.serve(unknownRoute))))
	}

	v1 := s.With(s.authenticate)
	for name := range contract.Operations {
		v1.Post("/v1/"+name, s.admitted(s.compute(name)))
	}
	v1.Post("/v1/graphs", s.admitted(s.registerGraph))
	v1.Get("/v1/graphs", s.admitted(s.listGraphs))
	v1.Get("/v1/graphs/{id}", s.admitted(s.getGraph))
	v1.Delete("/v1/graphs/{id}", s.admitted(s.deleteGraph))
	v1.Get("/v1/graphs/{id}/eigenvalues", s.admitted(s.getEigenvalues))
	v1.Post("/v1/histories", s.admitted(s.registerHistory))
	v1.Get("/v1/histories", s.admitted(s.listHistories))
	v1.Get("/v1/histories/{id}", s.admitted(s.getHistory))
	v1.Delete("/v1/histories/{id}", s.admitted(s.deleteHistory))
	v1.Post("/v1/previews/graph", s.admitted(s.previewGraph))
	v1.Post("/v1/previews/history", s.admitted(s.previewHistory))
	v1.Get("/v1/jobs/{id}", s.admitted(s.getJob))
	v1.Delete("/v1/jobs/{id}", s.admitted(s.cancelJob))
	return s
}

// Drain makes /readyz and new /v1 requests answer 503. Those under way go on.
func (s *Server) Drain() { s.stopping.Store(true) }
