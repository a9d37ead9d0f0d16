package readings

import (
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// readWide reads a column for each node.
func (r *reader) readWide() (*Result, error) {
	if err := r.findWideHeader(); err != nil {
		return nil, err
	}
	if err := r.refuseNamesBelowNames(); err != nil {
		return nil, err
	}
	if name := r.indexNameRow(r.TopLine); name != nil {
		r.Body = name.End
	}
	// Without a graph a column of text is left out, but it may be a sensor that is off for most of the time.
	s := r.survey(r.Headings, table.Survey{From: r.Body,
		Doubtful: func(c table.Content) bool { return r.g == nil && c.IsText() }})
	times, err := r.wideTimeColumns(s)
	if err != nil {
		return nil, err
	}
	columns, names, err := r.nodeColumns(s, times)
	if err != nil {
		return nil, err
	}
	if r.Untimed = len(times) == 0; !r.Untimed {
		r.Note("times from %s", r.ColumnNames(times))
	}
	t := r.newTimer(s, times)
	if t.accepts == nil {
		r.SkipUnits(-1, columns...)
		r.SkipTotals(nil)
	}
	r.findUnit(columns)
	spare := s.except(slices.Concat(times, columns))
	if err := r.noticeKinds(s, spare, -1, columns[0], t); err != nil {
		return nil, err
	}
	rows, values, err := r.readWideRows(t, columns)
	if err != nil {
		return nil, err
	}
	rows.explain = r.explainer(s, spare)
	return r.settleMatrix(rows, names, values)
}

// readWideRows reads the parts of the file side by side, each straight into its place in the matrix.
func (r *reader) readWideRows(t timer, columns []int) (snapshots, *mat.Dense, error) {
	type timed struct {
		label, spelt string
		line         int
	}
	parts := r.Parts(r.Body)
	values, joinValues := table.Allot[float64](r.Table, parts, len(columns))
	times, joinTimes := table.Allot[timed](r.Table, parts, min(1, len(t.columns)))
	var count atomic.Int64
	err := r.ReadParts(parts, func(_ int, p table.Part) error {
		ownValues, ownTimes := values[p.Index], times[p.Index]
		defer func() { values[p.Index], times[p.Index] = ownValues, ownTimes }()
		return r.RowsOf(p, r.skipsRagged(t), func(cells []string, line int) (err error) {
			if !r.filter.keeps(cells) {
				return nil
			}
			if len(t.columns) > 0 {
				label, spelt, ok := t.read(cells)
				if !ok {
					return r.skipRow(cells, line, t)
				}
				ownTimes = text.Push(ownTimes, timed{label, spelt, line})
			}
			if err := r.Limits.CheckCells(int(count.Add(1)), len(columns)); err != nil {
				return err
			}
			ownValues, err = r.AppendNumbers(ownValues, cells, columns, line)
			return err
		})
	})
	s, rows := snapshots{asText: t.spell == nil}, int(count.Load())
	if err == nil && rows == 0 {
		err = r.NoRows()
	}
	if err != nil {
		return s, nil, err
	}
	if len(t.columns) > 0 {
		s.labels, s.spelt, s.lines = make([]string, rows), make([]string, rows), make([]int, rows)
		for i, row := range joinTimes() {
			s.labels[i], s.spelt[i], s.lines[i] = row.label, row.spelt, row.line
		}
	}
	return s, mat.NewDense(rows, len(columns), joinValues()), nil
}

func (r *reader) findWideHeader() error {
	header, named := r.nodeHeader()
	cells := header.Used()
	words := slices.ContainsFunc(cells[min(1, len(cells)-1):], func(cell string) bool {
		number, _ := table.SplitUnit(cell)
		return !r.IsMissing(cell) && !table.IsNumber(number) && !table.StartsWithDigit(cell)
	})
	switch {
	case r.NoHeader:
	case named && !r.Header && table.Every(cells, table.IsNumber) && r.wanted == nil && r.rowsLookLikeNames(header):
		r.Warn("assumed_header", "Line %d was taken as the names of nodes, but the first column has such names too. "+
			"If each row is a node, set layout=transposed; if there is no header, list the columns' nodes in nodes; "+
			"header=true confirms this reading.", header.Line)
		return r.useHeader(header)
	case named || r.Header || words || isTimeHeading(cells[0]) || r.headerAboveTimes() >= 0,
		r.g == nil && (r.unlikeRowsBelow(header) || r.isHeadings(header) || cells[0] == "" && table.AreLabels(cells[1:])):
		return r.useHeader(header)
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

// wideTimeColumns falls back on a first column that is an index, or that holds text under no node's name.
func (r *reader) wideTimeColumns(s columns) ([]int, error) {
	if r.o.time != nil {
		return r.givenTimeColumns(s)
	}
	if r.Width == 1 || r.Headings == nil && len(r.wanted) == r.Width && s.content[0].Dates == 0 {
		return nil, nil
	}
	if times := r.timeColumns(s); times != nil {
		return times, nil
	}
	first, index := s.content[0], r.IsIndex(0) || r.indexNameRow(r.TopLine) != nil
	if r.has(s.heading(0)) || !index && (first.Filled == 0 || first.Mostly(first.Numbers)) {
		return nil, nil
	}
	return []int{0}, nil
}

var counterHeadings = strings.Fields("record recno id")

// nodeColumns returns the columns to read, and their nodes. It also sets the filter.
func (r *reader) nodeColumns(s columns, times []int) (columns []int, names []string, err error) {
	for c := range r.Width {
		content, heading := s.content[c], s.heading(c)
		switch {
		case slices.Contains(times, c):
		case r.Headings == nil, r.has(heading):
			columns = append(columns, c)
		case r.g == nil && content.Filled > 0 && !content.Mostly(content.Numbers) && content.Fractions <= maxStrays,
			r.g == nil && (s.headed(c, counterHeadings, table.TotalHeadings) || heading == "" && c > 0 && content.Filled > 0):
			r.Note("%s left out", r.ColumnName(c))
		case heading == "" && c > 0 && r.g != nil && r.HoldsNumbers(c), heading != "" && !r.IsIndex(c):
			columns = append(columns, c)
		}
	}
	columns, conditions, err := r.pickByTags(columns)
	if err == nil {
		err = r.useFilter(conditions)
	}
	if err != nil {
		return nil, nil, err
	}
	columns = slices.DeleteFunc(columns, func(c int) bool { return r.filter.index(c) >= 0 && !r.has(s.heading(c)) })
	if len(columns) == 0 {
		return nil, nil, text.InvalidAt(r.TopLine, "", "there are no columns of readings; check the delimiter and the layout")
	}
	labels := make([]string, len(columns))
	for i, c := range columns {
		if labels[i] = s.heading(c); labels[i] == "" && r.Headings != nil {
			labels[i] = r.ColumnName(c)
		}
	}
	if r.Headings == nil || r.onlyCount(labels) {
		names, err = r.unlabelled(len(columns), r.TopLine)
		return columns, names, err
	}
	picked, names, err := r.pick(labels, "column", func(int) int { return r.TopLine })
	for i, p := range picked {
		picked[i] = columns[p]
	}
	return picked, names, err
}
