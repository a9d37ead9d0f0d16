package gapfill

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// solveRows sets b to b·(LLᵀ)⁻¹.
func solveRows(l, b dense.General) {
	l.Solve(blas.Right, blas.Lower, blas.Trans, b)
	l.Solve(blas.Right, blas.Lower, blas.NoTrans, b)
}

// bands returns the precision Q of the whole record, which is block banded. Element t is the k rows of time t, over
// the columns of the times t−order to t+order. All but the first and last few are one matrix. The first `order` rows
// have no past, and take the marginal precision instead.
func (a *autoregression) bands(n int) []*mat.Dense {
	k := dense.NumRows(a.b)
	window := dense.Congruence(a.b.T(), a.precision)
	bands := make([]*mat.Dense, n)
	for t := range bands {
		if t > order && t < n-order {
			bands[t] = bands[t-1]
			continue
		}
		bands[t] = dense.Zeros(k, (2*order+1)*k)
		for i := range k {
			row := bands[t].RawRowView(i)
			for ahead := max(order-t, 0); ahead <= order && t+ahead < n; ahead++ {
				floats.Add(row[ahead*k:][:(order+1)*k], window.RawRowView((order-ahead)*k+i))
			}
			if t < order {
				floats.Add(row[order*k:][:k], a.marginal.RawRowView(i))
			}
		}
	}
	return bands
}

// solve sets the gaps g to their conditional mean given all readings, the solution of (Q·z)[g] = 0. It runs conjugate
// gradients from their present values. A product with Q takes (2·order + 1)·k steps for each gap.
// It ends when the mean square of the preconditioned residual, in units of a gap's conditional variance, is within the
// tolerance.
func (a *autoregression) solve(ctx context.Context, p *panel, tolerance float64) error {
	const maxIterations = 60
	bands, count := a.bands(p.n), len(p.gaps)
	q := &gapRows{panel: p, bands: bands}
	cells := make([]int, count) // of the gaps in padded
	for t := range rowsUntilDone(ctx, p.n) {
		for g := p.starts[t]; g < p.starts[t+1]; g++ {
			cells[g] = (t+order)*p.k + p.gaps[g]
		}
	}
	chains := newChains(p, bands)
	residual, smoothed, product := make([]float64, count), make([]float64, count), make([]float64, count)
	direction, scattered := make([]float64, count), make([]float64, len(p.padded))
	q.multiply(ctx, residual, p.padded)
	last := 1.0
	for range maxIterations {
		chains.solve(smoothed, residual)
		size := dense.Dot(smoothed, residual)
		if size <= tolerance*float64(count) || ctx.Err() != nil {
			break
		}
		for g, cell := range cells {
			direction[g] = smoothed[g] + size/last*direction[g]
			scattered[cell] = direction[g]
		}
		q.multiply(ctx, product, scattered)
		step := size / dense.Dot(direction, product)
		for g, cell := range cells {
			p.padded[cell] -= step * direction[g]
		}
		dense.Axpy(-step, product, residual)
		last = size
	}
	return ctx.Err()
}

// gapRows is the rows of Q at a panel's gaps.
type gapRows struct {
	*panel
	bands             []*mat.Dense
	windows, products dense.Buffer
}

// multiply sets dst to their product with a record that is padded like the panel's. Where gaps are dense, a matrix
// product over all sensors is faster than a dot product for each gap.
func (q *gapRows) multiply(ctx context.Context, dst, padded []float64) {
	const block, denseOneIn = 48, 5
	width := (2*order + 1) * q.k
	for lo := 0; lo < q.n && ctx.Err() == nil; lo += block {
		hi := min(lo+block, q.n)
		if q.bands[lo] != q.bands[hi-1] || denseOneIn*(q.starts[hi]-q.starts[lo]) < (hi-lo)*q.k {
			for t := lo; t < hi; t++ {
				window, band := padded[t*q.k:][:width], dense.Entries(q.bands[t])
				for at, i := range q.gapsAt(t) {
					dst[q.starts[t]+at] = dense.Dot(band[i*width:][:width], window)
				}
			}
			continue
		}
		windows, products := q.windows.Matrix(hi-lo, width), q.products.Matrix(hi-lo, q.k)
		for t := lo; t < hi; t++ {
			copy(windows.Row(t-lo), padded[t*q.k:])
		}
		products.MulT(1, windows, dense.GeneralOf(q.bands[lo]), 0)
		for t := lo; t < hi; t++ {
			dense.Gather(dst[q.starts[t]:], products.Row(t-lo), q.gapsAt(t))
		}
	}
}

// chains is the preconditioner: the factors L·D·Lᵀ of the part of Q that links each gap to the same sensor's other
// gaps, a band matrix for each sensor.
type chains []link

// A link is one gap's row of the factors.
type link struct {
	earlier [order]int32   // the sensor's gap 1, 2, … rows before; the gap itself if there is none
	l       [order]float64 // L at those
	d       float64
}

func newChains(p *panel, bands []*mat.Dense) chains {
	c := make(chains, len(p.gaps))
	latest := make([]int32, (order+1)*p.k) // each sensor's gaps in the last rows, at t mod (order+1)
	for t, band := range bands {
		for g := p.starts[t]; g < p.starts[t+1]; g++ {
			i, row := p.gaps[g], &c[g]
			latest[t%(order+1)*p.k+i] = int32(g)
			q := band.RawRowView(i)
			row.d = q[order*p.k+i]
			for lag := order; lag > 0; lag-- {
				row.earlier[lag-1] = int32(g)
				if t < lag || p.seenAt(i)[t-lag] {
					continue
				}
				row.earlier[lag-1] = latest[(t-lag)%(order+1)*p.k+i]
				other, v := &c[row.earlier[lag-1]], q[(order-lag)*p.k+i]
				for more := lag + 1; more <= order; more++ {
					v -= row.l[more-1] * other.l[more-lag-1] * c[row.earlier[more-1]].d
				}
				row.l[lag-1] = v / other.d
				row.d -= v * v / other.d
			}
		}
	}
	return c
}

// solve sets x to (L·D·Lᵀ)⁻¹·b.
func (c chains) solve(x, b []float64) {
	copy(x, b)
	for g := range c {
		for lag, earlier := range c[g].earlier {
			x[g] -= c[g].l[lag] * x[earlier]
		}
	}
	for g := range c {
		x[g] /= c[g].d
	}
	for g := len(c) - 1; g >= 0; g-- {
		for lag, earlier := range c[g].earlier {
			x[earlier] -= c[g].l[lag] * x[g]
		}
	}
}
