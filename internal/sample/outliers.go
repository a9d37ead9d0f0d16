package sample

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
)

// warnOfOutliers names each sensor's furthest reading if it is extreme, as a marker of an outage is. At all sensors at
// once that would pass for a common mode. The series are rows, and the readings stay in the data.
func warnOfOutliers(d Data, series *mat.Dense, columns []int, warnings *fault.Warnings) {
	const maxRanges = 20 // times the usual range: over 30 standard deviations of a normal signal
	var found []string
	for _, i := range columns {
		values := series.RawRowView(i)
		centre, usual := usualRange(values)
		worst, furthest := -1, maxRanges*usual
		for t, value := range values {
			if distance := math.Abs(value - centre); distance > furthest {
				worst, furthest = t, distance
			}
		}
		if worst >= 0 && usual > 0 {
			found = append(found, fmt.Sprintf("%s (%g in row %d)", d.Names(d.Nodes[i]), values[worst], worst))
		}
	}
	if len(found) > 0 {
		warnings.Add("outliers", "These nodes have readings far outside their usual range, which were kept and may "+
			"dominate the answer: %s. If such a value marks a gap, list it in missing_values.",
			fault.List(found))
	}
}

// usualRange returns the median of an even sample of the readings, and the distance from it within which 90% lie. That
// is 0 if there are too few to tell.
func usualRange(series []float64) (centre, usual float64) {
	const minPicks, maxPicks = 12, 128 // enough to leave the outlier past the 90%, and few enough to sort quickly
	var picked []float64
	for t := 0; t < len(series); t += 1 + len(series)/maxPicks {
		if !math.IsNaN(series[t]) {
			picked = append(picked, series[t])
		}
	}
	if len(picked) < minPicks {
		return 0, 0
	}
	slices.Sort(picked)
	centre = picked[len(picked)/2]
	for at, value := range picked {
		picked[at] = math.Abs(value - centre)
	}
	slices.Sort(picked)
	return centre, picked[(len(picked)-1)*9/10]
}
