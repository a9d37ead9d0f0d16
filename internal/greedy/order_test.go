package greedy

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortByIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	keys := []float64{0, math.Copysign(0, -1), math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, -5e-324, math.NaN(), 0}
	for range 500 {
		keys = append(keys, random.NormFloat64(), float64(random.IntN(7)-3))
	}
	nodes := random.Perm(len(keys))
	want := slices.Clone(nodes)
	slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	if got := sortBy(nodes, keys); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
