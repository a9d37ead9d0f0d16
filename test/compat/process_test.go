//go:build compat

package compat

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// patience bounds every wait. It is long, so that a busy machine fails no test.
const patience = 2 * time.Minute

var binary = flag.String("binary", "", "the server to run, in place of one built from this tree")

func TestMain(m *testing.M) {
	flag.Parse()
	if *binary == "" {
		dir := must(os.MkdirTemp("", "graphpsd-compat"))
		defer os.RemoveAll(dir)
		*binary = filepath.Join(dir, "graphpsd")
		if out, err := exec.Command("go", "build", "-o", *binary, "../../cmd/server").CombinedOutput(); err != nil {
			panic(fmt.Sprintf("%v\n%s", err, out))
		}
	}
	m.Run()
}

// must panics on an error in the tests' own set-up.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// service is a running server.
type service struct {
	url  string
	stop func() // sends SIGTERM, and waits
}

func start(t *testing.T, flags ...string) service {
	t.Helper()
	cmd := exec.Command(*binary, append(flags, "--listen=127.0.0.1:0", "--memory-bytes=2GiB")...)
	log := bufio.NewScanner(must(cmd.StderrPipe()))
	must(0, cmd.Start())
	watchdog := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
	defer watchdog.Stop()

	var drain sync.WaitGroup
	stop := sync.OnceFunc(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		drain.Wait()
		if err := cmd.Wait(); err != nil {
			t.Errorf("the server ended with %v", err)
		}
	})
	t.Cleanup(stop)
	for log.Scan() {
		var line struct{ Message, URL string }
		if json.Unmarshal(log.Bytes(), &line) != nil || line.Message != "listening" {
			t.Log(log.Text())
			continue
		}
		drain.Go(func() {
			for log.Scan() {
				if strings.Contains(log.Text(), `"level":"error"`) {
					t.Errorf("the server logged %.2000s", log.Text())
				}
			}
		})
		return service{line.URL, stop}
	}
	t.Fatal("the server did not start")
	return service{}
}

// stores start a server on each kind of store, which keeps its files in dir.
var stores = map[string]func(t *testing.T, dir string, flags ...string) service{
	"directory": func(t *testing.T, dir string, flags ...string) service {
		return start(t, append(flags, "--data-dir="+dir)...)
	},
	"nats": func(t *testing.T, dir string, flags ...string) service {
		nats := must(server.NewServer(&server.Options{
			Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: dir, NoLog: true, NoSigs: true,
		}))
		nats.Start()
		t.Cleanup(nats.Shutdown)
		if !nats.ReadyForConnections(patience) {
			t.Fatal("NATS did not start")
		}
		s := start(t, append(flags, "--nats-url="+nats.ClientURL())...)
		return service{s.url, func() { s.stop(); nats.Shutdown(); nats.WaitForShutdown() }}
	},
}

var (
	flagHelp    = regexp.MustCompile(`(?m)^ +(--[a-z-]+).*\n +.*?( \(default [^ ]+\))?$`)
	commandFlag = regexp.MustCompile(`(?m)^  (--[a-z.-]+)`)
	metricType  = regexp.MustCompile(`(?m)^# TYPE (graphpsd_.*)`)
	series      = regexp.MustCompile(`(?m)^(graphpsd_\w+(?:\{.*\})?) `)
	buildLabels = regexp.MustCompile(`\b(version|go_version|kernel)="[^"]*"`)
)

// flagList has a line for each flag of the server, with its default if that is a value, and for each of a command.
func flagList() (lines []string) {
	for _, m := range flagHelp.FindAllStringSubmatch(string(must(exec.Command(*binary, "--help").Output())), -1) {
		lines = append(lines, m[1]+m[2])
	}
	for _, command := range []string{"samplers", "psd", "reconstructions", "simulations"} {
		for _, help := range []string{"--help", "--help-files"} {
			for _, m := range commandFlag.FindAllSubmatch(must(exec.Command(*binary, command, help).Output()), -1) {
				lines = append(lines, command+" "+string(m[1]))
			}
		}
	}
	return lines
}

// metricList has a line for each metric's type, and one for each series with its labels.
func (s service) metricList() (lines []string) {
	text := s.metrics()
	for _, m := range append(metricType.FindAllStringSubmatch(text, -1), series.FindAllStringSubmatch(text, -1)...) {
		if !strings.Contains(m[1], "_bucket{") {
			lines = append(lines, buildLabels.ReplaceAllString(m[1], "$1"))
		}
	}
	slices.Sort(lines)
	return lines
}
