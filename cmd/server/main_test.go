package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

func noEnvironment(string) string { return "" }

// launch runs the service on a free port, and returns its URL and a function that
// stops it and returns its exit status.
func launch(t *testing.T, args ...string) (url string, stop func() int) {
	ctx, cancel := context.WithCancel(t.Context())
	logs, log := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer log.Close()
		status <- run(ctx, append(args, "--listen", "127.0.0.1:0"), noEnvironment, io.Discard, log)
	}()
	stop = sync.OnceValue(func() int { cancel(); return <-status })
	t.Cleanup(func() { stop() })
	for lines := bufio.NewScanner(logs); lines.Scan(); {
		var line struct{ URL, Error string }
		if err := json.Unmarshal(lines.Bytes(), &line); err != nil || line.Error != "" {
			t.Errorf("log line %s: %v", lines.Bytes(), err)
		}
		if line.URL != "" {
			go io.Copy(io.Discard, logs) //nolint:errcheck // it ends with the pipe
			return line.URL, stop
		}
	}
	t.Fatal("the service did not start")
	return "", nil
}

// fetch gets a URL, or posts a body to it. It returns the status 0 for no reply.
func fetch(client *http.Client, url, body string, headers ...string) (int, string) {
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	request := testkit.Must(http.NewRequest(method, url, strings.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	return response.StatusCode, string(testkit.Must(io.ReadAll(response.Body)))
}

func TestGraphsAndEigendecompositionsSurviveARestart(t *testing.T) {
	dir := t.TempDir()
	url, stop := launch(t, "--data-dir", dir)
	var g struct{ ID string }
	_, body := fetch(http.DefaultClient, url+"/v1/graphs", `{"generate": {"kind": "sensor", "num_nodes": 30}}`)
	if err := json.Unmarshal([]byte(body), &g); err != nil {
		t.Fatal(err)
	}
	design := `{"graph": {"id": "` + g.ID + `"}, "k": 9}`
	_, before := fetch(http.DefaultClient, url+"/v1/samplers", design)
	if status := stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}

	url, _ = launch(t, "--data-dir", dir)
	status, after := fetch(http.DefaultClient, url+"/v1/samplers", design)
	if status != http.StatusOK || after != before {
		t.Errorf("status %d: %s, want %s", status, after, before)
	}
	_, metrics := fetch(http.DefaultClient, url+"/metrics", "")
	for _, want := range []string{
		"graphpsd_eigendecompositions_total 0",
		`graphpsd_stage_duration_seconds_count{stage="design"} 1`, "graphpsd_build_info{",
		"graphpsd_cache_requests_total{", "graphpsd_cache_bytes ", "graphpsd_jobs{",
		"graphpsd_http_request_duration_seconds_bucket{", "go_goroutines ",
	} {
		if !strings.Contains(metrics, want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
}

func TestShutdownFinishesRequestsOrSaysWhyNot(t *testing.T) {
	for _, c := range []struct {
		timeout, request string
		want             int
	}{
		{"5m", `{"graph": {"generate": {"kind": "sensor", "num_nodes": 700}}, "k": 60}`, http.StatusOK},
		{"1ms", `{"graph": {"generate": {"kind": "sensor", "num_nodes": 2500}}, "k": 300}`,
			http.StatusServiceUnavailable},
	} {
		url, stop := launch(t, "--data-dir", t.TempDir(), "--shutdown-timeout", c.timeout)
		got := make(chan int, 1)
		go func() {
			status, _ := fetch(http.DefaultClient, url+"/v1/samplers", c.request)
			got <- status
		}()
		storetest.Eventually(t, "the graph is built", func() bool {
			_, metrics := fetch(http.DefaultClient, url+"/metrics", "")
			return strings.Contains(metrics, `stage="graph"`)
		})
		if exit, status := stop(), <-got; exit != 0 || status != c.want {
			t.Errorf("timeout %s: exit status %d and reply %d, want %d", c.timeout, exit, status, c.want)
		}
	}
}

func write(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTLSAndToken(t *testing.T) {
	lender := httptest.NewUnstartedServer(nil) // for its certificate, and a client that trusts it
	lender.EnableHTTP2 = true
	lender.StartTLS()
	defer lender.Close()
	certificate := lender.TLS.Certificates[0]
	url, _ := launch(t, "--data-dir", t.TempDir(), "--token-file", write(t, []byte("\ufeffsecret\r\n")),
		"--tls-cert-file",
		write(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]})),
		"--tls-key-file", write(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY",
			Bytes: testkit.Must(x509.MarshalPKCS8PrivateKey(certificate.PrivateKey))})))
	without, _ := fetch(lender.Client(), url+"/v1/graphs", "")
	with, body := fetch(lender.Client(), url+"/v1/graphs", "", "Authorization", "Bearer secret")
	if !strings.HasPrefix(url, "https://") || without != http.StatusUnauthorized || with != http.StatusOK {
		t.Errorf("%s: %d without the token, %d with it: %s", url, without, with, body)
	}
	response, err := lender.Client().Get(url + "/healthz")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.ProtoMajor != 1 {
		t.Errorf("the protocol is %s", response.Proto)
	}
}

