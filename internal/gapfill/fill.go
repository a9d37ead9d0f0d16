package gapfill

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// A filler holds what all groups of sensors share.
type filler struct {
	*record
	scale  *scale
	prior  *Prior
	period int // in steps; 0 if there is no cycle
	groups []group
}

// describe fits the predictors to one group's columns of x, and visits the gaps of its core that are wanted. It stops
// early once ctx ends.
func (f *filler) describe(
	ctx context.Context, x *mat.Dense, steps []int, g group, wanted func(t, column int) bool, visit func(*gap),
) {
	var prior *Prior
	var correlations *mat.Dense
	if f.prior != nil {
		prior = f.prior.restrict(g.columns)
		correlations = correlation(prior.Cov)
	}
	p := newPanel(ctx, x, steps, g.columns, f.scale)
	if ctx.Err() != nil {
		return
	}
	marginal, err := fillByAutoregression(ctx, p, correlations, f.period)
	if err != nil {
		return
	}
	d := newPredictors(ctx, p, marginal, f.period)
	d.krigeAlone(ctx, x, g.columns, f.scale, prior, marginal)
	for i := 0; i < g.core && ctx.Err() == nil; i++ {
		column := g.columns[i]
		d.describe(i, func(t int) bool { return wanted(t, column) }, func(found *gap) {
			found.column = column
			visit(found)
		})
	}
}

// rowsUntilDone counts the rows of a pass over a long record, and stops early once ctx ends.
func rowsUntilDone(ctx context.Context, rows int) iter.Seq[int] {
	const between = 256 // rows from one look at ctx to the next
	return func(yield func(int) bool) {
		for t := range rows {
			if t%between == 0 && ctx.Err() != nil || !yield(t) {
				return
			}
		}
	}
}

// inParallel runs the jobs of a stage on every core, and reports its progress.
func inParallel(ctx context.Context, stage string, jobs int, run func(job int)) error {
	var done atomic.Int64
	if err := work.Report(ctx, stage, 0, jobs); err != nil {
		return err
	}
	return work.Split(ctx, jobs, 1, func(_, job, _ int) {
		run(job)
		_ = work.Report(ctx, stage, int(done.Add(1)), jobs) // Split returns the context's error
	})
}

// fill writes the estimates of the real gaps.
func (f *filler) fill(ctx context.Context, b *blend, s *spread, out *Filled) error {
	counts, untested := countGaps(ctx, out.Values), newExtrapolation(f.x, f.scale)
	groups := slices.DeleteFunc(slices.Clone(f.groups), func(g group) bool { return g.total(counts) == 0 })
	return inParallel(ctx, "filling gaps from time", len(groups), func(job int) {
		gaps, scores, scratch := make([]gap, 0, batchSize), make([]float64, batchSize), newBatch()
		flush := func() {
			for at, z := range b.estimate(scores, gaps, scratch) {
				g := &gaps[at]
				std := math.Hypot(s.at(g, z, f.scale), untested.at(g, z))
				if f.barelyRead(g.column) {
					z = g.base + g.proposals[toAlone]
					if std = f.scale.slope(g.column, z); f.prior != nil {
						std *= g.aloneStd
					}
				}
				out.Values.Set(f.source[g.row], g.column, f.scale.reading(g.column, z))
				out.Std.Set(f.source[g.row], g.column, std)
			}
			gaps = gaps[:0]
		}
		f.describe(ctx, f.x, f.steps, groups[job], func(t, _ int) bool { return f.source[t] >= 0 }, func(g *gap) {
			if gaps = append(gaps, *g); len(gaps) == batchSize {
				flush()
			}
		})
		flush()
	})
}

// barelyRead reports whether a sensor has too few readings for its relations to be learned or tested. It is then
// kriged, like a node without a sensor.
func (f *filler) barelyRead(column int) bool {
	const few = 4
	return f.scale.counts[column] < min(few, float64(len(f.steps)-order)/2)
}

// countGaps counts the gaps of each column.
func countGaps(ctx context.Context, x *mat.Dense) []int {
	rows, k := x.Dims()
	counts, scratch := make([]int, k), make([]int, k)
	for t := range rowsUntilDone(ctx, rows) {
		for _, i := range sample.FindGaps(scratch, x.RawRowView(t)) {
			counts[i]++
		}
	}
	return counts
}
