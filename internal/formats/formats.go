// Package formats bounds the cost of reading a user's file. Its subpackages do the reading: graphfile and
// readings, on top of table and jsonwalk, on top of text.
//
// Where a file can be read in two ways they refuse it, and name the option that decides. The fields of
// their errors are relative to the file; callers prefix them with fault.Within.
package formats

import (
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/work"
)

// Limits bounds what one file may hold.
type Limits = text.Limits

// ReadCost bounds the memory and the work that reading a file takes, whatever its kind. Its factors, and
// those of each format, are measured; TestReadCostBoundsTheMemory holds the readers to them.
func ReadCost(data []byte, l Limits) work.Cost {
	const (
		fixedBytes, copies       = 2 << 20, 6 // of the file: unpacked, decoded, with plain line ends, as a string
		fixedSteps, stepsPerByte = 1 << 14, 20
	)
	c := text.Count(data, l)
	parsed := graphfile.Memory(c) // a file in no graph format counts as a table
	return work.Cost{Bytes: fixedBytes + copies*c.Size + parsed,
		Flops: work.ScalarFlops * (fixedSteps + stepsPerByte*c.Size + parsed)}
}
