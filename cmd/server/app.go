package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/handlers"
	"graphpsd/internal/jobs"
	"graphpsd/internal/linalg"
	"graphpsd/internal/store"
)

const (
	idleTimeout = 2 * time.Minute
	// abortTimeout is how long the requests that a shutdown cuts short have to say so.
	abortTimeout = 3 * time.Second
)

// app is the wired service.
type app struct {
	options  *options
	log      zerolog.Logger
	listener net.Listener
	http     *http.Server
	store    *store.Store
	jobs     *jobs.Manager
	handler  *handlers.Server
}

func newApp(ctx context.Context, o *options, log zerolog.Logger) (*app, error) {
	if err := linalg.CheckKernel(); err != nil {
		return nil, err
	}
	if err := o.divideMemory(); err != nil {
		return nil, err
	}
	tlsConfig, err := loadTLS(o)
	if err != nil {
		return nil, err
	}
	listener, access, err := listen(o, log)
	if err != nil {
		return nil, err
	}
	a, registry := &app{options: o, log: log}, prometheus.NewRegistry()
	if err := a.wire(ctx, access, registry); err != nil {
		return nil, errors.Join(err, listener.Close(), a.close())
	}
	a.http = &http.Server{
		Handler:   a.handler,
		TLSConfig: tlsConfig,
		// The handlers renew the read deadline as a body arrives, and set write
		// deadlines of their own: a fixed one would cut long computations short.
		ReadTimeout:    o.clientTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       stdlog.New(log.With().Str(zerolog.LevelFieldName, "warn").Logger(), "", 0),
	}
	// Over HTTP/2, an upload that waits for room would use up its connection's window,
	// and hold up the small requests beside it.
	a.http.Protocols = new(http.Protocols)
	a.http.Protocols.SetHTTP1(true)
	a.listener = limitConnections(listener, a.http, o.maxConnections, registry)
	return a, nil
}

// divideMemory shares the budget between the runtime, the cache and the requests.
func (o *options) divideMemory() error {
	o.memoryBytes = cmp.Or(o.memoryBytes, admission.MemoryBudget())
	budget := admission.SplitBudget(o.memoryBytes, o.store.MemoryBytes)
	switch {
	case o.memoryBytes < admission.MinMemoryBytes:
		return fmt.Errorf("the memory budget is %s, and the service needs %s; "+
			"raise --memory-bytes or the container's limit",
			humanize.IBytes(uint64(o.memoryBytes)), humanize.IBytes(admission.MinMemoryBytes))
	case budget.Gate < admission.MinMemoryBytes/4:
		return errors.New("--cache-bytes leaves too little of --memory-bytes for requests; lower it, or leave it out")
	}
	budget.LimitRuntime()
	o.store.MemoryBytes, o.gate.MemoryBytes = budget.Cache, budget.Gate
	return nil
}

func (a *app) wire(ctx context.Context, access handlers.Access, registry *prometheus.Registry) (err error) {
	o := a.options
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	thisBuild().register(registry)
	stages := handlers.NewStages(registry)

	if o.nats.URL != "" {
		o.nats.Lease = o.jobs.Lease
		o.store.NATS, o.store.JobBytes = &o.nats, o.jobs.StorageBytes
	} else if o.store.Dir == "" {
		if o.store.Dir, err = defaultDataDir(); err != nil {
			return err
		}
	}
	o.store.Registerer, o.store.Log = registry, a.log
	o.store.ObserveEigen = func(took time.Duration) { stages("eigendecomposition", took) }
	if a.store, err = store.Open(ctx, o.store); err != nil {
		return err
	}
	o.gate.Registerer = registry
	gate := admission.New(o.gate)
	o.jobs.Store, o.jobs.Gate, o.jobs.Registerer, o.jobs.Log = a.store, gate, registry, a.log
	if a.jobs, err = jobs.Open(ctx, o.jobs); err != nil {
		return err
	}
	a.handler = handlers.New(handlers.Config{
		Store: a.store, Gate: gate, Jobs: a.jobs, Stages: stages, Registry: registry, Log: a.log,
		Access: access, Limits: o.limits, ClientTimeout: o.clientTimeout,
	})
	return nil
}

// serve answers requests until ctx ends, then lets those under way finish.
func (a *app) serve(ctx context.Context) error {
	requests, cutShort := context.WithCancelCause(context.Background())
	defer cutShort(nil)
	a.http.BaseContext = func(net.Listener) context.Context { return requests }
	a.jobs.Start(a.handler.RunJob)

	scheme, serve := "http", a.http.Serve
	if a.http.TLSConfig != nil {
		scheme, serve = "https", func(l net.Listener) error { return a.http.ServeTLS(l, "", "") }
	}
	a.announce(scheme)
	failed := make(chan error, 1)
	go func() { failed <- serve(a.listener) }()
	select {
	case err := <-failed:
		return errors.Join(err, a.close())
	case <-ctx.Done():
	}

	a.log.Info().Msg("stopping")
	a.handler.Drain()
	if !a.shutDownWithin(a.options.shutdownTimeout) {
		cutShort(handlers.ErrStopping)
		if !a.shutDownWithin(abortTimeout) {
			_ = a.http.Close() // its only error is the listener's, which is closed
		}
	}
	return a.close()
}

func (a *app) announce(scheme string) {
	build, where := thisBuild(), a.options.store.Dir
	if a.options.store.NATS != nil {
		where = "NATS JetStream" // the URL may hold a password
	}
	a.log.Info().Str("url", scheme+"://"+a.listener.Addr().String()).
		Str("version", build.version).Str("kernel", build.kernel).
		Str("store", where).Int64("memory_bytes", a.options.memoryBytes).Msg("listening")
}

func (a *app) shutDownWithin(limit time.Duration) bool {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	return a.http.Shutdown(ctx) == nil
}

// close returns running jobs to the queue, and lets go of the store.
func (a *app) close() error {
	if a.jobs != nil {
		a.jobs.Close()
	}
	if a.store == nil {
		return nil
	}
	return a.store.Close()
}
