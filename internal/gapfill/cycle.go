package gapfill

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// minCycles is how many times a cycle must repeat in the record to be learned.
const minCycles = 3

// findPeriod returns the length in steps of the network's cycle, or 0 if it has none: a day, or a week of days, if
// the times allow. A cycle that is not there does no harm, since its proposals get no weight.
func (r *record) findPeriod(s *scale) int {
	const day = 24 * time.Hour
	for _, cycle := range []time.Duration{day, 7 * day} {
		if r.step > 0 && r.step < cycle && cycle%r.step == 0 && int(cycle/r.step) <= len(r.steps)/minCycles {
			return int(cycle / r.step)
		}
	}
	return detectPeriod(r.x, r.steps, s)
}

// detectPeriod finds a cycle in the readings. With V the variogram of the network's level, a cycle of p steps makes
// V(p) lower than both V(p−q) and V(p+q). Taking q = p/4 keeps a cycle of any length above both noise and trend. The
// dip over V(q) is a correlation between about n/q changes, and the period is the p where it is furthest from chance.
func detectPeriod(x *mat.Dense, steps []int, s *scale) (period int) {
	const maxPeriod, maxSteps, sigmas = 1500, 20000, 3.0 // a day of minutes, and enough such days
	n := min(steps[len(steps)-1]+1, maxSteps)
	level := slices.Repeat([]float64{math.NaN()}, n)
	for t := 0; t < len(steps) && steps[t] < n; t++ {
		sum, count := 0.0, 0.0
		for i, v := range x.RawRowView(t) {
			if !math.IsNaN(v) {
				sum, count = sum+s.score(i, v), count+1
			}
		}
		level[steps[t]] = sum / count
	}
	interpolate(level, linalg.Sequence(n))
	longest := min(n/minCycles, maxPeriod)
	v := make([]float64, longest+longest/4+1)
	for lag := 1; lag < len(v); lag++ {
		a, b := level[lag:], level[:n-lag]
		v[lag] = (dense.Dot(a, a) + dense.Dot(b, b) - 2*dense.Dot(a, b)) / float64(n-lag)
	}
	best := sigmas
	for p := 4; p < longest; p++ {
		q := p / 4
		score := (min(v[p-q], v[p+q]) - v[p]) / (v[q] + minVariance) * math.Sqrt(4*float64(n)/float64(p))
		if score > best {
			period, best = p, score
		}
	}
	// The peak is broad, and the variogram's own minimum is sharper.
	for p, last := period-period/20, period+period/20; period > 0 && p <= last; p++ {
		if v[p] < v[period] {
			period = p
		}
	}
	return period
}

// A cycle places a panel's rows in a period. The zero cycle stands for none.
type cycle struct {
	period  int
	phases  []int     // of each row
	weights []float64 // scratch
}

func newCycle(steps []int, period int) cycle {
	if period == 0 {
		return cycle{}
	}
	c := cycle{period, make([]int, len(steps)), make([]float64, len(steps))}
	for t, step := range steps {
		c.phases[t] = step % period
	}
	return c
}

// means returns in dst, for each row of one sensor's series, the mean of its readings at the same phase of the other
// cycles. seen is 1 at a reading and 0 at a gap. A cycle's weight falls by the factor keep with each one that lies
// between, and the mean leans on zero by the weight of one. Leaving the row's own cycle out makes a reading and a gap
// alike.
func (c cycle) means(dst, series, seen []float64, keep float64) []float64 {
	if c.period == 0 {
		clear(dst)
		return dst
	}
	type total struct{ sum, count float64 }
	totals := make([]total, c.period)
	for t, phase := range c.phases {
		before := totals[phase]
		dst[t], c.weights[t] = before.sum, before.count
		totals[phase] = total{keep*before.sum + seen[t]*series[t], keep*before.count + seen[t]}
	}
	clear(totals)
	for t, phase := range slices.Backward(c.phases) {
		after := totals[phase]
		dst[t] = (dst[t] + after.sum) / (c.weights[t] + after.count + 1)
		totals[phase] = total{keep*after.sum + seen[t]*series[t], keep*after.count + seen[t]}
	}
	return dst
}

// meanCycle returns the mean cycle of each sensor of a filled panel, or nil without a period. An autoregression of a few
// lags cannot follow a cycle through an outage. The means are scaled by the regression of the readings' changes on
// theirs, which shrinks them as far as they are noise.
func (p *panel) meanCycle(ctx context.Context, period int) *mat.Dense {
	const keep = 0.98 // a cycle's shape changes over some fifty repeats
	if period == 0 {
		return nil
	}
	c, means := newCycle(p.steps, period), dense.Transposed(p.z)
	series, all := make([]float64, p.n), slices.Repeat([]float64{1}, p.n)
	products, squares := 0.0, minVariance
	for i := 0; i < p.k && ctx.Err() == nil; i++ {
		copy(series, means.RawRowView(i))
		mean, seen := c.means(means.RawRowView(i), series, all, keep), p.seenAt(i)
		for t := 1; t < p.n; t++ {
			if change := mean[t] - mean[t-1]; seen[t] && seen[t-1] {
				products, squares = products+change*(series[t]-series[t-1]), squares+change*change
			}
		}
	}
	floats.Scale(max(0, min(products/squares, 1)), dense.Entries(means))
	return dense.Transposed(means)
}
