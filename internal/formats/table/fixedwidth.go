package table

import (
	"slices"
	"strings"
	"unicode"

	"graphpsd/internal/formats/text"
)

// span is the characters of a line from start up to end.
type span struct{ start, end int }

func (s span) of(line []rune) string {
	return strings.TrimSpace(string(line[min(s.start, len(line)):min(s.end, len(line))]))
}

func (s span) overlaps(other span) bool { return s.start < other.end && other.start < s.end }

// alignedColumn is a column of fixed width.
type alignedColumn struct {
	span
	numbers bool
}

// spansOf returns the runs of the first n places that pass a test.
func spansOf(n int, filled func(i int) bool) (spans []span) {
	for i := range n {
		if filled(i) && (i == 0 || !filled(i-1)) {
			spans = append(spans, span{start: i})
		}
		if filled(i) {
			spans[len(spans)-1].end = i + 1
		}
	}
	return spans
}

// hasPosition reports whether a line has two numbers with decimals, as a station's has and a heading has not.
func hasPosition(line string) bool {
	count := 0
	for word := range strings.FieldsSeq(line) {
		_, ok := PlainNumber(strings.Replace(word, ",", ".", 1))
		if ok && strings.ContainsAny(strings.Trim(word, ","), ".,") {
			count++
		}
	}
	return count >= 2
}

// FixedWidth reads a list of stations whose columns are aligned with spaces, so that a name may have spaces in
// it and a cell may be blank. The columns are divided where every station's line has a space. It returns nil if
// the file is not of this kind.
func FixedWidth(f *text.File, o Options) (*Table, error) {
	const maxLine, maxHeader = 1 << 10, 2 // characters; lines above the stations: headings and units
	if IsBinary(f) || o.delimiter != 0 && o.delimiter != ' ' {
		return nil, nil
	}
	var lines []string
	for line := range strings.Lines(string(f.Data)) {
		if len(line) > maxLine || f.Ctx.Err() != nil {
			return nil, f.Ctx.Err()
		}
		if line = strings.TrimRight(line, " \n"); len(lines) < o.skipLines || strings.Trim(line, "-=_+ ") == "" ||
			!o.noComments && isComment(line) && hasPosition(line) {
			line = ""
		}
		lines = text.Push(lines, line)
	}
	first := slices.IndexFunc(lines, hasPosition)
	columns := alignedColumns(lines, maxLine)
	if len(columns) < 3 {
		return nil, nil
	}
	// A line above that starts as a station's does is a station without a position.
	for first > 0 && strings.ContainsAny(columns[0].of([]rune(lines[first-1])), "0123456789") {
		first--
	}
	for i, kept := first-1, 0; i >= 0; i-- {
		if lines[i] != "" {
			if kept++; kept > maxHeader {
				lines[i] = ""
			}
		}
	}
	g, cells := &Grid{file: f, comments: true}, make([]string, len(columns))
	for i, line := range lines {
		if i < first {
			alignHeadings(cells, []rune(line), columns)
		} else if !cutCells(cells, []rune(line), columns) {
			return nil, nil
		}
		if err := g.Add(i+1, cells); err != nil {
			return nil, err
		}
	}
	f.Note("fixed-width columns")
	return g.Table(o)
}

// alignedColumns returns nil unless most lines are stations', and two columns hold nothing but their positions.
func alignedColumns(lines []string, width int) []alignedColumn {
	const maxTitle, maxSample = 64, 256 // lines; stations that show what a column holds
	filled, stations, others := make([]bool, width), 0, 0
	var sample [][]rune
	for _, line := range lines {
		if hasPosition(line) && !strings.Contains(line, "\t") {
			if stations++; stations <= maxSample {
				sample = append(sample, []rune(line))
			}
			for i, r := range []rune(line) {
				filled[i] = filled[i] || !unicode.IsSpace(r)
			}
		} else if line != "" {
			others++
		}
	}
	if stations < 2 || others > maxTitle+stations {
		return nil
	}
	var columns []alignedColumn
	numeric, afterText := 0, false
	for _, s := range spansOf(width, func(i int) bool { return filled[i] }) {
		numbers, blanks, empty, continues := true, false, true, afterText && columns[len(columns)-1].end == s.start-1
		for _, line := range sample {
			cell := s.of(line)
			numbers, blanks, empty = numbers && IsValue(cell), blanks || cell == "", empty && cell == ""
			continues = continues && (cell == "" || line[s.start-2] != ' ')
		}
		if continues && blanks && !empty { // the further words of a few long names
			columns[len(columns)-1].end = s.end
			continue
		}
		numbers = numbers && !empty
		if columns, afterText = append(columns, alignedColumn{s, numbers}), !numbers; numbers {
			numeric++
		}
	}
	if numeric < 2 {
		return nil
	}
	return columns
}

// cutCells gives each column all up to the next, since a line without a position had no say in their widths.
// It reports false if that would cut a number in two.
func cutCells(cells []string, line []rune, columns []alignedColumn) bool {
	start := 0
	for i := range columns {
		end := len(line)
		if i+1 < len(columns) {
			end = columns[i+1].start - 1
		}
		if end < len(line) && unicode.IsDigit(line[end]) && strings.ContainsRune("0123456789+-.", line[end-1]) {
			return false
		}
		cells[i], start = span{start, end}.of(line), end
	}
	return true
}

// alignHeadings gives each word of a line to the column below it. If a word is above both numbers and
// another column, or a column is passed over, the line is not aligned with them, and its words are taken in order.
func alignHeadings(cells []string, line []rune, columns []alignedColumn) {
	clear(cells)
	words := spansOf(len(line), func(i int) bool { return line[i] != ' ' })
	for k, c := 0, -1; k < len(words); k++ {
		word := words[k]
		below := slices.IndexFunc(columns, func(c alignedColumn) bool { return word.overlaps(c.span) })
		if below >= 0 && below+1 < len(columns) && word.overlaps(columns[below+1].span) &&
			(columns[below].numbers || columns[below+1].numbers) {
			clear(cells)
			copy(cells, strings.Fields(string(line)))
			return
		}
		if below >= 0 || k == 0 || words[k-1].end < word.start-1 { // or else it continues a heading
			c = below
		}
		if c >= 0 {
			cells[c] = strings.TrimSpace(cells[c] + " " + word.of(line))
		}
	}
	if !slices.Contains(cells[:UsedWidth(cells)], "") || len(words) != len(columns) {
		return
	}
	copy(cells, strings.Fields(string(line)))
}
