package readings

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// timeColumns returns the columns that the option names, or else those with a usual
// heading that is no node's name.
func (r *reader) timeColumns() (columns []int, err error) {
	for _, given := range r.o.time {
		c, err := r.Column(table.NewRole("time", given))
		if err != nil {
			return nil, err
		}
		if c >= 0 {
			columns = append(columns, c)
		}
	}
	for c, heading := range r.Headings {
		if r.o.time == nil && isTimeHeading(heading) && !r.has(heading) {
			columns = append(columns, c)
		}
	}
	return columns, nil
}

// timeLabel joins a date and a time that have a column each. It may share the file's text.
func timeLabel(cells []string, columns []int) string {
	if len(columns) == 1 {
		return cells[columns[0]]
	}
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = cells[c]
	}
	return strings.Join(parts, " ")
}

// readWide reads a column for each node.
func (r *reader) readWide() (*Result, error) {
	if err := r.findWideHeader(); err != nil {
		return nil, err
	}
	times, err := r.timeColumns()
	if err != nil {
		return nil, err
	}
	if len(times) == 0 && r.o.time == nil && r.Width > 1 && r.firstColumnIsTime() {
		times = []int{0}
	}
	result := &Result{}
	columns, err := r.nodeColumns(times, result)
	if err != nil {
		return nil, err
	}
	if len(times) > 0 {
		r.Note("times from %s", r.ColumnNames(times))
	}
	if name := r.indexNameRow(r.TopLine); name != nil {
		r.Body = name.End
	}
	r.SkipUnits(-1, columns...)
	r.SkipTotals(nil)
	values := make([]float64, 0, r.Capacity(len(columns), r.Limits.Cells))
	rows := 0
	err = r.Rows(func(cells []string, line int) error {
		rows++
		if err := r.Limits.CheckCells(rows, len(columns)); err != nil {
			return err
		}
		if len(times) > 0 {
			result.Times = text.Push(result.Times, strings.Clone(text.Unguard(timeLabel(cells, times))))
		}
		values, err = r.AppendNumbers(values, cells, columns, line)
		return err
	})
	if err != nil {
		return nil, err
	}
	result.Values = mat.NewDense(rows, len(columns), values)
	return result, nil
}

func (r *reader) findWideHeader() error {
	header, named := r.nodeHeader()
	cells := header.Used()
	words := slices.ContainsFunc(cells[min(1, len(cells)-1):], func(cell string) bool {
		return !r.IsMissing(cell) && !table.IsNumber(cell) && !table.StartsWithDigit(cell)
	})
	switch {
	case r.NoHeader:
	case named && !r.Header && table.Every(cells, table.IsNumber) && r.wanted == nil && r.rowsLookLikeNames(header):
		r.Warn("assumed_header", "Line %d was taken as the names of nodes, but the first column has such names too. "+
			"If each row is a node, set layout=transposed; if there is no header, list the columns' nodes in nodes; "+
			"header=true confirms this reading.", header.Line)
		return r.UseHeader(header)
	case named || r.Header || words || isTimeHeading(cells[0]):
		return r.UseHeader(header)
	case r.unlikeRowsBelow(header) && r.wanted == nil:
		return r.noMatch(cells, header.Line)
	case r.unlikeRowsBelow(header) || cells[0] == "" && len(cells) > 2 && table.IsSequence(cells[1:]):
		return text.Ambiguous(header.Line, "header", "this row looks like a header, but does not have the names in nodes; "+
			"set header=false if it holds readings, or skip_lines=%d to name the columns by nodes instead", header.Line)
	}
	r.UseNoHeader()
	return nil
}

func (r *reader) rowsLookLikeNames(header table.Row) bool {
	rows := r.Below(header.Line)
	return len(rows) > 0 && !slices.ContainsFunc(rows, func(below table.Row) bool { return !r.has(below.Cells[0]) })
}

// firstColumnIsTime reports whether the first column is an index, or holds text under no node's name.
func (r *reader) firstColumnIsTime() bool {
	if r.Headings != nil && r.has(r.Headings[0]) {
		return false
	}
	cell := r.FirstCells(0)[0]
	return r.IsIndex(0) || !table.IsNumber(cell) && !r.IsMissing(cell) && (r.Headings != nil || len(r.wanted) != r.Width)
}

// nodeColumns returns the columns to read, and sets the result's nodes.
func (r *reader) nodeColumns(times []int, result *Result) (columns []int, err error) {
	var labels []string
	isTime := make([]bool, r.Width)
	for _, c := range times {
		isTime[c] = true
	}
	for c := range r.Width {
		switch {
		case isTime[c]:
		case r.Headings == nil:
			columns = append(columns, c)
		case r.Headings[c] == "" && c > 0 && r.HoldsNumbers(c):
			columns, labels = append(columns, c), append(labels, r.ColumnName(c))
		case r.Headings[c] != "" && (!r.IsIndex(c) || r.has(r.Headings[c])):
			columns, labels = append(columns, c), append(labels, r.Headings[c])
		}
	}
	if r.Headings == nil {
		result.Nodes, err = r.unlabelled(len(columns), r.TopLine)
		return columns, err
	}
	picked, names, err := r.pick(labels, "column", func(int) int { return r.TopLine })
	for i, p := range picked {
		picked[i] = columns[p]
	}
	result.Nodes = names
	return picked, err
}
