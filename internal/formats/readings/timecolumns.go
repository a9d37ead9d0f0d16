package readings

import (
	"slices"
	"strings"
	"time"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
)

func isDate(cell string) bool {
	form := timeline.FormOf(cell)
	return form == timeline.Calendar || form == timeline.Compact && len(cell) >= len("YYYYMMDDhhmm")
}

// isTime reports whether a heading or a label is a time, a date or a time of day.
func isTime(cell string) bool {
	form := timeline.FormOf(cell)
	return form != timeline.NoTime && form != timeline.Serial || timeline.IsClock(cell)
}

// The parts of a time that is split over columns.
const (
	year = iota
	month
	dayOfMonth
	dayOfYear
	hour
	minute
	second
	numParts
)

var (
	partHeadings = [numParts][]string{
		year:       strings.Fields("year yyyy yy yr aaaa jahr annee ano anno"),
		month:      strings.Fields("month mm mo mon monat mois mes mese"),
		dayOfMonth: strings.Fields("day dd dy da jj tag jour dia giorno"),
		dayOfYear:  strings.Fields("doy dayofyear jday julianday"),
		hour:       table.WithEndings("hour hh hr he hhmm hourminute stunde heure hora ora time", "utc gmt local ending"),
		minute:     strings.Fields("minute mm mn mi min"),
		second:     strings.Fields("second ss sec"),
	}
	dateHeadings  = strings.Fields("date datetime timestamp datum fecha")
	countHeadings = strings.Fields("step timestep snapshot sample period index row")
	zoneHeadings  = strings.Fields("tz tzcd timezone utcoffset")
)

// partColumns returns the column of each part of a time, or -1. Short headings such as mm and min also stand for other
// things, so a part counts only if the larger part is there too: for an hour, that may be a column of dates.
func (r *reader) partColumns(s columns, dated bool) (parts [numParts]int) {
	for part, usual := range partHeadings {
		found := s.where(func(c int, content table.Content) bool {
			return s.headed(c, usual) && !r.has(s.heading(c)) && !slices.Contains(parts[:part], c) &&
				(content.IsWhole() && content.Stamps == 0 || part == month && content.IsText())
		})
		larger := [numParts]bool{year: !dated, month: parts[year] >= 0, dayOfMonth: parts[month] >= 0,
			dayOfYear: parts[year] >= 0 && parts[month] < 0, hour: dated || max(parts[dayOfMonth], parts[dayOfYear]) >= 0,
			minute: parts[hour] >= 0, second: parts[minute] >= 0}
		if parts[part] = -1; len(found) > 0 && larger[part] &&
			(part < minute || found[0] == parts[part-1]+1 || s.headed(found[0], table.TimeHeadings)) {
			parts[part] = found[0]
		}
	}
	return parts
}

// dateColumn returns the one of some columns that best holds the dates, or -1.
func (s columns) dateColumn(among []int) int {
	const maxOthers = 32 // rows of units and metadata, which may outnumber the dates in a short file
	best, bestScore := -1, 0
	for _, c := range among {
		content, key, score := s.content[c], table.HeadingKey(s.heading(c)), 0
		for _, merit := range []bool{ // the weightiest first
			content.Dates > 0 && (2*content.Dates >= content.Filled || c == 0 && content.Filled-content.Dates <= maxOthers),
			content.HasClock,
			strings.Contains(key, "utc") || strings.Contains(key, "gmt"),
		} {
			if score *= 2; merit {
				score++
			}
		}
		isDated := score >= 4 || content.Mostly(content.Stamps) && content.Names == 0 || content.Mostly(content.Stamps) &&
			s.headed(c, table.TimeHeadings)
		if isDated && content.TextNames == 0 &&
			(best < 0 || score > bestScore || score == bestScore && content.Distinct > s.content[best].Distinct) {
			best, bestScore = c, score
		}
	}
	return best
}

// clockColumn returns the column of times of day that belongs to a column of dates, or -1.
func (s columns) clockColumn(date int) int {
	clocks := s.where(func(_ int, content table.Content) bool {
		return content.Clocks > 0 && 2*content.Clocks >= content.Filled
	})
	for _, c := range clocks {
		if c > date {
			return c
		}
	}
	return append(clocks, -1)[0]
}

