package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/sample"
	"graphpsd/internal/timeline"
)

// Readings is what was measured at some nodes.
type Readings struct {
	Nodes         []string   // one for each column
	Snapshots     *mat.Dense // NaN is a missing reading; planning overwrites MissingValues with it
	MissingValues []float64
	Times         timeline.Times
	Screen        *bool // false keeps stuck and duplicate sensors
	Withheld      Withheld
}

func (r Readings) data(g *graph.Graph) (sample.Data, error) {
	if r.Nodes == nil {
		return sample.Data{}, fault.Invalid("nodes",
			"is missing; list the observed nodes, in the order of the data's columns")
	}
	nodes, err := indices(g, "nodes", r.Nodes)
	if err != nil {
		return sample.Data{}, err
	}
	if r.Snapshots != nil && len(r.MissingValues) > 0 {
		isMarker := r.isMarker()
		r.Snapshots.Apply(func(_, _ int, reading float64) float64 {
			if isMarker(reading) {
				return math.NaN()
			}
			return reading
		}, r.Snapshots)
	}
	return sample.Data{Nodes: nodes, Snapshots: r.Snapshots, Times: r.Times, Name: g.Name,
		Unscreened: r.Screen != nil && !*r.Screen}, nil
}

// isMarker returns a test for the numbers that mean "missing".
func (r Readings) isMarker() func(reading float64) bool {
	markers := slices.Sorted(slices.Values(r.MissingValues))
	return func(reading float64) bool {
		_, found := slices.BinarySearch(markers, reading)
		return found
	}
}
