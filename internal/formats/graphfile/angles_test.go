package graphfile

import (
	"math"
	"testing"
)

func FuzzAngle(f *testing.F) {
	for _, seed := range []string{"", "-1.5", "1.234,5", `48°51'18"N`, "48d51m18s"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if x, ok := latitude.parse(cell); ok && math.IsNaN(x) {
			t.Fatalf("%q is no number of degrees", cell)
		}
	})
}
