package history

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
)

// A clock says when some rows, in order of time, were read.
type clock struct {
	Steps   []int
	Step    time.Duration // 0 without times
	Seconds []float64     // since 1970; nil without times
}

func newClock(times timeline.Times, grid timeline.Grid) clock {
	c := clock{Steps: grid.Steps, Step: grid.Step}
	for i := 0; times != nil && i < len(grid.Rows); i++ {
		c.Seconds = append(c.Seconds, float64(times[grid.Rows[i]].Unix()))
	}
	return c
}

// The directions of time.
const past, future = -1, 1

// change returns, for each row, the mean of the rows in one direction less the row itself, with weights that fall
// by e every so many steps. Absent rows count as equal to the row, so at an end or a hole the change fades to 0.
func (c clock) change(x *mat.Dense, steps float64, direction int) *mat.Dense {
	rows, decay := dense.NumRows(x), math.Exp(-1/steps)
	out, sum, weight := dense.Zeros(x.Dims()), make([]float64, dense.NumCols(x)), 0.0
	for i := 1; i < rows; i++ {
		t := i
		if direction == future {
			t = rows - 1 - i
		}
		fade := math.Pow(decay, float64(direction*(c.Steps[t+direction]-c.Steps[t])-1))
		floats.Scale(fade*decay, sum)
		dense.Axpy(fade*(1-decay), x.RawRowView(t+direction), sum)
		weight = fade * (decay*weight + 1 - decay)
		floats.AddScaledTo(out.RawRowView(t), sum, -weight, x.RawRowView(t))
	}
	return out
}

// maxHarmonics resolves a day into hours.
const maxHarmonics = 12

// cycle returns the harmonics of a period as a feature, or nil unless this clock resolves it and has seen it repeat.
func (c clock) cycle(period time.Duration) feature {
	const minRepeats = 1.9 // two years of days fall just short of two periods
	if c.Step == 0 || c.Seconds[len(c.Seconds)-1]-c.Seconds[0] < minRepeats*period.Seconds() {
		return nil
	}
	harmonics := min(int(period/c.Step/2), maxHarmonics)
	if harmonics == 0 {
		return nil
	}
	return func(_ context.Context, _ *mat.Dense, c clock) *mat.Dense {
		x := dense.Zeros(len(c.Seconds), 2*harmonics)
		for t, seconds := range c.Seconds {
			phase := 2 * math.Pi * math.Mod(seconds/period.Seconds(), 1)
			for h := range harmonics {
				sin, cos := math.Sincos(float64(h+1) * phase)
				size := 1 / math.Sqrt(float64(h+1)) // so that ridge regression prefers a smooth cycle
				x.Set(t, 2*h, size*sin)
				x.Set(t, 2*h+1, size*cos)
			}
		}
		return x
	}
}

// roughness returns the mean squared change between successive rows over the rows' mean square:
// near 0 for a slow signal, and 2 for rows that are independent.
func roughness(z *mat.Dense) float64 {
	flat, k := dense.Entries(z), dense.NumCols(z)
	return math.Pow(floats.Distance(flat[k:], flat[:len(flat)-k], 2)/floats.Norm(flat, 2), 2)
}
