package sample

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
)

// GapsSkipped is the sentence of the missing_readings warning that a caller who fills the gaps must replace.
const GapsSkipped = "Each snapshot was used for the readings that it has."

// A Gap is the snapshots that lack the same sensors.
type Gap struct {
	Columns []int // ascending
	Rows    []int
}

// isComplete reports whether a row has no gap, at the speed of a vector product. Squares cannot cancel to NaN.
func isComplete(row []float64) bool { return !math.IsNaN(dense.Dot(row, row)) }

// findGaps groups the snapshots by what they lack, and zeroes the missing readings.
func (r *Readings) findGaps() {
	index := map[string]int{}
	var pattern []byte
	var columns []int
	for t := range dense.NumRows(r.Values) {
		row := r.Values.RawRowView(t)
		if isComplete(row) {
			continue
		}
		pattern, columns = pattern[:0], columns[:0]
		for i, value := range row {
			if math.IsNaN(value) {
				row[i], pattern, columns = 0, binary.AppendUvarint(pattern, uint64(i)), append(columns, i)
			}
		}
		at, known := index[string(pattern)]
		if !known {
			at, index[string(pattern)] = len(r.Gaps), len(r.Gaps)
			r.Gaps = append(r.Gaps, Gap{Columns: slices.Clone(columns)})
		}
		r.Gaps[at].Rows = append(r.Gaps[at].Rows, t)
		r.Missing += len(columns)
		if len(columns) == len(row) {
			r.Blank++
		}
	}
}

func (r *Readings) warnOfGaps(d Data, warnings *fault.Warnings) {
	counts := make([]int, len(r.Nodes))
	for _, g := range r.Gaps {
		for _, i := range g.Columns {
			counts[i] += len(g.Rows)
		}
	}
	var names []string
	for i, count := range counts {
		if count > 0 {
			names = append(names, fmt.Sprintf("%s (%d)", d.Names(r.Nodes[i]), count))
		}
	}
	if len(names) > 0 {
		warnings.Add("missing_readings",
			"%d of %d readings are missing. "+GapsSkipped+" The gaps are at: %s.",
			r.Missing, len(dense.Entries(r.Values)), fault.List(names))
	}
}

// blankRows marks the snapshots without any reading.
func (r *Readings) blankRows() []bool {
	blank := make([]bool, dense.NumRows(r.Values))
	for _, g := range r.Gaps {
		for _, t := range g.Rows {
			blank[t] = len(g.Columns) == len(r.Nodes)
		}
	}
	return blank
}
