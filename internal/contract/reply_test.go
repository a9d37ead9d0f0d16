package contract

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

// watchedRow counts how often it is written, and ends the request the first time.
type watchedRow struct {
	written *int
	leave   context.CancelFunc
}

func (r watchedRow) MarshalText() ([]byte, error) {
	*r.written++
	r.leave()
	return []byte("a row"), nil
}

func TestEncodingStopsWhenTheClientLeaves(t *testing.T) {
	const rows = 100_000
	for name, encode := range map[string]func(*Reply, context.Context) ([]byte, error){
		"JSON": (*Reply).JSON, "CSV": (*Reply).CSV,
	} {
		ctx, leave := context.WithCancel(t.Context())
		row := watchedRow{new(int), leave}
		reply := &Reply{Body: slices.Repeat([]watchedRow{row}, rows)}
		reply.sheet = sheet{[]string{"text"}, rows, func(_ int, cells []string) {
			cells[0] = string(testkit.Must(row.MarshalText()))
		}}
		if _, err := encode(reply, ctx); !errors.Is(err, context.Canceled) || *row.written > rows/10 {
			t.Errorf("%s: %v after %d rows", name, err, *row.written)
		}
	}
}

func TestCSVGuardsTextAlone(t *testing.T) {
	reply := &Reply{sheet: sheet{[]string{"=1+1", "+a", "-b", "@c", "-7", "d,e"}, 1, func(_ int, row []string) {
		copy(row, []string{
			numberCell(-1.5), numberCell(1e-9), numberCell(math.NaN()), cellAt(nil, 0), numberCell(22016001),
			text.Guard("'=x"),
		})
	}}}
	const want = "'=1+1,'+a,'-b,'@c,-7,\"d,e\"\n-1.5,1e-09,,,22016001,''=x\n"
	if got := string(testkit.Must(reply.CSV(t.Context()))); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoReplyHoldsNaN(t *testing.T) {
	for _, x := range []float64{math.NaN(), math.Inf(-1)} {
		c := curve{PSD: []float64{1, x}}
		_, err := (&Reply{Body: c}).JSON(t.Context())
		if !fault.Is(err, fault.KindUncomputable) || !strings.Contains(err.Error(), "/psd/1") || c.spectrumMember() != nil {
			t.Errorf("%g: got %v", x, err)
		}
	}
}

func TestAKeptSpectrumIsWrittenAsAnyOther(t *testing.T) {
	type first struct {
		Mean int `json:"mean"`
	}
	type whole struct {
		first
		Spectrum curve `json:"spectrum"`
	}
	a, b := []float64{0, 1e-9}, []float64{0, 2.5}
	for _, c := range []curve{{a, a}, {a, a}, {a, b}, {b, b}} {
		got := testkit.Must((&Reply{Body: first{}, lastMember: c.spectrumMember()}).JSON(t.Context()))
		if want := testkit.Must((&Reply{Body: whole{Spectrum: c}}).JSON(t.Context())); string(got) != string(want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
