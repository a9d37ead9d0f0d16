package gapfill

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
)

// A record is the readings and the past ones in order of time, with blank rows where rows are absent.
type record struct {
	x      *mat.Dense
	steps  []int         // each row's time, from 0
	source []int         // each row's place in the readings; negative for a past or an absent one
	step   time.Duration // 0 if it is unknown
}

// pastLimit returns how many past rows help to fill so many rows. More would only take longer.
func pastLimit(rows int) int { return min(max(10*rows, 1000), maxTrialRows) }

func newRecord(ctx context.Context, r Readings, past *Readings) *record {
	rows, k := r.Values.Dims()
	grid := r.Times.Grid(rows)
	if past != nil {
		grid = withPast(grid, r.Times, past)
	}
	rec := &record{step: grid.Step}
	blanks, _ := blankLimit(grid.Steps)
	var sources []int // −1 for a blank row
	// The autoregression does not link its first rows to each other, so those are blank.
	now := order - 1
	for t := range order {
		sources, rec.steps = append(sources, -1), append(rec.steps, t)
	}
	for at, row := range grid.Rows {
		passed := 1
		if at > 0 {
			passed = interval(grid.Steps, at)
		}
		for absent := 1; absent < passed && absent <= blanks; absent++ {
			sources, rec.steps = append(sources, -1), append(rec.steps, now+absent)
		}
		now += passed
		sources, rec.steps = append(sources, row), append(rec.steps, now)
	}
	rec.x, rec.source = dense.Zeros(len(sources), k), sources
	blank := slices.Repeat([]float64{math.NaN()}, k)
	for t := range rowsUntilDone(ctx, len(sources)) {
		switch row := sources[t]; {
		case row < 0:
			rec.x.SetRow(t, blank)
		case row < rows:
			rec.x.SetRow(t, r.Values.RawRowView(row))
		default:
			rec.x.SetRow(t, past.Values.RawRowView(row-rows))
			rec.source[t] = -1
		}
	}
	return rec
}

// interval returns the steps from one row to the one at, bounded so that sums of them cannot overflow.
func interval(steps []int, at int) int {
	const longest = 1 << 30
	return int(min(uint(steps[at]-steps[at-1]), longest))
}

// blankLimit returns the most blank rows that stand for one hole in time, and their total. The autoregression has
// forgotten most after a few dozen, and the holes together may no more than double the record. Other predictors see a
// hole's true length.
func blankLimit(steps []int) (limit, total int) {
	const most = 48
	for limit = most; ; limit /= 2 {
		total = 0
		for at := 1; at < len(steps); at++ {
			total += min(interval(steps, at)-1, limit)
		}
		if total <= len(steps)+most {
			return limit, total
		}
	}
}

// withPast adds the past rows to the readings' grid, numbered after the readings. If both have times, it takes those
// nearest in time; otherwise the latest, as from long ago. A past with another step says nothing of how these
// readings move, and is left out.
func withPast(grid timeline.Grid, times timeline.Times, past *Readings) timeline.Grid {
	const sameStep = 1.5 // the ratio within which steps count as equal
	rows, before := len(grid.Rows), past.Times.Grid(dense.NumRows(past.Values))
	if a, b := grid.Step.Seconds(), before.Step.Seconds(); a > 0 && b > 0 && max(a, b) > sameStep*min(a, b) {
		return grid
	}
	if times == nil || past.Times == nil {
		if rows < minRows {
			return grid // neither the past nor these few rows tell of a gap's neighbours in time
		}
		from := max(len(before.Rows)-pastLimit(rows), 0)
		joined := timeline.Grid{Steps: before.Steps[from:], Step: cmp.Or(grid.Step, before.Step)}
		for _, row := range before.Rows[from:] {
			joined.Rows = append(joined.Rows, rows+row)
		}
		start := before.Steps[len(before.Steps)-1] + farthest
		for at, row := range grid.Rows {
			joined.Rows, joined.Steps = append(joined.Rows, row), append(joined.Steps, start+grid.Steps[at])
		}
		return joined
	}
	sorted := dense.Pick(times, grid.Rows)
	distance := make([]time.Duration, len(past.Times)) // to the nearest of the readings' times
	for row, instant := range past.Times {
		at, _ := slices.BinarySearchFunc(sorted, instant, time.Time.Compare)
		distance[row] = min(instant.Sub(sorted[max(at-1, 0)]).Abs(), instant.Sub(sorted[min(at, rows-1)]).Abs())
	}
	nearest := slices.DeleteFunc(before.Rows, func(row int) bool { return distance[row] <= before.Step/2 })
	slices.SortStableFunc(nearest, func(a, b int) int { return cmp.Compare(distance[a], distance[b]) })
	all, numbers := slices.Clone(times), linalg.Sequence(rows)
	for _, row := range nearest[:min(len(nearest), pastLimit(rows))] {
		all, numbers = append(all, past.Times[row]), append(numbers, rows+row)
	}
	joined := all.Grid(len(all))
	joined.Rows = dense.Pick(numbers, joined.Rows)
	return joined
}
