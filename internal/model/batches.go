package model

import (
	"context"
	"slices"
	"sync/atomic"

	"graphpsd/internal/work"
)

// A ball may be the whole graph, and one of those for each core would make the
// memory grow with the machine. So only fullBalls workers take balls of any size.
// The others leave to them what is past a limit, and help with its rows instead.
const fullBalls = 2

// extent is the size of a ball.
type extent struct{ rows, entries int }

// ballLimit returns the most that a worker's ball may hold of the whole.
func ballLimit(whole extent, worker int) extent {
	const minRows, minEntries = 1 << 14, 1 << 18
	if worker < fullBalls {
		return whole
	}
	parts := 2 * work.Workers()
	return extent{
		rows:    min(whole.rows, max(whole.rows/parts, minRows)),
		entries: min(whole.entries, max(whole.entries/parts, minEntries)),
	}
}

// scratchBytes bounds the memory of all the workers' balls.
func scratchBytes(whole extent) float64 {
	bytes := 0.0
	for worker := range work.Workers() {
		limit := ballLimit(whole, worker)
		bytes += 12*float64(whole.rows) + (12+3*8*width)*float64(limit.rows) + 12*float64(limit.entries)
	}
	return bytes
}

// scratch holds a ball for each worker, made on first use.
type scratch struct {
	layout *layout
	balls  []*ball
}

// takeScratch returns the scratch of an earlier call, if that has put it back in v.spare.
func (v *Vertex) takeScratch() *scratch {
	if s := v.spare.Swap(nil); s != nil && len(s.balls) == work.Workers() {
		return s
	}
	return &scratch{layout: v.layout, balls: make([]*ball, work.Workers())}
}

func (s *scratch) ball(worker int) *ball {
	if m := s.layout.matrix; s.balls[worker] == nil {
		s.balls[worker] = newBall(m, ballLimit(extent{rows: m.N, entries: len(m.Col)}, worker))
	}
	return s.balls[worker]
}

// batches divides some items into runs [lo, hi) of up to width, each with a ball.
type batches struct {
	stage   string // for progress reports
	items   int
	chunk   int // how many runs a worker takes at a time, if more than one
	radius  int
	sources func(lo, hi int) []int32
}

// ofPlaces returns the batches whose items are their sources.
func ofPlaces(stage string, places []int32, radius int) batches {
	sources := func(lo, hi int) []int32 { return places[lo:hi] }
	return batches{stage: stage, items: len(places), radius: radius, sources: sources}
}

// eachBall calls body on every run and its ball, in parallel.
func (v *Vertex) eachBall(ctx context.Context, job batches, body func(b *ball, lo, hi int)) error {
	s := v.takeScratch()
	var done atomic.Int64
	tooLarge := make([][]int, len(s.balls))
	run := func(worker, from, to int) {
		b, finished := s.ball(worker), 0
		for lo := from; lo < to && ctx.Err() == nil; lo += width {
			hi := min(lo+width, to)
			if b.grow(ctx, job.sources(lo, hi), job.radius) {
				body(b, lo, hi)
				finished += hi - lo
			} else {
				tooLarge[worker] = append(tooLarge[worker], lo)
			}
		}
		_ = work.Report(ctx, job.stage, int(done.Add(int64(finished))), job.items) // Split returns the context's error
	}
	if err := work.Split(ctx, job.items, max(job.chunk, 1)*width, run); err != nil {
		return err
	}
	left := slices.Concat(tooLarge...)
	err := work.Split(ctx, min(fullBalls, len(left)), 1, func(worker, first, _ int) {
		for i := first; i < len(left); i += fullBalls {
			run(worker, left[i], min(left[i]+width, job.items))
		}
	})
	v.spare.Store(s)
	return err
}
