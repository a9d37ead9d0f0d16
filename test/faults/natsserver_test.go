//go:build faults && linux

package faults

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/store/blob"
	"graphpsd/internal/testkit"
)

var (
	natsBinary = flag.String("nats", root+"/.tools/nats-server-"+blob.MinNATSVersion, "the nats-server to test with")
	oldBinary  = flag.String("old-nats", root+"/.tools/nats-server-debian", "a nats-server that is too old")
)

// natsServer keeps its port and its data over restarts.
type natsServer struct {
	*process
	binary, config, dir, port string
}

// shipped returns a part of a file in deploy/, as the pattern's group.
func shipped(file, pattern string) string {
	text := testkit.Must(os.ReadFile(root + "/deploy/" + file))
	return string(regexp.MustCompile(pattern).FindSubmatch(text)[1])
}

// singleConfig is that of the Compose file, with other limits: a server refuses more than its disk has free.
func singleConfig(server, account string) string {
	return strings.NewReplacer("40GB", server, "36GB", account).Replace(shipped("nats.conf", `(?s)(.*)`))
}

// clusterConfig is that of the Kubernetes files, without its addresses and with other limits.
func clusterConfig(server, account string) string {
	config := shipped("kubernetes/nats.yaml", `(?s)http_port: \d+\n(.*?)cluster \{`)
	return strings.NewReplacer("40GB", server, "108GB", account).Replace(config)
}

// withoutAccount leaves a configuration only the server's limit.
func withoutAccount(config string) string {
	return regexp.MustCompile(`(?s)accounts \{.*no_auth_user: \w+`).ReplaceAllString(config, "")
}

func startNATS(t *testing.T) *natsServer { return startNATSWith(t, singleConfig("4GB", "3GB")) }

func startNATSWith(t *testing.T, config string) *natsServer {
	n := &natsServer{binary: *natsBinary, config: config, dir: t.TempDir(), port: "-1"} // any free port
	n.start(t)
	return n
}

func (n *natsServer) start(t *testing.T) {
	file := filepath.Join(t.TempDir(), "nats.conf")
	testkit.NoError(t, os.WriteFile(file, []byte(strings.Replace(n.config, "/data", `"`+n.dir+`"`, 1)), 0o600))
	cmd := exec.Command(n.binary, "--config", file, "--addr", "127.0.0.1", "--port", n.port)
	n.process, n.port = launch(t, cmd, `client connections on 127\.0\.0\.1:(\d+)`)
}

func (n *natsServer) url() string { return "nats://127.0.0.1:" + n.port }

func (n *natsServer) flags() []string { return []string{"--nats-url=" + n.url(), "--job-lease=2s"} }

func (n *natsServer) connect(t *testing.T) jetstream.JetStream {
	conn := testkit.Must(nats.Connect(n.url(), nats.Timeout(patience)))
	t.Cleanup(conn.Close)
	return testkit.Must(jetstream.New(conn))
}

// startCluster runs three servers, and returns the flags of a service that keeps three copies on them.
func startCluster(t *testing.T, config string) (servers []*natsServer, flags []string) {
	var addresses, urls []string
	var held []net.Listener // until each server starts, so that nothing else takes its port
	for range 3 {
		held = append(held, testkit.Must(net.Listen("tcp", "127.0.0.1:0")))
		addresses = append(addresses, held[len(held)-1].Addr().String())
	}
	for i, address := range addresses {
		testkit.NoError(t, held[i].Close())
		n := startNATSWith(t, fmt.Sprintf("%s\nserver_name: server%d\ncluster {name: test, listen: %q, routes: [%s]}",
			config, i, address, `"nats://`+strings.Join(addresses, `", "nats://`)+`"`))
		servers, urls = append(servers, n), append(urls, n.url())
	}
	return servers, []string{"--nats-url=" + strings.Join(urls, ","), "--nats-replicas=3"}
}
