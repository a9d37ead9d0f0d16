package timeline

import (
	"strings"
	"time"
	"unicode"
)

// calendarStamp reads a date, with a time of day before or after it, and a zone. It is not time.Parse with a list of
// layouts, since dates, clocks and zones are spelt independently of each other, and their product is too long a list.
func calendarStamp(label string) (s stamp, ok bool) {
	const maxLength = 80
	if _, _, isNumber := splitNumber(label); isNumber || len(label) > maxLength {
		return s, false
	}
	c := cursor{strings.TrimPrefix(label, "X")} // R puts an X before a heading that starts with a digit
	if ahead := c; weekdays[strings.ToLower(ahead.word())] {
		ahead.skip("., ")
		c = ahead
	}
	clockFirst := c.atClock()
	if clockFirst && !c.clock(&s) || !c.date(&s) {
		return s, false
	}
	if ahead := c; !clockFirst && ahead.toClock() {
		if c = ahead; !c.clock(&s) {
			return s, false
		}
	}
	return s, c.zone(&s)
}

// cursor is the unread part of a label.
type cursor struct{ rest string }

func (c *cursor) take(n int) (taken string) {
	taken, c.rest = c.rest[:n], c.rest[n:]
	return taken
}

func (c *cursor) digits() string {
	n := 0
	for n < len(c.rest) && c.rest[n]-'0' <= 9 {
		n++
	}
	return c.take(n)
}

// word reads letters of the Latin alphabet.
func (c *cursor) word() string {
	return c.take(len(c.rest) - len(strings.TrimLeftFunc(c.rest, func(r rune) bool {
		return r <= unicode.MaxLatin1 && unicode.IsLetter(r)
	})))
}

func (c *cursor) skip(chars string) string {
	return c.take(len(c.rest) - len(strings.TrimLeft(c.rest, chars)))
}

func (c *cursor) skipOne(chars string) bool {
	return c.rest != "" && strings.IndexByte(chars, c.rest[0]) >= 0 && c.take(1) != ""
}

// skipAny passes over the first of some texts that comes next, in any case.
func (c *cursor) skipAny(texts ...string) bool {
	for _, text := range texts {
		if len(c.rest) >= len(text) && c.rest[0]|0x20 == text[0]|0x20 && strings.EqualFold(c.rest[:len(text)], text) {
			return c.take(len(text)) != ""
		}
	}
	return false
}

func (c cursor) atDigit() bool { return c.digits() != "" }

func (c cursor) atClock() bool {
	hour := c.digits()
	return hour != "" && len(hour) <= 2 && c.skipOne(":")
}

// toClock passes over what stands between a date and its time, and reports whether a time follows.
func (c *cursor) toClock() bool {
	c.skip(" T_:-,/.")
	c.skipAny("at ")
	return c.atDigit()
}

// field is a number in a date, or the name of a month.
type field struct {
	value, digits int // a name has no digits
}

// dateFields reads up to three fields, and returns the text between the first two.
func (c *cursor) dateFields(s *stamp) (fields [3]field, n int, mark string) {
	for ; n < len(fields) && fields[1].digits != len("366"); n++ {
		ahead := *c
		between := ahead.skip("-/._, 年月년월")
		if n == 2 && fields[0].digits == 0 && ahead.atClock() { // Jan 31 06:00:00 2024, as C's ctime writes
			if !ahead.clock(s) {
				break
			}
			ahead.skip(" ")
			ahead.namedZone(s)
			ahead.skip(" ")
		}
		digits := ahead.digits()
		if n == 2 && mark == "." && fields[1].digits > 0 && !strings.HasPrefix(between, ".") && len(digits) < len("2024") {
			break // 48.11, 10.12 is a position
		}
		if digits != "" && len(digits) <= len("2024") {
			fields[n] = field{number(digits), len(digits)}
			ahead.skipAny("st", "nd", "rd", "th", "日", "일")
		} else if fields[n] = (field{value: months[strings.ToLower(ahead.word())]}); digits != "" || fields[n].value == 0 {
			break
		}
		if *c = ahead; n == 1 {
			mark = between
		}
	}
	c.skipAny("月", "월")
	return fields, n, mark
}

