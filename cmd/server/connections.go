package main

import (
	"net"
	"net/http"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// defaultMaxConnections is several times the requests that the admission gate runs or queues by default.
const defaultMaxConnections = 1024

// limitedListener leaves connections past a limit in the system's backlog. Unlike
// netutil.LimitListener, it does not let idle connections keep the others waiting.
type limitedListener struct {
	net.Listener
	server    *http.Server
	slots     chan struct{}
	closed    chan struct{}
	closeOnce sync.Once
}

// limitConnections returns the listener for server to serve. It takes the server's ConnState.
func limitConnections(inner net.Listener, server *http.Server, limit int, r prometheus.Registerer) net.Listener {
	l := &limitedListener{Listener: inner, server: server}
	l.slots, l.closed = make(chan struct{}, limit), make(chan struct{})
	open := promauto.With(r).NewGauge(prometheus.GaugeOpts{
		Name: "graphpsd_http_connections",
		Help: "Open connections, idle ones included.",
	})
	server.ConnState = func(_ net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			open.Inc()
		case http.StateClosed, http.StateHijacked:
			open.Dec()
			<-l.slots
		}
	}
	return l
}

func (l *limitedListener) Accept() (net.Conn, error) {
	// Turning keep-alive off closes the idle connections, and each of the others after its reply.
	// It stays off until half are gone, since every switch may close one that a client is about to reuse.
	switch taken := len(l.slots); {
	case taken == cap(l.slots):
		l.server.SetKeepAlivesEnabled(false)
	case taken <= cap(l.slots)/2:
		l.server.SetKeepAlivesEnabled(true)
	}
	select {
	case l.slots <- struct{}{}:
	case <-l.closed:
		return nil, net.ErrClosed
	}
	conn, err := l.Listener.Accept()
	if err != nil {
		<-l.slots
	}
	return conn, err
}

func (l *limitedListener) Close() error {
	l.closeOnce.Do(func() { close(l.closed) })
	return l.Listener.Close()
}
