package text

import (
	"math"

	"graphpsd/internal/fault"
)

// MaxDepth bounds the nesting of JSON, XML and GML. Real files stay below ten.
const MaxDepth = 64

// Limits bounds what one file may hold. A zero field leaves only the bound that
// 32-bit indices set.
type Limits struct {
	Bytes        int64 // after decompression
	Nodes, Edges int
	Cells        int64 // the entries of a matrix or a table
}

// Limit returns the limit that a field of Limits stands for.
func Limit[T int | int64](limit T) int64 {
	if limit <= 0 {
		return math.MaxInt32
	}
	return int64(limit)
}

// CheckBytes refuses too large a file.
func (l Limits) CheckBytes(n int64) error {
	if n > Limit(l.Bytes) {
		err := fault.TooLarge("", "the file holds more than %d bytes once decompressed; give a smaller file", Limit(l.Bytes))
		return fault.WithHint(err, fault.HintMaxBytes)
	}
	return nil
}

// CheckNodes refuses too many nodes.
func (l Limits) CheckNodes(n int) error {
	if int64(n) > Limit(l.Nodes) {
		err := fault.TooLarge("", "there are more than %d nodes; give a smaller graph", Limit(l.Nodes))
		return fault.WithHint(err, fault.HintMaxNodes)
	}
	return nil
}

// CheckEdges refuses too many edges.
func (l Limits) CheckEdges(n int) error {
	if int64(n) > Limit(l.Edges) {
		err := fault.TooLarge("", "more than %d edges are listed; give a smaller graph", Limit(l.Edges))
		return fault.WithHint(err, fault.HintMaxEdges)
	}
	return nil
}

// CheckCells refuses too large a table.
func (l Limits) CheckCells(rows, columns int) error {
	if float64(rows)*float64(columns) > float64(Limit(l.Cells)) {
		err := fault.TooLarge("", "the table has more than %d cells; "+
			"give fewer rows or columns (a graph as a list of edges)", Limit(l.Cells))
		return fault.WithHint(err, fault.HintMaxCells)
	}
	return nil
}

// CheckEdgeList is CheckNodes and CheckEdges.
func (l Limits) CheckEdgeList(nodes, edges int) error {
	if err := l.CheckNodes(nodes); err != nil {
		return err
	}
	return l.CheckEdges(edges)
}

// TooDeep refuses nesting past MaxDepth.
func TooDeep(line int) error {
	return fault.TooLarge("", "line %d: the file nests more than %d levels deep, which no graph needs; "+
		"remove the nested attributes", line, MaxDepth)
}
