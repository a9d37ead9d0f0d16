package table

import (
	"cmp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// SkipDescriptions passes over up to two rows below the header that pass a test: they hold units or formats.
func (t *Table) SkipDescriptions(describes func(cells []string, line int) bool) {
	const maxRows = 2
	rows := t.Below(t.Body.Line - 1)
	for _, r := range rows[:max(0, min(maxRows, len(rows)-1))] {
		if t.Headings == nil || len(r.Cells) < t.Width || !describes(r.Cells, r.Line) {
			return
		}
		t.Body = r.End
		t.file.Warn("skipped_rows", "Line %d was skipped as a row of units or formats, since it has no numbers.", r.Line)
	}
}

// SkipUnits is SkipDescriptions for rows that have words, and no number, in the columns meant for numbers. Name is the
// column of the names, or -1.
func (t *Table) SkipUnits(name int, columns ...int) {
	t.SkipDescriptions(func(cells []string, _ int) bool {
		units := name >= 0 && cells[name] == ""
		for _, c := range columns {
			if !t.IsMissing(cells[c]) {
				if units = isUnit(cells[c]); !units {
					break
				}
			}
		}
		return units
	})
}

// isUnit allows for m3/s and [W/m2], but not for a number with a word before it, nor for inf or #NUM!.
func isUnit(cell string) bool {
	digit := strings.IndexAny(cell, "0123456789")
	return cell[0] != '#' && !IsInfinity(cell) && (digit < 0 || digit > 0 && strings.IndexByte("m^", cell[digit-1]) >= 0)
}

// SkipTotals drops a last row that sums up the others. If isNode is not nil, it spares the row of a node.
func (t *Table) SkipTotals(isNode func(string) bool) {
	r, ok := t.Source.LastRow()
	if !ok || r.Comment != "" || r.Offset <= t.Body.Offset {
		return
	}
	label := cmp.Or(r.Cells...)
	if slices.Contains(TotalHeadings, HeadingKey(label)) && (isNode == nil || !isNode(label)) {
		t.bodyEnd = r.Offset
		t.file.Warn("skipped_rows", "The last row, %q, was skipped as a summary of the others.", fault.Clip(label))
	}
}

// Walk calls visit for each row from a place on, comments aside, until it returns false.
// An error in the file ends the walk silently; Rows reports it.
func (t *Table) Walk(from Place, visit func(cells []string) bool) {
	for r, err := range t.Source.RowsFrom(from, 0) {
		if err != nil || r.Offset >= t.bodyEnd || r.Comment == "" && !visit(r.Cells) {
			return
		}
	}
}

// Rows calls visit for each row of the body, which must have the table's width.
func (t *Table) Rows(visit func(cells []string, line int) error) error {
	count := 0
	err := t.RowsOf(t.Whole(), nil, func(cells []string, line int) error {
		count++
		return visit(cells, line)
	})
	if err == nil && count == 0 {
		return t.NoRows()
	}
	return err
}

// NoRows refuses a table whose body is empty.
func (t *Table) NoRows() error {
	return text.InvalidAt(t.TopLine, "", "there are no rows of data below this line; check the export")
}

// RowsOf is Rows for a part of the body. A row of another width is refused, unless pass returns true for it.
func (t *Table) RowsOf(p Part, pass func(*Row) bool, visit func(cells []string, line int) error) error {
	// Concatenated files repeat their header, and the repeats are skipped. A header of numbers with fewer
	// digits than this could equal a row of data by chance.
	const minDigits = 8
	mayRepeat := !Every(t.Headings, IsValue)
	for i, digits := 0, 0; i < len(t.Headings) && !mayRepeat; i++ {
		digits += len(t.Headings[i])
		mayRepeat = digits >= minDigits
	}
	first := 0 // the offset of the body's first row
	if rows := t.Below(t.Body.Line - 1); len(rows) > 0 {
		first = rows[0].Offset
	}
	for r, err := range p.source.RowsFrom(p.from, t.Width) {
		switch {
		case err != nil, r.Offset >= t.bodyEnd:
		case r.Comment != "":
			t.warnIfData(r)
		case len(r.Cells) < t.Width || len(r.Cells) > t.Width && UsedWidth(r.Cells) > t.Width:
			if pass == nil || !pass(r) {
				err = t.wrongWidth(r)
			}
		case !mayRepeat || !slices.Equal(r.Cells[:t.Width], t.Headings):
			if r.AfterEmpty && t.Untimed && r.Offset > first {
				t.warnOfEmpty(r)
			}
			err = visit(r.Cells[:t.Width], r.Line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Capacity sizes a slice that gets some items for each row of the body, up to a field of text.Limits.
func (t *Table) Capacity(perRow int, limit int64) int {
	return int(min(int64(perRow)*int64(t.Source.MaxRows(t.Body, t.Width)), text.Limit(limit)))
}

// warnIfData warns of a comment that could be a row whose first name starts with # or %.
func (t *Table) warnIfData(r *Row) {
	if len(r.Comment) < 2 || strings.ContainsAny(r.Comment[1:2], " \t#%") || UsedWidth(r.Cells) != t.Width {
		return
	}
	t.once(&t.warnedOfComment, func() {
		t.file.Warn("skipped_rows",
			"Lines that look like rows were skipped as comments, first line %d: %q. If they are data, set comments=false.",
			r.Line, fault.Clip(r.Comment))
	})
}

func (t *Table) warnOfEmpty(r *Row) {
	t.once(&t.warnedOfEmpty, func() {
		t.file.Warn("skipped_rows", "Rows of empty cells were skipped, such as the one above line %d, so the rows around "+
			"them count as consecutive. If they are snapshots without readings, write NA in them, or add a column of times.",
			r.Line)
	})
}

func (t *Table) wrongWidth(r *Row) error {
	remedy := "give every row all its cells, and start a line that is no data with #"
	switch {
	case r.Line == t.TopLine:
		remedy = "if it is a title or a count, pass over it with skip_lines, and otherwise " + remedy
	case len(r.Cells) > t.Width:
		remedy = "put double quotes around a cell that holds the delimiter, give every column a heading, " +
			"or set the delimiter option"
	}
	return text.InvalidAt(r.Line, "", "the row that starts with %q has %s, but the table has %s; %s",
		fault.Clip(r.Cells[0]), fault.Counted(len(r.Cells), "cell"), fault.Counted(t.Width, "column"), remedy)
}

// Distinct reports whether no two cells are equal.
func Distinct(cells []string) bool {
	seen := map[string]bool{}
	for _, cell := range cells {
		if seen[cell] {
			return false
		}
		seen[cell] = true
	}
	return true
}

// UsedWidth counts the cells up to the last that is not empty.
func UsedWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// Every reports whether all cells pass a test.
func Every(cells []string, test func(string) bool) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !test(cell) })
}

// FirstCells returns some cells of the body's first row.
func (t *Table) FirstCells(columns ...int) []string {
	cells := make([]string, len(columns))
	if rows := t.Below(t.Body.Line - 1); len(rows) > 0 {
		for i, c := range columns {
			if c < len(rows[0].Cells) {
				cells[i] = rows[0].Cells[c]
			}
		}
	}
	return cells
}
