package readings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// addOthers gives a result the columns that it lacks of all, which is the same file read without a list of nodes.
func (r *Result) addOthers(all *Result) {
	own := newNameList(r.Nodes)
	var columns []int
	for c, name := range all.Nodes {
		if _, picked := own.Index(name); !picked {
			columns = append(columns, c)
		}
	}
	rows := dense.NumRows(r.Values)
	if columns == nil || (r.Times == nil) != (all.Times == nil) || (r.Instants == nil) != (all.Instants == nil) ||
		r.Times == nil && rows != dense.NumRows(all.Values) {
		return
	}
	r.OtherNodes = dense.Pick(all.Nodes, columns)
	if slices.Equal(r.Times, all.Times) {
		r.Others = dense.PickColumns(all.Values, columns)
		return
	}
	// The other nodes of a long table may have times of their own.
	key := func(of *Result, row int) any {
		if of.Instants != nil {
			return of.Instants[row].UnixNano()
		}
		return of.Times[row]
	}
	rowOf := make(map[any]int, len(all.Times))
	for row := range all.Times {
		rowOf[key(all, row)] = row
	}
	r.Others = mat.NewDense(rows, len(columns), slices.Repeat([]float64{math.NaN()}, rows*len(columns)))
	for row := range rows {
		if from, ok := rowOf[key(r, row)]; ok {
			dense.Gather(r.Others.RawRowView(row), all.Values.RawRowView(from), columns)
		}
	}
}
