package gapfill

import (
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

// cycleMeans returns, for each row of one sensor's series, the mean of its readings at the same phase of the other
// cycles. A cycle's weight falls by the factor keep with each one that lies between, and the mean leans on zero by the
// weight of one. Leaving the row's own cycle out makes a reading and a gap alike.
func cycleMeans(dst, series []float64, seen []bool, steps []int, period int, keep float64) {
	clear(dst)
	if period == 0 {
		return
	}
	weights := make([]float64, len(series))
	for _, forward := range []bool{true, false} {
		sums, counts := make([]float64, period), make([]float64, period)
		for r := range series {
			t := r
			if !forward {
				t = len(series) - 1 - r
			}
			phase := steps[t] % period
			dst[t] += sums[phase]
			weights[t] += counts[phase]
			sums[phase] *= keep
			counts[phase] *= keep
			if seen[t] {
				sums[phase] += series[t]
				counts[phase]++
			}
		}
	}
	for t := range dst {
		dst[t] /= weights[t] + 1
	}
}

// cycle returns the mean cycle of each sensor of a filled panel, or nil without a period. An autoregression of a few
// lags cannot follow a cycle through an outage. The means are scaled by the regression of the readings' changes on
// theirs, which shrinks them as far as they are noise.
func (p *panel) cycle(period int) *mat.Dense {
	const keep = 0.98 // a cycle's shape changes over some fifty repeats
	if period == 0 {
		return nil
	}
	means, series, all := dense.Zeros(p.k, p.n), make([]float64, p.n), slices.Repeat([]bool{true}, p.n)
	products, squares := 0.0, minVariance
	for i := range p.k {
		mean := means.RawRowView(i)
		cycleMeans(mean, mat.Col(series, i, p.z), all, p.steps, period, keep)
		for t := 1; t < p.n; t++ {
			if change := mean[t] - mean[t-1]; p.seen[t*p.k+i] && p.seen[(t-1)*p.k+i] {
				products, squares = products+change*(series[t]-series[t-1]), squares+change*change
			}
		}
	}
	floats.Scale(max(0, min(products/squares, 1)), dense.Entries(means))
	return dense.Transposed(means)
}
