package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
)

// keepSign raises negative values to zero if the signal is never negative, as rain is. Both the readings and the
// history, if there is one, must show that: sensors in a valley may stay above freezing while a summit does not.
func keepSign(values, readings *mat.Dense, past *history.Record) {
	const convincing = 30 // readings; fewer could all be positive by chance
	all := dense.Entries(readings)
	if slices.ContainsFunc(all, func(x float64) bool { return x < 0 }) ||
		past != nil && !past.NonNegative() || past == nil && len(all)-floats.Count(math.IsNaN, all) < convincing {
		return
	}
	for t := range dense.NumRows(values) {
		row := values.RawRowView(t)
		for i, value := range row {
			row[i] = max(value, 0)
		}
	}
}
