package model

import (
	"math"
	"strings"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

func TestGolden(t *testing.T) {
	for _, name := range []string{"sensor100", "grid10x10"} {
		golden := testkit.Golden(name)
		g := graphtest.FromEdges(100, golden.Edges)
		spectral, vertex := spectralOf(g, graph.Laplacian), vertexOf(g, graph.Laplacian, testkit.GoldenOrder)
		testkit.Close(t, "eigenvalues", spectral.Eigen.Values, golden.Eigenvalues, 1e-13)
		testkit.Close(t, "interval", vertex.Interval[:], []float64{0, golden.Eigenvalues[99]}, 1e-12)
		t.Run(name+"/spectral", func(t *testing.T) { checkGolden(t, spectral, golden.Spectral, spectral.Expand) })
		t.Run(name+"/vertex", func(t *testing.T) {
			checkGolden(t, vertex, golden.Vertex, func(theta []float64) []float64 {
				return vertex.Evaluate(theta, golden.Eigenvalues)
			})
		})
	}
}

func checkGolden(t *testing.T, m Model, want testkit.GoldenFit, spectrum func(theta []float64) []float64) {
	d := testkit.Must(Diagnose(t.Context(), m, want.Nodes))
	if d.Unknowns != want.Unknowns || !d.Identifiable() {
		t.Fatalf("got %+v, want full rank %d", d, want.Unknowns)
	}
	testkit.Close(t, "condition", []float64{d.Condition}, []float64{want.Condition}, 1e-9)
	objective := 0.0
	for _, value := range testkit.Must(linalg.SingularValues(t.Context(),
		testkit.Must(m.Matrix(t.Context(), want.Nodes)))) {
		objective += math.Log1p(value * value / testkit.GoldenEpsilon)
	}
	testkit.Close(t, "objective", []float64{objective}, []float64{want.Objective}, 1e-10)
	factors := testkit.Must(linalg.NewLeastSquares(t.Context(), testkit.Must(m.Matrix(t.Context(), want.Nodes))))
	testkit.Close(t, "psd", spectrum(factors.Solve(Vectorize(testkit.Dense(want.Covariance)))), want.PSD, 1e-9)
}

func TestLeastK(t *testing.T) {
	for unknowns := 1; unknowns < 5000; unknowns++ {
		if k := LeastK(unknowns); k*(k+1)/2 < unknowns || k*(k-1)/2 >= unknowns {
			t.Fatalf("LeastK(%d) = %d", unknowns, k)
		}
	}
}

func TestRemedyFitsTheCause(t *testing.T) {
	ring, pairs := graphtest.Generate("ring", 20, 1),
		graphtest.FromEdges(8, [][3]float64{{0, 1, 1}, {2, 3, 1}, {4, 5, 1}, {6, 7, 2}})
	for _, c := range []struct {
		m     Model
		k     int
		words []string
	}{
		{spectralOf(ring, graph.Laplacian), 0,
			[]string{"0 distinct entries, too few for 11 unknowns", "at least 5 nodes"}},
		{spectralOf(ring, graph.Laplacian), 1, []string{"One node", "at least 5 nodes"}},
		{spectralOf(ring, graph.Laplacian), 3,
			[]string{"6 distinct entries", "(the rank is 3)", "bands", "domain=vertex"}},
		{spectralOf(pairs, graph.Laplacian), 4,
			[]string{"rank 2, below the 3 unknowns", "too faint", "more or other nodes"}},
		{vertexOf(pairs, graph.Laplacian, 3), 4, []string{"too few distinct frequencies", "lower order to at most 2"}},
		{vertexOf(pairs, graph.Laplacian, 12), 8, []string{"whichever nodes are observed", "lower order to at most 3"}},
	} {
		remedy := Remedy(c.m, testkit.Must(Diagnose(t.Context(), c.m, linalg.Sequence(c.k))), c.k)
		for _, words := range c.words {
			if !strings.Contains(remedy, words) {
				t.Errorf("got %q, want … %s …", remedy, words)
			}
		}
	}
}
