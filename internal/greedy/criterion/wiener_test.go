package criterion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// scattered returns the criterion among the first candidates of n random points in the unit square, whose
// covariance is common + exp(−4 distance).
func scattered(candidates, n int, common float64) Reconstruction {
	random, points := rand.New(rand.NewPCG(1, 2)), make([][2]float64, n)
	for i := range points {
		points[i] = [2]float64{random.Float64(), random.Float64()}
	}
	rows := mat.NewDense(candidates, n, nil)
	rows.Apply(func(i, j int, _ float64) float64 {
		return common + math.Exp(-4*math.Hypot(points[i][0]-points[j][0], points[i][1]-points[j][1]))
	}, rows)
	return NewReconstruction(dense.ColumnRange(rows, 0, candidates), rows, n, float64(n)*(common+1), 0.01)
}

// A common mode of 1e7 leaves F Fᵀ no digits for the rest.
func TestPicksHoldWhenTheSquareLosesItsDigits(t *testing.T) {
	const n, k = 140, 8
	for _, common := range []float64{0, 1e3, 1e5, 1e7} {
		c := scattered(n, n, common)
		f := func(set []int) float64 { // but for the first pick, whose gain would swamp the others
			var sum float64
			for _, gain := range testkit.Must(c.Gains(background, set))[min(1, len(set)):] {
				sum += gain
			}
			return sum
		}
		search := greedy.NewSearch(t.Context(), n, greedy.Constraints{K: k, Include: []int{0}}, 0)
		found := testkit.Must(search.Greedy(background, c))
		nodes, gains := plainGreedy(f, n, k, 0)
		wantNodes(t, found.Set, nodes)
		testkit.Close(t, "gains", found.Gains[1:], gains[1:], 1e-6)

		found = testkit.Must(search.Swap(background, c, found, false))
		for _, out := range found.Set[1:] {
			for _, in := range allBut(n, found.Set) {
				if f(with(greedy.Remove(found.Set, out), in)) > f(found.Set)*(1+1e-6) {
					t.Fatalf("common mode %g: swapping %d for %d improves %v", common, out, in, found.Set)
				}
			}
		}
	}
}

// BenchmarkWienerSwaps reports the time of 100 greedy picks and swaps to a local optimum, over that of F Fᵀ.
func BenchmarkWienerSwaps(b *testing.B) {
	for _, size := range [][2]int{{500, 500}, {500, 50_000}, {3000, 3000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			c := scattered(size[0], size[1], 1)
			var product, searching float64
			for b.Loop() {
				c.square.norms()
				product += seconds(func() { testkit.Must(0, c.square.loadAll(background)) })
				*c.square = square{factor: c.factor}
				search := greedy.NewSearch(b.Context(), size[0], greedy.Constraints{K: 100}, 0)
				searching += seconds(func() {
					testkit.Must(search.Swap(background, c, testkit.Must(search.Greedy(background, c)), false))
				})
				if len(search.Warnings) > 0 {
					b.Fatal(search.Warnings)
				}
			}
			b.ReportMetric(searching/product, "times-product")
			b.ReportMetric(product/float64(b.N), "product-s")
		})
	}
}
