// Package timeline says when the rows of a table were read.
package timeline

import (
	"math"
	"slices"
	"time"

	"graphpsd/internal/linalg"
)

// Times holds an instant for each row, in the rows' order. It is nil if the rows have no
// times: they then follow each other in even steps. A time without a zone is kept as UTC.
type Times []time.Time

// Sorted returns the rows in order of time. Those of one instant keep their order.
func (t Times) Sorted() []int {
	rows := linalg.Sequence(len(t))
	if !slices.IsSortedFunc(t, time.Time.Compare) {
		slices.SortStableFunc(rows, func(i, j int) int { return t[i].Compare(t[j]) })
	}
	return rows
}

// Grid places rows on even steps of time, so that absent rows count as time passing.
type Grid struct {
	Rows  []int         // in order of time
	Steps []int         // for each of Rows, the steps since the first; they ascend strictly
	Step  time.Duration // the median time between successive rows; 0 if it is unknown
}

// Grid returns the grid of a table with so many rows. Each interval is rounded to whole steps on
// its own, so that months, which differ in length, stay one step apart.
func (t Times) Grid(rows int) Grid {
	if len(t) < 2 {
		return Grid{Rows: linalg.Sequence(rows), Steps: linalg.Sequence(rows)}
	}
	g := Grid{Rows: t.Sorted(), Steps: linalg.Sequence(rows)}
	intervals := make([]time.Duration, rows-1)
	for i := range intervals {
		intervals[i] = t[g.Rows[i+1]].Sub(t[g.Rows[i]])
	}
	if g.Step = slices.Sorted(slices.Values(intervals))[(rows-2)/2]; g.Step == 0 {
		return g
	}
	for i, interval := range intervals {
		g.Steps[i+1] = g.Steps[i] + max(int(math.Round(float64(interval)/float64(g.Step))), 1)
	}
	return g
}
