package sample

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// batchRows is how many vectors make one matrix product: enough for full speed, and few enough to stay in the cache.
const batchRows = 128

// A scatter sums the outer products x xᵀ of many vectors, a batch at a time.
type scatter struct {
	count   int
	lower   *mat.Dense // the lower triangle of the sum, without the waiting vectors
	waiting []float64
}

func newScatter(k int) *scatter { return &scatter{lower: dense.Zeros(k, k)} }

// next returns room for one more vector, which the caller fills.
func (s *scatter) next(ctx context.Context) []float64 {
	k := dense.NumCols(s.lower)
	if len(s.waiting) == batchRows*k {
		s.flush(ctx)
	}
	s.count, s.waiting = s.count+1, slices.Grow(s.waiting, k)[:len(s.waiting)+k]
	return s.waiting[len(s.waiting)-k:]
}

func (s *scatter) flush(ctx context.Context) {
	if k := dense.NumCols(s.lower); len(s.waiting) > 0 && ctx.Err() == nil {
		x := backend.View(len(s.waiting)/k, k, s.waiting, k)
		backend.MultiplyPart(ctx, blas.Lower, 1, x.T(), x, 1, dense.View(s.lower))
	}
	s.waiting = s.waiting[:0]
}

// sum returns Σ x xᵀ, in the scatter's own memory.
func (s *scatter) sum(ctx context.Context) *mat.Dense {
	s.flush(ctx)
	return MirrorLower(s.lower)
}

// meanLevel is the level of the nodes' means, above any other.
const meanLevel = bits.UintSize

// An octave is the part of the readings that varies on one scale of time.
type octave struct {
	level   int        // it compares spans of 2^level steps
	count   float64    // of its coefficients
	scatter *mat.Dense // the sum of their outer products
}

// A span is some successive snapshots.
type span struct {
	sum   []float64
	count float64
	level int // at which it joins the span before it
}

// octaves splits the readings by the Haar transform in time, in O(TK²). Two neighbouring spans of m and n snapshots
// give the coefficient √(mn / (m + n)) times the difference of their means, and then join. The spans are cut on the
// grid of the times, so absent rows count as time passing. The transform is orthogonal however many are absent: the
// scatters sum to YᵀY, and for independent snapshots each coefficient is distributed as a snapshot is.
func (r *Readings) octaves(ctx context.Context) []octave {
	k, grid, blank := len(r.Nodes), r.times.Grid(dense.NumRows(r.Values)), r.blankRows()
	var byLevel [meanLevel + 1]octave
	// Half of the coefficients are of level 0. One core sums those, and another the rest.
	_ = work.Split(ctx, 2, 1, func(_, task, _ int) { // the caller checks ctx
		var scatters [meanLevel + 1]*scatter
		r.haar(ctx, grid, blank, func(level int) []float64 {
			if min(level, 1) != task {
				return nil
			}
			if scatters[level] == nil {
				scatters[level] = newScatter(k)
			}
			return scatters[level].next(ctx)
		})
		for level, s := range scatters {
			if s != nil {
				byLevel[level] = octave{level, float64(s.count), s.sum(ctx)}
			}
		}
	})
	return slices.DeleteFunc(byLevel[:], func(o octave) bool { return o.scatter == nil })
}

// haar writes each coefficient to the room that it is given for that level, unless that is nil.
func (r *Readings) haar(ctx context.Context, grid timeline.Grid, blank []bool, room func(level int) []float64) {
	var spans [meanLevel + 1]span // a stack, of falling levels
	depth, previous := 0, 0
	joinBelow := func(level int) {
		for ; depth > 1 && spans[depth-1].level < level; depth-- {
			a, b := &spans[depth-2], &spans[depth-1]
			if coefficient := room(b.level); coefficient != nil {
				scale := math.Sqrt(a.count * b.count / (a.count + b.count))
				dense.Axpy(-scale/b.count, b.sum, floats.ScaleTo(coefficient, scale/a.count, a.sum))
			}
			dense.Axpy(1, b.sum, a.sum)
			a.count += b.count
		}
	}
	for at, t := range grid.Rows {
		if at%batchRows == 0 && ctx.Err() != nil {
			return
		}
		if blank[t] {
			continue
		}
		level := bits.Len(uint(grid.Steps[at]^previous)) - 1 // the highest bit in which the two steps differ
		joinBelow(level)
		spans[depth] = span{append(spans[depth].sum[:0], r.Values.RawRowView(t)...), 1, level}
		depth, previous = depth+1, grid.Steps[at]
	}
	joinBelow(meanLevel)
	if whole := spans[0]; depth > 0 && r.divisor == float64(len(grid.Rows)) { // the nodes still have their means
		if coefficient := room(meanLevel); coefficient != nil {
			floats.ScaleTo(coefficient, 1/math.Sqrt(whole.count), whole.sum)
		}
	}
}

// sumOctaves returns the scatter and the count of the octaves from a level up.
func sumOctaves(octaves []octave, k, minLevel int) (sum *mat.Dense, count float64) {
	sum = dense.Zeros(k, k)
	for _, o := range octaves {
		if o.level >= minLevel {
			floats.Add(dense.Entries(sum), dense.Entries(o.scatter))
			count += o.count
		}
	}
	return sum, count
}
