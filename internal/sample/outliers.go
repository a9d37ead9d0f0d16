package sample

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
)

const (
	// minLevels is how many distinct values show a range. The lowest of 8 exponential values, such as amounts of rain,
	// lies further from 0 than from the highest about once in 6,000 times.
	minLevels = 8
	// maxRanges is how many times the usual range a reading may lie from the median: over 30 standard deviations of a
	// normal signal.
	maxRanges = 20
	// A value that other nodes read too may lie further out, unless it repeats more often than chance allows.
	maxEventRanges, maxBrief = 100, 2
	// A value is isolated when the distance to the nearest other is so many times the range of the others. The bar is
	// lower for a customary marker, and higher for 0 where most readings are 0, as between showers.
	repeatedIsolation, markerIsolation, usualZeroIsolation = 1, 0.25, 3
)

// WarnOfOutliers warns of values in d.Snapshots that seem to be no readings: markers such as −9999, dropouts to 0, and
// spikes. It changes and drops nothing, and takes one pass. It also reads d.Nodes and d.Name. Once ctx ends, it
// returns without a warning.
func WarnOfOutliers(ctx context.Context, d Data, warnings *fault.Warnings) {
	if surveys, err := surveyColumns(ctx, d.Snapshots); err == nil {
		warnOfOutliers(d, findOutliers(surveys), warnings)
	}
}

// findOutliers returns each sensor's suspect levels. One with too few levels to show its own range is held against the
// network's.
func findOutliers(surveys []survey) [][]level {
	zeros, count := 0, 0
	for _, s := range surveys {
		zeros, count = zeros+s.countAtEnds(0), count+s.count
	}
	mostlyZero := 2*zeros > count
	var network []level
	plausible := []level{{value: math.Inf(1)}, {value: math.Inf(-1)}} // the range of all sound readings
	outliers := make([][]level, len(surveys))
	for i, s := range surveys {
		if s.count == 0 {
			continue
		}
		sound := soundLevels(s.levels, mostlyZero)
		if len(sound) <= minLevels {
			if network == nil {
				network = soundLevels(pooledLevels(surveys), mostlyZero)
			}
			// Readings that vary, and all lie beyond the others', come from a node that is simply larger.
			if inside := within(sound, network); len(inside) > 0 || len(sound) == 1 {
				sound = inside
			}
		}
		for _, l := range s.levels {
			if spans(sound, l) {
				plausible[0].value = min(plausible[0].value, l.value)
				plausible[1].value = max(plausible[1].value, l.value)
			} else if l.count > 0 {
				outliers[i] = append(outliers[i], l)
			}
		}
	}
	// A brief value that is ordinary at other nodes is more likely an event, such as a rare jam on one road.
	for i, s := range surveys {
		outliers[i] = slices.DeleteFunc(outliers[i], func(l level) bool {
			return l.count <= maxBrief && l.value != 0 && !isCustomaryMarker(l.value) && spans(plausible, l) &&
				spans(around(s.levels, maxEventRanges), l)
		})
	}
	return outliers
}

// around returns the two levels that lie so many usual ranges from the median.
func around(levels []level, ranges float64) []level {
	centre, below, above := usualRange(levels)
	return []level{{value: centre - ranges*below}, {value: centre + ranges*above}}
}

func spans(levels []level, l level) bool {
	return len(levels) > 0 && l.value >= levels[0].value && l.value <= levels[len(levels)-1].value
}

func within(levels, bounds []level) []level {
	return slices.DeleteFunc(slices.Clone(levels), func(l level) bool { return !spans(bounds, l) })
}

// soundLevels trims ascending levels of those that are extreme, and then of those that are isolated. Some remain.
func soundLevels(levels []level, mostlyZero bool) []level {
	if len(levels) >= minLevels {
		levels = within(levels, around(levels, maxRanges))
	}
	for last := len(levels) - 1; last > 0; last-- {
		switch {
		case isolated(levels[0], levels[1:], mostlyZero):
			levels = levels[1:]
		case isolated(levels[last], levels[:last], mostlyZero):
			levels = levels[:last]
		default:
			return levels
		}
	}
	return levels
}

// isolated reports whether a level stands apart from the others as a code does. Real readings do not repeat exactly
// where no others are near.
func isolated(l level, others []level, mostlyZero bool) bool {
	low, high := others[0].value, others[len(others)-1].value
	isolation := max(low-l.value, l.value-high) / (high - low)
	switch {
	case isCustomaryMarker(l.value):
		onlyNegative := l.value < 0 && low >= 0
		return onlyNegative || isolation > markerIsolation && (len(others) >= minLevels || l.count > 1)
	case len(others) < minLevels:
		return false
	case l.value == 0 && mostlyZero:
		return isolation > usualZeroIsolation
	}
	return (l.count > 1 || l.value == 0) && isolation > repeatedIsolation
}

// isCustomaryMarker reports whether loggers often write a value for "no reading": −99, ±999, ±999.9 and longer runs of
// nines, or an end of the 16-bit integers.
func isCustomaryMarker(value float64) bool {
	if value > -99 && value < 999 {
		return false
	}
	return strings.Trim(strconv.FormatFloat(value, 'f', -1, 64), "-.9") == "" ||
		slices.Contains([]float64{math.MinInt16, -math.MaxInt16, math.MaxInt16, math.MaxUint16}, value)
}

func warnOfOutliers(d Data, outliers [][]level, warnings *fault.Warnings) {
	var found []string
	zeros := ""
	for i, levels := range outliers {
		var values []string
		for _, l := range levels {
			if l.count == 1 {
				values = append(values, fmt.Sprintf("%g in row %d", l.value, l.row))
			} else {
				values = append(values, fmt.Sprintf("%g in %d rows, first in row %d", l.value, l.count, l.row))
			}
			if l.value == 0 {
				zeros = " Exact zeros far from the other values are often dropouts."
			}
		}
		if values != nil {
			found = append(found, fmt.Sprintf("%s (%s)", d.Names(d.Nodes[i]), strings.Join(values, "; ")))
		}
	}
	if len(found) > 0 {
		warnings.Add("outliers", "These nodes have values far from the other readings, which were kept and may "+
			"dominate the answer: %s.%s If such a value means \"no reading\", list it in missing_values.",
			fault.List(found), zeros)
	}
}
