//go:build faults && linux

package faults

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode"

	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/nginx"
)

// connection is one TCP connection, for tests of what goes over the wire.
type connection struct {
	net.Conn
	t       *testing.T
	replies *bufio.Reader
}

func dial(t *testing.T, url string) *connection {
	conn := testkit.Must(net.Dial("tcp", strings.TrimPrefix(url, "http://")))
	t.Cleanup(func() { _ = conn.Close() })
	return &connection{conn, t, bufio.NewReader(conn)}
}

func (c *connection) send(text string) *connection {
	testkit.Must(io.WriteString(c, text))
	return c
}

func (c *connection) get(path, host string) *connection {
	return c.send("GET " + path + " HTTP/1.1\r\nHost: " + host + "\r\n\r\n")
}

// received is a whole reply.
type received struct {
	header http.Header
	body   []byte
	closes bool
}

func (c *connection) want(status int) received {
	c.t.Helper()
	testkit.NoError(c.t, c.SetReadDeadline(time.Now().Add(patience)))
	reply, err := http.ReadResponse(c.replies, nil)
	testkit.NoError(c.t, err)
	defer reply.Body.Close()
	body := testkit.Must(io.ReadAll(reply.Body))
	if reply.StatusCode != status {
		c.t.Fatalf("got %s %.400s, want %d", reply.Status, body, status)
	}
	return received{reply.Header, body, reply.Close}
}

func TestProbesThatAddressThePodPassTheHostCheck(t *testing.T) {
	s := start(t, append(onDirectory(t), "--allowed-hosts="+nginx.Name)...)
	const pod = "192.0.2.7:8080" // only a header: the connection is to loopback
	for _, path := range []string{"/healthz", "/readyz", "/metrics"} {
		dial(t, s.url).get(path, pod).want(http.StatusOK)
	}
	dial(t, s.url).get("/v1/graphs", pod).want(http.StatusForbidden)
	dial(t, s.url).get("/", pod).want(http.StatusForbidden)
}

// untidyUpload is a request whose warnings name many stations, in Cyrillic: some are not in the
// graph, some have no readings, and some never change.
func untidyUpload(accept string) string {
	name := func(i int) string {
		return fmt.Sprintf("Гидрометеостанция-Верхнеколымская-%d", i)
	}
	graph, readings := "source,target\n", "time"
	for i := range 40 {
		graph += name(i) + "," + name(i+1) + "\n"
	}
	for i := range 60 {
		readings += "," + name(i)
	}
	for day := range 28 {
		readings += fmt.Sprintf("\n2026-01-%02d", day+1)
		for i := range 60 {
			readings += "," + []string{"", fmt.Sprint(i), fmt.Sprint((day*day + i*i*day + i) % 31)}[min(i%4, 2)]
		}
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for field, content := range map[string]string{"graph": graph, "snapshots": readings} {
		testkit.Must(io.WriteString(testkit.Must(form.CreateFormFile(field, field+".csv")), content))
	}
	testkit.Must(0, form.Close())
	return fmt.Sprintf("POST /v1/psd HTTP/1.1\r\nHost: %s\r\nAccept: %s\r\nX-Request-Id: %s\r\n"+
		"Content-Type: %s\r\nContent-Length: %d\r\n\r\n%s",
		nginx.Name, accept, strings.Repeat("r", 64), form.FormDataContentType(), body.Len(), &body)
}

func TestWarningsInCyrillicPassThroughNginx(t *testing.T) {
	s := start(t, append(onDirectory(t), "--allowed-hosts="+nginx.Name)...)
	proxy := "http://127.0.0.1:" + nginx.Start(t, s.url)
	ask := func(url, accept string) received { return dial(t, url).send(untidyUpload(accept)).want(http.StatusOK) }

	type warnings struct{ Warnings []struct{ Code string } }
	got := ask(proxy, "text/csv").header
	for _, warning := range decode[warnings](ask(proxy, "*/*, text/csv;q=0.1").body).Warnings {
		isIt := func(value string) bool { return strings.HasPrefix(value, warning.Code+"; ") }
		if !slices.ContainsFunc(got.Values("Graphpsd-Warning"), isIt) {
			t.Errorf("the headers lack the warning %s", warning.Code)
		}
	}
	if got.Get("Graphpsd-Truncated") == "" {
		t.Errorf("the headers do not say that they were cut: %v", got)
	}

	wire := bytes.NewBufferString("HTTP/1.1 200 OK\r\n\r\n")
	testkit.NoError(t, ask(s.url, "text/csv").header.Write(wire))
	if wire.Len() >= 3<<10 || bytes.ContainsFunc(wire.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		t.Errorf("want under 3 KiB of ASCII, got %d bytes:\n%s", wire.Len(), wire)
	}
}

func TestNginxPassesLargeUploadsAndTheServicesRefusals(t *testing.T) {
	s := start(t, append(onDirectory(t), "--max-body-bytes=3MiB")...)
	s.url = "http://127.0.0.1:" + nginx.Start(t, s.url)
	padded := func(mebibytes int) string { return `{"edges": [[0, 1]]` + strings.Repeat(" ", mebibytes<<20) + "}" }
	s.register(padded(2))
	refusal := s.want(http.StatusRequestEntityTooLarge, post("/v1/graphs", "%s", padded(4)))
	if !bytes.Contains(refusal.body, []byte("--max-body-bytes")) {
		t.Errorf("got %v, want the service's own explanation", refusal)
	}
}

func TestConnectionsPastTheLimitWaitTheirTurn(t *testing.T) {
	s := start(t, append(onDirectory(t), "--max-connections=2", "--client-timeout=10m", "--shutdown-timeout=1ms")...)
	const unfinished = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
	first := dial(t, s.url).send(unfinished)
	dial(t, s.url).send(unfinished)
	third := dial(t, s.url).get("/metrics", "localhost")
	testkit.NoError(t, third.SetReadDeadline(time.Now().Add(500*time.Millisecond)))
	if _, err := third.replies.Peek(1); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("a third connection did not wait: %v", err)
	}
	if !first.send("\r\n").want(http.StatusOK).closes {
		t.Error("at the limit, a reply must say that its connection closes")
	}
	if metrics := third.want(http.StatusOK).body; !bytes.Contains(metrics, []byte("\ngraphpsd_http_connections 2\n")) {
		t.Error("the metrics do not count two connections")
	}
	dial(t, s.url).send(unfinished)
	if s.stop(syscall.SIGTERM); !s.cmd.ProcessState.Success() {
		t.Errorf("stopping at the limit: %v", s.cmd.ProcessState)
	}
}

func TestIdleConnectionsMakeRoom(t *testing.T) {
	s := start(t, append(onDirectory(t), "--max-connections=4")...)
	idle := dial(t, s.url)
	for range 2 {
		if idle.get("/healthz", "localhost").want(http.StatusOK).closes {
			t.Fatal("below the limit, a connection must stay open")
		}
	}
	for range 20 { // were each to wait for an idle timeout, that would outlast the test's patience
		dial(t, s.url).get("/healthz", "localhost").want(http.StatusOK)
	}
	testkit.NoError(t, idle.SetReadDeadline(time.Now().Add(time.Second)))
	if _, err := idle.replies.Peek(1); !errors.Is(err, io.EOF) {
		t.Errorf("the idle connection is still open: %v", err)
	}
}
