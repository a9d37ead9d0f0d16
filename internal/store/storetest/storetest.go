// Package storetest gives tests a data directory or real NATS servers, on loopback.
package storetest

import (
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/prometheus/client_golang/prometheus"

	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
)

// patience is long, so that a busy machine does not fail a test.
const patience = time.Minute

// EachBackend runs a test on an empty directory, then on an empty NATS server.
func EachBackend(t *testing.T, test func(t *testing.T, c store.Config)) {
	t.Run("directory", func(t *testing.T) { test(t, store.Config{Dir: t.TempDir()}) })
	t.Run("nats", func(t *testing.T) { test(t, StartNATS(t, nil).Config()) })
}

// Open opens a store until the test ends, or until it is closed.
func Open(t testing.TB, c store.Config) *store.Store {
	t.Helper()
	s, err := store.Open(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// NATS is a server that a test can stop and start.
type NATS struct {
	*server.Server
	t       testing.TB
	options *server.Options
}

// StartNATS runs a server with JetStream until the test ends. adjust may be nil.
func StartNATS(t testing.TB, adjust func(*server.Options)) *NATS {
	t.Helper()
	n := &NATS{t: t, options: &server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoLog: true, NoSigs: true,
	}}
	if adjust != nil {
		adjust(n.options)
	}
	n.Start()
	n.options.Port = n.Addr().(*net.TCPAddr).Port
	t.Cleanup(n.Stop)
	return n
}

// StartCluster runs three servers, and returns a configuration with three replicas.
func StartCluster(t testing.TB) ([]*NATS, store.Config) {
	t.Helper()
	var (
		routes  []*url.URL
		ports   []int
		servers []*NATS
		urls    []string
	)
	for range 3 {
		port := freePort(t)
		ports = append(ports, port)
		routes = append(routes, &url.URL{Scheme: "nats", Host: fmt.Sprintf("127.0.0.1:%d", port)})
	}
	for i, port := range ports {
		n := StartNATS(t, func(o *server.Options) {
			o.ServerName, o.Routes = fmt.Sprint("server", i), routes
			o.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port}
		})
		servers, urls = append(servers, n), append(urls, n.ClientURL())
	}
	Eventually(t, "the cluster has formed", func() bool {
		return slices.ContainsFunc(servers, func(n *NATS) bool {
			return len(n.JetStreamClusterPeers()) == len(servers)
		})
	})
	return servers, store.Config{NATS: &blob.NATSConfig{URL: strings.Join(urls, ","), Replicas: 3, Wait: patience}}
}

// freePort returns a loopback port that was free a moment ago.
func freePort(t testing.TB) int {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// Config returns the configuration of a store on this server.
func (n *NATS) Config() store.Config { return store.Config{NATS: &blob.NATSConfig{URL: n.ClientURL()}} }

// Start starts a stopped server again, with its port and its data.
func (n *NATS) Start() {
	n.t.Helper()
	var err error
	if n.Server, err = server.NewServer(n.options.Clone()); err != nil {
		n.t.Fatal(err)
	}
	n.Server.Start()
	if !n.ReadyForConnections(patience) {
		n.t.Fatal("the NATS server did not start")
	}
}

// Stop stops the server and waits for that.
func (n *NATS) Stop() {
	n.Shutdown()
	n.WaitForShutdown()
}

// Eventually waits for a condition, and fails the test if it does not come.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Metric sums the counters or gauges of a name that have all the given label values.
func Metric(t testing.TB, registry prometheus.Gatherer, name string, values ...string) (sum float64) {
	t.Helper()
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	found := false
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			matches := 0
			for _, label := range metric.GetLabel() {
				if slices.Contains(values, label.GetValue()) {
					matches++
				}
			}
			if family.GetName() == name && matches == len(values) {
				found = true
				sum += metric.GetCounter().GetValue() + metric.GetGauge().GetValue()
			}
		}
	}
	if !found {
		t.Fatalf("there is no metric %s%v", name, values)
	}
	return sum
}
