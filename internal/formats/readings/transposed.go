package readings

import (
	"strings"
	"unicode"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// readTransposed reads a row for each node.
func (r *reader) readTransposed() (*Result, error) {
	top := r.top()
	corner := top.Cells[0]
	looksLikeHeader := !table.Every(top.Cells[1:], table.IsValue) || corner == "" ||
		table.IsHeading(corner, table.IDHeadings...) || isTimeHeading(corner) || r.o.nodeRole().In(top.Cells)
	if isHeader := r.Header || !r.NoHeader && !r.has(corner) && looksLikeHeader; !isHeader {
		r.UseNoHeader()
	} else if err := r.UseHeader(top); err != nil {
		return nil, err
	}
	node, err := r.nodeColumn()
	if err != nil {
		return nil, err
	}
	node = max(node, 0)
	columns := r.readingColumns(node)
	if len(columns) == 0 {
		return nil, text.InvalidAt(r.TopLine, "",
			"there are no columns of readings beside the nodes in %s; check the delimiter and the layout", r.ColumnName(node))
	}
	r.Note("names from %s", r.ColumnName(node))
	r.SkipTotals(r.has)
	rows := r.Capacity(1, r.Limits.Cells)
	labels, lines, starts := make([]string, 0, rows), make([]int, 0, rows), make([]int, 0, rows)
	values := make([]float64, 0, r.Capacity(len(columns), r.Limits.Cells))
	err = r.Rows(func(cells []string, line int) (err error) {
		labels, lines, starts = text.Push(labels, cells[node]), text.Push(lines, line), text.Push(starts, len(values))
		if r.has(cells[node]) {
			values, err = r.AppendNumbers(values, cells, columns, line)
		}
		if err != nil {
			return err
		}
		return r.Limits.CheckCells(1, max(len(values), len(labels)))
	})
	if err != nil {
		return nil, err
	}
	picked, names, err := r.pick(labels, "row", func(i int) int { return lines[i] })
	if err != nil {
		return nil, err
	}
	result := &Result{Nodes: names, Values: mat.NewDense(len(columns), len(picked), nil)}
	for k, p := range picked {
		result.Values.SetCol(k, values[starts[p]:][:len(columns)])
	}
	for _, c := range columns {
		if r.Headings != nil {
			result.Times = text.Push(result.Times, strings.Clone(r.Headings[c]))
		}
	}
	return result, nil
}

// nodeColumn returns the column that names the nodes, or -1. Of several with a usual heading,
// such as id and name, it is the one that has the graph's names.
func (r *reader) nodeColumn() (int, error) {
	const maxTried = 8 // columns, each of which costs a pass over the head
	rows, tried := r.Below(r.TopLine), 0
	best, maxCount := -1, 0
	for c, heading := range r.Headings {
		if r.o.node != "" || tried == maxTried || !table.IsHeading(heading, table.IDHeadings...) {
			continue
		}
		tried++
		count := 0
		for _, below := range rows {
			if c < len(below.Cells) && r.has(below.Cells[c]) {
				count++
			}
		}
		if count == maxCount && count > 0 && r.find(r.FirstCells(c)[0]) != r.find(r.FirstCells(best)[0]) {
			return 0, text.Ambiguous(r.TopLine, "node_column", "%s both have names of nodes; choose with node_column",
				r.ColumnNames([]int{best, c}))
		}
		if count > maxCount {
			best, maxCount = c, count
		}
	}
	if best >= 0 {
		return best, nil
	}
	return r.Column(r.o.nodeRole())
}

// readingColumns leaves out the columns that describe a node, such as its position. Where most
// headings are dates or numbers, so are those of all the readings.
func (r *reader) readingColumns(node int) (columns []int) {
	dated := 0
	for _, heading := range r.Headings {
		if strings.ContainsFunc(heading, unicode.IsDigit) {
			dated++
		}
	}
	var left []int
	for _, c := range r.Others(node) {
		if 2*dated > r.Width && !strings.ContainsFunc(r.Headings[c], unicode.IsDigit) ||
			r.HasHeading(c, table.IDHeadings...) ||
			r.HasHeading(c, table.LatHeadings, table.LonHeadings, table.XHeadings, table.YHeadings,
				table.HeightHeadings, table.TotalHeadings) {
			left = append(left, c)
		} else {
			columns = append(columns, c)
		}
	}
	if left != nil {
		r.Warn("unmatched_columns", "The columns that are no times were left out: %s.", r.ColumnNames(left))
	}
	return columns
}
