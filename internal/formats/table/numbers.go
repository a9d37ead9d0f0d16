package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

var (
	missingTexts = []string{"", "na", "nan", "n/a", "#n/a", "<na>", "null", "none", "-nan", "-", "--", "–", "—", "?", "."}

	// The two ways to write a number. Thousands may be set off by the other mark, a
	// space or an apostrophe.
	withPoint = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([, ']\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?$`)
	withComma = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}([. ']\d{3})+|\d*)(,\d+)?([eE][-+]?\d+)?$`)

	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'")
	fromPoint  = strings.NewReplacer(",", "", " ", "", "'", "")
	fromComma  = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// StartsWithDigit holds for numbers and dates, and hardly ever for a heading.
func StartsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

// PlainNumber reads a finite number as programs write it. Unlike strconv it refuses
// hexadecimal, underscores and words.
func PlainNumber(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; !isDigit(c) && c != '.' && c != '-' && c != '+' && c|0x20 != 'e' {
			return 0, false
		}
	}
	if text == "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// numberWith reads a number as people write it, given the decimal mark.
func numberWith(mark byte, cell string) (float64, bool) {
	whole, fraction, found := strings.Cut(cell, string(mark))
	switch {
	case mark == '.' || !found && !strings.Contains(cell, "."):
		if x, ok := PlainNumber(cell); ok {
			return x, true
		}
	case found && text.AllDigits(fraction) && text.AllDigits(strings.TrimPrefix(whole, "-")):
		return PlainNumber(whole + "." + fraction)
	}
	if cell == "" || cell[0]|0x20 >= 'a' && cell[0]|0x20 <= 'z' || strings.ContainsAny(cell, ":/") {
		return 0, false
	}
	pattern, plain := withPoint, fromPoint
	if mark == ',' {
		pattern, plain = withComma, fromComma
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }) {
		cell = typography.Replace(width.Fold.String(cell))
	}
	if !pattern.MatchString(cell) {
		return 0, false
	}
	return PlainNumber(plain.Replace(cell))
}

// AnyNumber reads a number with whichever decimal mark fits, trying first the one that comes last in it.
func AnyNumber(text string) (float64, bool) {
	if x, shape := decimal(text); shape != notDecimal {
		return x, true
	}
	first, second := byte('.'), byte(',')
	if strings.LastIndexByte(text, ',') > strings.LastIndexByte(text, '.') {
		first, second = second, first
	}
	if x, ok := numberWith(first, text); ok {
		return x, true
	}
	return numberWith(second, text)
}

// IsNumber reports whether text is a number with either mark.
func IsNumber(text string) bool {
	_, ok := AnyNumber(text)
	return ok
}

// IsFraction reports whether text is a number that is not whole, and so hardly a name.
func IsFraction(text string) bool {
	x, ok := AnyNumber(text)
	return ok && x != math.Trunc(x) && ambiguousMark(text) != ','
}

// IsMissing reports whether text is a usual sign of a missing number.
func IsMissing(text string) bool {
	return len(text) <= len("null") && !StartsWithDigit(text) && slices.Contains(missingTexts, strings.ToLower(text))
}

// IsValue reports whether text is a number, or stands for a missing one.
func IsValue(text string) bool { return IsMissing(text) || IsNumber(text) }

// IsInfinity reports whether text spells an infinite number.
func IsInfinity(text string) bool {
	text = strings.ToLower(strings.TrimLeft(text, "+-"))
	return text == "inf" || text == "infinity" || text == "∞"
}

// ambiguousMark returns the mark in a number such as 1,234 or 12.345, which may set
// off decimals or thousands. For other text it returns 0.
func ambiguousMark(cell string) byte {
	at := len(cell) - len(",000")
	if at < 1 || cell[at] != '.' && cell[at] != ',' {
		return 0
	}
	whole := strings.TrimLeft(cell[:at], "+-−–")
	if len(whole) > 3 || !text.AllDigits(whole) || whole[0] == '0' || !text.AllDigits(cell[at+1:]) {
		return 0
	}
	return cell[at]
}

// marks says what a table's other numbers show of its decimal mark.
type marks struct {
	point, comma bool // some number can only be read with this decimal mark
	pointGroups  bool // some number has points between its thousands
	semicolons   bool // the delimiter of the countries that write a decimal comma
}

func (t *Table) countMarks() marks {
	d := t.Source.Dialect()
	m := marks{semicolons: d.Delimiter == ';'}
	if !d.Commas && !m.semicolons {
		return marks{point: true}
	}
	t.Walk(t.Body, func(cells []string) bool {
		for _, cell := range cells {
			if !strings.ContainsAny(cell, ".,") || ambiguousMark(cell) != 0 {
				continue
			}
			if _, shape := decimal(cell); shape != notDecimal {
				m.comma, m.point = m.comma || shape == commaShape, m.point || shape == pointShape
			} else if _, ok := numberWith(',', cell); ok {
				m.comma, m.pointGroups = true, m.pointGroups || strings.Contains(cell, ".")
			} else if _, ok := numberWith('.', cell); ok {
				m.point = true
			}
		}
		return !m.point || d.Commas && !m.comma
	})
	return m
}

// decimalMark returns the decimal mark of an ambiguous number such as 1,234, from the table's other numbers.
func (t *Table) decimalMark(cell string, mark byte, line int) (byte, error) {
	switch m := t.marks(); {
	case m.point && (mark == '.' || !m.comma):
		return '.', nil
	case m.comma && !m.point && (mark == ',' || m.pointGroups):
		return ',', nil
	case !m.comma && m.semicolons:
		t.once(&t.warnedOfMark, func() {
			t.file.Warn("assumed_decimal", "Line %d: the mark in %s was read as a decimal mark. "+
				"If it sets off thousands, set the decimal option.", line, cell)
		})
		return mark, nil
	case !m.comma && mark == '.':
		return '.', nil
	}
	return 0, text.Ambiguous(line, "decimal",
		"the mark in %s may set off decimals or thousands; set decimal=point or decimal=comma", cell)
}

// IsMissing also knows the signs that an option adds.
func (t *Table) IsMissing(text string) bool {
	return IsMissing(text) || slices.Contains(t.Missing, text)
}

// Number reads a cell of a column. A missing number is NaN.
func (t *Table) Number(cells []string, column, line int) (float64, error) {
	// The rules treat all decimals of one shape alike, so they are consulted for the first of each shape.
	quick, shape := decimal(cells[column])
	if t.plain[shape].Load() {
		return quick, nil
	}
	x, err := t.numberByRules(cells[column], column, line)
	if err == nil && shape != notDecimal && x == quick && x != 0 && !slices.ContainsFunc(t.Missing, IsNumber) {
		t.plain[shape].Store(true)
	}
	return x, err
}

func (t *Table) numberByRules(text string, column, line int) (x float64, err error) {
	mark := t.decimal
	if text == "" || t.IsMissing(text) {
		return math.NaN(), nil
	}
	if t.Unit != "" {
		if number, unit := SplitUnit(text); unit == t.Unit {
			text = number
		}
	}
	if unsure := ambiguousMark(text); mark == 0 && unsure != 0 {
		if mark, err = t.decimalMark(text, unsure, line); err != nil {
			return 0, err
		}
	}
	x, ok := PlainNumber(text)
	switch {
	case ok && mark != ',':
		return x, nil
	case mark == 0:
		x, ok = AnyNumber(text)
	default:
		x, ok = numberWith(mark, text)
	}
	if !ok && t.Lenient {
		return math.NaN(), nil
	} else if !ok {
		return 0, t.notNumber(text, column, line)
	}
	if mark != '.' {
		t.NoteDecimalComma(text)
	}
	return x, nil
}

// NoteDecimalComma reports the first number that was read with one.
func (t *Table) NoteDecimalComma(text string) {
	if strings.LastIndexByte(text, ',') > strings.LastIndexByte(text, '.') && strings.Count(text, ",") == 1 {
		t.once(&t.notedComma, func() { t.file.Note("decimal commas") })
	}
}

// SplitUnit divides a cell such as "9.6 °C" or "80%". Any other cell has no unit.
func SplitUnit(cell string) (number, unit string) {
	const maxLength = 16
	if _, shape := decimal(cell); shape != notDecimal {
		return cell, ""
	}
	unit = strings.TrimLeft(cell, "0123456789+-−.,' \u00a0\u202f")
	number = text.Trim(cell[:len(cell)-len(unit)])
	if unit == "" || len(unit) > maxLength || strings.IndexByte(":/_", unit[0]) >= 0 || !IsNumber(number) ||
		unit[0]|0x20 == 'e' && strings.ContainsAny(unit, "0123456789") {
		return cell, ""
	}
	return number, unit
}

func (t *Table) notNumber(cell string, column, line int) error {
	remedy := "write a plain number such as -12.5, without a unit"
	switch _, unit := SplitUnit(cell); {
	case unit != "" && t.Unit != "":
		remedy = "the other readings are in " + t.Unit + ", so convert it, or leave its node out of nodes"
	case IsNumber(cell):
		remedy = "it does not fit the decimal option, so correct one or the other"
	case t.Missing != nil:
		remedy += ", or if it marks a missing reading, list it in missing_text"
	}
	return text.InvalidAt(line, "", "%q in %s is not a finite number; %s", fault.Clip(cell), t.ColumnName(column), remedy)
}

// AppendNumbers appends the numbers in some columns of a row.
func (t *Table) AppendNumbers(values []float64, cells []string, columns []int, line int) ([]float64, error) {
	start := len(values)
	if cap(values) < start+len(columns) {
		values = slices.Grow(values, max(start, len(columns))) // by doubling, as text.Push does
	}
	values = values[:start+len(columns)]
	for i, c := range columns {
		x, shape := decimal(cells[c])
		if !t.plain[shape].Load() {
			var err error
			if x, err = t.Number(cells, c, line); err != nil {
				return nil, err
			}
		}
		values[start+i] = x
	}
	return values, nil
}
