package sample

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"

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

// clearIn zeroes the missing readings of one of the snapshots.
func (g Gap) clearIn(row []float64) {
	for _, i := range g.Columns {
		row[i] = 0
	}
}

// FindGaps lists the columns that a snapshot lacks, in the memory of scratch, which has room for all.
func FindGaps(scratch []int, snapshot []float64) []int {
	if !math.IsNaN(dense.Dot(snapshot, snapshot)) { // a vector product is quick, and squares cannot cancel to NaN
		return scratch[:0]
	}
	const infinity = 0x7ff << 53 // its bits without the sign, which only those of a NaN exceed
	scratch, count := scratch[:len(snapshot)], uint64(0)
	for i, value := range snapshot { // without a branch, which scattered gaps would mispredict
		_, isGap := bits.Sub64(infinity, math.Float64bits(value)<<1, 0)
		scratch[count] = i
		count += isGap
	}
	return scratch[:count]
}

// groupGaps joins the blocks' gaps that lack the same sensors, and counts them.
func (r *Readings) groupGaps(ctx context.Context, blocks []block) error {
	index := map[string]int{}
	var pattern []byte
	for _, b := range blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, g := range b.gaps {
			pattern = pattern[:0]
			for _, i := range g.Columns {
				pattern = binary.AppendUvarint(pattern, uint64(i))
			}
			if at, known := index[string(pattern)]; known {
				r.Gaps[at].Rows = append(r.Gaps[at].Rows, g.Rows...)
			} else {
				index[string(pattern)], r.Gaps = len(r.Gaps), append(r.Gaps, g)
			}
			r.Missing += len(g.Rows) * len(g.Columns)
			if len(g.Columns) == len(r.Nodes) {
				r.Blank += len(g.Rows)
			}
		}
	}
	return nil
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
