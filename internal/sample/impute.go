package sample

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// Impute replaces each gap with its conditional mean, −P_mm⁻¹ P_mo y_o, given the precision matrix P of the readings.
// It returns the conditional covariances P_mm⁻¹ summed over the snapshots that are not blank, and shows each to visit,
// if given. A pattern with m gaps costs O(m³), and a snapshot O(mK).
func (r *Readings) Impute(
	ctx context.Context, precision *mat.Dense, visit func(g Gap, conditionalCov *mat.Dense),
) (*mat.Dense, error) {
	return r.impute(ctx, r.Gaps, precision, visit)
}

func (r *Readings) impute(
	ctx context.Context, gaps []Gap, precision *mat.Dense, visit func(g Gap, conditionalCov *mat.Dense),
) (*mat.Dense, error) {
	k := len(r.Nodes)
	conditionalSum, precisionTimesY, inverter := dense.Zeros(k, k), make([]float64, k), blockInverter{}
	for _, g := range gaps {
		m := len(g.Columns)
		if m == k {
			continue
		}
		conditionalCov := inverter.invert(precision, g.Columns)
		for at, t := range g.Rows {
			if at%batchRows == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			row := r.Values.RawRowView(t)
			for _, i := range g.Columns {
				row[i] = 0
			}
			for a, i := range g.Columns {
				precisionTimesY[a] = dense.Dot(precision.RawRowView(i), row)
			}
			for a, i := range g.Columns {
				row[i] = -dense.Dot(conditionalCov.Row(a), precisionTimesY[:m])
			}
		}
		rows := float64(len(g.Rows))
		for a, i := range g.Columns {
			sums, values := conditionalSum.RawRowView(i), conditionalCov.Row(a)
			for b, j := range g.Columns[:a+1] {
				sums[j] += rows * values[b]
			}
		}
		if visit != nil {
			visit(g, conditionalCov.Dense())
		}
	}
	return mirrorLower(conditionalSum), nil
}

// A blockInverter is dense.InvertBlock for very many small blocks: it keeps its memory, and to the vector kernels.
type blockInverter struct{ block, whiten dense.Buffer }

// invert returns a view that holds until the next call.
func (v *blockInverter) invert(a *mat.Dense, at []int) dense.General {
	block, whiten := v.block.Matrix(len(at), len(at)), v.whiten.Matrix(len(at), len(at))
	for row, i := range at {
		dense.Gather(block.Row(row), a.RawRowView(i), at[:row+1])
	}
	if !block.Cholesky() {
		return dense.GeneralOf(dense.InvertBlock(block.Dense(), a, at))
	}
	clear(whiten.Data)
	whiten.AddDiagonal(1)
	block.Solve(blas.Left, blas.Lower, blas.NoTrans, whiten)
	block.TMul(1, whiten, whiten, 0)
	return block
}