// timeColumns returns the columns that label the times: those with a usual heading, and those whose values complete
// them to a time.
func (r *reader) timeColumns(s columns, except ...int) []int {
	free := s.where(func(c int, content table.Content) bool {
		return !r.has(s.heading(c)) && !slices.Contains(except, c) && !content.Mostly(content.TextNames)
	})
	found := table.Where(free, func(c int) bool { return s.headed(c, table.TimeHeadings) })
	date := s.dateColumn(found)
	mayBeReadings := func(c int) bool { return s.headed(c, []string{"t", "ts"}) } // a temperature
	if date < 0 {
		surelyFound := len(table.Where(found, mayBeReadings)) < len(found)
		date = s.dateColumn(slices.DeleteFunc(slices.Clone(free), func(c int) bool {
			// A number is no time for its digits alone, if it has the heading of an id or another column is the time.
			// But a count seldom spells a date in every row.
			spellsDates := timeline.FormOf(s.example(c)) == timeline.Compact && s.content[c].Stamps == s.content[c].Numbers
			return s.content[c].Dates == 0 && (surelyFound || len(found) > 0 && !spellsDates || s.describesNode(c) ||
				s.headings == nil && c > 0 && (c == r.Width-1 || s.content[0].TextNames == 0 && r.g != nil))
		}))
	}
	parts := r.partColumns(s, date >= 0)
	inParts := date < 0 && max(parts[month], parts[dayOfYear]) >= 0
	if date >= 0 || inParts { // beside dates, fractions are readings too
		found = slices.DeleteFunc(found, func(c int) bool {
			return c != date && s.content[c].Mostly(s.content[c].Numbers) && (s.content[c].Fractions > 0 || mayBeReadings(c))
		})
	}
	if inParts || date >= 0 && !s.content[date].HasClock {
		found = append(append(found, parts[:]...), s.clockColumn(date))
	}
	found = slices.DeleteFunc(append(found, date), func(c int) bool { return !slices.Contains(free, c) })
	if len(found) == 0 {
		return nil
	}
	slices.Sort(found)
	return s.withMeridiem(slices.Compact(found))
}

// givenTimeColumns returns the columns that the option names.
func (r *reader) givenTimeColumns(s columns) (times []int, err error) {
	for _, given := range r.o.time {
		c, err := r.Column(table.NewRole("time", given))
		if err != nil {
			return nil, err
		}
		if c >= 0 {
			times = append(times, c)
		}
	}
	return s.withMeridiem(times), nil
}

// timer reads the time of each row.
type timer struct {
	columns []int                       // whose cells, joined, are the row's label
	zone    int                         // a column that says which zone the label is in, or -1
	spell   func(cells []string) string // writes the time for timeline.Parse; nil if the labels are no times
	accepts func(spelt string) bool     // tells a time from another label; nil if nothing does
}

// read returns a row's label, and its time for timeline.Parse. It fails for a row that has no time.
func (t timer) read(cells []string) (label, spelt string, ok bool) {
	label = text.Unguard(joinCells(cells, t.columns))
	if spelt = label; t.spell != nil {
		spelt = t.spell(cells)
	}
	return label, spelt, t.accepts == nil || t.accepts(spelt)
}

// newTimer finds out how most rows write their time.
func (r *reader) newTimer(s columns, columns []int) timer {
	const (
		rows, maxOthers  = 256, 32 // to look at; of units and metadata, which may outnumber the dates in a short file
		minDatesPerStray = 10      // numbers, so that steps of which a few look like 202401 are not taken for dates
	)
	t := timer{columns: columns, zone: -1}
	if len(columns) == 0 {
		return t
	}
	t.zone = append(s.where(func(c int, content table.Content) bool {
		return s.headed(c, zoneHeadings) && !r.has(s.heading(c)) &&
			(content.Distinct > 1 || !s.complete && content.Filled > 0)
	}), -1)[0]
	t.spell = r.speller(s, columns)
	if i := slices.IndexFunc(columns, s.isMeridiem); i >= 0 && slices.ContainsFunc(columns, s.hasClock) {
		t.spell = withSuffix(r.speller(s, slices.Concat(columns[:i], columns[i+1:])), columns[i], halfOfDay)
	}
	t.spell = withSuffix(t.spell, t.zone, func(zone string) (string, bool) { return zone, true })
	var forms [timeline.Serial + 1]int
	filled, numbers, clocks := 0, 0, 0
	r.Spread(r.Parts(r.Body), rows, func(cells []string) {
		if label, spelt, _ := t.read(cells); strings.TrimSpace(label) != "" {
			filled++
			forms[timeline.FormOf(spelt)]++
			if table.IsNumber(spelt) {
				numbers++
			} else if timeline.IsClock(label) {
				clocks++
			}
		}
	})
	dates := forms[timeline.Calendar] + forms[timeline.Compact] + forms[timeline.Epoch]
	counts := len(columns) == 1 && s.headed(columns[0], countHeadings) && forms[timeline.Calendar] == 0
	switch {
	case r.o.dateOrder == string(timeline.AsText):
		t.spell = nil
	case t.spell != nil && !counts && dates > 0 && dates*minDatesPerStray >= (minDatesPerStray-1)*numbers &&
		(2*dates > filled || filled-dates <= maxOthers):
		t.accepts = func(spelt string) bool {
			form := timeline.FormOf(spelt)
			return form != timeline.NoTime && form != timeline.Serial
		}
	case 2*numbers > filled:
		if t.accepts = table.IsNumber; counts {
			t.spell = nil
		}
	case 2*clocks > filled:
		t.spell, t.accepts = nil, timeline.IsClock
	default:
		t.spell = nil
	}
	return t
}

