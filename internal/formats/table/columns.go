package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// The usual headings, as HeadingKey gives them.
var (
	LatHeadings = WithEndings("lat latitude breite breitengrad geobreite latitud decimallatitude "+
		"stationlatitude stoplat gpslat", "deg degrees dd dms n wgs84")
	LonHeadings = WithEndings("lon long lng longitude lange laenge langengrad geolaenge "+
		"longitud decimallongitude stationlongitude stoplon gpslon", "deg degrees dd dms e wgs84")
	XHeadings      = WithEndings("x posx coordx easting utmx", "m km coord coordinate pos")
	YHeadings      = WithEndings("y posy coordy northing utmy", "m km coord coordinate pos")
	ZHeadings      = WithEndings("z posz coordz", "m km coord coordinate pos")
	HeightHeadings = WithEndings("alt altitude elev elevation height", "m ft")

	nodeWords   = "node station sensor site vertex detector det device stop bus location"
	nodeIDs     = Joined(nodeWords+" stations", "id code no number")
	nodeNames   = append(Joined(nodeWords, "name"), "name", "nom", "label")
	IDHeadings  = [][]string{{"id"}, nodeIDs, strings.Fields(nodeWords + " code"), nodeNames} // the likeliest first
	rowHeadings = []string{"", "unnamed0", "index", "row"}

	TimeHeadings = WithEndings("time date datetime timestamp t ts epoch year month day hour minute second "+
		"step timestep snapshot sample period yyyymmdd datum zeit heure fecha hora", "utc gmt local s ms")
	ValueHeadings = strings.Fields("value values val reading measurement observation")
	TotalHeadings = strings.Fields("total totals grandtotal sum mean average")
)

// Joined returns each word with each ending.
func Joined(words, endings string) (all []string) {
	for word := range strings.FieldsSeq(words) {
		for ending := range strings.FieldsSeq(endings) {
			all = append(all, word+ending)
		}
	}
	return all
}

// WithEndings returns the words, alone and with each ending.
func WithEndings(words, endings string) []string {
	return append(strings.Fields(words), Joined(words, endings)...)
}

