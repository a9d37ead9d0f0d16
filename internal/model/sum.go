package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// MaxFactorOthers is how many nodes beside its own a RowFactor covers. A sample this large gives a sum over
// all nodes to a few percent.
const MaxFactorOthers = 3000

// Sum is the covariance Σ Weights[i] · Parts[i] on NumNodes nodes: that of independent signals added up.
type Sum struct {
	NumNodes int
	Parts    []Covariance
	Weights  []float64 // not negative
}

// Block adds up the parts' blocks.
func (s Sum) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	sum := dense.Zeros(len(rows), len(columns))
	for i, part := range s.Parts {
		block, err := part.Block(ctx, rows, columns)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(dense.Entries(sum), s.Weights[i], dense.Entries(block))
	}
	return sum, nil
}

// Diagonal adds up the parts' variances.
func (s Sum) Diagonal(ctx context.Context, nodes []int) ([]float64, error) {
	sum := make([]float64, len(nodes))
	for i, part := range s.Parts {
		variances, err := part.Diagonal(ctx, nodes)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(sum, s.Weights[i], variances)
	}
	return sum, nil
}

// SquareFactor is RowFactor, since the parts' own factors lack the products of one part with another.
func (s Sum) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	return RowFactor(ctx, s, s.NumNodes, nodes)
}

// Trace adds up the parts' traces.
func (s Sum) Trace(ctx context.Context, maxColumns int, random func() *rand.Rand) (float64, bool, error) {
	sum, allExact := 0.0, true
	for i, part := range s.Parts {
		trace, exact, err := part.Trace(ctx, maxColumns, random)
		if err != nil {
			return 0, false, err
		}
		sum, allExact = sum+s.Weights[i]*trace, allExact && exact
	}
	return sum, allExact, nil
}

// RowFactor is SquareFactor for any covariance on n nodes: R is its rows C[X,:], with the columns of X first.
// Where more than MaxFactorOthers nodes lie outside X, a seeded sample of them stands for all, and R Rᵀ is an
// unbiased estimate of C²[X,X].
func RowFactor(ctx context.Context, c Covariance, n int, nodes []int) (block, factor *mat.Dense, err error) {
	listed := make([]bool, n)
	for _, node := range nodes {
		listed[node] = true
	}
	others := slices.DeleteFunc(linalg.Sequence(n), func(node int) bool { return listed[node] })
	weight := 1.0
	if len(others) > MaxFactorOthers {
		rand.New(rand.NewPCG(0, 0)).Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
		weight, others = math.Sqrt(float64(len(others))/MaxFactorOthers), others[:MaxFactorOthers]
	}
	columns, err := c.Block(ctx, slices.Concat(nodes, others), nodes)
	if err != nil {
		return nil, nil, err
	}
	k := len(nodes)
	floats.Scale(weight, dense.Entries(columns)[k*k:])
	return mat.DenseCopyOf(dense.RowRange(columns, 0, k)), dense.Transposed(columns), nil
}
