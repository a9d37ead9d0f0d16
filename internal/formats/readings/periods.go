package readings

import (
	"regexp"
	"strings"

	"graphpsd/internal/timeline"
)

// period is one of the columns over which a row spreads its readings: the hours of a day, the days of a month, or the
// months of a year.
type period struct {
	column int
	// The row's time, as spellParts writes it, ends in start if it leaves this part open. The period's ends in end.
	start, end string
}

func (p period) spell(rowTime string) string { return strings.TrimSuffix(rowTime, p.start) + p.end }

var numberedPeriod = regexp.MustCompile(`^(?i:h|hr|hour|hora|d|day|dia)?[ _]?(\d\d?)h?$`)

// findPeriods returns the columns that divide the time of each row, or nil. It asks for the whole set, such as all 24
// hours, since a few such headings may be anything.
func (r *reader) findPeriods(s columns, times []int) []period {
	const hoursPerDay, daysPerMonth, monthsPerYear = 24, 31, 12
	date := s.dateColumn(times)
	parts := r.partColumns(s, date >= 0)
	var numbers, clocks, months []period
	for c, heading := range s.headings {
		if match := numberedPeriod.FindStringSubmatch(heading); match != nil {
			numbers = append(numbers, period{c, "", match[1]})
		} else if timeline.IsClock(heading) {
			clocks = append(clocks, period{c, "", " " + heading})
		} else if date < 0 && timeline.FormOf("1 "+heading+" 2000") == timeline.Calendar {
			months = append(months, period{c, "-1-1", "-" + heading + "-1"})
		}
	}
	daily := (date >= 0 && !s.content[date].HasClock || parts[dayOfMonth] >= 0) &&
		parts[hour] < 0 && s.clockColumn(date) < 0
	start, mark := "", " "
	switch {
	case daily && len(clocks) >= hoursPerDay:
		if last := &clocks[len(clocks)-1]; strings.Trim(last.end, " 0:") == "" {
			last.end = " 24:00" // the midnight after the other hours
		}
		return clocks
	case parts[year] >= 0 && parts[month] < 0 && len(months) == monthsPerYear:
		return months
	case parts[month] >= 0 && parts[dayOfMonth] < 0 && len(numbers) == daysPerMonth:
		start, mark = "-1", "-"
	case !daily || len(numbers) != hoursPerDay:
		return nil
	}
	for i, p := range numbers {
		numbers[i] = period{p.column, start, mark + p.end}
	}
	return numbers
}
