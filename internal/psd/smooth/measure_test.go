package smooth

import "testing"

func TestLanczosStepsFallWithTheSize(t *testing.T) {
	for _, c := range [][3]int{ // K, the shift's entries, steps
		{10, 1 << 18, 32}, {10, 1<<18 + 1, 16}, {32, 1000, 20}, {100, 1000, 12}, {500, 1000, 6}, {5000, 1000, 3},
	} {
		if got := lanczosSteps(c[0], c[1]); got != c[2] {
			t.Errorf("K = %d, %d entries: got %d steps, want %d", c[0], c[1], got, c[2])
		}
	}
}
