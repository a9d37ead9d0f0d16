package sample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

const (
	// minFaultyRun is how many equal readings show a fault. By chance, even a signal of two levels gives so many under
	// 1% of the time.
	minFaultyRun = 8
	// stuckVariance, relative to the largest, is the variance of a constant: the square of a rounding error.
	stuckVariance = 1e-22
	// copyVariance, relative to a sensor's own, is the variance of its difference from a copy: a rounding error.
	copyVariance = 1e-14
)

// screenSnapshots returns the columns of the snapshots that can be trusted, and warns of the others: those with too few
// readings, stuck, or copies.
func screenSnapshots(d Data, warnings *fault.Warnings) ([]int, error) {
	series := dense.Transposed(d.Snapshots)
	columns, empty := dense.Partition(linalg.Sequence(len(d.Nodes)), func(i int) bool {
		return dense.NumCols(series)-floats.Count(math.IsNaN, series.RawRowView(i)) >= d.minReadings()
	})
	switch {
	case len(columns) == 0 && d.minReadings() > 1:
		return nil, fault.Invalid("snapshots", "no node has two readings, so nothing is left once each node's mean is "+
			"subtracted; send more snapshots, or set center to global or none")
	case len(columns) == 0:
		return nil, fault.Invalid("snapshots", "every reading is missing; check the data and missing_values")
	case len(empty) > 0:
		warnings.Add("empty_sensor", "These nodes have no readings, or a single one that centring removes, and were "+
			"left out: %s.", d.columnNames(empty))
	}
	warnOfOutliers(d, series, columns, warnings)
	columns = dropStuck(d, columns, warnings, func(i int) bool { return isStuck(series.RawRowView(i)) })
	return dropCopies(d, columns, warnings, func(i, j int) bool {
		return isCopy(series.RawRowView(i), series.RawRowView(j))
	}), nil
}

// screenCovariance is screenSnapshots for a covariance.
func screenCovariance(d Data, warnings *fault.Warnings) []int {
	c, largest := d.Covariance, 0.0
	for i := range d.Nodes {
		largest = max(largest, c.At(i, i))
	}
	columns := dropStuck(d, linalg.Sequence(len(d.Nodes)), warnings, func(i int) bool {
		return c.At(i, i) <= stuckVariance*largest
	})
	return dropCopies(d, columns, warnings, func(i, j int) bool {
		return math.Abs(c.At(i, i)+c.At(j, j)-2*c.At(i, j)) <= copyVariance*c.At(i, i)
	})
}

// dropStuck leaves out the stuck columns, unless no other is left: then the signal itself is constant.
func dropStuck(d Data, columns []int, warnings *fault.Warnings, stuck func(column int) bool) []int {
	dropped, kept := dense.Partition(columns, stuck)
	if len(dropped) == 0 || len(kept) == 0 {
		return columns
	}
	warnings.Add("stuck_sensor", "The readings of these nodes never change, so they were taken to be stuck and left "+
		"out: %s.", d.columnNames(dropped))
	return kept
}

// dropCopies leaves out each column that repeats an earlier one, unless most do: then it is the signal that is the same
// everywhere.
func dropCopies(d Data, columns []int, warnings *fault.Warnings, same func(i, j int) bool) []int {
	var kept []int
	var pairs []string
	for _, i := range columns {
		if at := slices.IndexFunc(kept, func(j int) bool { return same(i, j) }); at >= 0 {
			pairs = append(pairs, d.Names(d.Nodes[i])+" (a copy of "+d.Names(d.Nodes[kept[at]])+")")
		} else {
			kept = append(kept, i)
		}
	}
	if len(pairs) == 0 || len(pairs) > len(kept) {
		return columns
	}
	warnings.Add("duplicate_sensor", "These nodes repeat another node's readings, and were left out: %s.",
		fault.List(pairs))
	return kept
}

func isStuck(series []float64) bool {
	run, last := 0, 0.0
	for _, value := range series {
		if math.IsNaN(value) {
			continue
		}
		if run > 0 && value != last {
			return false
		}
		run, last = run+1, value
	}
	return run >= minFaultyRun
}

func isCopy(a, b []float64) bool {
	run := 0
	for t, value := range a {
		if value == b[t] {
			run++
		} else if !math.IsNaN(value) && !math.IsNaN(b[t]) {
			return false
		}
	}
	return run >= minFaultyRun
}
