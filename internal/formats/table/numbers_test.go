package table

import (
	"strconv"
	"testing"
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
