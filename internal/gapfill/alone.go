package gapfill

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// A Prior is the distribution of one snapshot at the sensors, as the graph implies it.
type Prior struct {
	Mean []float64
	Cov  *mat.Dense
}

func (p *Prior) restrict(columns []int) *Prior {
	return &Prior{dense.Pick(p.Mean, columns), dense.PickColumns(dense.PickRows(p.Cov, columns), columns)}
}

// A conditioner kriges the gaps m of one snapshot from its other readings. With P the precision, they have the
// covariance P[m,m]⁻¹ and the mean −P[m,m]⁻¹·P[m,:]·y, where y is the centred snapshot with 0 at the gaps.
type conditioner struct {
	mean          []float64
	precision     *mat.Dense
	gaps          []int
	cov           *mat.Dense // of the gaps
	buffer        dense.Buffer
	centred, pull []float64
	values        []float64
}

func newConditioner(p *Prior) *conditioner {
	k := len(p.Mean)
	return &conditioner{mean: p.Mean, precision: dense.RidgedInverse(p.Cov, 0),
		centred: make([]float64, k), pull: make([]float64, k), values: make([]float64, k)}
}

// krige returns the conditional mean at the snapshot's gaps, of which there is at least one, and sets c.cov. Both are
// valid until the next call. Successive snapshots with the same gaps share one inverse.
func (c *conditioner) krige(snapshot []float64, gaps []int) []float64 {
	m := len(gaps)
	if !slices.Equal(gaps, c.gaps) {
		c.gaps = append(c.gaps[:0], gaps...)
		c.cov = dense.InvertBlock(c.buffer.Matrix(m, m).Dense(), c.precision, gaps)
	}
	for i, v := range snapshot {
		c.centred[i] = v - c.mean[i]
	}
	for _, i := range gaps {
		c.centred[i] = 0
	}
	for a, i := range gaps {
		c.pull[a] = dense.Dot(c.precision.RawRowView(i), c.centred)
	}
	for a, i := range gaps {
		c.values[a] = c.mean[i] - dense.Dot(c.cov.RawRowView(a), c.pull[:m])
	}
	return c.values[:m]
}

// findGaps lists the gaps of a snapshot, in the memory of dst.
func findGaps(dst []int, snapshot []float64) []int {
	dst = dst[:0]
	for i, v := range snapshot {
		if math.IsNaN(v) {
			dst = append(dst, i)
		}
	}
	return dst
}

// fillAlone kriges each snapshot's gaps from the prior.
func (f *filler) fillAlone(ctx context.Context, out *Filled) error {
	out.Alone = true
	c := newConditioner(f.prior)
	var gaps []int
	for t := 0; t < dense.NumRows(out.Values) && ctx.Err() == nil; t++ {
		row := out.Values.RawRowView(t)
		if gaps = findGaps(gaps, row); len(gaps) == 0 {
			continue
		}
		for a, v := range c.krige(row, gaps) {
			row[gaps[a]] = max(v, f.scale.lowest)
			out.Std.Set(t, gaps[a], math.Sqrt(c.cov.At(a, a)))
		}
	}
	return ctx.Err()
}

// krigeAlone sets each gap's estimate from its own snapshot, as a standard score. Without a prior, the panel's own
// marginal precision serves.
func (d *predictors) krigeAlone(
	ctx context.Context, x *mat.Dense, columns []int, s *scale, prior *Prior, marginal *mat.Dense,
) {
	d.alone, d.aloneStd = make([]float64, len(d.gaps)), make([]float64, len(d.gaps))
	learned, snapshot := prior == nil, make([]float64, d.k)
	if learned {
		prior = &Prior{make([]float64, d.k), dense.RidgedInverse(marginal, 0)}
	}
	c := newConditioner(prior)
	for t := 0; t < d.n && ctx.Err() == nil; t++ {
		gaps := d.gapsAt(t)
		if len(gaps) == 0 {
			continue
		}
		if copy(snapshot, d.z.RawRowView(t)); !learned {
			dense.Gather(snapshot, x.RawRowView(t), columns)
		}
		for a, v := range c.krige(snapshot, gaps) {
			std := math.Sqrt(c.cov.At(a, a))
			if column := columns[gaps[a]]; learned {
				v += d.offset[gaps[a]]
			} else {
				v = s.score(column, v)
				std /= s.slope(column, v)
			}
			d.alone[d.starts[t]+a], d.aloneStd[d.starts[t]+a] = v, std
		}
	}
}