// HeadingKey reduces a heading to its letters and digits in lower case, without
// accents or a unit in brackets.
func HeadingKey(heading string) string {
	const maxLength = 200 // a longer cell is no usual heading, and is slow to normalise
	if len(heading) > maxLength || text.AllDigits(heading) {
		return heading
	}
	if i := strings.IndexAny(heading, "(["); i > 0 {
		heading = heading[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFD.String(heading))
}

// IsHeading reports whether a cell is one of some usual headings.
func IsHeading(cell string, usual ...[]string) bool {
	if StartsWithDigit(cell) {
		return false
	}
	key := HeadingKey(cell)
	return slices.ContainsFunc(usual, func(keys []string) bool { return slices.Contains(keys, key) })
}

// Role is a column that a reader looks for.
type Role struct {
	option string     // which names it
	Given  string     // the option's value: a heading, a number from 1, or none
	Usual  [][]string // its usual headings, the likeliest first
}

// NewRole returns the role that the option name_column chooses.
func NewRole(name, given string, usual ...[]string) Role { return Role{name + "_column", given, usual} }

// Option returns the name of the option that chooses the column.
func (r Role) Option() string { return r.option }

// Candidates returns the columns whose headings fit best.
func (r Role) Candidates(headings []string) []int {
	where := func(test func(string) bool) (columns []int) {
		for i, heading := range headings {
			if test(heading) {
				columns = append(columns, i)
			}
		}
		return columns
	}
	if r.Given != "" {
		if exact := where(func(heading string) bool { return heading == r.Given }); exact != nil || r.Given == None {
			return exact
		}
		key := HeadingKey(r.Given)
		return where(func(heading string) bool { return key != "" && HeadingKey(heading) == key })
	}
	for _, keys := range r.Usual {
		if columns := where(func(heading string) bool { return IsHeading(heading, keys) }); columns != nil {
			return columns
		}
	}
	return nil
}

// In reports whether a row has the role's heading.
func (r Role) In(cells []string) bool { return !text.AllDigits(r.Given) && r.Candidates(cells) != nil }

// BothIn reports whether a row has the headings of two roles. One may be given by number.
func BothIn(cells []string, a, b Role) bool {
	if a.In(cells) {
		return text.AllDigits(b.Given) || b.In(cells)
	}
	return text.AllDigits(a.Given) && b.In(cells)
}

// Column returns a role's column, or -1.
func (t *Table) Column(r Role) (int, error) {
	if n, err := strconv.Atoi(r.Given); err == nil && n >= 1 && n <= t.Width {
		return n - 1, nil
	}
	switch columns := r.Candidates(t.Headings); {
	case len(columns) == 1:
		return columns[0], nil
	case len(columns) > 1:
		return 0, t.EitherColumn(columns, r.option)
	case r.Given != "" && r.Given != None:
		return 0, text.InvalidAt(t.TopLine, r.option, "there is no column %q; give a heading or a number from 1 to %d%s",
			fault.Clip(r.Given), t.Width, t.ListHeadings())
	}
	return -1, nil
}

// EitherColumn asks for the option that chooses among some columns.
func (t *Table) EitherColumn(columns []int, option string) error {
	return text.Ambiguous(t.TopLine, option,
		"%s could each be the one meant; choose with %s, by heading or by number", t.ColumnNames(columns), option)
}

// Columns returns each role's column, or -1. No two are the same.
func (t *Table) Columns(roles ...Role) ([]int, error) {
	columns := make([]int, len(roles))
	for i, r := range roles {
		c, err := t.Column(r)
		if err != nil {
			return nil, err
		}
		if j := slices.Index(columns[:i], c); j >= 0 && c >= 0 {
			switch {
			case r.Given == "":
				c = -1
			case roles[j].Given == "":
				columns[j] = -1
			default:
				return nil, fault.Invalid(r.option, "%s and %s are both %s; give each its own column",
					roles[j].option, r.option, t.ColumnName(c))
			}
		}
		columns[i] = c
	}
	return columns, nil
}

// Others returns the columns that are not taken, and are not a data frame's index.
func (t *Table) Others(taken ...int) (columns []int) {
	taken = slices.Sorted(slices.Values(taken))
	for c := range t.Width {
		if _, found := slices.BinarySearch(taken, c); !found && !t.IsIndex(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// IsIndex reports whether a column has the heading of a data frame's index.
func (t *Table) IsIndex(c int) bool {
	return t.HasHeading(c, rowHeadings) && (c == 0 || t.Headings[c] != "")
}

// HoldsNumbers reports whether a column of the head has a number below the header.
func (t *Table) HoldsNumbers(c int) bool {
	return slices.ContainsFunc(t.Below(t.Body.Line-1), func(r Row) bool {
		return c < len(r.Cells) && IsNumber(r.Cells[c])
	})
}

// ColumnName names a column in a message.
func (t *Table) ColumnName(c int) string { return "column " + t.columnLabel(c) }

func (t *Table) columnLabel(c int) string {
	if c < len(t.Headings) && t.Headings[c] != "" {
		return strconv.Quote(fault.Clip(t.Headings[c]))
	}
	return strconv.Itoa(c + 1)
}

// ColumnNames names columns in a message.
func (t *Table) ColumnNames(columns []int) string {
	if len(columns) == 1 {
		return t.ColumnName(columns[0])
	}
	labels := make([]string, len(columns))
	for i, c := range columns {
		labels[i] = t.columnLabel(c)
	}
	return "columns " + fault.List(labels)
}

// ListHeadings returns the headings in brackets, for a message.
func (t *Table) ListHeadings() string {
	if t.Headings == nil {
		return ""
	}
	return fmt.Sprintf(" (the headings are %s)", fault.QuotedList(t.Headings))
}

// Where returns the columns that pass a test.
func Where(columns []int, test func(c int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !test(c) })
}

// HasHeading reports whether a column has one of some usual headings.
func (t *Table) HasHeading(c int, usual ...[]string) bool {
	return t.Headings != nil && IsHeading(t.Headings[c], usual...)
}
