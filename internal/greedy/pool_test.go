package greedy

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHighestIsTheStartOfAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		nodes := random.Perm(1 + random.IntN(200))
		rank, count, levels := make([]float64, len(nodes)), random.IntN(1+len(nodes)/2), 1+random.IntN(30)
		for i := range rank {
			rank[i] = float64(random.IntN(levels))
		}
		want := slices.Clone(nodes)
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(rank[b], rank[a]) })
		if got := highest(nodes, rank, count); !slices.Equal(got, want[:count]) {
			t.Fatalf("got %v, want %v", got, want[:count])
		}
	}
}
