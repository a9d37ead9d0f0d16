package handlers

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"graphpsd/internal/contract"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// awaitIdle waits until no request or job holds memory.
func (s *service) awaitIdle() {
	s.t.Helper()
	storetest.Eventually(s.t, "all tickets are back", func() bool {
		return s.metric("graphpsd_admission_reserved_bytes") == 0
	})
}

func (s *service) awaitLog(text string) {
	s.t.Helper()
	storetest.Eventually(s.t, "the log has "+text, func() bool { return strings.Contains(s.log.String(), text) })
}

func TestEachRequestIsLoggedAndCounted(t *testing.T) {
	s := start(t)
	p := s.get("/v1/graphs/abc", "X-Request-Id", "mine-1").refused(404, "id", "")
	s.awaitLog("mine-1")
	var line struct {
		RequestID           string `json:"request_id"`
		Route, Method, Code string
		Status              int
	}
	if err := json.Unmarshal([]byte(s.log.String()), &line); err != nil {
		t.Fatal(err)
	}
	sameJSON(t, "line", []any{p.RequestID, line.RequestID, line.Route, line.Method, line.Code, line.Status},
		[]any{"mine-1", "mine-1", "/v1/graphs/{id}", "GET", "not_found", 404})

	id := s.do("BREW", "/tea", nil, "X-Request-Id", `"odd id"`).header.Get("X-Request-Id")
	s.awaitLog(id)
	metrics := string(s.get("/metrics").body)
	for _, want := range []string{`{code="404",method="GET",route="/v1/graphs/{id}"} 1`,
		`{code="404",method="other",route="unmatched"} 1`} {
		if !strings.Contains(metrics, "graphpsd_http_requests_total"+want) || strings.Contains(id, "odd") {
			t.Errorf("no %s, or the id %q was taken", want, id)
		}
	}
}

func TestPanicFailsOneRequest(t *testing.T) {
	s := start(t)
	s.server.Get("/defect", s.server.admitted(func(r *http.Request) (*reply, error) {
		return nil, work.Split(r.Context(), 4, 1, func(int, int, int) { panic("secret cause") })
	}))
	if p := s.get("/defect").refused(500, "", "defect"); strings.Contains(p.Detail, "secret") {
		t.Error("the cause reached the client")
	}
	s.awaitLog("secret cause")
	s.awaitIdle()
	s.get("/healthz").ok()
}

func TestWorkStopsWhenTheClientLeaves(t *testing.T) {
	s := start(t)
	ctx, leave := context.WithCancel(t.Context())
	go func() {
		defer leave()
		storetest.Eventually(t, "the work is admitted", func() bool {
			return s.metric("graphpsd_admission_reserved_bytes", "large") > 0
		})
	}()
	request := testkit.Must(http.NewRequestWithContext(ctx, http.MethodPost, s.url+"/v1/samplers",
		bytes.NewReader(testkit.Must(json.Marshal(slowDesign)))))
	if got, err := http.DefaultClient.Do(request); err == nil {
		got.Body.Close()
		t.Fatalf("status %d before the client left", got.StatusCode)
	}
	s.awaitLog(`"status":499`)
	s.awaitIdle()
}

func TestWhatCanNeverFitIsRefusedAtOnce(t *testing.T) {
	s := start(t, func(c *settings) {
		c.gate.MemoryBytes, c.gate.MaxFlops = 256<<20, 1e10
		c.Limits = contract.DefaultLimits()
		c.Limits.Bytes, c.Limits.Nodes = 1000, 6000
	})
	large := generated("ring", 6000)
	p := s.post("/v1/samplers", object{"graph": large, "k": 5, "domain": "spectral"}).refused(413, "", "--memory-bytes")
	if !strings.Contains(p.Detail, `"vertex"`) {
		t.Errorf("no way out in %q", p.Detail)
	}
	s.post("/v1/psd", object{"graph": large, "nodes": []int{0}, "covariance": [][]int{{1}},
		"frequencies": "eigenvalues"}).refused(413, "frequencies", "leave frequencies out")
	s.post("/v1/simulations", object{"graph": large, "filter": []int{1}, "num_snapshots": 1e6}).
		refused(413, "", "fewer snapshots")
	s.post("/v1/samplers", object{"graph": generated("ring", 1500), "k": 5}).refused(422, "", "--max-flops")
	s.post("/v1/samplers", object{"graph": generated("ring", 6001), "k": 5}).
		refused(413, "graph.generate.num_nodes", "--max-nodes")
	s.post("/v1/samplers", strings.Repeat(" ", 8<<20)).refused(413, "", "--max-body-bytes")
	if count := s.metric("graphpsd_eigendecompositions_total"); count != 0 {
		t.Errorf("refused requests cost %g eigendecompositions", count)
	}
}

func TestBusyServerSaysWhenToRetryAndServesSmallRequests(t *testing.T) {
	s := start(t, func(c *settings) { c.gate.MaxRunning, c.gate.QueueTimeout = 1, 10*time.Millisecond })
	defer testkit.Must(s.server.config.Gate.Enter(t.Context(), work.Cost{Flops: 1e13})).Release()
	busy := s.post("/v1/samplers", slowDesign)
	if busy.refused(429, "", "busy"); busy.header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	s.post("/v1/samplers", object{"graph": edgesJSON, "k": 2}).ok()
}

// raw sends the start of a request on a connection of its own, and returns the reply's status.
func (s *service) raw(request string) int {
	connection := testkit.Must(net.Dial("tcp", strings.TrimPrefix(s.url, "http://")))
	defer connection.Close()
	testkit.Must(fmt.Fprint(connection, "POST /v1/graphs HTTP/1.1\r\nHost: localhost\r\n", request))
	got, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		s.t.Fatal(err)
	}
	defer got.Body.Close()
	return got.StatusCode
}

func TestStalledAndEndlessBodies(t *testing.T) {
	s := start(t, func(c *settings) {
		c.ClientTimeout, c.Limits = 500*time.Millisecond, contract.DefaultLimits()
		c.Limits.Bytes = 100
	})
	chunked := "Transfer-Encoding: chunked\r\n\r\n"
	for request, want := range map[string]int{
		"Content-Length: 50\r\n\r\n0 1\n":                      408,
		"Content-Length: 1000000\r\n\r\n":                      413,
		chunked + "c8\r\n" + strings.Repeat("a", 200) + "\r\n": 413,
		chunked + "4\r\na b\n\r\n" + "4\r\nb c\n\r\n0\r\n\r\n": 201,
	} {
		if got := s.raw(request); got != want {
			t.Errorf("%.40q: status %d, want %d", request, got, want)
		}
	}
	s.awaitIdle()
}

func TestDrainingServerIsAliveButNotReady(t *testing.T) {
	s := start(t)
	s.get("/readyz").ok()
	s.server.Drain()
	s.get("/readyz").refused(503, "", "stopping")
	s.get("/v1/graphs").refused(503, "", "stopping")
	s.get("/healthz").ok()
}
