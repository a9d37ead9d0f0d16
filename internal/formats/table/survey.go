package table

import (
	"iter"
	"maps"
	"math"
	"strings"

	"graphpsd/internal/timeline"
)

// Content counts a column's cells by what they are. A cell may count more than once: 20240131 is a number, and could
// be a time or a name. Callers go by majorities, so that units, metadata and trailers do not mislead them.
type Content struct {
	Filled    int // the cells that are not missing
	Names     int // of the graph's nodes
	TextNames int // those of the names that are no numbers
	Numbers   int // with or without a unit, or a sign of a detection limit as in <0.5
	Fractions int
	Dates     int // in a calendar's form, with or without a time of day
	Stamps    int // numbers such as 20240131 or 1706725800, which are hardly anything but times or ids
	Clocks    int // times of day without a date

	HasClock bool // some date or stamp is not the start of a day
	Distinct int  // fractions aside, and counted only up to a bound of 64 or more
	Repeats  bool // one of those occurs again

	Examples []string // the first filled cells, as many as Survey asked for

	values map[string]class
}

// Values yields the cells that Distinct counts, in no order.
func (c Content) Values() iter.Seq[string] { return maps.Keys(c.values) }

// Mostly reports whether a count is more than half of the filled cells.
func (c Content) Mostly(count int) bool { return 2*count > c.Filled }

// IsText reports whether most cells are neither numbers nor times.
func (c Content) IsText() bool { return c.Mostly(c.Filled - c.Numbers - c.Dates - c.Clocks) }

// IsWhole reports whether most cells are numbers, and all of those are whole.
func (c Content) IsWhole() bool { return c.Mostly(c.Numbers) && c.Fractions == 0 }

// Survey says which columns to classify, and from which rows.
type Survey struct {
	From    Place
	Columns []int
	IsName  func(cell string) bool    // may be nil
	Keep    func(cells []string) bool // nil keeps all rows
	Every   bool                      // read every row of a large file, and not a spread of them

	// Doubtful picks the columns in which a spread of rows is not trusted, and every row is read. It may be nil.
	Doubtful func(Content) bool

	Examples int // to keep of each column
}

// Survey returns the content of each column that was asked for, and reports whether it saw every row.
func (t *Table) Survey(s Survey) (contents map[int]Content, all bool) {
	const maxCells, minRows, maxKept, minKept = 1 << 16, 64, 1 << 12, 64
	rows := max(minRows, maxCells/t.Width)
	if s.Every {
		rows = AllRows
	}
	tallies := make([]tally, len(s.Columns))
	room := max(minKept, maxKept/max(1, len(s.Columns)))
	all = t.Spread(t.Parts(s.From), rows, func(cells []string) {
		if s.Keep != nil && !s.Keep(cells) {
			return
		}
		for i, c := range s.Columns {
			if y := &tallies[i]; c < len(cells) && y.add(t, cells[c], s.IsName, room) && len(y.examples) < s.Examples {
				y.examples = append(y.examples, cells[c])
			}
		}
	})
	contents = make(map[int]Content, len(s.Columns))
	for i, c := range s.Columns {
		contents[c] = tallies[i].content()
	}
	if all || s.Every || s.Doubtful == nil {
		return contents, all
	}
	if s.Columns, s.Every = Where(s.Columns, func(c int) bool { return s.Doubtful(contents[c]) }), true; len(s.Columns) > 0 {
		counted, _ := t.Survey(s)
		maps.Copy(contents, counted)
	}
	return contents, all
}

// class is a set of the things that a cell may be.
type class uint8

const (
	isFilled class = 1 << iota
	isName
	isNumber
	isFraction
	isDate
	isStamp
	isClock
	hasClock
)

// tally counts the cells of each class in one column.
type tally struct {
	counts    [math.MaxUint8 + 1]int32
	known     map[string]class
	last      string
	lastClass class
	repeats   bool
	examples  []string
}

// add counts a cell, and reports whether it is filled.
func (y *tally) add(t *Table, cell string, names func(string) bool, room int) bool {
	if x, shape := decimal(cell); shape != unsureCommaShape && x != math.Trunc(x) && len(cell) < len("1706725800") &&
		(t.IsName == nil || !t.IsName(cell)) {
		y.counts[isFilled|isNumber|isFraction]++
		return true
	}
	k, known := y.lastClass, cell == y.last
	if !known {
		k, known = y.known[cell]
	}
	if !known {
		if k = t.classOf(cell, names); y.known == nil {
			y.known = map[string]class{}
		}
		if k != 0 && len(y.known) < room {
			y.known[cell] = k
		}
	}
	y.last, y.lastClass, y.repeats = cell, k, y.repeats || known && k != 0
	y.counts[k]++
	return k != 0
}

func (t *Table) classOf(cell string, names func(string) bool) (k class) {
	switch timeline.FormOf(cell) {
	case timeline.Calendar:
		k, names = isDate, t.IsName // only a name that is spelt exactly so outweighs a date
	case timeline.Compact, timeline.Epoch:
		k = isStamp
	case timeline.Serial, timeline.NoTime:
	}
	if k != 0 && timeline.HasClock(cell) {
		k |= hasClock
	}
	switch {
	case cell != "" && names != nil && names(cell):
		k |= isName
	case t.IsMissing(cell):
		return 0
	}
	bare := strings.TrimLeft(cell, "<>≤≥ ")
	number, unit := SplitUnit(bare)
	switch {
	case k&isDate != 0, k&isName != 0 && unit != "":
	case IsFraction(number):
		k |= isNumber | isFraction
	case IsNumber(bare):
		k |= isNumber
	case timeline.IsClock(cell):
		k |= isClock
	case unit != "":
		k |= isNumber
	}
	return k | isFilled
}

func (y *tally) content() Content {
	met := make([]class, 0, 16) // few of the classes occur
	for k, cells := range &y.counts {
		if cells > 0 {
			met = append(met, class(k)) //nolint:gosec // the array has one entry for each class
		}
	}
	count := func(with, without class) (n int) {
		for _, k := range met {
			if k&with == with && k&without == 0 {
				n += int(y.counts[k])
			}
		}
		return n
	}
	return Content{Filled: count(isFilled, 0), Names: count(isName, 0), TextNames: count(isName, isNumber),
		Numbers: count(isNumber, 0), Fractions: count(isFraction, 0), Dates: count(isDate, 0), Stamps: count(isStamp, 0),
		Clocks: count(isClock, 0), HasClock: count(hasClock, 0) > 0, Distinct: len(y.known), Repeats: y.repeats,
		Examples: y.examples, values: y.known}
}
