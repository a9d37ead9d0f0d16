package sample

import (
	"strconv"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
)

// The ways to centre snapshots.
const (
	CenterNode   = "node"
	CenterGlobal = "global"
	CenterNone   = "none"
)

// Data is what was observed: snapshots or their covariance. It is never modified, unless it is Disposable.
type Data struct {
	Nodes        []int          // distinct, one for each column
	Snapshots    *mat.Dense     // T × K; NaN is a missing reading
	Times        timeline.Times // of the snapshots; nil if they have none
	Covariance   *mat.Dense     // K × K
	NumSnapshots int            // how many went into Covariance; 0 if unknown
	Center       string         // "node" (the default), "global" or "none"
	Unscreened   bool           // keeps stuck and duplicate sensors
	Disposable   bool           // lets NewReadings work in the memory of Snapshots, which it leaves meaningless
	Name         func(node int) string
}

// Names returns the names of nodes, for a message.
func (d Data) Names(nodes ...int) string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		if d.Name != nil {
			names[i] = d.Name(node)
		} else {
			names[i] = strconv.Itoa(node)
		}
	}
	return fault.List(names)
}

func (d Data) columnNames(columns []int) string { return d.Names(dense.Pick(d.Nodes, columns)...) }

// minReadings returns how many readings a node needs: two if its own mean is subtracted.
func (d Data) minReadings() int {
	if d.Center == "" || d.Center == CenterNode {
		return 2
	}
	return 1
}
