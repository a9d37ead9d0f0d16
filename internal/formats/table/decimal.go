package table

import "strconv"

// The shapes of a decimal: an optional minus, and digits with at most one mark among them.
const (
	notDecimal = iota
	wholeShape
	pointShape
	commaShape
	unsurePointShape // 1.234, whose mark may set off thousands
	unsureCommaShape
	numberShapes
)

// decimal reads a decimal, with its mark as the decimal mark. Up to 15 digits make an integer below 2⁵³, which a
// float64 holds exactly, as it does the power of ten. So their quotient is correctly rounded, as strconv's result is.
func decimal(cell string) (x float64, shape int) {
	digits, mark, start := int64(0), -1, 0
	if cell != "" && cell[0] == '-' {
		start = 1
	}
	for i := start; i < len(cell); i++ {
		if c := cell[i]; c-'0' <= 9 {
			digits = 10*digits + int64(c-'0')
		} else if mark >= 0 || c != '.' && c != ',' {
			return 0, notDecimal
		} else {
			mark = i
		}
	}
	switch x, shape = float64(digits), wholeShape; {
	case start == len(cell), mark == start, mark == len(cell)-1:
		return 0, notDecimal
	case len(cell)-start >= len(powersOfTen):
		if x, err := strconv.ParseFloat(cell, 64); err == nil && mark >= 0 {
			return x, pointShape
		}
		return 0, notDecimal
	case mark >= 0:
		decimals := len(cell) - 1 - mark
		if x, shape = x/powersOfTen[decimals], pointShape; cell[mark] == ',' {
			shape = commaShape
		}
		if decimals == 3 && mark-start <= 3 && cell[start] != '0' {
			shape += unsurePointShape - pointShape
		}
	}
	if start > 0 {
		x = -x
	}
	return x, shape
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}
