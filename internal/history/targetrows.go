package history

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// setTarget sets the nodes' rows of a fold's target.
func (p *panel) setTarget(f *fold) error {
	if p.target == nil {
		p.target = dense.Zeros(p.scatter.Dims())
	}
	fill := func(dst *mat.Dense, nodes, columns []int) error { return p.fillTarget(dst, f.Target, nodes, columns) }
	switch {
	case p.OneTarget:
		return p.cachedRows(p.target, matrixKey{}, fill)
	case p.gram != nil:
		return p.cachedRows(p.target, matrixKey{fold: f.Hi}, fill)
	}
	return fill(p.target, dense.Pick(p.graphNodes(), p.nodes), p.graphNodes())
}

// fillTarget sets dst to a target's correlations of some of the graph's nodes with others.
func (p *panel) fillTarget(dst *mat.Dense, t target, nodes, all []int) error {
	const batchEntries, chunk = 1 << 21, 8 // of the graph's covariance at a time; rows to a worker
	share, scales := 1.0, []float64(nil)
	if t.Spectrum != nil {
		scales = dense.Pick(t.Scales, all)
		// A filter takes as long over a part of its batch as over a whole one.
		c, batch := t.covariance(p.model), max(batchEntries/len(all)/model.FilterBatch, 1)*model.FilterBatch
		for lo := 0; lo < len(nodes); lo += batch {
			hi := min(lo+batch, len(nodes))
			columns, err := c.Block(work.Silent(p.ctx), all, nodes[lo:hi])
			if err != nil {
				return err
			}
			dense.TransposeInto(dense.RowRange(dst, lo, hi), columns)
		}
		if t.Kernel != nil {
			share = 0.5
		}
	}
	return work.Split(p.ctx, len(nodes), chunk, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			i, row := nodes[at], dst.RawRowView(at)
			if t.Spectrum != nil {
				floats.Mul(row, scales)
				floats.Scale(share*t.Scales[i], row)
			} else {
				clear(row)
			}
			switch {
			case t.Kernel == nil:
			case p.sites == nil:
				floats.AddConst(t.Kernel.at(0), row)
			default:
				for j, node := range all {
					row[j] += share * t.Kernel.at(p.sites.Chord(i, node))
				}
			}
		}
	})
}
