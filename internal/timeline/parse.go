package timeline

import (
	"slices"
	"time"

	"graphpsd/internal/fault"
)

// Order says how to read a date such as 01/02/03. It is the value of a file's date_order option.
type Order string

// The orders. The zero value leaves it to the column.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
	AsText     Order = "none" // the labels are not read as times
)

// Column is a list of labels, read as times.
type Column struct {
	Times Times          // in UTC, and a time without a zone as if it were; nil if the labels are no times
	Zone  *time.Location // the first label's fixed offset, or nil if it has none
	Guess Guess
}

// Guess is set if the dates fit several orders.
type Guess struct {
	Order   Order // the one taken
	Matters bool  // another would give other spacings
}

// Error says why labels cannot be read one way throughout. The caller adds the remedy.
type Error struct {
	Index     int // of the label at fault
	Cause     string
	Ambiguous bool // an Order would settle it
}

func (e *Error) Error() string { return e.Cause }

// Parse reads labels as times, all in one way. Labels of which most are no times, such as step numbers, give a
// Column without Times. Its errors are of type *Error.
func Parse(labels []string, order Order) (Column, error) {
	if order == AsText || len(labels) == 0 {
		return Column{}, nil
	}
	// Ten or twelve digits may be Compact or Epoch, but a column of epochs does not look like dates for long.
	stamps, dates, odd := make([]stamp, len(labels)), 0, -1
	for i, label := range labels {
		s, ok := calendarStamp(label)
		if ok {
			dates++
		} else if s, ok = compactStamp(label); !ok && odd < 0 {
			odd = i
		}
		stamps[i] = s
	}
	switch {
	case odd < 0:
		return parseStamps(labels, stamps, order)
	case dates > 0 && !slices.ContainsFunc(labels, func(label string) bool { return FormOf(label) == NoTime }):
		return Column{}, &Error{Index: odd, Cause: fault.Quote(labels[odd]) + " is a number, but other times are dates"}
	case 2*dates > len(labels):
		return Column{}, &Error{Index: odd, Cause: fault.Quote(labels[odd]) + " is no time, though most of the others are"}
	}
	if times := parseEpochs(labels); times != nil {
		return Column{Times: times, Zone: time.UTC}, nil
	}
	return Column{Times: parseSerials(labels)}, nil
}

func parseEpochs(labels []string) Times {
	var times Times
	for _, label := range labels {
		t, ok := epochTime(label)
		if !ok {
			return nil
		}
		times = append(times, t)
	}
	return times
}

// parseSerials rounds off the error of a fraction of a day that was cut to a few decimals.
func parseSerials(labels []string) Times {
	var times Times
	maxDecimals, start := 0, time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	for _, label := range labels {
		days, decimals, ok := serialDays(label)
		if !ok {
			return nil
		}
		times, maxDecimals = append(times, start.Add(time.Duration(days*float64(day)))), max(maxDecimals, decimals)
	}
	units := []time.Duration{15 * time.Minute, 5 * time.Minute, time.Minute, time.Second} // for 2 to 5 decimals
	for i, t := range times {
		times[i] = t.Round(units[min(max(maxDecimals, 2), 5)-2])
	}
	return times
}

func parseStamps(labels []string, stamps []stamp, order Order) (column Column, err error) {
	if err := settleClocks(labels, stamps); err != nil {
		return column, err
	}
	if first := stamps[0]; first.zoned {
		column.Zone = time.FixedZone("", int(first.offset.Seconds()))
	}
	orders := []Order{DayFirst, MonthFirst, YearFirst}
	if order != "" || !slices.ContainsFunc(stamps, func(s stamp) bool { return !s.ordered }) {
		orders = []Order{order}
	}
	var fits []candidate
	misfit := 0 // the first label that no order gets past
	for _, order := range orders {
		times := instants(stamps, order)
		if len(times) < len(stamps) {
			misfit = max(misfit, len(times))
		} else if order != MonthFirst || fits == nil || !stamps[0].dotted {
			fits = append(fits, candidate{order: order, times: times})
		}
	}
	switch len(fits) {
	case 0:
		return column, &Error{Index: misfit,
			Cause: fault.Quote(labels[misfit]) + " is no date if it is read in the same way as the others"}
	case 1:
		column.Times = fits[0].times
	default:
		column.Times, column.Guess, err = likeliest(labels, fits)
	}
	return column, err
}

