package history

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/greedy/criterion"
	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// A panel makes the rows of each fold's covariance at some nodes, and keeps what the folds share.
type panel struct {
	*Learned
	ctx     context.Context
	model   model.Model
	nodes   []int
	scatter *mat.Dense // the nodes' rows of ZᵀZ
	target  *mat.Dense // their rows of the last target
}

func (l *Learned) newPanel(ctx context.Context, m model.Model, nodes []int) *panel {
	p := &panel{Learned: l, ctx: ctx, model: m, nodes: nodes}
	if l.gram != nil {
		p.scatter = dense.PickRows(l.gram, nodes)
	} else {
		p.scatter = dense.LongProduct(ctx, dense.PickColumns(l.z, nodes).T(), l.z)
	}
	return p
}

// subset returns the panel of the nodes at some positions in this one.
func (p *panel) subset(at []int) *panel {
	q := *p
	q.nodes, q.scatter = dense.Pick(p.nodes, at), dense.PickRows(p.scatter, at)
	if p.target != nil {
		q.target = dense.PickRows(p.target, at)
	}
	return &q
}

// covariance returns the nodes' rows of the fold's covariance under the shrinkage a, and of the held-out
// block's scatter about the fold's mean. The latter is nil for the whole history.
func (p *panel) covariance(f *fold, a float64) (cov, heldOut *mat.Dense, err error) {
	const chunk = 8 // rows to a worker
	if a > 0 && (p.target == nil || !p.OneTarget) {
		if err := p.setTarget(f); err != nil {
			return nil, nil, err
		}
	}
	if f.Hi > f.Lo {
		if heldOut, err = p.blockScatter(f); err != nil {
			return nil, nil, err
		}
	}
	cov = mat.DenseCopyOf(p.scatter)
	rows := float64(p.numRows() - (f.Hi - f.Lo))
	return cov, heldOut, work.Split(p.ctx, len(p.nodes), chunk, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			i, row := p.nodes[at], cov.RawRowView(at)
			if heldOut != nil {
				floats.Sub(row, heldOut.RawRowView(at))
				dense.Axpy(p.meanShift(f)*f.Mean[i], f.Mean, heldOut.RawRowView(at))
			}
			for j, scatter := range row {
				row[j] = (1 - a) * f.Inflation[i] * f.Inflation[j] * (scatter/rows - f.Mean[i]*f.Mean[j])
			}
			if a > 0 {
				for j, correlation := range p.target.RawRowView(at) {
					row[j] += a * f.Deviation[i] * correlation * f.Deviation[j]
				}
			}
			row[i] = f.variance(i)
		}
	})
}

// blockScatter returns the nodes' rows of BᵀB, for the block B that a fold holds out.
func (p *panel) blockScatter(f *fold) (*mat.Dense, error) {
	block, scatter := dense.RowRange(p.z, f.Lo, f.Hi), dense.Zeros(p.scatter.Dims())
	fill := func(dst *mat.Dense, nodes, _ []int) error {
		backend.Multiply(p.ctx, 1, dense.View(dense.PickColumns(block, nodes)).T(), dense.View(block), 0, dense.View(dst))
		return p.ctx.Err()
	}
	if p.gram == nil { // a large network's whole rows would cost more than they save
		return scatter, fill(scatter, p.nodes, nil)
	}
	return scatter, p.cachedRows(scatter, matrixKey{fold: f.Hi, scatter: true}, fill)
}

// wholeRows returns some nodes' rows of the whole history's covariance. It takes little memory beyond theirs.
func (l *Learned) wholeRows(ctx context.Context, m model.Model, nodes []int) (*mat.Dense, error) {
	cov, batch := dense.Zeros(len(nodes), l.numNodes()), batchRows(l.numNodes())
	for lo := 0; lo < len(nodes); lo += batch {
		hi := min(lo+batch, len(nodes))
		rows, _, err := l.newPanel(ctx, m, nodes[lo:hi]).covariance(&l.Whole, l.Shrinkage)
		if err != nil {
			return nil, err
		}
		dense.RowRange(cov, lo, hi).Copy(rows)
	}
	return cov, nil
}

// criterion returns the weighted sum of all nodes' error variances as a criterion on some candidates, given
// their rows of a covariance, which it overwrites. noise is each node's noise variance beyond the history's, or nil.
func (f *fold) criterion(candidates []int, cov *mat.Dense, weights, noise []float64) criterion.Reconstruction {
	block, roots, total := sensorBlock(cov, candidates, noise), dense.SquareRoots(slices.Clone(weights)), 0.0
	for at := range candidates {
		floats.Mul(cov.RawRowView(at), roots)
	}
	for node, weight := range weights {
		total += weight * f.variance(node)
	}
	return criterion.NewReconstruction(block, cov, len(weights), total, 0)
}

// sensorBlock returns the covariance of the readings at some nodes, given their rows of the signal's.
func sensorBlock(cov *mat.Dense, nodes []int, noise []float64) *mat.Dense {
	block := dense.PickColumns(cov, nodes)
	for at := 0; noise != nil && at < len(nodes); at++ {
		block.RawRowView(at)[at] += noise[nodes[at]]
	}
	return block
}

// noise returns a variance in the readings' unit as each node's in that of z, or nil for 0.
func (l *Learned) noise(variance float64) (noise []float64) {
	for i := 0; variance > 0 && i < len(l.Scale); i++ {
		noise = append(noise, variance/l.Scale[i]/l.Scale[i])
	}
	return noise
}
