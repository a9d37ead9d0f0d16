package readings

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// longColumns says where a table with a row for each reading has its parts.
type longColumns struct {
	times       []int
	node, value int
}

// reading is one row of such a table.
type reading struct {
	time, label, line int32
	value             float64
}

func (r *reader) findLongColumns() (c longColumns, err error) {
	unnamed := 1
	if r.unnamedLongColumn() == 0 {
		unnamed = 0
	}
	if err := r.UseHeaderOrFirstRow(r.isLongHeader); err != nil {
		return c, err
	}
	if c.times, err = r.timeColumns(); err != nil {
		return c, err
	}
	if c.node, err = r.nodeColumn(); err != nil {
		return c, err
	}
	if c.value, err = r.Column(table.NewRole("value", r.o.value, table.ValueHeadings)); err != nil {
		return c, err
	}
	c.times = slices.DeleteFunc(c.times, func(t int) bool { return t == c.node || t == c.value })
	free := func() []int { return r.Others(append([]int{c.node, c.value}, c.times...)...) }
	if r.Width == 3 && c.node < 0 && slices.Contains(free(), unnamed) {
		c.node = unnamed
	}
	if r.Width == 3 && len(c.times) == 0 && len(free()) > 0 {
		c.times = free()[:1]
	}
	if c.node < 0 || len(c.times) == 0 {
		return c, text.InvalidAt(r.TopLine, "node_column", "the columns of the nodes and the times were not both found%s; "+
			"name them with node_column and time_column", r.ListHeadings())
	}
	if c.value < 0 {
		numeric := free()
		if r.Width > 3 {
			numeric = r.NumericColumns(numeric, slices.Concat(table.IDHeadings...), table.LatHeadings,
				table.LonHeadings, table.HeightHeadings)
		}
		switch {
		case len(numeric) == 0:
			return c, text.InvalidAt(r.TopLine, "value_column",
				"no column of readings was found%s; add it, or name it with value_column", r.ListHeadings())
		case len(numeric) > 1:
			return c, text.Ambiguous(r.TopLine, "value_column", "%s could each hold the readings; choose with value_column",
				r.ColumnNames(numeric))
		}
		c.value = numeric[0]
	}
	r.Note("times from %s, names from %s and values from %s",
		r.ColumnNames(c.times), r.ColumnName(c.node), r.ColumnName(c.value))
	return c, nil
}

// readLong reads a row for each reading. Times are matched as text, and kept in the order
// in which they first appear.
func (r *reader) readLong() (*Result, error) {
	c, err := r.findLongColumns()
	if err != nil {
		return nil, err
	}
	r.SkipUnits(c.times[0], c.value, c.times[0])
	r.SkipTotals(r.has)
	var (
		all       = make([]reading, 0, r.Capacity(1, r.Limits.Cells))
		times     graph.EdgeList // for its table of names
		labels    graph.EdgeList
		spellings = map[string]int32{} // of the labels, so that 17 and 17.0 are one
	)
	err = r.Rows(func(cells []string, line int) error {
		label, known := spellings[cells[c.node]]
		if !known {
			name, err := r.Name(cells, c.node, line)
			if err != nil {
				return err
			}
			if node := r.find(cells[c.node]); node >= 0 {
				name = text.Guard(r.g.Name(node))
			}
			label = labels.Node(name)
			spellings[cells[c.node]] = label
		}
		time := timeLabel(cells, c.times)
		if strings.TrimSpace(time) == "" {
			return text.InvalidAt(line, "", "the time is empty; fill it in, or remove the row")
		}
		x, err := r.Number(cells, c.value, line)
		if err != nil {
			return err
		}
		all = append(all, reading{times.Node(time), label, int32(line), x})
		return r.Limits.CheckCells(1, len(all))
	})
	if err != nil {
		return nil, err
	}
	picked, names, err := r.pick(labels.Names, "row", func(int) int { return r.TopLine })
	if err != nil {
		return nil, err
	}
	column := slices.Repeat([]int{-1}, len(labels.Names))
	for k, p := range picked {
		column[p] = k
	}
	all = slices.DeleteFunc(all, func(x reading) bool { return column[x.label] < 0 })
	return r.pivot(all, column, times.Names, names)
}

// pivot gives each time a row, and each label its column.
func (r *reader) pivot(all []reading, column []int, times, names []string) (*Result, error) {
	result := &Result{Nodes: names}
	rowOf := slices.Repeat([]int{-1}, len(times))
	for _, x := range all {
		if rowOf[x.time] < 0 {
			rowOf[x.time], result.Times = len(result.Times), text.Push(result.Times, strings.Clone(times[x.time]))
		}
	}
	rows := len(result.Times)
	if err := r.Limits.CheckCells(rows, len(names)); err != nil {
		return nil, err
	}
	// If every reading has its own time, the matrix has readings × nodes cells. Bounding the cells per
	// reading keeps the memory in proportion to the file; a small matrix does no harm.
	const maxCellsPerReading, smallMatrix = 16, 1 << 16
	if cells := rows * len(names); cells > smallMatrix && cells > maxCellsPerReading*len(all) {
		return nil, fault.Invalid("time_column",
			"%s of %s fall on %d different times, so the nodes are hardly ever read together; "+
				"round the times to a common step", fault.Counted(len(all), "reading"), fault.Counted(len(names), "node"), rows)
	}
	values := slices.Repeat([]float64{math.NaN()}, rows*len(names))
	for _, x := range all {
		cell := &values[rowOf[x.time]*len(names)+column[x.label]]
		if math.IsNaN(*cell) {
			*cell = x.value
		} else if *cell != x.value && !math.IsNaN(x.value) {
			first := all[slices.IndexFunc(all, func(y reading) bool {
				return y.time == x.time && y.label == x.label && y.value == *cell
			})]
			return nil, text.InvalidAt(int(x.line), "time_column",
				"node %q has the reading %v at %q, but %v on line %d; keep one of them, "+
					"or list in time_column all the columns that tell them apart",
				fault.Clip(names[column[x.label]]), x.value, fault.Clip(times[x.time]), first.value, first.line)
		}
	}
	result.Values = mat.NewDense(rows, len(names), values)
	return result, nil
}
