package spatial

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

func unitSquare(n int) *Sites {
	random, coordinates := rand.New(rand.NewPCG(1, 1)), make([][]float64, n)
	for i := range coordinates {
		coordinates[i] = []float64{random.Float64(), random.Float64()}
	}
	return NewSites(coordinates, graph.Euclidean)
}

func TestTheNuggetBelongsToASiteAndNotToItsPosition(t *testing.T) {
	c := Covariance{NewSites([][]float64{{0, 0}, {3, 4}, {0, 0}}, graph.Euclidean),
		Kernel{Terms: []Term{{2, 5, false}, {1, 2.5, true}, {7, math.Inf(1), false}}, Nugget: 0.5}}
	testkit.Close(t, "column", dense.Entries(testkit.Must(c.Block(t.Context(), []int{0, 1, 2}, []int{0}))),
		[]float64{10.5, 2/math.E + 3*math.Exp(-2) + 7, 10}, 1e-15)
}

func TestASumHasTheSquareAndTheTraceOfItsMatrix(t *testing.T) {
	for n, tolerance := range map[int]float64{40: 1e-12, 4 * model.MaxFactorOthers: 0.05} {
		sites, nodes := unitSquare(n), []int{7, 3, 21}
		a := Covariance{sites, Kernel{Terms: []Term{{1, 0.3, false}}, Nugget: 0.1}}
		b := Covariance{sites, Kernel{Terms: []Term{{1, 0.1, true}}}}
		whole := Covariance{sites, Kernel{Terms: []Term{{2, 0.3, false}, {3, 0.1, true}}, Nugget: 0.2}}
		sum := model.Sum{NumNodes: n, Parts: []model.Covariance{a, b}, Weights: []float64{2, 3}}
		block, factor, err := sum.SquareFactor(t.Context(), nodes)
		testkit.NoError(t, err)
		columns := testkit.Must(whole.Block(t.Context(), linalg.Sequence(n), nodes))
		testkit.Close(t, "block", dense.Entries(block), dense.Entries(dense.PickRows(columns, nodes)), 1e-14)
		testkit.Close(t, "square", dense.Entries(dense.Product(factor, factor.T())),
			dense.Entries(dense.Product(columns.T(), columns)), tolerance)
		trace, _, _ := sum.Trace(t.Context(), 0, nil)
		testkit.Close(t, "trace and variance", []float64{trace, testkit.Must(sum.Diagonal(t.Context(), nodes))[0]},
			[]float64{float64(n) * mat.Trace(block) / 3, 5.2}, 1e-14)
	}
}

// The median distance between two random points of a unit square is 0.512.
func TestTypicalChord(t *testing.T) {
	testkit.Close(t, "median", []float64{unitSquare(150).TypicalChord(), unitSquare(5000).TypicalChord()},
		[]float64{0.512, 0.512}, 0.05)
}
