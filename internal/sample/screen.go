package sample

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

const (
	// minFaultyRun is how many equal readings show a fault. By chance, even a signal of two levels gives so many under
	// 1% of the time.
	minFaultyRun = 8
	// minRestingShare is the share of all readings that makes an end of their range a value at which the signal rests.
	minRestingShare = 0.1
	// stuckVariance, relative to the largest, is the variance of a constant: the square of a rounding error.
	stuckVariance = 1e-22
	// copyVariance, relative to a sensor's own, is the variance of its difference from a copy: a rounding error.
	copyVariance = 1e-14
)

// screenSnapshots returns the columns of the snapshots that can be trusted, and warns of the others: those with too few
// readings, stuck, or copies.
func screenSnapshots(ctx context.Context, d Data, surveys []survey, warnings *fault.Warnings) ([]int, error) {
	columns, empty := dense.Partition(linalg.Sequence(len(d.Nodes)), func(i int) bool {
		return surveys[i].count >= d.minReadings()
	})
	if len(columns) == 0 {
		return nil, d.errNoReadings()
	}
	if len(empty) > 0 {
		warnings.Add("empty_sensor", "These nodes have no readings, or a single one that centring removes, and were "+
			"left out: %s.", d.columnNames(empty))
	}
	outliers := findOutliers(surveys)
	warnOfOutliers(d, outliers, warnings)
	if d.Unscreened {
		return columns, nil
	}
	columns = dropStuck(d, columns, warnings, func(i int) bool {
		s := surveys[i]
		return len(s.levels) == 1 && s.count >= minFaultyRun &&
			(len(outliers[i]) > 0 || !isRestingValue(s.levels[0].value, surveys))
	})
	columns = dropCopies(ctx, d, columns, warnings, func(i, j int) bool { return isCopy(d.Snapshots, surveys, i, j) })
	return columns, ctx.Err()
}

// screenCovariance is screenSnapshots for a covariance.
func screenCovariance(ctx context.Context, d Data, warnings *fault.Warnings) []int {
	if d.Unscreened {
		return linalg.Sequence(len(d.Nodes))
	}
	c, largest := d.Covariance, 0.0
	for i := range d.Nodes {
		largest = max(largest, c.At(i, i))
	}
	columns := dropStuck(d, linalg.Sequence(len(d.Nodes)), warnings, func(i int) bool {
		return c.At(i, i) <= stuckVariance*largest
	})
	return dropCopies(ctx, d, columns, warnings, func(i, j int) bool {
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
		"out, as if they had no sensor: %s. If they really are constant, set screen to false.", d.columnNames(dropped))
	return kept
}

// dropCopies leaves out each column that repeats an earlier one, unless most do: then it is the signal that is the same
// everywhere. It stops early once ctx ends.
func dropCopies(ctx context.Context, d Data, columns []int, warnings *fault.Warnings, same func(i, j int) bool) []int {
	var kept []int
	var pairs []string
	for _, i := range columns {
		if ctx.Err() != nil {
			return columns
		}
		if at := slices.IndexFunc(kept, func(j int) bool { return same(i, j) }); at >= 0 {
			pairs = append(pairs, d.Names(d.Nodes[i])+" (a copy of "+d.Names(d.Nodes[kept[at]])+")")
		} else {
			kept = append(kept, i)
		}
	}
	if len(pairs) == 0 || len(pairs) > len(kept) {
		return columns
	}
	warnings.Add("duplicate_sensor", "These nodes repeat another node's readings, and were left out, as if they "+
		"had no sensor: %s. If they really read the same, set screen to false.", fault.List(pairs))
	return kept
}

// isRestingValue reports whether the network's signal rests at a value, as rain does at 0 and humidity at 100, so that
// a sound sensor may never leave it. Then the sensors that vary often read it as their min or max, or most sensors read
// nothing else.
func isRestingValue(value float64, surveys []survey) bool {
	atRest, readings, constant, sensors := 0, 0, 0, 0
	for _, s := range surveys {
		sensors += min(s.count, 1)
		if len(s.levels) > 1 {
			readings += s.count
			if count := s.countAtEnds(value); count > 1 { // any short record has its min once
				atRest += count
			}
		} else if s.countAtEnds(value) > 0 {
			constant++
		}
	}
	return float64(atRest) > minRestingShare*float64(readings) || 2*constant > sensors
}

// isCopy reports whether two columns agree wherever both have readings. Only a change to a value other than 0 counts as
// evidence: sound sensors agree for as long as the signal rests.
func isCopy(snapshots *mat.Dense, surveys []survey, i, j int) bool {
	a, b := surveys[i], surveys[j]
	// Sensors that rest together differ at their peaks, so those rows spare nearly every pair the whole scan.
	for _, s := range []survey{a, b} {
		peak := snapshots.RawRowView(s.levels[len(s.levels)-1].row)
		if len(s.levels) == 1 || math.Abs(peak[i]-peak[j]) > 0 {
			return false
		}
	}
	changes, previous := 0, math.NaN()
	for t := max(a.first, b.first); t <= min(a.last, b.last); t++ {
		switch row := snapshots.RawRowView(t); {
		case row[i] == row[j]:
			if row[i] != previous && (row[i] != 0 || math.IsNaN(previous)) {
				changes++
			}
			previous = row[i]
		case !math.IsNaN(row[i]) && !math.IsNaN(row[j]):
			return false
		}
	}
	return changes >= minFaultyRun
}
