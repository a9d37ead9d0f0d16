package linalg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"graphpsd/internal/testkit"
)

type sparseEntry struct {
	i, j  int
	value float64
}

// sparseOf returns the symmetric matrix with each entry added on both sides of the diagonal.
func sparseOf(n int, entries []sparseEntry) *Sparse {
	var all []sparseEntry
	for _, e := range entries {
		if all = append(all, e); e.i != e.j {
			all = append(all, sparseEntry{e.j, e.i, e.value})
		}
	}
	slices.SortStableFunc(all, func(a, b sparseEntry) int { return cmp.Or(a.i-b.i, a.j-b.j) })
	s := &Sparse{N: n, Start: make([]int, n+1)}
	for k, e := range all {
		if k == 0 || e.i != all[k-1].i || e.j != all[k-1].j {
			s.Col, s.Val = append(s.Col, int32(e.j)), append(s.Val, 0)
			s.Start[e.i+1]++
		}
		s.Val[len(s.Val)-1] += e.value
	}
	for i := range n {
		s.Start[i+1] += s.Start[i]
	}
	return s
}

// checkInterval requires the spectrum's ends to lie inside, by at most a share of its width.
func checkInterval(t rapid.TB, s *Sparse, least, most, share float64) {
	t.Helper()
	got := testkit.Must(SpectralInterval(context.Background(), s))
	rounding := 1e-13 * max(most, -least)
	for _, margin := range []float64{least - got[0], got[1] - most} {
		if tight := margin >= -rounding && margin <= share*(most-least)+10*rounding; !tight {
			t.Fatalf("got %v for a spectrum from %v to %v", got, least, most)
		}
	}
}

// latticeEntries returns the edges of a grid, with one weight, on the nodes from first on.
func latticeEntries(first, rows, cols int, weight float64) (entries []sparseEntry) {
	for i := range rows * cols {
		if (i+1)%cols != 0 {
			entries = append(entries, sparseEntry{first + i, first + i + 1, weight})
		}
		if i+cols < rows*cols {
			entries = append(entries, sparseEntry{first + i, first + i + cols, weight})
		}
	}
	return entries
}

func pathRadius(n int) float64 { return 2 * math.Cos(math.Pi/float64(n+1)) }

func TestIntervalMatchesClosedForms(t *testing.T) {
	for side, share := range map[int]float64{2: 0, 7: 0, 31: 0, 150: 0.002} {
		n := side * side
		var star []sparseEntry
		for i := 1; i < n; i++ {
			star = append(star, sparseEntry{0, i, 1})
		}
		for name, c := range map[string]struct {
			entries []sparseEntry
			radius  float64
		}{
			"path": {latticeEntries(0, 1, n, 1), pathRadius(n)},
			"grid": {latticeEntries(0, side, side, 1), 2 * pathRadius(side)},
			"star": {star, math.Sqrt(float64(n - 1))},
		} {
			t.Run(fmt.Sprint(name, n),
				func(t *testing.T) { checkInterval(t, sparseOf(n, c.entries), -c.radius, c.radius, share) })
		}
	}
	checkInterval(t, sparseOf(5, nil), 0, 0, 0)
	checkInterval(t, sparseOf(1, []sparseEntry{{0, 0, -3}}), -3, -3, 0)
}

func TestIntervalHoldsTheSpectrumTightly(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 60).Draw(t, "n")
		scale := rapid.SampledFrom([]float64{1e-100, 1e-9, 1, 1e9, 1e100}).Draw(t, "scale")
		index, value := rapid.IntRange(0, n-1), rapid.SampledFrom([]float64{1, 1, 1 + 1e-9, -1, 0.3, 1e-6, -1e-12})
		entries := make([]sparseEntry, rapid.IntRange(0, 4*n).Draw(t, "entries"))
		for k := range entries {
			entries[k] = sparseEntry{index.Draw(t, "i"), index.Draw(t, "j"), scale * value.Draw(t, "value")}
		}
		s := sparseOf(n, entries)
		values := testkit.Must(SymmetricEigen(context.Background(), s.Dense())).Values
		checkInterval(t, s, values[0], values[n-1], 0)
	})
}

// A start vector has little of one small component. Meanwhile the eigenvalue just
// below converges, with a residual too small to reach the true end.
func TestIntervalFindsAnEigenvalueHiddenBehindARepeatedOne(t *testing.T) {
	const paths = 5000
	random := rand.New(rand.NewPCG(1, 1))
	for range 10 {
		var entries []sparseEntry
		for path := range paths {
			entries = append(entries, latticeEntries(3*path, 1, 3, 1)...)
		}
		entries = append(entries, latticeEntries(3*random.IntN(paths), 1, 3, 0.02)...)
		checkInterval(t, sparseOf(3*paths, entries), -1.02*math.Sqrt2, 1.02*math.Sqrt2, 0.002)
	}
}

func TestIntervalUsesWhatTheMatrixDeclares(t *testing.T) {
	s := sparseOf(2, []sparseEntry{{0, 0, 1}, {0, 1, 2}, {1, 1, 4}})
	s.ZeroFloor, s.Ceiling = true, 5
	if got := testkit.Must(SpectralInterval(t.Context(), s)); got[0] != 0 || got[1] > 5 || got[1] < 5-1e-14 {
		t.Errorf("got %v, want [0, 5]", got)
	}
}

func TestIntervalStopsWhenCancelled(t *testing.T) {
	s := sparseOf(400, latticeEntries(0, 20, 20, 1))
	testkit.Cancels(t, func(ctx context.Context) error {
		_, err := SpectralInterval(ctx, s)
		return err
	})
}
