package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// withCommonMode is a smooth decay, with another power at frequency 0.
func withCommonMode(power float64) func(float64) float64 {
	return func(f float64) float64 {
		if f == 0 {
			return power
		}
		return (math.Pow(1+2*f, -2) + 0.01) / 300
	}
}

func TestCovarianceEqualsTheDenseOneInBothDomains(t *testing.T) {
	ring := graphtest.Edges(graphtest.Generate("ring", 9, 0))
	g := graphtest.FromEdges(50, append(ring, graphtest.MovedEdges(graphtest.Generate("sensor", 40, 1),
		func(i int) int { return i + 9 }, 1)...))
	nodes, all := someNodes(g, 20), linalg.Sequence(50)
	for _, shift := range []graph.Shift{graph.Laplacian, graph.NormalizedLaplacian} {
		for _, common := range []float64{1, 0} {
			p, exact := withCommonMode(common), spectralOf(g, shift)
			c := filterMatrix(exact.Eigen, mapped(p, exact.Frequencies()))
			rows := dense.PickRows(c, nodes)
			for _, m := range bothDomains(g, shift) {
				got, warnings := m.Covariance(p, 1e9)
				total, isExact, err := got.Trace(t.Context(), 50, nil)
				if err != nil || !isExact || warnings != nil {
					t.Fatalf("error %v, exact %v, warnings %v", err, isExact, warnings)
				}
				block, factor, err := got.SquareFactor(t.Context(), nodes)
				testkit.NoError(t, err)
				testkit.Close(t, "own block", entries(block), entries(dense.PickColumns(rows, nodes)), 1e-7)
				testkit.Close(t, "block", entries(testkit.Must(got.Block(t.Context(), all, nodes))), entries(rows.T()),
					1e-7)
				testkit.Close(t, "diagonal", testkit.Must(got.Diagonal(t.Context(), all)),
					dense.RowDots(c, dense.Identity(50)), 1e-7)
				testkit.Close(t, "square", entries(dense.Product(factor, factor.T())),
					entries(dense.Product(rows, rows.T())), 1e-6)
				testkit.Close(t, "trace", []float64{total}, []float64{mat.Trace(c)}, 1e-7)
			}
		}
	}
}

func TestDrawnSignalsHaveTheCovariance(t *testing.T) {
	const count = 20000
	g := graphtest.Generate("sensor", 20, 1)
	c, _ := vertexOf(g, graph.Laplacian, 4).Covariance(withCommonMode(0.01), 1e9)
	signals := testkit.Must(c.(Filtered).Draw(t.Context(), rand.New(rand.NewPCG(1, 1)), count))
	want := testkit.Must(c.Block(t.Context(), linalg.Sequence(20), linalg.Sequence(20)))
	testkit.Close(t, "covariance", dense.Scaled(1.0/count, entries(dense.Product(signals, signals.T()))), entries(want),
		0.04)
}

// On a ring the eigenvalues are 2 − 2 cos(2πn/N).
func TestAnUnaffordableTraceIsEstimated(t *testing.T) {
	const n = 200000
	decay := func(f float64) float64 { return 1/(1+3000*f) + 0.01 }
	c, _ := vertexOf(graphtest.Generate("ring", n, 0), graph.Laplacian, 4).Covariance(decay, 0)
	want := 0.0
	for i := range n {
		want += decay(2 - 2*math.Cos(2*math.Pi*float64(i)/n))
	}
	random := rand.New(rand.NewPCG(0, 0))
	got, exact, err := c.Trace(t.Context(), 1000, func() *rand.Rand { return random })
	if err != nil || exact {
		t.Fatalf("error %v, exact %v", err, exact)
	}
	testkit.Close(t, "trace", []float64{got}, []float64{want}, 0.03)
}
