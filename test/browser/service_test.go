//go:build browser

package browser

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"regexp"
	"sync"
	"testing"

	"graphpsd/internal/testkit"
)

// service is a graphpsd process behind a proxy. The proxy adds a path prefix, as
// an operator's might, and lets a test hold back a reply.
type service struct {
	url string

	mutex   sync.Mutex
	held    map[string]*heldReply // by path
	jobPath string                // of the latest job
}

type heldReply struct{ arrived, release chan struct{} }

// startProcess runs the service until the test ends, and returns its own URL.
func startProcess(t *testing.T, flags ...string) string {
	t.Helper()
	process := exec.Command(binary, append(flags, "--listen", "127.0.0.1:0", "--data-dir", t.TempDir())...)
	logs := testkit.Must(process.StderrPipe())
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { // after the tab has closed, which would report a lost service
		_ = process.Process.Kill()
		_ = process.Wait()
	})
	address, lines := "", bufio.NewScanner(logs)
	for address == "" && lines.Scan() {
		address = regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(lines.Text())
	}
	if address == "" {
		t.Fatal("the service did not start")
	}
	go func() { _, _ = io.Copy(io.Discard, logs) }()
	return address
}

func startService(t *testing.T, flags ...string) *service {
	t.Helper()
	s := &service{held: map[string]*heldReply{}}
	proxy := httputil.NewSingleHostReverseProxy(testkit.Must(url.Parse(startProcess(t, flags...))))
	proxy.ErrorLog = log.New(t.Output(), "", 0)
	proxy.ModifyResponse = func(reply *http.Response) error {
		s.observe(reply, t.Context().Done())
		return nil
	}
	front := httptest.NewServer(http.StripPrefix("/prefix", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// The server closes a request's body when the reply starts, perhaps while the proxy still reads it.
		if body, err := io.ReadAll(r.Body); err == nil {
			r.Body = io.NopCloser(bytes.NewReader(body))
			proxy.ServeHTTP(w, r)
		}
	})))
	t.Cleanup(front.Close)
	s.url = front.URL + "/prefix"
	return s
}

func (s *service) observe(reply *http.Response, stop <-chan struct{}) {
	s.mutex.Lock()
	if reply.StatusCode == http.StatusAccepted {
		s.jobPath = reply.Header.Get("Location")
	}
	held := s.held[reply.Request.URL.Path]
	delete(s.held, reply.Request.URL.Path)
	s.mutex.Unlock()
	if held != nil {
		close(held.arrived)
		select {
		case <-held.release:
		case <-stop:
		}
	}
}

// hold keeps the next reply on a path from the page, until its release is closed.
func (s *service) hold(path string) *heldReply {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.held[path] = &heldReply{make(chan struct{}), make(chan struct{})}
	return s.held[path]
}

func (s *service) latestJob() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.jobPath
}

// answer holds the fields that the tests read, of any reply.
type answer struct {
	ID, State                string
	NumNodes                 int     `json:"num_nodes"`
	ExpectedRMSE             float64 `json:"expected_rmse"`
	RandomRMSE               float64 `json:"random_rmse"`
	Nodes, Graphs, Histories []any
	Frequencies, PSD         []float64
	Values                   [][]float64
}

func (s *service) call(t *testing.T, method, path string) (a answer) {
	t.Helper()
	reply, err := http.DefaultClient.Do(testkit.Must(http.NewRequest(method, s.url+path, nil)))
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusNoContent && (reply.StatusCode != http.StatusOK || json.NewDecoder(reply.Body).Decode(&a) != nil) {
		t.Fatalf("%s %s: %s", method, path, reply.Status)
	}
	return a
}
