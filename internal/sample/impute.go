package sample

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
)

// An Imputer gives the distribution of the gaps m of a centred snapshot y, given its readings o. With P the precision
// matrix, they have the covariance P_mm⁻¹ and the mean −P_mm⁻¹ P_mo y_o. It keeps its memory from one snapshot to the
// next.
type Imputer struct {
	precision              *mat.Dense
	columns                []int
	cov                    dense.General
	block, whiten          dense.Buffer
	precisionTimesY, means []float64
}

// NewImputer takes the precision matrix of a whole snapshot.
func NewImputer(precision *mat.Dense) *Imputer {
	k := dense.NumRows(precision)
	return &Imputer{precision: precision, precisionTimesY: make([]float64, k), means: make([]float64, k)}
}

// Impute overwrites some columns of a snapshot with their conditional mean, and returns their conditional covariance,
// which holds until the next call. For m columns it costs O(mK), and O(m³) more unless they are those of the last call.
func (c *Imputer) Impute(snapshot []float64, columns []int) dense.General {
	if !slices.Equal(columns, c.columns) {
		c.columns = append(c.columns[:0], columns...)
		c.cov = c.invert(columns)
	}
	Gap{Columns: columns}.clearIn(snapshot)
	for a, i := range columns {
		c.precisionTimesY[a] = dense.Dot(c.precision.RawRowView(i), snapshot)
	}
	m := len(columns)
	backend.MultiplyVector(-1, backend.View(m, m, c.cov.Data, m), c.precisionTimesY[:m], 0, c.means[:m])
	for a, i := range columns {
		snapshot[i] = c.means[a]
	}
	return c.cov
}

// invert returns P_mm⁻¹.
func (c *Imputer) invert(at []int) dense.General {
	block, whiten := c.block.Matrix(len(at), len(at)), c.whiten.Matrix(len(at), len(at))
	for row, i := range at {
		dense.Gather(block.Row(row), c.precision.RawRowView(i), at[:row+1])
	}
	if !block.Cholesky() {
		return dense.GeneralOf(dense.RidgedInverse(dense.PickColumns(dense.PickRows(c.precision, at), at), 0))
	}
	clear(whiten.Data)
	whiten.AddDiagonal(1)
	block.Solve(blas.Left, blas.Lower, blas.NoTrans, whiten)
	block.TMul(1, whiten, whiten, 0)
	return block
}

// Impute replaces each gap with its conditional mean, given the precision matrix of the readings. It returns the
// conditional covariances summed over the snapshots that are not blank, and shows each to visit, if given.
func (r *Readings) Impute(
	ctx context.Context, precision *mat.Dense, visit func(g Gap, conditionalCov *mat.Dense),
) (*mat.Dense, error) {
	return r.impute(ctx, r.Gaps, precision, func(g Gap, conditionalCov dense.General) {
		if visit != nil {
			visit(g, conditionalCov.Dense())
		}
	})
}

func (r *Readings) impute(
	ctx context.Context, gaps []Gap, precision *mat.Dense, visit func(g Gap, conditionalCov dense.General),
) (*mat.Dense, error) {
	k := len(r.Nodes)
	conditionalSum, imputer := dense.Zeros(k, k), NewImputer(precision)
	for _, g := range gaps {
		if len(g.Columns) == k {
			continue
		}
		var conditionalCov dense.General
		for at, t := range g.Rows {
			if at%batchRows == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			conditionalCov = imputer.Impute(r.Values.RawRowView(t), g.Columns)
		}
		rows := float64(len(g.Rows))
		for a, i := range g.Columns {
			sums, values := conditionalSum.RawRowView(i), conditionalCov.Row(a)
			for b, j := range g.Columns[:a+1] {
				sums[j] += rows * values[b]
			}
		}
		visit(g, conditionalCov)
	}
	return MirrorLower(conditionalSum), nil
}
