package readings

import (
	"slices"
	"strings"

	"graphpsd/internal/formats/table"
)

var meridiemHeadings = strings.Fields("ampm meridiem meridian")

// halfOfDay reads AM, p.m. or "a. m." as am or pm.
func halfOfDay(cell string) (half string, ok bool) {
	half = table.HeadingKey(cell)
	return half, half == "am" || half == "pm"
}

// isMeridiem reports whether a column holds the AM and PM of a 12-hour clock. One of them alone needs a heading, since
// PM is also a pollutant.
func (s columns) isMeridiem(c int) bool {
	content := s.content[c]
	if !content.IsText() || content.Distinct > 2+maxStrays {
		return false
	}
	halves := map[string]bool{}
	for value := range content.Values() {
		if half, ok := halfOfDay(value); ok {
			halves[half] = true
		}
	}
	return len(halves) == 2 || len(halves) == 1 && s.headed(c, meridiemHeadings)
}

// hasClock reports whether a column has times of day, alone or after their dates.
func (s columns) hasClock(c int) bool {
	content := s.content[c]
	return content.HasClock || content.Clocks > 0 || content.IsWhole() && s.headed(c, partHeadings[hour])
}

// withMeridiem adds the column of AM and PM to the columns of a time, if they have a time of day that it can complete.
func (s columns) withMeridiem(times []int) []int {
	halves := table.Where(s.surveyed, s.isMeridiem)
	if len(halves) == 0 || slices.Contains(times, halves[0]) || !slices.ContainsFunc(times, s.hasClock) {
		return times
	}
	return append(times, halves[0])
}
