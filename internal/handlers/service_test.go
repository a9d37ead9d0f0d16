package handlers

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/jobs"
	"graphpsd/internal/store"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

type object = map[string]any

// service is a running server. Every exchange through it is checked against the contract.
type service struct {
	t        *testing.T
	server   *Server
	url      string
	registry *prometheus.Registry
	log      *logBuffer
}

type settings struct {
	Config
	gate admission.Config
}

func start(t *testing.T, adjust ...func(*settings)) *service {
	s := &service{t: t, registry: prometheus.NewRegistry(), log: &logBuffer{}}
	c := settings{Config: Config{Registry: s.registry, Log: zerolog.New(s.log), Stages: NewStages(s.registry)}}
	c.gate = admission.Config{MemoryBytes: 8 << 30, Registerer: s.registry}
	for _, change := range adjust {
		change(&c)
	}
	c.Store = storetest.Open(t, store.Config{Dir: t.TempDir(), Registerer: s.registry})
	c.Gate = admission.New(c.gate)
	c.Jobs = testkit.Must(jobs.Open(t.Context(), jobs.Config{Store: c.Store, Gate: c.Gate}))
	s.server = New(c.Config)
	c.Jobs.Start(s.server.RunJob)
	listener := httptest.NewServer(s.server)
	t.Cleanup(func() {
		listener.Close()
		c.Jobs.Close()
	})
	s.url = listener.URL
	return s
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func (s *service) metric(name string, labels ...string) float64 {
	return storetest.Metric(s.t, s.registry, name, labels...)
}

type response struct {
	t      *testing.T
	status int
	header http.Header
	body   []byte
}

// do sends a request with headers given as name, value, name, value.
func (s *service) do(method, path string, body []byte, headers ...string) response {
	s.t.Helper()
	build := func() *http.Request {
		r := testkit.Must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, bytes.NewReader(body)))
		for pair := range slices.Chunk(headers, 2) {
			r.Header.Set(pair[0], pair[1])
		}
		if host := r.Header.Get("Host"); host != "" {
			r.Host = host
		}
		return r
	}
	got, err := http.DefaultClient.Do(build())
	if err != nil {
		s.t.Fatal(err)
	}
	defer got.Body.Close()
	r := response{s.t, got.StatusCode, got.Header, testkit.Must(io.ReadAll(got.Body))}
	checkAgainstContract(s.t, build(), r)
	return r
}

func (s *service) get(path string, headers ...string) response {
	s.t.Helper()
	return s.do(http.MethodGet, path, nil, headers...)
}

// post sends a value as JSON, or a string as it is.
func (s *service) post(path string, body any, headers ...string) response {
	s.t.Helper()
	text, isText := body.(string)
	if !isText {
		text = string(testkit.Must(json.Marshal(body)))
	}
	return s.do(http.MethodPost, path, []byte(text),
		append([]string{"Content-Type", "application/json"}, headers...)...)
}

// upload sends a multipart form. A field whose name starts with @ is a file.
func (s *service) upload(path string, fields map[string]string, headers ...string) response {
	s.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		create := form.CreateFormField
		if strings.HasPrefix(name, "@") {
			create = func(name string) (io.Writer, error) { return form.CreateFormFile(name[1:], "upload") }
		}
		testkit.Must(io.WriteString(testkit.Must(create(name)), fields[name]))
	}
	if err := form.Close(); err != nil {
		s.t.Fatal(err)
	}
	return s.do(http.MethodPost, path, body.Bytes(), append(headers, "Content-Type", form.FormDataContentType())...)
}

// answer has the fields of all replies that tests look at.
type answer struct {
	ID, Next, State, Domain, Shift, Method string
	GraphID                                string `json:"graph_id"`
	NumEdges                               int    `json:"num_edges"`
	Warnings                               []struct{ Code, Message string }
	Files                                  []struct{ Field, Format string }
	Graphs                                 []struct{ ID string }
	Nodes                                  []any
	Edges                                  [][]any
	Times                                  []string
	Objective, Compression, Cost           float64
	Gains, Frequencies, PSD, Lower, Upper  []float64
	Eigenvalues, Std                       []float64
	Snapshots, Values, Coordinates         [][]float64
	Spectrum                               struct{ Frequencies, PSD []float64 }
	Polynomial                             struct{ Monomial []float64 }
	Diagnostics                            struct {
		Rank, Unknowns int
		Identifiable   bool
		Condition      *float64 `json:"condition_number"`
	}
	Result json.RawMessage
	Error  problem
}

func (a answer) warns(code string) bool {
	return slices.ContainsFunc(a.Warnings, func(w struct{ Code, Message string }) bool { return w.Code == code })
}

func (r response) want(status int) (a answer) {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("status %d, want %d: %.600s", r.status, status, r.body)
	}
	if r.header.Get("Content-Type") == "application/json" {
		if err := json.Unmarshal(r.body, &a); err != nil {
			r.t.Fatal(err)
		}
	}
	return a
}

func (r response) ok() answer {
	r.t.Helper()
	return r.want(http.StatusOK)
}

// refused checks a problem's status and field, and that its detail says something.
func (r response) refused(status int, field, says string) (p problem) {
	r.t.Helper()
	r.want(status)
	if err := json.Unmarshal(r.body, &p); err != nil {
		r.t.Fatal(err)
	}
	if p.Status != status || p.Field != field || !strings.Contains(p.Detail, says) {
		r.t.Errorf("got %+v, want field %q and a detail with %q", p, field, says)
	}
	return p
}

func generated(kind string, nodes int) object {
	return object{"generate": object{"kind": kind, "num_nodes": nodes}}
}

func sameJSON(t *testing.T, what string, got, want any) {
	t.Helper()
	if a, b := testkit.Must(json.Marshal(got)), testkit.Must(json.Marshal(want)); !bytes.Equal(a, b) {
		t.Errorf("%s = %.400s, want %.400s", what, a, b)
	}
}