func TestWhichHostsAreAnswered(t *testing.T) {
	token := "--token-file=" + write(t, []byte("secret"))
	for _, c := range []struct {
		flags []string
		want  [3]int
	}{
		{nil, [3]int{200, 403, 403}},
		{[]string{token}, [3]int{200, 200, 200}},
		{[]string{token, "--allowed-hosts=ours.test"}, [3]int{200, 200, 403}},
	} {
		url, _ := launch(t, append(c.flags, "--data-dir", t.TempDir())...)
		for i, host := range []string{"localhost", "ours.test", "other.test"} {
			if status, _ := fetch(http.DefaultClient, url+"/openapi.yaml", "", "Host", host); status != c.want[i] {
				t.Errorf("with %v, Host %s gets %d", c.flags, host, status)
			}
		}
	}
}

func TestFlagsWinOverTheEnvironment(t *testing.T) {
	environment := map[string]string{"GRAPHPSD_MAX_NODES": "2e6", "GRAPHPSD_MEMORY_BYTES": "1GiB",
		"GRAPHPSD_QUEUE_TIMEOUT": "1s", "GRAPHPSD_VERSION": "1.2"}
	o := testkit.Must(parseOptions([]string{"--queue-timeout", "2m"},
		func(name string) string { return environment[name] }))
	if o.limits.Nodes != 2e6 || o.memoryBytes != 1<<30 || o.gate.QueueTimeout != 2*time.Minute ||
		o.listen != "127.0.0.1:8080" || o.version {
		t.Errorf("got %+v", o)
	}
}

func TestCommandLine(t *testing.T) {
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"--help", 0, "--max-body-bytes size"},
		{"--version", 0, "kernels"},
		{"--lisen :1", 2, "--help"},
		{"--help", 0, "reconstructions"},
		{"help", 0, "--max-body-bytes size"},
		{"serve --version", 0, "kernels"},
		{"serve stations.csv", 2, "over HTTP"},
		{"stations.csv", 2, "unknown command"},
		{"psd --help", 0, "--snapshots FILE"},
		{"__complete serve --data", 0, "--data-dir"},
		{"--max-nodes 0", 2, "positive"},
		{"--max-nodes 1.5", 2, "positive"},
		{"--memory-bytes lots", 2, "512MiB"},
		{"--queue-timeout 5", 2, "30s"},
		{"--tls-key-file key.pem", 2, "both"},
		{"--memory-bytes 1MiB", 1, "raise --memory-bytes"},
		{"--memory-bytes 1GiB --cache-bytes 1GiB", 1, "--cache-bytes"},
		{"--listen nowhere", 1, "--listen"},
		{"--token-file " + write(t, []byte("\n")), 1, "one token"},
	} {
		var output bytes.Buffer
		if status := run(t.Context(), strings.Fields(c.args), noEnvironment, &output, &output); status != c.status ||
			!strings.Contains(output.String(), c.says) {
			t.Errorf("%s: status %d: %s", c.args, status, &output)
		}
	}
}
