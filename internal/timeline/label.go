package timeline

import (
	"strconv"
	"strings"
	"time"
)

// Form is a family of ways to write a time. A column keeps to one.
type Form int

// The forms. All but Calendar are also numbers, so the caller needs a reason to take them for times.
const (
	NoTime   Form = iota
	Calendar      // 2024-01-31T06:00Z, 31/01/2024 6:00 PM, 31 Jan 2024
	Compact       // 202401, 20240131, 20240131060000
	Epoch         // seconds, or their thousandths, millionths or billionths, since 1970
	Serial        // a spreadsheet's days since 30 December 1899
)

// FormOf returns the form in which a label is a time.
func FormOf(label string) Form {
	if _, ok := compactStamp(label); ok {
		return Compact
	}
	if _, ok := epochTime(label); ok {
		return Epoch
	}
	if _, _, ok := serialDays(label); ok {
		return Serial
	}
	if s, ok := calendarStamp(label); ok && (s.fits(DayFirst) || s.fits(MonthFirst) || s.fits(YearFirst)) {
		return Calendar
	}
	return NoTime
}

// IsClock reports whether a label is a time of day alone, such as 06:30 or 6 PM.
func IsClock(label string) bool {
	c, s := cursor{label}, stamp{}
	return strings.ContainsAny(label, ":hmM") && c.clock(&s) && !s.bareClock && c.zone(&s)
}

// HasClock reports whether a label is a time that is not the start of a day.
func HasClock(label string) bool {
	if s, ok := calendarStamp(label); ok {
		return s.clock != 0
	}
	t, _ := epochTime(label)
	days, _, _ := serialDays(label)
	return !t.Truncate(day).Equal(t) || days != float64(int(days))
}

const day = 24 * time.Hour

// stamp is a date and a time as they were written, before the column settles the order of day and month.
type stamp struct {
	fields    [3]int // year, month and day if ordered; otherwise as written
	ordered   bool
	shortYear bool // the fields have two digits at most, so any may be the year
	dotted    bool // 31.01.2024, which nobody writes with the month first
	clock     time.Duration
	bareClock bool // a number without a colon: hours, or minutes in a column that also has 100 for 01:00
	hhmm      bool // such a number, of three digits or more
	offset    time.Duration
	zoned     bool
}

// date returns the start of the stamp's day, if there is such a day.
func (s stamp) date(order Order) (time.Time, bool) {
	y, m, d := s.fields[0], s.fields[1], s.fields[2]
	switch {
	case s.ordered:
	case order == DayFirst:
		d, y = y, d
	case order == MonthFirst:
		m, d, y = y, m, d
	case !s.shortYear:
		return time.Time{}, false
	}
	if s.shortYear {
		y = fullYear(y)
	}
	t := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	return t, m >= 1 && m <= 12 && t.Day() == d && y >= minYear && y <= maxYear
}

// The years for which the time between any two instants fits a time.Duration. They span the instrumental record.
const minYear, maxYear = 1810, 2100

// FullYear gives a year of two digits its century.
func FullYear(year string) string {
	if len(year) > 2 || year == "" || strings.Trim(year, "0123456789") != "" {
		return year
	}
	return strconv.Itoa(fullYear(number(year)))
}

// fullYear follows POSIX: 69 is 1969, and 68 is 2068.
func fullYear(y int) int { return 1969 + (y+31)%100 }

func (s stamp) fits(order Order) bool {
	_, ok := s.date(order)
	return ok
}

// splitNumber returns the digits on the two sides of a decimal mark. It fails for anything but such a number.
func splitNumber(label string) (whole, fraction string, ok bool) {
	c := cursor{label}
	if whole = c.digits(); c.skipOne(".,") {
		fraction = c.digits()
	}
	return whole, fraction, whole != "" && c.rest == ""
}

// compactStamp reads YYYYMM, followed by as many of DD, hh, mm and ss as there are.
func compactStamp(label string) (s stamp, ok bool) {
	digits, fraction, ok := splitNumber(label)
	if !ok || strings.Trim(fraction, "0") != "" || !s.setCompact(digits) {
		return s, false
	}
	return s, s.fits(YearFirst)
}

func (s *stamp) setCompact(digits string) bool {
	if n := len(digits); n < len("YYYYMM") || n > len("YYYYMMDDhhmmss") || n%2 != 0 {
		return false
	}
	s.fields, s.ordered = [3]int{number(digits[:4]), number(digits[4:6]), 1}, true
	if len(digits) > 6 {
		s.fields[2] = number(digits[6:8])
	}
	return len(digits) <= 8 || s.setPackedClock(digits[8:])
}

// setPackedClock reads hh, hhmm or hhmmss.
func (s *stamp) setPackedClock(digits string) bool {
	var parts [3]int
	for i := 0; 2*i < len(digits); i++ {
		parts[i] = number(digits[2*i : 2*i+2])
	}
	return s.setClock(parts)
}

// setClock allows 24:00, which ends a day, and a leap second.
func (s *stamp) setClock(hms [3]int) bool {
	s.clock = time.Duration(hms[0]*3600+hms[1]*60+hms[2]) * time.Second
	return hms[1] < 60 && hms[2] <= 60 && s.clock <= day
}

// epochTime reads the years 1973 to 2100, in which the number of digits tells the unit.
func epochTime(label string) (time.Time, bool) {
	const minDigits, maxDigits, maxSeconds = 9, 19, 4_102_444_800
	digits, fraction, ok := splitNumber(label)
	if !ok || len(digits) < minDigits || len(digits) > maxDigits || len(digits)%3 == 2 || digits[0] == '0' {
		return time.Time{}, false
	}
	point := minDigits + len(digits)%3
	seconds := int64(number(digits[:point]))
	return time.Unix(seconds, int64(nanoseconds(digits[point:]+fraction))).UTC(), seconds < maxSeconds
}

// serialDays reads the years 1954 to 2064. Other numbers are likelier to count steps.
func serialDays(label string) (days float64, decimals int, ok bool) {
	const minDays, maxDays = 20_000, 60_000
	whole, fraction, ok := splitNumber(label)
	if !ok || len(whole) != len("45000") {
		return 0, 0, false
	}
	days = float64(number(whole)) + nanoseconds(fraction).Seconds()
	return days, len(fraction), days >= minDays && days < maxDays
}

// number reads digits that are few enough to fit.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// nanoseconds reads the digits after the decimal mark of a number of seconds.
func nanoseconds(digits string) (d time.Duration) {
	for i, unit := 0, time.Second/10; i < len(digits) && unit > 0; i, unit = i+1, unit/10 {
		d += time.Duration(digits[i]-'0') * unit
	}
	return d
}
