//go:build unix

package storetest

import (
	"bytes"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"graphpsd/internal/store"
)

// Room is about how many bytes EachFullBackend lets an object have.
const Room = 200_000

// EachFullBackend is EachBackend with little space. For the directory that is a
// limit on the size of files, which binds a whole process, so the test runs in a child.
func EachFullBackend(t *testing.T, test func(t *testing.T, c store.Config)) {
	const marker = "STORETEST_FULL_DISK"
	t.Run("directory", func(t *testing.T) {
		if os.Getenv(marker) == "" {
			child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
			child.Env = append(os.Environ(), marker+"=1")
			if out, err := child.CombinedOutput(); err != nil || !bytes.Contains(out, []byte("--- PASS: "+t.Name())) {
				t.Fatalf("%v\n%s", err, out)
			}
			return
		}
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: Room, Max: Room}); err != nil {
			t.Fatal(err)
		}
		test(t, store.Config{Dir: t.TempDir()})
	})
	t.Run("nats", func(t *testing.T) {
		const total = 11 * Room / 2 // of which each bucket gets about 2/11
		small := func(o *server.Options) { o.JetStreamMaxStore, o.JetStreamMaxMemory = total, total }
		test(t, StartNATS(t, small).Config())
	})
}
