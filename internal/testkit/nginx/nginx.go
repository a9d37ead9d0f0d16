// Package nginx runs the proxy of deploy/nginx.conf on loopback, for the tests in test/.
package nginx

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"graphpsd/internal/testkit"
)

// Name is the host name in the example.
const Name = "psd.example.org"

// mainConfig stands in for /etc/nginx/nginx.conf. It keeps one process, and all files in one folder.
const mainConfig = `daemon off; master_process off; pid pid; error_log stderr;
events {}
http {
	access_log off;
	client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
	%s
}`

// Start puts nginx in front of a service until the test ends, and returns its port. Only the
// example's two addresses change, and any further pairs of old and new text.
func Start(t *testing.T, serviceURL string, edits ...string) (port string) {
	t.Helper()
	program, err := exec.LookPath("nginx")
	if err != nil {
		program = "/usr/sbin/nginx" // which is not on a Debian user's PATH
	}
	free := testkit.Must(net.Listen("tcp", "127.0.0.1:0")) // nginx cannot choose a port itself
	address := free.Addr().String()
	testkit.NoError(t, free.Close())

	example := string(testkit.Must(os.ReadFile("../../deploy/nginx.conf")))
	edits = append(edits, "listen 80;", "listen "+address+";", "http://127.0.0.1:8080", serviceURL)
	for edit := range slices.Chunk(edits, 2) {
		if !strings.Contains(example, edit[0]) {
			t.Fatalf("deploy/nginx.conf lacks %q", edit[0])
		}
		example = strings.ReplaceAll(example, edit[0], edit[1])
	}
	dir := t.TempDir()
	config := filepath.Join(dir, "nginx.conf")
	testkit.NoError(t, os.WriteFile(config, fmt.Appendf(nil, mainConfig, example), 0o600))

	process := exec.CommandContext(t.Context(), program, "-e", "stderr", "-p", dir, "-c", config)
	process.Stderr = t.Output()
	if err := process.Start(); err != nil {
		t.Fatalf("this test needs nginx (on Debian: apt-get install nginx): %v", err)
	}
	exited := make(chan struct{})
	go func() {
		_ = process.Wait() // the end of the test kills it
		close(exited)
	}()
	t.Cleanup(func() { <-exited })
	for {
		if conn, err := net.Dial("tcp", address); err == nil {
			testkit.NoError(t, conn.Close())
			return strings.TrimPrefix(address, "127.0.0.1:")
		}
		select {
		case <-exited:
			t.Fatal("nginx did not start")
		case <-time.After(10 * time.Millisecond):
		}
	}
}
