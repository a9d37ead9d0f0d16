package timeline

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stepUnits are the units of a step, the longest first.
var stepUnits = []struct {
	length time.Duration
	names  string // the first is the one written
}{
	{7 * day, "w week weeks"}, {day, "d D day days"}, {time.Hour, "h H hour hours"},
	{time.Minute, "m min minute minutes"}, {time.Second, "s sec second seconds"}, {time.Millisecond, "ms"},
}

var stepPattern = regexp.MustCompile(`^(\d{1,4}) ?([a-zA-Z]+)$`)

// ParseStep reads a length of time such as 1h, 15m, 15min, 1d or 1h30m.
func ParseStep(text string) (time.Duration, bool) {
	step, _ := time.ParseDuration(text)
	if match := stepPattern.FindStringSubmatch(text); match != nil {
		count, _ := strconv.Atoi(match[1])
		for _, unit := range stepUnits {
			if strings.Contains(" "+unit.names+" ", " "+match[2]+" ") {
				step = time.Duration(count) * unit.length
			}
		}
	}
	return step, step > 0
}

// FormatStep writes a step as ParseStep reads it.
func FormatStep(step time.Duration) string {
	for _, unit := range stepUnits {
		if step%unit.length == 0 {
			return fmt.Sprint(int64(step/unit.length), strings.Fields(unit.names)[0])
		}
	}
	return step.String()
}

// UsualStep returns the step that loggers use and that is within 5% of a gap, or else the gap to two digits.
func UsualStep(gap time.Duration) time.Duration {
	for _, unit := range stepUnits {
		for _, count := range []time.Duration{30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1} {
			if step := count * unit.length; (gap - step).Abs() <= step/20 {
				return step
			}
		}
	}
	for _, unit := range stepUnits {
		if gap >= 10*unit.length {
			return gap.Round(unit.length)
		}
	}
	return gap
}

// Offset returns how far the column's clock is ahead of UTC.
func (c Column) Offset() time.Duration {
	if c.Zone == nil {
		return 0
	}
	_, seconds := time.Time{}.In(c.Zone).Zone()
	return time.Duration(seconds) * time.Second
}

// Nearest returns the step nearest to a time, by the column's own clock: a step of a day starts at its midnight.
func (c Column) Nearest(t time.Time, step time.Duration) time.Time {
	offset := c.Offset()
	return t.Add(offset).Round(step).Add(-offset)
}

// Format writes a time in ISO 8601, with the column's zone if it has one.
func (c Column) Format(t time.Time) string {
	if c.Zone == nil {
		return t.Format("2006-01-02 15:04:05.999999999")
	}
	return t.In(c.Zone).Format(time.RFC3339Nano)
}
