package information

import (
	"context"
	"math"
	"slices"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// direct scores log det where the unknowns are few, from each candidate's own
// rows. In the vertex domain a candidate far from every pick has the one row
// ψ_ss, and all those are scored by one thin matrix product.
// A step costs 2 n² flops for each row held.
type direct struct {
	State
	near    []nearNode // ascending
	scratch []directScratch
}

// nearNode is a candidate with more rows than ψ_ss. Only their Gram matrix
// matters, so a long list is reduced to its triangular factor.
type nearNode struct {
	node int
	rows []float64
}

type directScratch struct {
	qrUpdater
	rows, form, projected dense.Buffer
}

// Candidates to a chunk of parallel work: enough to outweigh handing it to a worker.
const (
	farChunk  = 512
	nearChunk = 64
)

func newDirect(ctx context.Context, base State) (Scorer, error) {
	d := &direct{State: base, scratch: make([]directScratch, work.Workers())}
	for _, t := range d.set {
		if err := d.extend(ctx, d.source.column(t)); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *direct) matrixOf(near nearNode) matrix {
	return dense.Wrap(near.rows, len(near.rows)/d.diag.Cols, d.diag.Cols)
}

// find returns the place of s among the near nodes.
func (d *direct) find(s int) (int, bool) {
	return slices.BinarySearchFunc(d.near, s, func(near nearNode, s int) int { return near.node - s })
}

func (d *direct) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	n := d.diag.Cols
	inverse := dense.GeneralOf(dense.Identity(n))
	d.Factor.whiten(inverse)

	err := work.Split(ctx, d.diag.Rows, farChunk, func(worker, lo, hi int) {
		white := d.scratch[worker].rows.Matrix(hi-lo, n)
		white.Mul(1, d.diag.Slice(lo, 0, hi-lo, n), inverse, 0)
		for i := range white.Rows {
			gains[lo+i] = math.Log1p(dense.Dot(white.Row(i), white.Row(i)))
		}
	})
	if err != nil {
		return greedy.Accuracy{}, err
	}
	err = work.Split(ctx, len(d.near), nearChunk, func(worker, lo, hi int) {
		scratch := &d.scratch[worker]
		for _, near := range d.near[lo:hi] {
			if eligible[near.node] {
				gains[near.node] = scratch.gain(d.Factor, scratch.rows.Clone(d.matrixOf(near)))
			}
		}
	})
	return greedy.Accuracy{Noise: d.noise()}, err
}

func (d *direct) Gain(_ context.Context, s int) (float64, error) {
	return d.scratch[0].gain(d.Factor, d.Rows(s)), nil
}

func (d *direct) Add(ctx context.Context, s int) error {
	d.scratch[0].add(d.Factor, d.Rows(s))
	d.set = append(d.set, s)
	if err := d.source.Load(ctx, d.set); err != nil {
		return err
	}
	return d.extend(ctx, d.source.column(s))
}

// extend gives each node of a column its new row.
func (d *direct) extend(ctx context.Context, c column) error {
	merged, old := make([]nearNode, 0, len(d.near)+len(c.nodes)), d.near
	places := make([]int, len(c.nodes))
	for i, s := range c.nodes {
		for len(old) > 0 && old[0].node < s {
			merged, old = append(merged, old[0]), old[1:]
		}
		places[i] = len(merged)
		if len(old) > 0 && old[0].node == s {
			merged, old = append(merged, old[0]), old[1:]
		} else {
			merged = append(merged, nearNode{s, slices.Clip(d.diag.Row(s))})
		}
	}
	merged = append(merged, old...)
	d.near = merged

	return work.Split(ctx, len(places), nearChunk, func(worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			near := &d.near[places[i]]
			near.rows = append(near.rows, c.psi.Row(i)...)
			d.shorten(near, &d.scratch[worker].qrUpdater)
		}
	})
}

// shorten reduces a node's rows to n once there are 2 n.
func (d *direct) shorten(near *nearNode, qr *qrUpdater) {
	if rows := d.matrixOf(*near); rows.Rows >= 2*rows.Cols {
		triangle := NewFactor(rows.Cols, 0)
		qr.add(triangle, rows)
		near.rows = triangle.r.Data
	}
}

func (d *direct) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	base, err := d.without(ctx, s)
	if err == nil {
		err = d.source.Load(ctx, d.set)
	}
	if err != nil {
		return nil, 0, err
	}
	rest := &direct{State: base, near: slices.Clone(d.near), scratch: d.scratch}
	touched := d.source.column(s).nodes
	err = work.Split(ctx, len(touched), nearChunk, func(worker, lo, hi int) {
		scratch := &d.scratch[worker]
		for _, t := range touched[lo:hi] {
			i, _ := rest.find(t)
			rest.near[i].rows = slices.Clone(d.source.Block(&scratch.rows, t, rest.set).Data)
			rest.shorten(&rest.near[i], &scratch.qrUpdater)
		}
	})
	if err != nil {
		return nil, 0, err
	}
	rest.near = slices.DeleteFunc(rest.near, func(near nearNode) bool { return len(near.rows) == d.diag.Cols })
	gain, err := rest.Gain(ctx, s)
	return rest, gain, err
}

func (d *direct) Visit(ctx context.Context, eligible []bool, z matrix, see Visitor) error {
	return work.Split(ctx, len(eligible), nearChunk, func(worker, lo, hi int) {
		scratch := &d.scratch[worker]
		for s := lo; s < hi; s++ {
			if !eligible[s] {
				continue
			}
			b := d.diag.Slice(s, 0, 1, d.diag.Cols)
			if i, ok := d.find(s); ok {
				b = d.matrixOf(d.near[i])
			}
			white := scratch.rows.Clone(b)
			form, projected := scratch.form.Matrix(b.Rows, b.Rows), scratch.projected.Matrix(b.Rows, z.Rows)
			d.Factor.whiten(white)
			form.MulT(1, white, white, 0)
			form.AddDiagonal(1)
			projected.MulT(1, b, z, 0)
			see(worker, s, form, projected)
		}
	})
}
