package engine

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/sample"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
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

func (r Readings) data(ctx context.Context, g *graph.Graph) (sample.Data, error) {
	if r.Nodes == nil {
		return sample.Data{}, fault.Invalid("nodes",
			"is missing; list the observed nodes, in the order of the data's columns")
	}
	nodes, err := indices(g, "nodes", r.Nodes)
	if err != nil {
		return sample.Data{}, err
	}
	if r.Snapshots != nil && len(r.MissingValues) > 0 {
		if err := r.blankMarkers(ctx); err != nil {
			return sample.Data{}, err
		}
	}
	return sample.Data{Nodes: nodes, Snapshots: r.Snapshots, Times: r.Times, Name: g.Name,
		Unscreened: r.Screen != nil && !*r.Screen}, nil
}

// blankMarkers overwrites MissingValues with NaN.
func (r Readings) blankMarkers(ctx context.Context) error {
	const blockCells = 1 << 16 // about a millisecond's work
	rows, k := r.Snapshots.Dims()
	isMarker := r.isMarker()
	return work.Split(ctx, rows, blockCells/(k+1)+1, func(_, lo, hi int) {
		for t := lo; t < hi; t++ {
			row := r.Snapshots.RawRowView(t)
			for i, reading := range row {
				if isMarker(reading) {
					row[i] = math.NaN()
				}
			}
		}
	})
}

// isMarker returns a test for the numbers that mean "missing".
func (r Readings) isMarker() func(reading float64) bool {
	markers := slices.Sorted(slices.Values(r.MissingValues))
	return func(reading float64) bool {
		_, found := slices.BinarySearch(markers, reading)
		return found
	}
}
