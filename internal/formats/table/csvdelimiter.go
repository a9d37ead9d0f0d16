package table

import (
	"slices"
	"strings"
)

// trial is how one delimiter divides the first rows of a text.
type trial struct {
	rows    []Row
	width   int // the commonest number of cells above one
	regular int // how many rows have it
	divided int // how many rows have several cells
}

func (s Scanner) try(delimiter byte) trial {
	s.delimiter = delimiter
	if strings.IndexByte(s.text, delimiter) < 0 && delimiter != ' ' {
		return trial{}
	}
	rows, _, _ := sample(csvSource{s}) // a wrong delimiter may trip over quotes, and then scores low
	p := trial{rows: rows}
	p.width, p.regular = commonWidth(rows, 2)
	for _, r := range rows {
		if len(r.Cells) > 1 {
			p.divided++
		}
	}
	return p
}

// commonWidth returns the commonest number of cells from minWidth up, the larger in a
// tie, and how many rows have it.
func commonWidth(rows []Row, minWidth int) (width, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		n := len(r.Cells)
		if counts[n]++; n >= minWidth && (counts[n] > count || counts[n] == count && n > width) {
			width, count = n, counts[n]
		}
	}
	return width, count
}

// last returns the cells of the last regular row, which is data if any row is.
func (p trial) last() []string {
	for _, r := range slices.Backward(p.rows) {
		if len(r.Cells) == p.width {
			return r.Cells
		}
	}
	return nil
}

// plausible reports whether the delimiter divides more than a title or a stray cell.
func (p trial) plausible() bool {
	return p.divided > 0 && (2*p.divided > len(p.rows) || len(p.rows[len(p.rows)-1].Cells) > 1 && p.regular > 1)
}

// hasDecimalCommas reports whether a row of data has commas, and only within numbers.
func (p trial) hasDecimalCommas() bool {
	hasComma := func(cell string) bool { return strings.Contains(cell, ",") }
	for _, r := range slices.Backward(p.rows) {
		if len(r.Cells) == p.width && slices.ContainsFunc(r.Cells, hasComma) {
			return !slices.ContainsFunc(r.Cells, func(cell string) bool { return hasComma(cell) && !IsNumber(cell) })
		}
	}
	return false
}

// findDelimiter prefers the characters that are rare within cells: a comma may be a
// decimal mark, and a space part of a name.
func (s Scanner) findDelimiter() byte {
	comma, space := s.try(','), s.try(' ')
	for _, delimiter := range []byte{';', '\t', '|'} {
		p := s.try(delimiter)
		switch {
		case !p.plausible():
		case delimiter == '\t' && strings.HasSuffix(p.last()[0], ","): // tabs that only align
		case delimiter == '\t' && space.regular >= p.regular && Every(space.last(), IsNumber) &&
			(space.width > p.width || space.divided > p.divided && space.width == p.width):
			return ' ' // a mixture of tabs and spaces
		case p.regular >= comma.regular || p.hasDecimalCommas() || p.width > comma.width && p.divided >= comma.divided:
			return delimiter
		}
	}
	switch {
	case space.plausible() && !comma.plausible(), space.width == 3 && IsDictionary(space.last()[2]):
		return ' '
	case space.regular >= comma.regular && space.hasDecimalCommas() && (space.width > 2 || Every(space.last(), IsNumber)):
		return ' '
	}
	return ','
}
