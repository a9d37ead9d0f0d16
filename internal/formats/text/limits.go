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
		return fault.TooLarge("", "the file holds more than %d bytes once decompressed; "+
			"send a smaller file, or raise --max-body-bytes", Limit(l.Bytes))
	}
	return nil
}

// CheckNodes refuses too many nodes.
func (l Limits) CheckNodes(n int) error {
	if int64(n) > Limit(l.Nodes) {
		return fault.TooLarge("", "there are more than %d nodes; send a smaller graph, or raise --max-nodes", Limit(l.Nodes))
	}
	return nil
}

// CheckEdges refuses too many edges.
func (l Limits) CheckEdges(n int) error {
	if int64(n) > Limit(l.Edges) {
		return fault.TooLarge("", "more than %d edges are listed; send a smaller graph, or raise --max-edges", Limit(l.Edges))
	}
	return nil
}

// CheckCells refuses too large a table.
func (l Limits) CheckCells(rows, columns int) error {
	if float64(rows)*float64(columns) > float64(Limit(l.Cells)) {
		return fault.TooLarge("", "the table has more than %d cells; "+
			"send fewer rows or columns (a graph as a list of edges), or raise --max-cells", Limit(l.Cells))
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