// settleClocks applies what only the whole column shows about its times of day and its zones.
func settleClocks(labels []string, stamps []stamp) error {
	hhmm := slices.ContainsFunc(stamps, func(s stamp) bool { return s.hhmm })
	// In 06:00-07:00, 07:00-08:00 and so on, what looks like a zone is the end of a period.
	length := func(s stamp) time.Duration { return (day - s.offset - s.clock) % day }
	periods := slices.ContainsFunc(stamps, func(s stamp) bool { return s.offset != stamps[0].offset }) &&
		!slices.ContainsFunc(stamps, func(s stamp) bool { return s.offset > 0 || length(s) != length(stamps[0]) })
	local, shifted := -1, -1
	for i := range stamps {
		s := &stamps[i]
		if hhmm && s.bareClock && !s.hhmm {
			s.clock /= 60
		}
		if periods {
			s.offset, s.zoned = 0, false
		}
		switch {
		case s.clock > day:
			return &Error{Index: i, Cause: fault.Quote(labels[i]) + " has an hour past 24"}
		case !s.zoned:
			local = i
		case s.offset != 0:
			shifted = i
		}
	}
	if local >= 0 && shifted >= 0 {
		return &Error{Index: local,
			Cause: fault.Quote(labels[local]) + " has no time zone, but " + fault.Quote(labels[shifted]) + " has one"}
	}
	return nil
}

// instants stops at the first stamp that is no date in the order.
func instants(stamps []stamp, order Order) Times {
	times := make(Times, 0, len(stamps))
	for _, s := range stamps {
		date, ok := s.date(order)
		if !ok {
			break
		}
		times = append(times, date.Add(s.clock-s.offset))
	}
	return times
}

// candidate is a column read in one order.
type candidate struct {
	order  Order
	times  Times
	sorted []int // one row for each instant, in order of time
	span   time.Duration
	spread float64 // the mean gap over the median gap: 1 for even spacing, and large if there are long holes
}

func (c *candidate) measure() {
	c.sorted = slices.CompactFunc(c.times.Sorted(), func(i, j int) bool { return c.times[i].Equal(c.times[j]) })
	gaps := make([]time.Duration, len(c.sorted)-1)
	for i := range gaps {
		gaps[i] = c.times[c.sorted[i+1]].Sub(c.times[c.sorted[i]])
		c.span += gaps[i]
	}
	if c.spread = 1; len(gaps) > 0 {
		slices.Sort(gaps)
		c.spread = float64(c.span) / float64(len(gaps)) / float64(gaps[(len(gaps)-1)/2])
	}
}

// likeliest chooses among orders that all fit. The choice does not matter if they give the same sequence and spacing.
// Otherwise it is made only if one gives an unbroken record, and the others break it into pieces a month apart.
func likeliest(labels []string, fits []candidate) (Times, Guess, error) {
	const (
		alike, unbroken, broken = 1.1, 1.25, 1.5 // ratios of spreads; months differ in length by a tenth
		enough                  = 24             // instants, so that an unbroken record is no accident
		daysPerMonth            = 30
	)
	for i := range fits {
		fits[i].measure()
	}
	// A short year hardly ever comes first. If it does, the other orders take each new day for a new year.
	if last := len(fits) - 1; fits[last].order == YearFirst {
		if fits[last].span < min(fits[0].span, fits[last-1].span)/daysPerMonth {
			return fits[last].times, Guess{YearFirst, true}, nil
		}
		fits = fits[:last]
	}
	isAlike := func(a, b candidate) bool { return max(a.spread/b.spread, b.spread/a.spread) <= alike }
	best := fits[0]
	for _, c := range fits[1:] {
		if isAlike(c, best) && c.span < best.span || !isAlike(c, best) && c.spread < best.spread {
			best = c
		}
	}
	var guess Guess
	for _, other := range fits {
		sameSequence := slices.Equal(best.sorted, other.sorted)
		switch {
		case slices.EqualFunc(best.times, other.times, time.Time.Equal):
		case sameSequence && isAlike(best, other):
			guess.Order = best.order
		case best.spread <= unbroken && other.spread >= broken*best.spread && (sameSequence || len(best.sorted) >= enough):
			guess = Guess{best.order, true}
		default:
			i := 0
			for best.times[i].Equal(other.times[i]) {
				i++
			}
			const layout = "2 January 2006"
			return nil, guess, &Error{Index: i, Ambiguous: true, Cause: fault.Quote(labels[i]) + " may be " +
				best.times[i].Format(layout) + " or " + other.times[i].Format(layout) + ", and no other date tells which"}
		}
	}
	return best.times, guess, nil
}
