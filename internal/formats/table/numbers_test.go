package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"graphpsd/internal/formats/text"
)

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"", "-1.5e3", "1.234,5", "1,234", "−１２", "716328.00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if x, ok := AnyNumber(cell); ok {
			if back, ok := PlainNumber(strconv.FormatFloat(x, 'g', -1, 64)); !ok || back != x {
				t.Fatalf("%q is %v, which reads back as %v", cell, x, back)
			}
		}
	})
}

// The quick path must give strconv's float to the last bit, and the shape that the rules go by.
func FuzzDecimal(f *testing.F) {
	for _, seed := range []string{"0.3", "-0", "1.234", "01,234", "-999999999999999", "0.12345678901234567", "1.", "--1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		x, shape := decimal(cell)
		if shape == notDecimal {
			return
		}
		want, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		if err != nil || math.Float64bits(x) != math.Float64bits(want) ||
			(shape >= unsurePointShape) != (ambiguousMark(cell) != 0) {
			t.Fatalf("%q is %v of shape %d, but should be %v, %v", cell, x, shape, want, err)
		}
	})
}

// The quick splitter must agree with the general one, which a line at the very end of a text always goes to.
func FuzzSplitPlain(f *testing.F) {
	for _, seed := range []string{"a, b ,,1.5", "x\t\u00a0y\t", `a,"b,c"`, "1;2;{}"} {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, line string, choice uint8) {
		if strings.ContainsAny(line, "\n\"") {
			return
		}
		var rows [2]Row
		for i, end := range []string{"", "\n\n\n\n\n\n\n\n"} {
			file := &text.File{Ctx: t.Context(), Data: []byte(line + end)}
			if _, err := NewScanner(file, ",;\t|"[choice%4]).Next(&rows[i]); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(rows[0].Used(), rows[1].Used()) {
			t.Fatalf("got %q, want %q", rows[1].Cells, rows[0].Cells)
		}
	})
}
