package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// A panel is the standard scores of one group of sensors, in order of time.
type panel struct {
	n, k  int
	steps []int      // each row's time
	z     *mat.Dense // n × k; a gap holds its latest estimate
	// padded is z's memory, with `order` rows of zeros before and after, so that every row has a whole window.
	padded []float64
	offset []float64 // what centring has subtracted from each column
	seen   []bool    // k × n
	gaps   []int     // the columns of the gaps, row after row
	starts []int     // row t's gaps are gaps[starts[t]:starts[t+1]]
}

// newPanel takes the listed columns of x, which has NaN for a gap. It is left half done once ctx ends.
func newPanel(ctx context.Context, x *mat.Dense, steps, columns []int, s *scale) *panel {
	n, k := len(steps), len(columns)
	p := &panel{n: n, k: k, steps: steps, padded: make([]float64, (n+2*order)*k), seen: make([]bool, n*k),
		starts: make([]int, n+1), offset: make([]float64, k)}
	p.z = mat.NewDense(n, k, p.padded[order*k:][:n*k])
	for t := range rowsUntilDone(ctx, n) {
		readings, row := x.RawRowView(t), p.z.RawRowView(t)
		for i, column := range columns {
			if math.IsNaN(readings[column]) {
				p.gaps = append(p.gaps, i)
			} else {
				row[i], p.seen[i*n+t] = s.score(column, readings[column]), true
			}
		}
		p.starts[t+1] = len(p.gaps)
	}
	return p
}

// gapsAt returns the columns that row t lacks.
func (p *panel) gapsAt(t int) []int { return p.gaps[p.starts[t]:p.starts[t+1]] }

// seenAt marks the rows in which sensor i has a reading.
func (p *panel) seenAt(i int) []bool { return p.seen[i*p.n:][:p.n] }

// presence returns the share of the sensors that have a reading in row t.
func (p *panel) presence(t int) float64 { return 1 - float64(len(p.gapsAt(t)))/float64(p.k) }

// guess gives the gaps their first estimates: the network's level (interpolated where all sensors are out) plus the
// sensor's departure from it.
func (p *panel) guess(ctx context.Context) {
	level := make([]float64, p.n)
	for t := range level {
		sum := 0.0
		for _, v := range p.z.RawRowView(t) {
			sum += v
		}
		level[t] = sum / float64(p.k-len(p.gapsAt(t))) // NaN if all are out
	}
	interpolate(level, p.steps)
	departures := dense.Transposed(p.z)
	for i := 0; i < p.k && ctx.Err() == nil; i++ {
		series := departures.RawRowView(i)
		floats.Sub(series, level)
		carry(series, p.seenAt(i), p.steps)
	}
	for t := range rowsUntilDone(ctx, p.n) {
		for _, i := range p.gapsAt(t) {
			p.z.Set(t, i, level[t]+departures.At(i, t))
		}
	}
}

// centre subtracts each column's mean, with the gaps as they are filled. The mean of the readings alone is biased if
// the sensor was out for a season.
func (p *panel) centre() {
	mean := make([]float64, p.k)
	for t := range p.n {
		dense.Axpy(1/float64(p.n), p.z.RawRowView(t), mean)
	}
	for t := range p.n {
		dense.Axpy(-1, mean, p.z.RawRowView(t))
	}
	dense.Axpy(1, mean, p.offset)
}

// carry replaces each value not seen with the line across its gap, faded into the series' mean away from the edges.
// Without the fading, one reading's chance departure would pass for the sensor's level all through a long outage.
func carry(series []float64, seen []bool, steps []int) {
	const fadeTime = 20 // steps
	mean, count := 0.0, 0.0
	for t, v := range series {
		if seen[t] {
			mean, count = mean+v, count+1
		}
	}
	mean /= max(count, 1)
	eachRun(len(series), func(t int) bool { return !seen[t] }, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			series[t] = mean
			if e := edgesOf(lo, hi, t, steps); e.exist {
				fade := math.Exp(-min(e.since, e.until) / fadeTime)
				series[t] += fade * (e.line(series[e.before], series[e.after]) - mean)
			}
		}
	})
}

// interpolate replaces each NaN with the straight line across its gap, or the nearest value at an end, or else zero.
func interpolate(series []float64, steps []int) {
	eachRun(len(series), func(t int) bool { return math.IsNaN(series[t]) }, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			series[t] = 0
			if e := edgesOf(lo, hi, t, steps); e.exist {
				series[t] = e.line(series[e.before], series[e.after])
			}
		}
	})
}

// eachRun visits each longest range [lo, hi) within [0, n) where the test holds.
func eachRun(n int, test func(t int) bool, visit func(lo, hi int)) {
	for t := 0; t < n; t++ {
		lo := t
		for t < n && test(t) {
			t++
		}
		if t > lo {
			visit(lo, t)
		}
	}
}

// edges are the rows of a sensor's nearest readings on each side of a gap. At an end of the record both are the one
// that exists.
type edges struct {
	exist         bool
	before, after int
	since, until  float64 // steps from them, at most farthest
}

// farthest is the distance, in steps, of a reading that does not exist or is too far away to matter.
const farthest = 1000

// edgesOf returns the edges of row t, in the outage [lo, hi).
func edgesOf(lo, hi, t int, steps []int) edges {
	e := edges{exist: lo > 0 || hi < len(steps), before: t, after: t, since: farthest, until: farthest}
	if lo > 0 {
		e.before, e.after, e.since = lo-1, lo-1, min(float64(max(steps[t]-steps[lo-1], 1)), farthest)
	}
	if hi < len(steps) {
		e.after, e.until = hi, min(float64(max(steps[hi]-steps[t], 1)), farthest)
		if lo == 0 {
			e.before = hi
		}
	}
	return e
}

// line interpolates between the values at the edges.
func (e edges) line(before, after float64) float64 {
	return before + (after-before)*e.since/(e.since+e.until)
}
