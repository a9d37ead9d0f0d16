package graphfile

import (
	"math"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// axis is latitude or longitude.
type axis struct {
	name       string
	sides      []string // positive and negative in turn: the letters, then the signs
	negative   string   // the hemisphere that counts as negative
	maxDegrees float64
}

var (
	latitude  = axis{"latitude", strings.Fields("N S n s + - + −"), "south", 90}
	longitude = axis{"longitude", strings.Fields("E W e w + - + −"), "west", 360}
)

// unitMarks are what may follow the degrees, the minutes and the seconds.
var unitMarks = [3][]string{{"°", "º", "˚", "d", ":", "-"}, {"'", "′", "’", "‘", "m", ":", "-"},
	{`"`, "″", "”", "“", "''", "′′", "’’"}}

// cutAny drops the first of the prefixes that text has, and the spaces after it.
func cutAny(cell string, prefixes ...string) (prefix, rest string) {
	for _, prefix := range prefixes {
		if rest, ok := strings.CutPrefix(cell, prefix); ok {
			return prefix, text.Trim(rest)
		}
	}
	return "", cell
}

// parse reads degrees, minutes and seconds: 48°51'18"N, N 48 51.3, -3:00:12, 48d51m18s or 3.5° W.
func (a axis) parse(cell string) (float64, bool) {
	before, cell := cutAny(cell, a.sides...)
	degrees, mark := 0.0, ""
	for i, unit := range [3]float64{1, 60, 3600} {
		rest := strings.TrimLeft(cell, "0123456789.,")
		number := cell[:len(cell)-len(rest)]
		if number == "" && i > 0 {
			break
		}
		x, ok := table.PlainNumber(strings.Replace(number, ",", ".", 1))
		if !ok || i > 0 && x > 60 { // rounding leaves 60 seconds in real files
			return 0, false
		}
		degrees += x / unit
		if i == 2 && mark == "m" { // then s is for seconds, not for south
			rest = strings.TrimPrefix(rest, "s")
		}
		if mark, cell = cutAny(text.Trim(rest), unitMarks[i]...); !text.AllDigits(number) {
			break
		}
	}
	after, cell := cutAny(cell, a.sides[:4]...)
	if cell != "" || before != "" && after != "" || mark == "-" || mark == ":" {
		return 0, false
	}
	if slices.Index(a.sides, before+after)%2 == 1 {
		degrees = -degrees
	}
	return degrees, true
}

// read takes a number, or degrees, minutes and seconds. No angle has thousands, so its mark is never ambiguous.
func (a axis) read(cell string) (float64, bool) {
	if x, ok := table.PlainNumber(cell); ok {
		return x, true
	}
	return a.parse(cell)
}

// angle reads a cell as degrees. A missing angle is NaN.
func (t *graphTable) angle(cells []string, column, line int, a axis) (float64, error) {
	cell := cells[column]
	x, ok := a.read(cell)
	switch {
	case !ok && table.IsMissing(cell):
		return math.NaN(), nil
	case !ok:
		if x, ok = table.AnyNumber(cell); !ok {
			return 0, text.InvalidAt(line, "", `%q in %s is not a %s; write it as -12.504 or as 12°30'15"%s.%s`,
				fault.Clip(cell), t.ColumnName(column), a.name, a.sides[1], t.EncodingHint())
		}
	}
	t.NoteDecimalComma(cell)
	if math.Abs(x) > a.maxDegrees {
		return 0, text.InvalidAt(line, "", "%s in %s is beyond ±%g, so it is no %s in degrees; check for swapped columns, "+
			"name projected coordinates with x_column and y_column, or leave the station out with drop_nodes",
			fault.Clip(cell), t.ColumnName(column), a.maxDegrees, a.name)
	}
	// A column headed "Longitude (W)" counts westwards.
	if column < len(t.Headings) && namesNegativeSide(t.Headings[column], a) && !strings.ContainsAny(cell, "NSEWnsew") {
		if x < 0 {
			return 0, text.InvalidAt(line, "", "%s is negative, and %s also names a hemisphere; drop one of the two",
				fault.Clip(cell), t.ColumnName(column))
		}
		x = -x
	}
	return x, nil
}

func namesNegativeSide(heading string, a axis) bool {
	i := strings.IndexAny(heading, "([")
	if i < 0 {
		return false
	}
	unit := strings.TrimPrefix(strings.TrimPrefix(table.HeadingKey(heading[i+1:]), "degrees"), "deg")
	return unit == a.sides[3] || unit == a.negative
}
