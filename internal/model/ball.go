package model

import (
	"context"
	"slices"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// lanes holds one node's entry of each of the vectors that go through a recurrence together.
type lanes = backend.Lanes

const width = 8

// ball is the part of a matrix within some hops of a few sources, numbered
// breadth first. T_q(S̃) moves nothing further than q hops, so step q of the
// Chebyshev recurrence needs only the first within(q) rows.
type ball struct {
	whole  *linalg.Sparse
	limit  extent
	member []int32 // by row of the whole: 1 + its row here, or 0
	places []int32 // by row here: its row in the whole
	ends   []int   // ends[h] rows are within h hops

	start []int32 // compressed rows
	col   []int32
	val   []float64

	older, newer []lanes // T_(q−1) x and T_q x
	sum          []lanes
}

func newBall(whole *linalg.Sparse, limit extent) *ball {
	return &ball{whole: whole, limit: limit, member: make([]int32, whole.N)}
}

// room returns s with a capacity of size or more, but of no more than most if it has to grow.
func room[T any](s []T, size, most int) []T {
	if size <= cap(s) {
		return s
	}
	return append(make([]T, 0, min(2*size, most)), s...)
}

// within counts the rows up to some hops from the sources.
func (b *ball) within(hops int) int { return b.ends[min(hops, len(b.ends)-1)] }

// row returns the row here of a row of the whole, or −1.
func (b *ball) row(place int32) int { return int(b.member[place]) - 1 }

// grow makes b the ball of the given radius, in time linear in its entries. It
// gives up if that would pass the limit, or once ctx ends.
func (b *ball) grow(ctx context.Context, sources []int32, radius int) (fits bool) {
	for _, place := range b.places {
		b.member[place] = 0
	}
	b.places = room(b.places[:0], len(sources), max(len(sources), b.whole.N+1))
	b.ends, b.start, b.col, b.val = b.ends[:0], append(b.start[:0], 0), b.col[:0], b.val[:0]
	for _, place := range sources {
		if b.member[place] == 0 {
			b.places = append(b.places, place)
			b.member[place] = int32(len(b.places))
		}
	}
	for hop, lo := 0, 0; len(b.ends) == 0 || lo < len(b.places); hop++ {
		ring := b.places[lo:]
		lo = len(b.places)
		b.ends = append(b.ends, lo)
		if !b.reserve(ring) {
			return false
		}
		for part := range slices.Chunk(ring, rowsPerCheck) {
			if len(b.places) > rowsPerCheck && ctx.Err() != nil {
				return false
			}
			if hop < radius {
				b.addInnerRing(part)
			} else {
				b.addOuterRing(part)
			}
		}
	}
	return true
}

// reserve makes room for a ring's rows, and for the nodes that they may add.
func (b *ball) reserve(ring []int32) (fits bool) {
	entries := 0
	for _, place := range ring {
		entries += b.whole.Start[place+1] - b.whole.Start[place]
	}
	rows, size := len(b.places), len(b.col)+entries
	if rows > b.limit.rows || size > b.limit.entries {
		return false
	}
	b.start = room(b.start, rows+1, b.limit.rows+1)
	b.places = room(b.places, min(rows+entries, b.whole.N)+1, b.whole.N+1)
	b.col, b.val = room(b.col, size, b.limit.entries), room(b.val, size, b.limit.entries)
	return true
}

// addInnerRing copies a ring's rows, and adds their new neighbours. Whether one
// is new is unpredictable, so the loop computes both cases and does not branch.
func (b *ball) addInnerRing(ring []int32) {
	member, places, col := b.member, b.places[:cap(b.places)], b.col[:cap(b.col)]
	count, at := int32(len(b.places)), len(b.col)
	for _, place := range ring {
		cols, vals := b.whole.Row(int(place))
		b.val = append(b.val, vals...)
		for _, j := range cols {
			number := member[j]
			fresh := (number - 1) >> 31 // −1 or 0
			places[count] = j
			count -= fresh
			number |= count & fresh
			member[j], col[at] = number, number-1
			at++
		}
		b.start = append(b.start, int32(at))
	}
	b.places, b.col = places[:count], col[:at]
}

// addOuterRing copies a ring's rows without the entries that lead outside.
func (b *ball) addOuterRing(ring []int32) {
	member, col, val, at := b.member, b.col[:cap(b.col)], b.val[:cap(b.val)], len(b.col)
	for _, place := range ring {
		cols, vals := b.whole.Row(int(place))
		for k, j := range cols {
			row := member[j] - 1
			col[at], val[at] = row, vals[k]
			at += int(1 + row>>31)
		}
		b.start = append(b.start, int32(at))
	}
	b.col, b.val = col[:at], val[:at]
}

// zeros returns vectors of zeros over the ball, in the memory of old if they fit.
func (b *ball) zeros(old []lanes) []lanes {
	x := room(old[:0], len(b.places), b.limit.rows)[:len(b.places)]
	clear(x)
	return x
}

// clearVectors starts a recurrence from x = 0, for the caller to fill newer.
func (b *ball) clearVectors() { b.older, b.newer = b.zeros(b.older), b.zeros(b.newer) }

// impulses starts a recurrence from the unit vectors of up to width sources.
func (b *ball) impulses(sources []int32) {
	b.clearVectors()
	for lane, place := range sources {
		b.newer[b.row(place)][lane] = 1
	}
}

const (
	// rowChunk is how many rows of a large ball a worker takes at a time.
	rowChunk = 1 << 12
	// rowsPerCheck is how many rows are copied between checks for cancellation: some milliseconds' worth.
	rowsPerCheck = 1 << 14
)

// step takes newer to T_q x, for q ≥ 1, or to nothing of use once ctx ends. Past
// the radius, only that first step is right.
func (b *ball) step(ctx context.Context, q int) {
	if rows := b.within(q); rows <= rowChunk {
		b.stepRows(q, 0, rows)
	} else {
		_ = work.Split(ctx, rows, rowChunk, func(_, lo, hi int) { b.stepRows(q, lo, hi) }) // eachBall returns the error
	}
	b.older, b.newer = b.newer, b.older
}

// stepRows overwrites rows [lo, hi) of older with those of T_q x.
func (b *ball) stepRows(q, lo, hi int) {
	backend.RecurLanes(b.older[lo:hi], float64(min(q, 2)), b.start[lo:], b.col, b.val, b.newer)
}

// series returns Σ θ_q T_q x, for the x in newer, taking step q on only the
// first rows(q) rows. It returns nil once ctx ends.
func (b *ball) series(ctx context.Context, theta []float64, rows func(q int) int) []lanes {
	b.sum = b.zeros(b.sum)
	backend.AxpyLanes(theta[0], b.newer, b.sum)
	for q := 1; q < len(theta); q++ {
		err := work.Split(ctx, rows(q), rowChunk, func(_, lo, hi int) {
			b.stepRows(q, lo, hi)
			backend.AxpyLanes(theta[q], b.older[lo:hi], b.sum[lo:hi])
		})
		if err != nil {
			return nil
		}
		b.older, b.newer = b.newer, b.older
	}
	return b.sum
}
