//go:build faults && linux

package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"graphpsd/internal/testkit"
)

const (
	root = "../.."
	// patience bounds every wait.
	patience = 3 * time.Minute
)

var binary string

func TestMain(m *testing.M) {
	dir := testkit.Must(os.MkdirTemp("", "graphpsd-faults"))
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "graphpsd")
	m.Run()
}

var build = sync.OnceValue(func() error {
	if out, err := exec.Command("go", "build", "-o", binary, root+"/cmd/server").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
})

// process is a child that ends with its test.
type process struct {
	t       *testing.T
	cmd     *exec.Cmd
	logFile string
	exited  chan struct{}
}

// launch starts a command, waits for a line of its log, and returns that line's group.
func launch(t *testing.T, cmd *exec.Cmd, ready string) (*process, string) {
	t.Helper()
	log := testkit.Must(os.Create(filepath.Join(t.TempDir(), "log")))
	defer log.Close()
	cmd.Stderr, cmd.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.NoError(t, cmd.Start())
	p := &process{t: t, cmd: cmd, logFile: log.Name(), exited: make(chan struct{})}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.stop(syscall.SIGKILL)
		if text := p.log(); t.Failed() {
			t.Logf("the log of process %d ends:\n%s", cmd.Process.Pid, text[max(0, len(text)-1000):])
		}
	})
	var match []string
	eventually(t, "the process is ready", func() bool {
		select {
		case <-p.exited:
			t.Fatalf("%v exited", cmd)
		default:
		}
		match = regexp.MustCompile(ready).FindStringSubmatch(p.log())
		return match != nil
	})
	return p, match[1]
}

func (p *process) log() string { return string(testkit.Must(os.ReadFile(p.logFile))) }

// stop sends a signal, and waits for the process to end.
func (p *process) stop(signal syscall.Signal) {
	_ = p.cmd.Process.Signal(signal) // it may have ended
	<-p.exited
}

func (p *process) proc(file string) string {
	return string(testkit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.cmd.Process.Pid, file))))
}

// peakMiB is the kernel's high-water mark of resident memory.
func (p *process) peakMiB() int {
	_, rest, _ := strings.Cut(p.proc("status"), "VmHWM:")
	return testkit.Must(strconv.Atoi(strings.Fields(rest)[0])) >> 10
}

// cpu is the processor time used so far: utime and stime, in hundredths of a second.
func (p *process) cpu() time.Duration {
	_, rest, _ := strings.Cut(p.proc("stat"), ") ")
	fields := strings.Fields(rest)
	return time.Duration(testkit.Must(strconv.Atoi(fields[11]))+testkit.Must(strconv.Atoi(fields[12]))) * 10 * time.Millisecond
}

func onDirectory(t *testing.T) []string { return []string{"--data-dir=" + t.TempDir()} }

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
