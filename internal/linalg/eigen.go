package linalg

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// Eigen is the decomposition A = U diag(λ) Uᵀ of a symmetric matrix.
type Eigen struct {
	Values  []float64  // λ, ascending
	Vectors *mat.Dense // U: column n is the eigenvector of Values[n]
}

// SymmetricEigen decomposes the symmetric matrix that has a's upper triangle, and
// overwrites a. The method is that of LAPACK's Dsyevd: A = Q T Qᵀ with a
// tridiagonal T, then T = Z diag(λ) Zᵀ by divide and conquer, then U = Q Z.
//
// Until the last step every vector is a row, where its entries lie side by side.
func SymmetricEigen(ctx context.Context, a *mat.Dense) (*Eigen, error) {
	m := backend.ViewOf(a.RawMatrix())
	n := m.Rows
	if m.Cols != n {
		panic(mat.ErrSquare)
	}
	for i := range n {
		clear(m.Row(i)[:i])
	}
	unit, err := normalize(m)
	if err != nil {
		return nil, err
	}
	t, err := tridiagonalize(ctx, m)
	if err != nil {
		return nil, err
	}
	e := &Eigen{Values: make([]float64, n), Vectors: mat.NewDense(n, n, nil)}
	u, workspace := backend.ViewOf(e.Vectors.RawMatrix()), make([]float64, n*(n+mergeRows(n)))
	s, err := solveTridiagonal(ctx, t.diagonal, t.offDiagonal, u, workspace)
	if err != nil {
		return nil, err
	}
	if err := t.transformBack(ctx, u, workspace); err != nil {
		return nil, err
	}

	for rank, i := range Ascending(s.values) {
		e.Values[rank] = unit * s.values[i]
		copy(m.Row(rank), u.Row(i))
	}
	if math.IsInf(e.Values[0], 0) || math.IsInf(e.Values[n-1], 0) {
		return nil, errNotFinite
	}
	u.CopyFrom(m.T())
	return e, ctx.Err()
}

// EigenCost bounds SymmetricEigen on an n × n matrix, the input included. It holds
// three square matrices, a few blocks of rows, and each thread's packed operands.
// Flops is about twice the true count, since part of the work is memory-bound.
func EigenCost(n int) work.Cost {
	size := float64(n)
	rows, packed := 3*size+float64(mergeRows(n))+min(2*size+200, 500), min(2*size*size, 1<<17)
	return work.Cost{Bytes: 8 * (rows*size + packed*float64(work.Workers())), Flops: 10 * size * size * size}
}

// EigenBytes is the size of an Eigen of order n: n eigenvalues and n² entries of eigenvectors.
func EigenBytes(n int) int64 { return 8 * int64(n) * int64(n+1) }
