package handlers

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"graphpsd/internal/testkit"
)

func TestALargePartIsASliceOfTheBodyIfItStandsThere(t *testing.T) {
	start := strings.Repeat("a,b\n", 2000)
	body := []byte("--x\r\n" + start + "1\r\n--x\r\n" + start + "2\r\n--x--")
	finder := &partFinder{rest: body}
	for _, c := range []struct {
		part   string
		shared bool
	}{{start + "1", true}, {start + "3", false}, {"short", false}, {start + "2", true}} {
		got := testkit.Must(finder.read(t.Context(), strings.NewReader(c.part)))
		at := bytes.Index(body, got)
		if shared := at >= 0 && &body[at] == &got[0]; string(got) != c.part || shared != c.shared {
			t.Errorf("got %d bytes for %d, shared: %v", len(got), len(c.part), shared)
		}
	}
	cut := io.MultiReader(strings.NewReader("a,b"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := finder.read(t.Context(), cut); err == nil {
		t.Error("a part that was cut short was read")
	}
}
