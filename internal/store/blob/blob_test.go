package blob_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/store/storetest"
	"graphpsd/internal/testkit"
)

const name = "0123456789abcdef.normalized_laplacian"

func put(t *testing.T, b *blob.Bucket, content []byte) {
	t.Helper()
	if err := b.Put(t.Context(), name, []byte("label"), blob.Bytes(content)); err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, b *blob.Bucket, want []byte) {
	t.Helper()
	if got, err := b.GetBytes(t.Context(), name); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes (%v), want %d", len(got), err, len(want))
	}
}

func TestEveryFlippedBitAndEveryCutIsDamage(t *testing.T) {
	dir := t.TempDir()
	b := storetest.Open(t, store.Config{Dir: dir}).Backend().Cache
	put(t, b, []byte("content"))
	file := filepath.Join(dir, "cache", name)
	whole := testkit.Must(os.ReadFile(file))
	variants := [][]byte{append(slices.Clone(whole), 0)}
	for i := range whole {
		variants = append(variants, whole[:i])
		for bit := range 8 {
			flipped := slices.Clone(whole)
			flipped[i] ^= 1 << bit
			variants = append(variants, flipped)
		}
	}
	for _, variant := range variants {
		testkit.Must(0, os.WriteFile(file, variant, 0o600))
		if _, err := b.GetBytes(t.Context(), name); !errors.Is(err, blob.ErrDamaged) {
			t.Fatalf("%q gives %v", variant, err)
		}
	}
}

func TestFailedWriteLeavesTheOldObject(t *testing.T) {
	storetest.EachBackend(t, func(t *testing.T, c store.Config) {
		b := storetest.Open(t, c).Backend().Registry
		put(t, b, []byte("old"))
		before := testkit.Must(b.Usage(t.Context()))
		for _, failure := range []error{errors.New("the writer gave up"), nil} { // nil: shorter than announced
			err := b.Put(t.Context(), name, nil, blob.Content{Size: 2 << 20, Write: func(w io.Writer) error {
				testkit.Must(w.Write(make([]byte, 1<<20)))
				wantContent(t, b, []byte("old"))
				return failure
			}})
			if after := testkit.Must(b.Usage(t.Context())); err == nil || after != before {
				t.Errorf("Put = %v, and the usage went from %+v to %+v", err, before, after)
			}
			wantContent(t, b, []byte("old"))
		}
	})
}

func TestSweepRemovesOnlyOldUnusedChunks(t *testing.T) {
	b := storetest.Open(t, storetest.StartNATS(t, nil).Config()).Backend().Registry
	put(t, b, make([]byte, 1<<20))
	put(t, b, []byte("new"))
	for _, c := range []struct {
		before time.Duration
		kept   bool
	}{{-time.Hour, true}, {time.Hour, false}} {
		testkit.Must(0, b.Sweep(t.Context(), time.Now().Add(c.before)))
		if usage := testkit.Must(b.Usage(t.Context())); (usage.Bytes > 1<<20) != c.kept {
			t.Errorf("after sweeping what is older than %v: %+v", c.before, usage)
		}
		wantContent(t, b, []byte("new"))
	}
}