func (c *cursor) date(s *stamp) bool {
	c.skip(", ")
	if ahead := *c; len(ahead.digits()) >= len("YYYYMMDD") {
		digits := c.digits()
		if ahead = *c; len(digits) == len("YYYYMMDDhh") && ahead.skipOne(":") { // 2024013106:10
			digits, *c = digits+ahead.digits(), ahead
		}
		return s.setCompact(digits)
	}
	if c.weekDate(s) {
		return true
	}
	f, n, mark := c.dateFields(s)
	if n == 2 && f[1].digits == 4 {
		f[0], f[1] = f[1], f[0]
	}
	s.ordered = true
	switch {
	case n == 2 && f[0].digits == 4 && f[1].digits == 3: // the day of the year
		s.setDate(time.Date(f[0].value, time.January, f[1].value, 0, 0, 0, 0, time.UTC))
		return s.fields[0] == f[0].value
	case n == 2 && f[0].digits == 4 && (mark != " " || f[1].digits == 0): // a month
		s.fields = [3]int{f[0].value, f[1].value, 1}
		return c.rest == ""
	case n < 3 || f[1].digits > 2:
		return false
	case f[0].digits == 4:
		s.fields = [3]int{f[0].value, f[1].value, f[2].value}
		return f[2].digits == 1 || f[2].digits == 2
	case f[0].digits == 0:
		s.fields = [3]int{f[2].value, f[0].value, f[1].value}
	case f[1].digits == 0:
		s.fields = [3]int{f[2].value, f[1].value, f[0].value}
	default:
		s.fields, s.ordered, s.dotted = [3]int{f[0].value, f[1].value, f[2].value}, false, mark == "."
	}
	s.shortYear = f[2].digits == 2
	return f[0].digits <= 2 && (f[2].digits == 4 || s.shortYear && (s.ordered || mark != " "))
}

func (s *stamp) setDate(t time.Time) {
	s.fields, s.ordered = [3]int{t.Year(), int(t.Month()), t.Day()}, true
}

// weekDate reads ISO 8601's 2024-W05-3, or 2024-W05 for the Monday. Week 1 is the one with 4 January.
func (c *cursor) weekDate(s *stamp) bool {
	ahead, weekday := *c, 1
	year := ahead.digits()
	if len(year) != len("2024") || !ahead.skipAny("-W", "W") {
		return false
	}
	week := number(ahead.digits())
	if ahead.skipOne("-") {
		weekday = number(ahead.digits())
	}
	fourth := time.Date(number(year), time.January, 4, 0, 0, 0, 0, time.UTC)
	s.setDate(fourth.AddDate(0, 0, 7*(week-1)+weekday-1-(int(fourth.Weekday())+6)%7))
	*c = ahead
	return week >= 1 && week <= 53 && weekday >= 1 && weekday <= 7
}

// clockUnits follow the hours, minutes and seconds in Chinese, Japanese and Korean.
const clockUnits = "時时点分秒시분초"

