package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// A Prior is the distribution of one snapshot at the sensors, as the graph implies it.
type Prior struct {
	Mean []float64
	Cov  *mat.Dense
}

func (p *Prior) restrict(columns []int) *Prior {
	return &Prior{dense.Pick(p.Mean, columns), dense.PickColumns(dense.PickRows(p.Cov, columns), columns)}
}

// A conditioner kriges the gaps of one snapshot from its other readings.
type conditioner struct {
	mean            []float64
	imputer         *sample.Imputer
	centred, values []float64
}

func newConditioner(p *Prior) *conditioner {
	k := len(p.Mean)
	return &conditioner{p.Mean, sample.NewImputer(dense.RidgedInverse(p.Cov, 0)), make([]float64, k), make([]float64, k)}
}

// krige returns the conditional mean and covariance of the snapshot's gaps, of which there is at least one. Both are
// valid until the next call.
func (c *conditioner) krige(snapshot []float64, gaps []int) (means []float64, cov dense.General) {
	cov = c.imputer.Impute(floats.SubTo(c.centred, snapshot, c.mean), gaps)
	for a, i := range gaps {
		c.values[a] = c.mean[i] + c.centred[i]
	}
	return c.values[:len(gaps)], cov
}

// fillAlone kriges each snapshot's gaps from the prior.
func (f *filler) fillAlone(ctx context.Context, out *Filled) error {
	out.Alone = true
	c, scratch := newConditioner(f.prior), make([]int, dense.NumCols(out.Values))
	for t := 0; t < dense.NumRows(out.Values) && ctx.Err() == nil; t++ {
		row := out.Values.RawRowView(t)
		gaps := sample.FindGaps(scratch, row)
		if len(gaps) == 0 {
			continue
		}
		means, cov := c.krige(row, gaps)
		for a, v := range means {
			row[gaps[a]] = max(v, f.scale.lowest)
			out.Std.Set(t, gaps[a], math.Sqrt(cov.Row(a)[a]))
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
	for t := range rowsUntilDone(ctx, d.n) {
		gaps := d.gapsAt(t)
		if len(gaps) == 0 {
			continue
		}
		if copy(snapshot, d.z.RawRowView(t)); !learned {
			dense.Gather(snapshot, x.RawRowView(t), columns)
		}
		means, cov := c.krige(snapshot, gaps)
		for a, v := range means {
			std := math.Sqrt(cov.Row(a)[a])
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
