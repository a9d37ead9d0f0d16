package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

var (
	plainPunctuation = strings.NewReplacer("’", "'", "‘", "'", "–", "-", "—", "-", "‑", "-")

	// groupedID matches an integer with marks between its thousands. 1.234 is a fraction.
	groupedID = regexp.MustCompile(`^[1-9]\d{0,2}(([, '\x{a0}\x{202f}]\d{3})+|(\.\d{3}){2,})$`)
)

// LooseKey drops what spreadsheets and typists change in a name: letter case and width, spacing,
// the style of apostrophes and dashes, and the spelling of a whole number.
func LooseKey(name string) string {
	if text.AllDigits(name) && name[0] != '0' {
		return name
	}
	if name = CellName(width.Fold.String(text.Trim(name))); text.AllDigits(name) {
		name, _ = text.WholeNumber(name)
		return name
	}
	if StartsWithDigit(name) && groupedID.MatchString(name) {
		return strings.Map(keepDigits, name)
	}
	return strings.ToLower(strings.Join(strings.Fields(plainPunctuation.Replace(name)), " "))
}

func keepDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// CellName returns the name in a cell. A whole number that a program wrote as a float
// (716328.00, 7.16328e+05) is that integer; 007 and 12E3 stay as they are.
func CellName(cell string) string {
	if text.AllDigits(cell) {
		return cell
	}
	if StartsWithDigit(strings.TrimPrefix(cell, "-")) && strings.ContainsAny(cell, ".,+") && ambiguousMark(cell) != ',' {
		if digits, ok := text.WholeNumber(strings.Replace(cell, ",", ".", 1)); ok {
			return digits
		}
	}
	return text.NodeName(text.Unguard(cell))
}

// roundedID matches what a spreadsheet leaves of an id of twelve digits or more.
var roundedID = regexp.MustCompile(`^\d([.,]\d{1,5})?E\+(1[1-9]|[2-9]\d)$`)

// Name reads a node's name from a cell of a column.
func (t *Table) Name(cells []string, column, line int) (string, error) {
	switch cell := cells[column]; {
	case text.AllDigits(cell):
		return cell, nil
	case cell == "":
		return "", text.InvalidAt(line, "", "%s is empty, but should name a node; fill it in, or remove the row",
			t.ColumnName(column))
	case cell[0] == '#' && !isComment(cell), cell == "NaN", cell == "nan", cell == "<NA>":
		return "", text.InvalidAt(line, "", "%s has %s, but should name a node; fill it in, or remove the row",
			t.ColumnName(column), fault.Clip(cell))
	case isDigit(cell[0]) && strings.Contains(cell, "E+") && roundedID.MatchString(cell):
		return "", text.InvalidAt(line, "",
			"a spreadsheet has rounded the name %s, so nodes may have merged; export the column as text", cell)
	default:
		return CellName(cell), nil
	}
}

// CellNames is CellName for each cell.
func CellNames(cells []string) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = CellName(cell)
	}
	return names
}

// SameNames reports whether two lists have the same names, in any order and by their LooseKey.
func SameNames(a, b []string) bool {
	keys := func(names []string) []string {
		sorted := make([]string, len(names))
		for i, name := range names {
			sorted[i] = LooseKey(name)
		}
		slices.Sort(sorted)
		return sorted
	}
	return slices.Equal(keys(a), keys(b))
}

// IsSequence reports whether cells count up in ones from 0 or 1.
func IsSequence(cells []string) bool {
	for i, cell := range cells {
		if start := CellName(cells[0]); start != "0" && start != "1" || CellName(cell) != strconv.Itoa(i+int(start[0]-'0')) {
			return false
		}
	}
	return true
}