// clock reads 6:30:15.5 PM, 06h30, 6時30分, 6 30 15, 063015, 630 or 6.
func (c *cursor) clock(s *stamp) bool {
	first, parts, ok := c.digits(), 1, false
	switch hms := [3]int{number(first)}; len(first) {
	case 1, 2:
		for marks := ":.h_ "; parts < len(hms); parts++ {
			ahead := *c
			if ahead.skip(clockUnits) != "" {
				ahead.skip(" ")
			} else if !ahead.skipOne(marks) {
				break
			}
			if !ahead.atDigit() {
				break
			}
			marks = c.rest[:1] // the seconds have the mark of the minutes
			digits := ahead.digits()
			if len(digits) > 2 {
				break
			}
			hms[parts], *c = number(digits), ahead
		}
		if ok = s.setClock(hms); c.skip(clockUnits) == "" && parts == 1 {
			s.bareClock, ok = true, hms[0] < 60
			c.skipAny("h")
		}
	case 3, 4:
		s.bareClock, s.hhmm, ok = true, true, s.setClock([3]int{hms[0] / 100, hms[0] % 100})
	case 6:
		s.bareClock, s.hhmm, parts, ok = true, true, len(hms), s.setPackedClock(first)
	}
	if ahead := *c; parts == 3 && ahead.skipOne(".,:") && ahead.atDigit() {
		s.clock += nanoseconds(ahead.digits())
		*c = ahead
	}
	ahead := *c
	ahead.skip(" \u00a0\u202f")
	if afternoon := ahead.skipAny("pm", "p.m."); afternoon || ahead.skipAny("am", "a.m.") {
		*c, ok, s.bareClock = ahead, ok && s.clock < 13*time.Hour, false
		if s.clock %= day / 2; afternoon {
			s.clock += day / 2
		}
	}
	return ok
}

// zone reads the end of a label: nothing, Z, +01:00, UTC+1, CET, or the end of a period, which its start stands for.
func (c *cursor) zone(s *stamp) bool {
	if c.skipAny(" - ", " – ", " to ", "/") {
		return c.atDigit()
	}
	c.skip(" (")
	c.namedZone(s)
	if sign := c.skip("+-"); len(sign) == 1 {
		var hours stamp
		if !c.clock(&hours) || hours.clock > day {
			return false
		}
		if s.offset, s.zoned = hours.clock, true; sign == "-" {
			s.offset = -s.offset
		}
		if c.skip(" "); c.skipOne("[(") { // the zone's name, after its offset
			return true
		}
		c.namedZone(&hours)
	}
	c.skip(")")
	return c.rest == ""
}

// namedZone passes over an abbreviation. One that is not known, such as LST, leaves the time a local one.
func (c *cursor) namedZone(s *stamp) {
	ahead := *c
	name := ahead.word()
	if hours, known := zones[name]; known {
		*c, s.offset, s.zoned = ahead, time.Duration(hours*float64(time.Hour)), true
	} else if len(name) <= len("ACWST") && name == strings.ToUpper(name) && strings.HasSuffix(name, "T") {
		*c = ahead
	}
}

var (
	// zones holds hours east of UTC. Where an abbreviation has several meanings, a wrong one shifts a column as a whole.
	zones = map[string]float64{"Z": 0, "z": 0, "UTC": 0, "utc": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1,
		"CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6,
		"CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "AWST": 8,
		"ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "JST": 9, "KST": 9}

	// months knows English, German, French, Spanish, Italian and Dutch.
	months   = map[string]int{}
	weekdays = map[string]bool{}
)

func init() {
	for i, names := range []string{
		"jan january januar janv janvier ene enero gen gennaio januari",
		"feb february februar févr février febrero febbraio februari",
		"mar march mär märz mrz mars marzo mrt maart",
		"apr april avr avril abr abril aprile",
		"may mai mayo mag maggio mei",
		"jun june juni juin junio giu giugno",
		"jul july juli juil juillet julio lug luglio",
		"aug august août ago agosto augustus",
		"sep sept september septembre septiembre set settembre",
		"oct october okt oktober octobre octubre ott ottobre",
		"nov november novembre noviembre",
		"dec december dez dezember déc décembre dic diciembre dicembre",
	} {
		for name := range strings.FieldsSeq(names) {
			months[name] = i + 1
		}
	}
	for d := time.Sunday; d <= time.Saturday; d++ {
		name := strings.ToLower(d.String())
		weekdays[name], weekdays[name[:3]] = true, true
	}
}
