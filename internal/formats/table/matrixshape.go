package table

import (
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
)

// MatrixShape says where a square matrix has its labels.
type MatrixShape struct {
	Size       int
	Top, Left  bool
	SameLabels bool // the rows have the labels of the columns, as no other table does
}

// LabelColumns counts the columns before the values.
func (s MatrixShape) LabelColumns() int {
	if s.Left {
		return 1
	}
	return 0
}

// AreLabels reports whether cells could name nodes.
func AreLabels(cells []string) bool {
	return Distinct(cells) && !slices.ContainsFunc(cells, func(cell string) bool { return cell == "" || IsFraction(cell) })
}

// MatrixShape finds the labels from the numbers of rows and columns.
func (t *Table) MatrixShape() (MatrixShape, error) {
	first := t.TopRow()
	var side []string // the first column
	t.Walk(first.Place, func(cells []string) bool {
		side = text.Push(side, cells[0])
		return len(side) <= max(t.Width, len(first.Cells))+1
	})
	rows, width := len(side), t.Width
	if rows > width && rows <= len(first.Cells) && UsedWidth(first.Cells) < width {
		width = rows // one triangle is blank, and with it the last column
	}
	top := first.Cells[:min(width, len(first.Cells))]
	switch {
	case rows == width && UsedWidth(top) == width-1 && AreLabels(top[:width-1]) &&
		SameNames(top[:width-1], side[1:]) && !t.NoHeader:
		// The header has no cell above the row labels.
		return MatrixShape{Size: width - 1, Top: true, Left: true, SameLabels: t.HoldsMatrix(MatrixShape{Left: true})}, nil
	case rows == width && len(top) == width:
		return t.squareShape(top, side)
	case rows == width+1 && AreLabels(top) && !t.NoHeader:
		return MatrixShape{Size: width, Top: true}, nil
	case rows == width-1 && AreLabels(side) && !t.Header:
		return MatrixShape{Size: rows, Left: true}, nil
	case rows == width:
		return MatrixShape{Size: width}, nil
	}
	count := fault.Counted(rows, "row")
	if rows > width+1 {
		count = "more rows than that"
	}
	return MatrixShape{}, text.InvalidAt(first.Line, "",
		"the matrix has %s and %s; make it square, with or without a row and a column of distinct labels",
		fault.Counted(width, "column"), count)
}

// squareShape tells a matrix with labels on both sides from one with none.
func (t *Table) squareShape(top, side []string) (MatrixShape, error) {
	n := len(top)
	labelled := MatrixShape{Size: n - 1, Top: true, Left: true}
	if n == 1 || t.NoHeader || !t.Header && !AreLabels(top[1:]) {
		return MatrixShape{Size: n}, nil
	}
	sameLabels := SameNames(top[1:], side[1:])
	switch {
	case t.Header || !IsNumber(top[0]) &&
		(sameLabels || !Every(top[1:], IsValue) || !Every(side[1:], IsValue) || !IsMissing(top[0])):
		labelled.SameLabels = sameLabels && t.HoldsMatrix(labelled) && (n > 2 || top[0] == "")
		return labelled, nil
	case sameLabels && n > 3 && top[0] == "0" && IsSequence(top[1:]):
		return MatrixShape{}, text.Ambiguous(t.TopRow().Line, "header",
			"the first row and column count upwards, so they may be labels or values; set header=true or header=false")
	}
	return MatrixShape{Size: n}, nil
}

// HoldsMatrix reports whether the last row of the head has only numbers beside its label.
func (t *Table) HoldsMatrix(shape MatrixShape) bool {
	return Every(t.LastSampled()[shape.LabelColumns():], IsValue)
}
