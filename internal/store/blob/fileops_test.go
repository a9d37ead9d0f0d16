package blob

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"graphpsd/internal/testkit"
)

var errHeld = errors.New("another program holds the file")

// heldDirectory fails every operation on a file until a time, as Windows does under a virus scanner.
func heldDirectory(t *testing.T, until *time.Time) *directory {
	d := testkit.Must(openDirectory(t.TempDir(), false))
	unless := func(operation func() error) error {
		if time.Now().Before(*until) {
			return errHeld
		}
		return operation()
	}
	d.ops = fileOps{
		open: func(dir, name string) (f *os.File, err error) {
			err = unless(func() error { f, err = systemOps.open(dir, name); return err })
			return f, err
		},
		rename: func(dir, from, to string) error {
			return unless(func() error { return systemOps.rename(dir, from, to) })
		},
		remove: func(dir, name string) error { return unless(func() error { return systemOps.remove(dir, name) }) },
		inUse:  func(err error) bool { return errors.Is(err, errHeld) },
	}
	return d
}

func putText(ctx context.Context, d *directory, text string) error {
	return d.put(ctx, "a.graph", func(w io.Writer) error { _, err := io.WriteString(w, text); return err })
}

func wantText(t *testing.T, d *directory, want string) {
	t.Helper()
	got, _, err := d.peek(t.Context(), "a.graph")
	if usage := testkit.Must(d.usage(t.Context())); string(got) != want || usage.Bytes != int64(len(want)) {
		t.Errorf("got %q (%v) and a usage of %+v, want %q", got, err, usage, want)
	}
}

func TestAFileInUseIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var until time.Time
		d, hold := heldDirectory(t, &until), func() { until = time.Now().Add(1500 * time.Millisecond) }
		hold()
		testkit.NoError(t, putText(t.Context(), d, "first"))
		hold()
		wantText(t, d, "first")
		hold()
		testkit.NoError(t, d.remove(t.Context(), "a.graph"))

		began := time.Now()
		if _, _, err := d.peek(t.Context(), "a.graph"); !errors.Is(err, ErrNotFound) || time.Since(began) > 0 {
			t.Errorf("got %v after %v, want ErrNotFound at once", err, time.Since(began))
		}
	})
}

func TestAFileThatStaysInUseKeepsItsContent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var until time.Time
		d := heldDirectory(t, &until)
		testkit.NoError(t, putText(t.Context(), d, "first"))
		until = time.Now().Add(time.Minute)
		err := putText(t.Context(), d, "second")
		if !errors.Is(err, errHeld) || !strings.Contains(err.Error(), "scanner") {
			t.Errorf("got %v, want the cause and its remedy", err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second/10)
		defer cancel()
		if err := d.remove(ctx, "a.graph"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v, want the context's error", err)
		}
		until = time.Time{}
		wantText(t, d, "first")
		if names := testkit.Must(d.names(t.Context())); len(names) != 1 {
			t.Errorf("the directory holds %q", names)
		}
	})
}

func TestAFileThatIsBeingReadCanBeReplacedAndRemoved(t *testing.T) {
	d := testkit.Must(openDirectory(t.TempDir(), false))
	var readers []io.ReadCloser
	texts := []string{"first", "second"}
	for _, text := range texts {
		testkit.NoError(t, putText(t.Context(), d, text))
		reader, _, err := d.open(t.Context(), "a.graph")
		testkit.NoError(t, err)
		t.Cleanup(func() { _ = reader.Close() })
		readers = append(readers, reader)
	}
	testkit.NoError(t, d.remove(t.Context(), "a.graph"))
	wantText(t, d, "")
	for i, reader := range readers {
		if got := testkit.Must(io.ReadAll(reader)); string(got) != texts[i] {
			t.Errorf("a reader got %q, want %q", got, texts[i])
		}
	}
}
