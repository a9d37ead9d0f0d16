package readings

import (
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/linalg"
)

// readTransposed reads a row for each node.
func (r *reader) readTransposed() (*Result, error) {
	if err := r.findTransposedHeader(); err != nil {
		return nil, err
	}
	if err := r.useFilter(r.o.where); err != nil {
		return nil, err
	}
	s := r.survey(r.Headings, table.Survey{From: r.Body})
	node, err := r.transposedNodeColumn(s)
	if err != nil {
		return nil, err
	}
	columns, spare := r.readingColumns(s, node)
	if len(columns) == 0 {
		return nil, text.InvalidAt(r.TopLine, "", "there are no columns of readings beside the nodes in %s; "+
			"check the delimiter and the layout", r.ColumnName(max(node, 0)))
	}
	if node >= 0 {
		r.Note("names from %s", r.ColumnName(node))
		r.SkipTotals(r.has)
	}
	r.findUnit(columns)
	if err := r.noticeKinds(s, spare, node, columns[0], timer{zone: -1}); err != nil {
		return nil, err
	}
	names, values, err := r.readNodeRows(node, columns)
	if err != nil {
		return nil, err
	}
	var times snapshots
	for _, c := range columns {
		if r.Headings != nil {
			times.labels, times.lines = text.Push(times.labels, r.Headings[c]), text.Push(times.lines, r.TopLine)
		}
	}
	return r.settleMatrix(times, names, values)
}

func (r *reader) findTransposedHeader() error {
	top := r.top()
	corner := top.Cells[0]
	isReading := func(cell string) bool { number, _ := table.SplitUnit(cell); return table.IsValue(number) }
	below := r.Below(top.Line)
	// Where nodes names the rows, the first may start with a missing reading.
	blankCorner := corner == "" && (r.wanted == nil || len(below) > 0 && r.has(below[0].Cells[0]))
	looksLikeHeader := blankCorner || !table.Every(top.Cells[1:], isReading) || mostlyTimes(top.Cells) ||
		table.IsHeading(corner, table.IDHeadings...) || isTimeHeading(corner) || r.o.nodeRole().In(top.Cells) ||
		!table.IsValue(corner) && len(top.Cells) > 2 && r.g != nil && table.IsSequence(top.Cells[1:])
	if r.Header || !r.NoHeader && !r.has(corner) && looksLikeHeader {
		return r.UseHeader(top)
	}
	r.UseNoHeader()
	return nil
}

// transposedNodeColumn returns -1 if the rows have no names.
func (r *reader) transposedNodeColumn(s columns) (int, error) {
	if _, strength := r.nameColumns(s); r.o.node != "" || strength == surelyNames || strength == headingOnly {
		return r.nodeColumn(s, nil)
	}
	first := s.content[0]
	named := first.Mostly(first.Names) && (r.wanted == nil || !slices.ContainsFunc(s.head, func(row table.Row) bool {
		return len(r.wanted) == len(s.head) && !r.isRead(row.Cells[0])
	}))
	if named || !isTime(s.heading(0)) && (r.Headings != nil || first.IsText() || first.IsWhole() && r.wanted == nil) {
		return 0, nil
	}
	return -1, nil
}

// readingColumns sets apart the columns that describe a node, such as its position. Where most headings are times or
// numbers, so are those of all the readings.
func (r *reader) readingColumns(s columns, node int) (columns, spare []int) {
	hasDigit := func(heading string) bool { return strings.ContainsFunc(heading, unicode.IsDigit) }
	numbered, timed := 0, 0
	for _, heading := range r.Headings {
		if hasDigit(heading) {
			numbered++
		}
		if isTime(heading) {
			timed++
		}
	}
	for _, c := range r.Others(node) {
		switch heading := s.heading(c); {
		case r.filter.index(c) >= 0:
		case 2*timed > numbered && !isTime(heading), 2*numbered > r.Width && !hasDigit(heading),
			s.describesNode(c), s.headed(c, table.TotalHeadings, kindHeadings):
			spare = append(spare, c)
		default:
			columns = append(columns, c)
		}
	}
	if spare != nil {
		r.Warn("unmatched_columns", "The columns that are no times were left out: %s.", r.ColumnNames(spare))
	}
	return columns, spare
}

// readNodeRows returns the nodes, and their readings with a row for each time.
func (r *reader) readNodeRows(node int, columns []int) (names []string, m *mat.Dense, err error) {
	rows := r.Capacity(1, r.Limits.Cells)
	labels, lines, starts := make([]string, 0, rows), make([]int, 0, rows), make([]int, 0, rows)
	values := make([]float64, 0, r.Capacity(len(columns), r.Limits.Cells))
	isNote := func(row *table.Row) bool { // such as a source or EOF, below the table
		note := node >= 0 && len(row.Used()) == 1 && !r.has(row.Cells[0]) && r.Width > 2
		if note {
			r.Warn("skipped_rows", "Line %d was skipped, since it names no node and has no readings.", row.Line)
		}
		return note
	}
	err = r.RowsOf(r.Whole(), isNote, func(cells []string, line int) (err error) {
		if !r.filter.keeps(cells) {
			return nil
		}
		label := cells[max(node, 0)]
		labels, lines, starts = text.Push(labels, label), text.Push(lines, line), text.Push(starts, len(values))
		if node < 0 || r.isRead(label) {
			if values, err = r.AppendNumbers(values, cells, columns, line); err != nil {
				return err
			}
		}
		return r.Limits.CheckCells(1, max(len(values), len(labels)))
	})
	picked := linalg.Sequence(len(labels))
	switch {
	case err != nil:
	case len(labels) == 0:
		err = r.NoRows()
	case node >= 0:
		picked, names, err = r.pick(labels, "row", func(i int) int { return lines[i] })
	case r.g != nil && len(r.wanted) != len(labels):
		err = text.InvalidAt(r.TopLine, "", "there are %s without names, and nodes lists %d; "+
			"list one node for each row, or name a column of names with node_column",
			fault.Counted(len(labels), "row"), len(r.wanted))
	default:
		names, err = r.unlabelled(len(labels), r.TopLine)
	}
	if err != nil {
		return nil, nil, err
	}
	m = mat.NewDense(len(columns), len(picked), nil)
	for k, p := range picked {
		m.SetCol(k, values[starts[p]:][:len(columns)])
	}
	return names, m, nil
}
