package text

import (
	"encoding/csv"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// NodeName returns a name in Unicode's composed form (NFC), so that "é" is one name whether
// it was stored as one character or, as macOS does, as two.
func NodeName(text string) string { return norm.NFC.String(text) }

// AllDigits reports whether text is one or more ASCII digits.
func AllDigits[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return len(text) > 0
}

// WholeNumber returns the plain digits of an integer in any spelling: 716328.00,
// 7.16328e+05, 007. It works on the text, so that no digit is lost.
func WholeNumber(text string) (string, bool) {
	const maxExponent = 40 // a 128-bit id has 39 digits; more would only take memory
	text, negative := strings.CutPrefix(text, "-")
	exponent := 0
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		var err error
		if exponent, err = strconv.Atoi(text[i+1:]); err != nil || exponent < -maxExponent || exponent > maxExponent {
			return "", false
		}
		text = text[:i]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if !AllDigits(whole) || fraction != "" && !AllDigits(fraction) {
		return "", false
	}
	digits := whole + fraction
	if shift := exponent - len(fraction); shift >= 0 {
		digits += strings.Repeat("0", shift)
	} else {
		point := max(0, len(digits)+shift)
		if strings.Trim(digits[point:], "0") != "" {
			return "", false
		}
		digits = digits[:point]
	}
	switch digits = strings.TrimLeft(digits, "0"); {
	case digits == "":
		return "0", true
	case negative:
		return "-" + digits, true
	}
	return digits, true
}

// SplitList splits a list at commas and line ends, and trims its items. An item
// with a comma in it stands in double quotes, as in CSV. A blank text is no list.
func SplitList(text string) []string {
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(NodeName(text))))
	reader.LazyQuotes, reader.TrimLeadingSpace, reader.FieldsPerRecord = true, true, -1
	var items []string
	for {
		record, err := reader.Read()
		if err != nil { // with lazy quotes, only the end of the text
			return items
		}
		for _, item := range record {
			items = append(items, strings.TrimSpace(item))
		}
	}
}

// Guard puts an apostrophe before text that a spreadsheet would run as a formula.
func Guard(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// Unguard undoes Guard.
func Unguard(text string) string {
	if rest, guarded := strings.CutPrefix(text, "'"); guarded && isFormula(rest) {
		return rest
	}
	return text
}

// isFormula also holds for text that only looks guarded, so that Unguard is an exact inverse. A negative
// integer is harmless, and stays a number.
func isFormula(text string) bool {
	if digits, negative := strings.CutPrefix(text, "-"); negative && AllDigits(digits) {
		return false
	}
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}

// Trim drops the spaces and invisible characters around a cell.
func Trim(cell string) string {
	visible := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if cell == "" || visible(cell[0]) && visible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b'
	})
}
