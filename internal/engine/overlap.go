package engine

import (
	"math"
	"slices"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// warnIfOverlapping tells when a history holds snapshots that are to be reconstructed. The model has then seen the
// answers, and has learned a faulty sensor's errors as normal. h may be nil.
func warnIfOverlapping(h *history.Record, d sample.Data, warnings *fault.Warnings) {
	if h == nil {
		return
	}
	hasTimes := h.Times != nil && d.Times != nil
	if hasTimes && shareAnInstant(h.Times, d.Times) || !hasTimes && startAlike(h, d) {
		warnings.Add("history_overlaps", "The history has some of these snapshots, so errors look smaller than they "+
			"will be, and faults go unseen. For a fair test, split the file at one time, with history.before and "+
			"snapshots.from.")
	}
}

func shareAnInstant(past, now []time.Time) bool {
	sorted := slices.SortedFunc(slices.Values(now), time.Time.Compare)
	return slices.ContainsFunc(past, func(t time.Time) bool {
		if t.Before(sorted[0]) { // as nearly all of a history is
			return false
		}
		_, found := slices.BinarySearchFunc(sorted, t, time.Time.Compare)
		return found
	})
}

// startAlike reports whether the first rows of the snapshots are the history's, as when one file is given twice.
// Rows that are all one value, as a dry spell's are, prove nothing.
func startAlike(h *history.Record, d sample.Data) bool {
	if dense.NumRows(d.Snapshots) < history.MinSnapshots {
		return false
	}
	columns, low, high := positionsOf(h.Nodes), math.Inf(1), math.Inf(-1)
	for j, node := range d.Nodes {
		column, known := columns[node]
		for t := 0; known && t < history.MinSnapshots; t++ {
			past, now := h.Snapshots.At(t, column), d.Snapshots.At(t, j)
			if math.IsNaN(past) || math.IsNaN(now) {
				continue
			}
			if past != now {
				return false
			}
			low, high = min(low, now), max(high, now)
		}
	}
	return low < high
}
