package history

import (
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/timeline"
)

// Record is past readings from some or all of a graph's nodes. It is never modified.
type Record struct {
	Graph     *graph.Graph // has no edges if the user gave none
	Nodes     []int        // distinct, one for each column
	Snapshots *mat.Dense   // NaN is a missing reading
	Times     timeline.Times
}
