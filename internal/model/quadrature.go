package model

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// A quadrature tells how a vector x is spread over the frequencies of a matrix S: xᵀ f(S) x ≈ Σ weights[i] f(points[i]).
// One vector is cheap even on a large graph, so it serves to check what was computed on a part of the graph.
type quadrature struct{ points, weights []float64 }

// probe returns a vector of length n with seeded Gaussian values at the nodes, and 0 elsewhere. Equal sizes with random
// signs could cancel exactly on an eigenvector that is constant over a community.
func probe(n int, nodes []int) []float64 {
	x, random := make([]float64, n), rand.New(rand.NewPCG(0, 0))
	for _, node := range nodes {
		x[node] = random.NormFloat64()
	}
	return x
}

// newQuadrature runs Lanczos from an x that is not 0, on an s whose norm is about 1. Each step takes one product with
// s, and the result is exact for polynomials of degree below 2·steps (Golub and Meurant, "Matrices, Moments and
// Quadrature").
func newQuadrature(ctx context.Context, s *linalg.Sparse, x []float64, steps int) (quadrature, error) {
	const exhausted = 1e-7 // the norm of a new direction whose weight is rounding
	norm, tridiagonal := floats.Norm(x, 2), dense.Zeros(steps, steps)
	older, newer, beta := make([]float64, s.N), dense.Scaled(1/norm, x), 0.0
	for step := range steps {
		err := work.Split(ctx, s.N, rowsPerCheck, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				columns, values := s.Row(i)
				sum := -beta * older[i]
				for k, j := range columns {
					sum += values[k] * newer[j]
				}
				older[i] = sum
			}
		})
		if err != nil {
			return quadrature{}, err
		}
		alpha := dense.Dot(older, newer)
		tridiagonal.Set(step, step, alpha)
		dense.Axpy(-alpha, newer, older)
		if beta = math.Sqrt(dense.Dot(older, older)); beta < exhausted || step == steps-1 {
			break // any rows that are left give points of weight 0
		}
		tridiagonal.Set(step, step+1, beta)
		tridiagonal.Set(step+1, step, beta)
		floats.Scale(1/beta, older)
		older, newer = newer, older
	}
	e, err := linalg.SymmetricEigen(ctx, tridiagonal)
	if err != nil {
		return quadrature{}, err
	}
	weights := dense.Scaled(norm, e.Vectors.RawRowView(0))
	return quadrature{e.Values, floats.MulTo(weights, weights, weights)}, nil
}
