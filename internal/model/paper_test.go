package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

// These tests show where the paper cannot be followed as printed.

// The paper asks for K² ≥ N, and reports full rank from K = 12 for N = 100.
func TestHundredNodesNeedFourteenObserved(t *testing.T) {
	golden := testkit.Golden("sensor100")
	m := spectralOf(graphtest.FromEdges(100, golden.Edges), graph.Laplacian)
	for k, rank := range map[int]int{12: 78, 13: 91, 14: 100} {
		d := testkit.Must(Diagnose(t.Context(), m, golden.Spectral.Nodes[:k]))
		if d.Rank != rank || d.Identifiable() != (k == 14) || math.IsInf(d.Condition, 1) == (k == 14) {
			t.Errorf("K = %d: got %+v, want rank %d", k, d, rank)
		}
	}
	if LeastK(100) != 14 {
		t.Errorf("LeastK(100) = %d", LeastK(100))
	}
}

func TestPowersOfTheShiftAreIllConditioned(t *testing.T) {
	golden := testkit.Golden("sensor100")
	g, nodes := graphtest.FromEdges(100, golden.Edges), golden.Vertex.Nodes[:10]
	shift, powers := g.Operator(graph.Laplacian).Dense(), mat.NewDense(Equations(10), 12, nil)
	for q := range 12 {
		var power mat.Dense
		power.Pow(shift, q)
		powers.SetCol(q, Vectorize(submatrix(&power, nodes)))
	}
	chebyshev := testkit.Must(Diagnose(t.Context(), vertexOf(g, graph.Laplacian, 12), nodes))
	if condition := mat.Cond(powers, 2); condition < 1e11 || chebyshev.Condition > 6 {
		t.Errorf("the condition number is %.3g with powers and %.3g with Chebyshev polynomials", condition,
			chebyshev.Condition)
	}
}

// Any rotation within an eigenspace is as right an answer from an eigensolver.
// It changes the paper's model, with an unknown for each eigenvector, but not ours.
func TestEigenspacesMakeTheEigenvectorsIrrelevant(t *testing.T) {
	for _, g := range []*graph.Graph{graphtest.Generate("ring", 12, 1), graphtest.Generate("grid", 16, 1),
		graphtest.FromEdges(6, [][3]float64{{0, 1, 1}, {1, 2, 2}, {3, 4, 5}})} {
		m, nodes := spectralOf(g, graph.Laplacian), []int{0, 1, 3, 5}
		rotated := &linalg.Eigen{Values: m.Eigen.Values, Vectors: mat.DenseCopyOf(m.Eigen.Vectors)}
		var single []Space
		for _, space := range m.Spaces {
			for n := space.Start; n < space.End; n++ {
				single = append(single, Space{n, n + 1})
				for i := 0; n > space.Start && i < g.NumNodes(); i++ {
					u := rotated.Vectors.RawRowView(i)
					u[n-1], u[n] = 0.6*u[n-1]+0.8*u[n], 0.6*u[n]-0.8*u[n-1]
				}
			}
		}
		matrix := func(e *linalg.Eigen, spaces []Space) *mat.Dense {
			return testkit.Must((&Spectral{Eigen: e, Spaces: spaces}).Matrix(t.Context(), nodes))
		}
		testkit.Close(t, "by eigenspace", entries(matrix(rotated, m.Spaces)), entries(matrix(m.Eigen, m.Spaces)), 1e-14)
		if mat.EqualApprox(matrix(rotated, single), matrix(m.Eigen, single), 0.01) {
			t.Error("the rotation did not change the model by eigenvector")
		}
	}
}
