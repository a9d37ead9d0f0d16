// Package linear holds the estimators that solve the paper's linear model Aθ = b, where b lists the distinct entries of
// the sample covariance, θ gives the spectrum, and A is the model matrix of the observed nodes.
package linear

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// A system is the linear model of one sample.
type system struct {
	*sample.Sample
	model    model.Model
	basis    basis
	unknowns []int // the model's unknowns that a has columns for
	a        *mat.Dense
	b        []float64
	qr       *linalg.LeastSquares
}

// A solution is what one method makes of a system, in the sample's units.
type solution struct {
	theta      []float64
	signed     bool      // the spectrum may be negative
	cov        *errorCov // nil if it is not known
	misfit     sample.Misfit
	iterations int
	converged  bool
}

// onSystem returns a Method's Estimate, given the part of it that follows the factorization.
func onSystem(solve func(context.Context, *system, estimator.Options) (*estimator.Result, error)) estimator.Func {
	return func(ctx context.Context, m model.Model, s *sample.Sample, o estimator.Options) (*estimator.Result, error) {
		sys, err := newSystem(ctx, m, s)
		if err != nil {
			return nil, err
		}
		return solve(ctx, sys, o)
	}
}

// newSystem builds and factorizes the K(K+1)/2 × Q model matrix, in K²Q² flops.
func newSystem(ctx context.Context, m model.Model, s *sample.Sample) (*system, error) {
	a, err := m.Matrix(ctx, s.Nodes)
	if err != nil {
		return nil, err
	}
	sys := &system{Sample: s, model: m, basis: newBasis(m), a: a, b: model.Vectorize(s.Cov)}
	sys.unknowns = linalg.Sequence(m.Unknowns())
	sys.qr, err = linalg.NewLeastSquares(ctx, mat.DenseCopyOf(a))
	return sys, err
}

// checkFrequencies is the check that all linear methods share.
func checkFrequencies(spec model.Spec, _ sample.Data, o estimator.Options) error {
	if spec.Domain == model.VertexDomain || o.Frequencies == nil {
		return nil
	}
	return fault.Invalid("frequencies", "%s in the spectral domain has values at the eigenvalues only; "+
		"leave frequencies out, or use method smooth or domain vertex", o.Method)
}

// checkFullRank is the check of a method that needs full rank. The rank is at most the number of equations, and of
// distinct frequencies. How many unknowns the spectral domain has is known only after the eigendecomposition.
func checkFullRank(spec model.Spec, d sample.Data, o estimator.Options) error {
	k, n := len(d.Nodes), spec.NumNodes()
	maxRank := min(model.Equations(k), n)
	if spec.Domain != model.VertexDomain || spec.Order <= maxRank {
		return checkFrequencies(spec, d, o)
	}
	remedy := fmt.Sprintf("Lower order to at most %d, or use method=smooth, which needs no full rank.", maxRank)
	if spec.Order <= n {
		remedy += fmt.Sprintf(" To keep this order, observe at least %d nodes.", model.LeastK(spec.Order))
	}
	return fault.Uncomputable("unidentifiable", "nodes",
		"The order is %d, but K = %d of this graph's %d nodes cannot determine that many coefficients. "+
			"%s", spec.Order, k, n, remedy)
}

// cost returns the cost of a method that takes the time of so many least-squares fits, constrained or not.
func cost(fits float64, constrained bool) func(sample.Dims) work.Cost {
	return func(z sample.Dims) work.Cost {
		unknowns, rows, matrix := z.Nodes, z.K*(z.K+1)/2, work.Cost{}
		if z.Domain == model.VertexDomain {
			unknowns = z.Order
			matrix.Bytes = 8 * 5 * z.Order * (estimator.DefaultPoints + gridPerOrder*z.Order)
			matrix.Flops = sample.LaneFlops * z.K * z.Order * z.Entries
		}
		rank := min(rows, unknowns)
		flops := unknowns * (4*rows*rank + 4*z.K*z.K*z.K + 12*rank*rank) // QR, transformColumns, the error covariance
		if constrained {
			flops += work.ScalarFlops * 2 * rank * rank * unknowns
		}
		return matrix.Plus(work.Cost{Bytes: 8 * unknowns * (5*rows + 7*rank), Flops: fits * flops})
	}
}

func (sys *system) identifiable() bool { return sys.qr.Rank() == len(sys.unknowns) }

// residual returns ‖Aθ − b‖.
func (sys *system) residual(theta []float64) float64 {
	return floats.Distance(dense.Times(sys.a, theta), sys.b, 2)
}

// fitted returns the covariance that θ implies.
func (sys *system) fitted(theta []float64) *mat.Dense {
	return unvectorize(dense.Zeros(sys.Cov.Dims()), dense.Times(sys.a, theta))
}

// unvectorize undoes model.Vectorize into the square matrix dst.
func unvectorize(dst *mat.Dense, v []float64) *mat.Dense {
	k, flat, at := dense.NumRows(dst), dense.Entries(dst), 0
	for i := range k {
		flat[i*k+i] = v[at]
		at++
		for j := i + 1; j < k; j++ {
			flat[i*k+j] = v[at] / math.Sqrt2
			flat[j*k+i] = flat[i*k+j]
			at++
		}
	}
	return dst
}

// transformColumns reads each column of a as a symmetric matrix Z, and returns the columns of W Z Wᵀ, at 4K³ flops
// each.
func transformColumns(ctx context.Context, a *mat.Dense, w mat.Matrix) (*mat.Dense, error) {
	const minColumns = 8 // for each worker: one cache line of a row
	k, _ := w.Dims()
	out := dense.Zeros(a.Dims())
	err := work.Split(ctx, dense.NumCols(a), minColumns, func(_, lo, hi int) {
		z, wz, columns := dense.Zeros(k, k), dense.Zeros(k, k), dense.Transposed(dense.ColumnRange(a, lo, hi))
		for j := 0; j < hi-lo && ctx.Err() == nil; j++ {
			backend.Multiply(ctx, 1, dense.View(w), dense.View(unvectorize(z, columns.RawRowView(j))), 0, dense.View(wz))
			backend.Multiply(ctx, 1, dense.View(wz), dense.View(w).T(), 0, dense.View(z))
			columns.SetRow(j, model.Vectorize(z))
		}
		dense.TransposeInto(dense.ColumnRange(out, lo, hi), columns)
	})
	return out, err
}

// positives returns the indices of the positive values.
func positives(x []float64) []int {
	indices, _ := floats.Find(nil, func(value float64) bool { return value > 0 }, x, -1)
	return indices
}
