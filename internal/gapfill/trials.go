package gapfill

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

const (
	// enoughTrials is where the blend stops gaining much from more. A small record reaches it, or comes nearer, by
	// hiding other readings in each of up to maxCopies copies.
	enoughTrials, maxCopies = 50000, 6
	// maxTrialRows limits the part of a long record that trials are run on.
	maxTrialRows = 10000
	// numParts is how many stretches of time the trials are divided into, for cross-validation.
	numParts = 20
)

// A trial is a reading that was hidden and described as a gap.
type trial struct {
	gap
	truth float64 // its standard score
	least bool    // the reading is the lowest possible, so that any lower estimate is raised to it
	part  int     // the stretch of time in which its outage begins
}

// miss returns the error of an estimate. Not counting the part below zero lets the blend say "surely dry" of rain.
func (t *trial) miss(estimate float64) float64 {
	if t.least && estimate < t.truth {
		return 0
	}
	return estimate - t.truth
}

// runTrials hides readings and describes them as gaps. The predictors are fitted anew without them.
func (f *filler) runTrials(ctx context.Context) ([]trial, error) {
	type job struct {
		hidden *mat.Dense
		group  group
		count  int
	}
	var jobs []job
	x, steps := f.excerpt()
	random, outages, total := rand.New(rand.NewPCG(0, 0)), f.outages(ctx), 0
	for copies := 0; copies < maxCopies && total < enoughTrials && ctx.Err() == nil; copies++ {
		hidden, counts := hide(ctx, x, outages, len(f.steps), random)
		for _, at := range random.Perm(len(f.groups)) {
			if count := f.groups[at].total(counts); count > 0 && total < 2*enoughTrials {
				jobs, total = append(jobs, job{hidden, f.groups[at], count}), total+count
			}
		}
	}
	found := make([][]trial, len(jobs))
	wanted := func(t, column int) bool { return !math.IsNaN(x.At(t, column)) }
	err := inParallel(ctx, "testing ways to fill gaps", len(jobs), func(at int) {
		found[at] = make([]trial, 0, jobs[at].count)
		f.describe(ctx, jobs[at].hidden, steps, jobs[at].group, wanted, func(g *gap) {
			reading := x.At(g.row, g.column)
			found[at] = append(found[at],
				trial{*g, f.scale.score(g.column, reading), reading == f.scale.lowest, g.start * numParts / len(steps)})
		})
	})
	return slices.Concat(found...), err
}

// excerpt returns the record, or evenly spaced stretches of a long one.
func (r *record) excerpt() (x *mat.Dense, steps []int) {
	const stretches, length = 4, maxTrialRows / 4
	n := len(r.steps)
	if n <= maxTrialRows {
		return r.x, r.steps
	}
	rows := linalg.Sequence(maxTrialRows)
	for at := range rows {
		rows[at] = at/length*(n-length)/(stretches-1) + at%length
	}
	return dense.PickRows(r.x, rows), dense.Pick(r.steps, rows)
}

// An outage is a run of missing readings of one sensor, in the rows [lo, hi).
type outage struct{ column, lo, hi int }

// outages lists the gaps that are to be filled.
func (r *record) outages(ctx context.Context) (list []outage) {
	x, k := dense.Entries(r.x), dense.NumCols(r.x)
	since := make([]int, k) // the length of each sensor's outage so far
	for t := range rowsUntilDone(ctx, len(r.steps)+1) {
		for i := range since {
			if t < len(r.steps) && r.source[t] >= 0 && math.IsNaN(x[t*k+i]) {
				since[i]++
			} else if since[i] > 0 {
				list, since[i] = append(list, outage{i, t - since[i], t}), 0
			}
		}
	}
	return list
}

// hide returns a copy of x with more readings missing, and how many in each column. It lays copies of the real
// outages over x, moved in time, so that the same sensors fail, for as long and in the same company. No sensor loses
// more than half of its readings. The outages come from a record of span rows.
func hide(
	ctx context.Context, x *mat.Dense, outages []outage, span int, random *rand.Rand,
) (hidden *mat.Dense, counts []int) {
	// Hiding more gives more trials, but in a record that is less like the real one.
	const minShare, maxShare, maxShifts = 0.1, 0.2, 1000
	n, k := x.Dims()
	hidden, counts = mat.DenseCopyOf(x), make([]int, k)
	values, gaps, missing := dense.Entries(hidden), countGaps(ctx, x), make([]int, k)
	for _, o := range outages {
		missing[o.column] += o.hi - o.lo
	}
	var readings, cells, lost, total float64 // of the sensors that have outages
	for i, count := range missing {
		if count > 0 {
			readings, cells, lost = readings+float64(n-gaps[i]), cells+float64(span), lost+float64(count)
		}
	}
	keep := maxShare * cells / lost
	for shifts := 0; shifts < maxShifts && total < minShare*readings && ctx.Err() == nil; shifts++ {
		shift, salt := random.IntN(span), random.Uint64()
		for _, o := range outages {
			lo, i := (o.lo+shift)%span, o.column
			if lo >= n || keep < 1 && uniform(salt, o.lo) > keep { // outages that begin together stay together
				continue
			}
			for t := lo; t < min(lo+o.hi-o.lo, n) && counts[i] < (n-gaps[i])/2; t++ {
				if !math.IsNaN(values[t*k+i]) {
					values[t*k+i] = math.NaN()
					counts[i]++
					total++
				}
			}
		}
	}
	return hidden, counts
}

// uniform returns a random number in [0, 1) that depends on its arguments alone.
func uniform(salt uint64, key int) float64 {
	return float64(rand.NewPCG(salt, uint64(key)).Uint64()>>11) / (1 << 53)
}
