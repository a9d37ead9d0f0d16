package linalg_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

// unitShift returns a generated graph's normalised Laplacian, whose norm is at most 2.
func unitShift(kind string, n int) *linalg.Sparse {
	return graphtest.Generate(kind, n, 1).Operator(graph.NormalizedLaplacian)
}

// The quadrature must give the nodes' block of S^q, for every q below twice the steps.
func TestBlockLanczosIsExactForPolynomials(t *testing.T) {
	spread := make([]int, 19)
	for i := range spread {
		spread[i] = 1000 * i
	}
	for _, c := range []struct {
		kind     string
		n, steps int
		nodes    []int
	}{
		{"sensor", 300, 6, []int{5}},
		{"sensor", 300, 1, []int{5, 9, 200}},
		{"sensor", 40, 12, []int{0, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31}}, // the space runs out
		{"path", 50, 8, []int{10, 11, 12, 13}},                            // the inner nodes deflate at once
		{"ring", 4, 5, []int{0, 1, 2, 3}},
		{"grid", 19600, 20, spread}, // too large to keep the older blocks
	} {
		s, k := unitShift(c.kind, c.n), len(c.nodes)
		ritz := testkit.Must(linalg.BlockLanczos(t.Context(), s, c.nodes, c.steps))
		if len(ritz.Values) > min(c.n, k*c.steps) {
			t.Errorf("%s: %d Ritz values", c.kind, len(ritz.Values))
		}
		powers, weighted := mat.NewDense(c.n, k, nil), mat.DenseCopyOf(ritz.Vectors)
		for i, node := range c.nodes {
			powers.Set(node, i, 1)
		}
		for q := range 2 * c.steps {
			var got mat.Dense
			got.Mul(weighted, ritz.Vectors.T())
			for i, node := range c.nodes {
				testkit.Close(t, fmt.Sprintf("%s, row %d of power %d", c.kind, i, q), got.RawRowView(i),
					powers.RawRowView(node), 1e-10)
				floats.Mul(weighted.RawRowView(i), ritz.Values)
			}
			powers = plainProduct(s, powers)
		}
	}
}

func plainProduct(s *linalg.Sparse, x *mat.Dense) *mat.Dense {
	y := mat.NewDense(s.N, x.RawMatrix().Cols, nil)
	for i := range s.N {
		columns, values := s.Row(i)
		for at, j := range columns {
			floats.AddScaled(y.RawRowView(i), values[at], x.RawRowView(int(j)))
		}
	}
	return y
}
