package table

import (
	"slices"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// useShape sets the width and the header from a matrix's shape.
func (t *Table) useShape(shape MatrixShape) error {
	if err := t.file.Limits.CheckCells(shape.Size, shape.Size); err != nil {
		return err
	}
	header := t.TopRow()
	t.Width = shape.Size + shape.LabelColumns()
	if !shape.Top {
		t.UseNoHeader()
		return nil
	}
	if UsedWidth(header.Cells) < t.Width {
		header.Cells = slices.Concat([]string{""}, header.Cells)
	}
	if err := t.UseHeader(header); err != nil {
		return err
	}
	if t.Width != shape.Size+shape.LabelColumns() {
		return text.InvalidAt(header.Line, "", "there are %s above %s; give each column one label",
			fault.Counted(t.Width-shape.LabelColumns(), "label"), fault.Counted(shape.Size, "column"))
	}
	return nil
}

// matrixLabels finds the column of a row's label.
type matrixLabels struct {
	names        []string
	exact, loose map[string]int // loose holds -1 where several names share a LooseKey
}

func (m *matrixLabels) add(name string) (added bool) {
	if _, taken := m.exact[name]; taken {
		return false
	}
	key := LooseKey(name)
	_, shared := m.loose[key]
	m.exact[name], m.loose[key] = len(m.names), len(m.names)
	if shared {
		m.loose[key] = -1
	}
	m.names = append(m.names, name)
	return true
}

// find returns a row's column, or -1. If the two labels differ in letter case, the row's
// spelling is kept, since programs change the case of headings and not of cells.
func (m *matrixLabels) find(name string) int {
	if i, ok := m.exact[name]; ok {
		return i
	}
	i, ok := m.loose[LooseKey(name)]
	if !ok || i < 0 {
		return -1
	}
	m.names[i] = name
	return i
}

func (t *Table) columnLabels(shape MatrixShape) (*matrixLabels, error) {
	labels := &matrixLabels{exact: map[string]int{}, loose: map[string]int{}}
	for c := shape.LabelColumns(); c < len(t.Headings); c++ {
		name, err := t.Name(t.Headings, c, t.TopLine)
		if err != nil {
			return nil, err
		}
		if !labels.add(name) {
			return nil, text.InvalidAt(t.TopLine, "", "two columns have the label %q; give each its own", fault.Clip(name))
		}
	}
	return labels, nil
}

// ReadMatrix calls visit with each row's values and its index among the columns. It
// returns the labels, or nil. A missing value is NaN.
func (t *Table) ReadMatrix(shape MatrixShape, visit func(i int, values []float64, line int) error) ([]string, error) {
	if err := t.useShape(shape); err != nil {
		return nil, err
	}
	labels, err := t.columnLabels(shape)
	if err != nil {
		return nil, err
	}
	// A data frame may number its rows, and name only its columns.
	numbered := shape.Top && shape.Left && !shape.SameLabels && t.IsIndex(0) &&
		IsSequence(t.FirstCells(0)) && labels.find(t.FirstCells(0)[0]) < 0
	values, lines, count := make([]float64, shape.Size), make([]int, shape.Size), 0
	err = t.Rows(func(cells []string, line int) (err error) {
		i := count
		if count++; shape.Left && (!numbered || cells[0] != strconv.Itoa(i) && cells[0] != strconv.Itoa(i+1)) {
			name, err := t.Name(cells, 0, line)
			if err != nil {
				return err
			}
			if !shape.Top {
				labels.add(name)
			}
			i = labels.find(name)
		}
		switch {
		case i < 0 || i >= shape.Size:
			return text.InvalidAt(line, "", "the row %q has no column of that name; give rows and columns the same labels",
				fault.Clip(cells[0]))
		case lines[i] != 0:
			return text.InvalidAt(line, "", "the row %q is also on line %d; give each node one row",
				fault.Clip(cells[0]), lines[i])
		}
		lines[i] = line
		for j := range values {
			if values[j], err = t.Number(cells, j+shape.LabelColumns(), line); err != nil {
				return err
			}
		}
		return visit(i, values, line)
	})
	if err == nil && count != shape.Size {
		err = text.InvalidAt(t.TopLine, "", "the matrix has %s but %s; make it square",
			fault.Counted(shape.Size, "column"), fault.Counted(count, "row"))
	}
	if shape.Left && !numbered {
		t.file.Note("labels in the first column")
	}
	return labels.names, err
}
