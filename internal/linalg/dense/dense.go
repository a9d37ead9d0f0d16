// Package dense holds the helpers for dense matrices and vectors that the
// numerical packages share, so that their code reads like its equations.
//
// Every matrix that it makes is contiguous, so Entries can treat it as a vector.
package dense

import (
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
)

// Zeros returns a new matrix of zeros.
func Zeros(rows, columns int) *mat.Dense { return mat.NewDense(rows, columns, nil) }

// Identity returns the n × n identity.
func Identity(n int) *mat.Dense { return AddDiagonal(Zeros(n, n), 1) }

// Entries returns the entries of a contiguous matrix, row after row, sharing its memory.
func Entries(a *mat.Dense) []float64 {
	raw := a.RawMatrix()
	return raw.Data[:raw.Rows*raw.Cols]
}

// NumRows counts a's rows.
func NumRows(a *mat.Dense) int { return a.RawMatrix().Rows }

// NumCols counts a's columns.
func NumCols(a *mat.Dense) int { return a.RawMatrix().Cols }

// RowRange returns rows [lo, hi) of a, sharing its memory.
func RowRange(a *mat.Dense, lo, hi int) *mat.Dense {
	return a.Slice(lo, hi, 0, NumCols(a)).(*mat.Dense)
}

// ColumnRange returns columns [lo, hi) of a, sharing its memory. It is not contiguous.
func ColumnRange(a *mat.Dense, lo, hi int) *mat.Dense {
	return a.Slice(0, NumRows(a), lo, hi).(*mat.Dense)
}

// TransposeInto sets dst, which has the shape of aᵀ, to aᵀ, and returns dst.
func TransposeInto(dst, a *mat.Dense) *mat.Dense {
	View(dst).CopyFrom(View(a).T())
	return dst
}

// Transposed returns a copy of aᵀ.
func Transposed(a *mat.Dense) *mat.Dense { return TransposeInto(Zeros(NumCols(a), NumRows(a)), a) }

// PickRows returns a copy of the listed rows.
func PickRows(a *mat.Dense, rows []int) *mat.Dense {
	picked := Zeros(len(rows), NumCols(a))
	for i, row := range rows {
		picked.SetRow(i, a.RawRowView(row))
	}
	return picked
}

// PickColumns returns a copy of the listed columns.
func PickColumns(a *mat.Dense, columns []int) *mat.Dense {
	picked := Zeros(NumRows(a), len(columns))
	for i := range NumRows(a) {
		Gather(picked.RawRowView(i), a.RawRowView(i), columns)
	}
	return picked
}

// AddDiagonal adds shift·I to a, and returns a.
func AddDiagonal(a *mat.Dense, shift float64) *mat.Dense {
	for i := range NumRows(a) {
		a.RawRowView(i)[i] += shift
	}
	return a
}

// View returns a *mat.Dense, or its transpose, as the back end takes it.
func View(a mat.Matrix) backend.Matrix {
	if flipped, ok := a.(mat.Transpose); ok {
		return View(flipped.Matrix).T()
	}
	return backend.ViewOf(a.(*mat.Dense).RawMatrix())
}
