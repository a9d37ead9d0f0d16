//go:build faults && linux

package faults

import (
	"context"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/store/blob"
	"graphpsd/internal/testkit"
)

func TestServerThatIsTooOldIsRefused(t *testing.T) {
	out, err := exec.Command(*oldBinary, "--version").Output()
	if errors.Is(err, fs.ErrNotExist) || !strings.Contains(string(out), "v2.9.") {
		t.Skip("needs nats-server 2.9, which .ci/run takes from Debian 12")
	}
	n := &natsServer{binary: *oldBinary, config: "jetstream {store_dir: /data}", dir: t.TempDir(), port: "-1"}
	n.start(t)
	testkit.NoError(t, build())
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	said, err := exec.CommandContext(ctx, binary, append(n.flags(), "--listen=127.0.0.1:0")...).CombinedOutput()
	_, version, _ := strings.Cut(strings.TrimSpace(string(out)), ": v")
	if err == nil || !strings.Contains(string(said), version) || !strings.Contains(string(said), blob.MinNATSVersion) {
		t.Errorf("beside version %s the service ends with %v: %s", version, err, said)
	}
	if streams := testkit.Must(n.connect(t).AccountInfo(t.Context())).Streams; streams != 0 {
		t.Errorf("it made %d streams", streams)
	}
}

func TestCancellingOneJobStrandsNoOther(t *testing.T) {
	s := start(t, append(startNATS(t).flags(), "--job-workers=1")...)
	running := s.submit(lengthy(1))
	s.await(running, "running")
	var queued []string
	for seed := range 4 {
		queued = append(queued, s.submit(design(generated("sensor", 30, seed), "spectral", 2)))
	}
	s.ok(remove("/v1/jobs/" + queued[1]))
	s.ok(remove("/v1/jobs/" + running))
	for _, id := range slices.Delete(queued, 1, 2) {
		s.await(id, "succeeded")
	}
}

func TestDeletionsOutliveAKillOfNATS(t *testing.T) {
	n := startNATS(t)
	s := start(t, n.flags()...)
	var kept []string
	for seed := range 12 {
		if id := s.register(generated("sensor", 300, seed)); seed%3 == 1 {
			kept = append(kept, id)
		} else {
			s.want(http.StatusNoContent, remove("/v1/graphs/"+id))
		}
	}
	history := s.want(http.StatusCreated, registerHistory(pastReadings(1))).id()
	s.want(http.StatusNoContent, remove("/v1/histories/"+history))
	n.stop(syscall.SIGKILL)
	n.start(t)
	s = start(t, n.flags()...)
	slices.Sort(kept)
	if got := slices.Concat(s.list("graphs"), s.list("histories")); !slices.Equal(got, kept) {
		t.Errorf("the store has %v, want %v", got, kept)
	}
}

// stock registers some graphs and histories.
func stock(s *service) *promises {
	p := newPromises()
	for range 6 {
		testkit.Must(p.upload(s))
		testkit.Must(p.uploadHistory(s))
	}
	if len(p.graphs)+len(p.histories) != 12 {
		s.t.Fatal("not all were registered")
	}
	return p
}

func TestObjectsCopiedByAnotherClientReadWhole(t *testing.T) {
	const bucket = "graphpsd-graphs"
	ctx, old, restored := t.Context(), startNATS(t), startNATS(t)
	p := stock(start(t, old.flags()...))
	from := testkit.Must(old.connect(t).ObjectStore(ctx, bucket))
	to := testkit.Must(restored.connect(t).CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: bucket}))
	for _, object := range testkit.Must(from.List(ctx)) {
		testkit.Must(to.PutBytes(ctx, object.Name, testkit.Must(from.GetBytes(ctx, object.Name))))
	}
	s := start(t, restored.flags()...)
	if listed := len(s.list("graphs")) + len(s.list("histories")); listed != len(p.graphs)+len(p.histories) {
		t.Errorf("%d are listed", listed)
	}
	p.verify(s)
}

// composeMove runs what the Compose file does in NATS's folder before it starts the server.
func composeMove(dir string) error {
	script := shipped("compose.yaml", `(?s)cd /data\n(.*)exec nats-server`)
	move := exec.Command("sh", "-ec", strings.ReplaceAll(script, "$$", "$"))
	move.Dir = dir
	return move.Run()
}

// A container that restarts with the new nats.conf but its old command makes the new account's folder.
func TestComposeStopsRatherThanHideTheDefaultAccount(t *testing.T) {
	dir := t.TempDir()
	for _, account := range []string{"graphpsd", "$G"} {
		testkit.NoError(t, composeMove(dir))
		testkit.NoError(t, os.MkdirAll(dir+"/jetstream/"+account, 0o700))
	}
	if composeMove(dir) == nil || len(testkit.Must(os.ReadDir(dir+"/jetstream"))) != 2 {
		t.Error("with data in both accounts, the server must not start and nothing may move")
	}
}

func TestKubernetesStopsRatherThanHideTheDefaultAccount(t *testing.T) {
	dir, config := t.TempDir(), clusterConfig("4GB", "3GB")
	script := shipped("kubernetes/nats.yaml", `(?s)(if \[ -d .*? fi\n)`)
	passes := func(config string) bool {
		config = strings.ReplaceAll(config, "\n    ", "\n") // as YAML does
		testkit.NoError(t, os.WriteFile(dir+"/nats.conf", []byte(config), 0o600))
		local := strings.NewReplacer("/data", dir, "/etc/nats", dir)
		return exec.Command("sh", "-c", local.Replace(script)).Run() == nil
	}
	if !passes(config) {
		t.Error("an empty volume is refused")
	}
	testkit.NoError(t, os.MkdirAll(dir+"/jetstream/$G", 0o700))
	if passes(config) || !passes(withoutAccount(config)) {
		t.Error("data in the default account must pass if, and only if, the configuration stays in it")
	}
	if shipped("kubernetes/nats.yaml", `configMap: \{name: (.*)\}`) == "graphpsd-nats" {
		t.Error("servers that lack the check would restart with the new configuration")
	}
}

// The Compose file moves the data of NATS's default account to the one that it ships.
func TestComposeKeepsTheDataOfTheDefaultAccount(t *testing.T) {
	n := startNATSWith(t, withoutAccount(singleConfig("4GB", "")))
	s := start(t, n.flags()...)
	p := stock(s)
	testkit.Must(p.submit(s))
	s.stop(syscall.SIGTERM)
	n.stop(syscall.SIGINT)

	testkit.NoError(t, composeMove(n.dir))
	n.config = singleConfig("4GB", "3GB")
	n.start(t)
	p.verify(start(t, n.flags()...))
	// The Kubernetes files take this folder for a sign of data in the default account.
	if _, err := os.Stat(n.dir + "/jetstream/$G"); err == nil {
		t.Error("the server made the default account's folder again")
	}
}
