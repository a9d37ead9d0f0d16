package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

func TestLocalizedAgreesWithTheWholeGraph(t *testing.T) {
	g := graphtest.Preferential(30_000)
	v := testkit.Must(NewVertex(t.Context(), Spec{Graph: g, Shift: graph.Laplacian, Order: 2}))
	nodes := rand.New(rand.NewPCG(1, 1)).Perm(g.NumNodes())[:300]
	columns, checked := nodes[:8], slices.Clone(nodes[100:116])
	for _, node := range columns {
		neighbours, _ := g.Adjacency().Row(node)
		checked = append(checked, node, int(neighbours[0]))
	}
	for name, p := range map[string]func(float64) float64{
		"mild":  func(f float64) float64 { return 1 / (1 + f/10) },
		"steep": func(f float64) float64 { return 1 / (1 + f) },
	} {
		whole, _ := v.Covariance(p, 0)
		local := testkit.Must(whole.(Filtered).Localized(t.Context(), columns, slices.Repeat(nodes, 4), 1000))
		if _, ok := local.(*localCovariance); !ok {
			t.Fatalf("%s: the whole graph was used", name)
		}
		variances := testkit.Must(whole.Diagonal(t.Context(), checked))
		for i, got := range testkit.Must(local.Diagonal(t.Context(), checked)) {
			if math.Abs(got/variances[i]-1) > 3*localTolerance {
				t.Errorf("%s: a variance of %g, want %g", name, got, variances[i])
			}
		}
		testkit.Close(t, name, dense.Entries(testkit.Must(local.Block(t.Context(), checked, columns))),
			dense.Entries(testkit.Must(whole.Block(t.Context(), checked, columns))), localTolerance)
	}
}