// speller returns the function that puts a row's time together, or nil if a column has no part in a time.
func (r *reader) speller(s columns, columns []int) func(cells []string) string {
	date := s.dateColumn(columns)
	parts, clock := r.partColumns(s, date >= 0), s.clockColumn(date)
	for part, c := range parts {
		if !slices.Contains(columns, c) {
			parts[part] = -1
		}
	}
	if !slices.Contains(columns, clock) {
		clock = -1
	}
	// A column such as period or depth tells apart rows of one date, so the date alone is not their time.
	unexplained := slices.ContainsFunc(columns, func(c int) bool {
		content := s.content[c]
		return c != date && !slices.Contains(parts[:], c) &&
			2*(content.Dates+content.Stamps+content.Clocks) < content.Filled &&
			content.Distinct != 1 && !s.headed(c, partHeadings[:]...)
	})
	whole := date >= 0 && s.content[date].HasClock
	switch {
	case unexplained && (r.o.time != nil || len(columns) == 1):
		return func(cells []string) string { return joinCells(cells, columns) }
	case whole || len(columns) == 1 && date >= 0:
		return func(cells []string) string { return cellAt(cells, date) }
	case len(columns) == 1 && parts[year] < 0:
		return func(cells []string) string { return cellAt(cells, columns[0]) }
	case unexplained, date < 0 && parts[year] < 0:
		return nil
	}
	return func(cells []string) string { return spellParts(cells, date, clock, parts) }
}

// withSuffix adds to a time what a column says of it, if the result is still a time: 13:00 needs no PM. A row whose
// cell cannot be read has no time. The column may be -1.
func withSuffix(
	spell func(cells []string) string, column int, read func(cell string) (suffix string, ok bool),
) func(cells []string) string {
	if spell == nil || column < 0 {
		return spell
	}
	return func(cells []string) string {
		suffix, ok := read(cellAt(cells, column))
		if !ok {
			return ""
		}
		spelt := spell(cells)
		if longer := spelt + " " + suffix; timeline.FormOf(longer) != timeline.NoTime {
			return longer
		}
		return spelt
	}
}

// spellParts writes a time from a column of dates or their parts, and a column of times of day or their parts. It
// returns "" if they make none.
func spellParts(cells []string, date, clock int, parts [numParts]int) string {
	part := func(p int) string {
		if parts[p] < 0 {
			return "1"
		}
		return table.CellName(cellAt(cells, parts[p]))
	}
	if slices.ContainsFunc(parts[:second], func(c int) bool { return c >= 0 && table.IsFraction(cellAt(cells, c)) }) {
		return "" // the hour 6.5 is not 6:05
	}
	var spelt string
	if date >= 0 {
		if spelt = cellAt(cells, date); timeline.FormOf(spelt) == timeline.Serial {
			column, _ := timeline.Parse([]string{spelt}, "")
			spelt = column.Times[0].Format(time.DateOnly)
		}
		for _, midnight := range []string{" 00:00", "T00:00", " 0:00", " 12:00:00 AM"} {
			spelt, _, _ = strings.Cut(spelt, midnight)
		}
	} else if spelt = timeline.FullYear(part(year)) + "-"; parts[dayOfYear] >= 0 {
		spelt += strings.Repeat("0", max(0, 3-len(part(dayOfYear)))) + part(dayOfYear)
	} else {
		spelt += part(month) + "-" + part(dayOfMonth)
	}
	if clock >= 0 && parts[hour] < 0 {
		return spelt + " " + cellAt(cells, clock)
	}
	for p, mark := hour, " "; p <= second && parts[p] >= 0; p, mark = p+1, ":" {
		spelt += mark + part(p)
	}
	return spelt
}
