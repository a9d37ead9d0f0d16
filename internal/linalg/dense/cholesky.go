package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
)

// Cholesky returns the lower triangular L with LLᵀ = a + ridge·I, or nil if there is none.
func Cholesky(a *mat.Dense, ridge float64) *mat.Dense {
	l := AddDiagonal(mat.DenseCopyOf(a), ridge)
	if !linalg.Cholesky(l.RawMatrix()) {
		return nil
	}
	for i := range NumRows(l) {
		row := l.RawRowView(i)
		if !Finite(row[i : i+1]) {
			return nil
		}
		clear(row[i+1:])
	}
	return l
}

// RidgedCholesky is Cholesky for a finite matrix that is positive semidefinite
// but for rounding. It raises the ridge tenfold until there is a factor.
func RidgedCholesky(a *mat.Dense, ridge float64) *mat.Dense {
	const rounding, tiny = 1e-16, 1e-300 // the first ridges that can matter, to a matrix and to one of zeros
	for Finite([]float64{ridge}) {
		if l := Cholesky(a, ridge); l != nil {
			return l
		}
		ridge = max(10*ridge, rounding*mat.Trace(a), tiny)
	}
	panic("dense: no ridge makes the matrix positive definite")
}

// InvertTriangle returns the inverse of a triangular matrix.
func InvertTriangle(a *mat.Dense, half blas.Uplo) *mat.Dense {
	raw, inverse := a.RawMatrix(), Identity(NumCols(a))
	triangle := blas64.Triangular{Uplo: half, Diag: blas.NonUnit, N: raw.Cols, Stride: raw.Stride, Data: raw.Data}
	blas64.Trsm(blas.Left, blas.NoTrans, 1, triangle, inverse.RawMatrix())
	return inverse
}

// Whitener returns W with W (a + ridge·I) Wᵀ = I, with the ridge of RidgedCholesky.
func Whitener(a *mat.Dense, ridge float64) *mat.Dense {
	return InvertTriangle(RidgedCholesky(a, ridge), blas.Lower)
}

// RidgedInverse returns (a + ridge·I)⁻¹, with the ridge of RidgedCholesky.
func RidgedInverse(a *mat.Dense, ridge float64) *mat.Dense {
	w := Whitener(a, ridge)
	return Product(w.T(), w)
}

// InvertBlock returns the inverse of a positive definite matrix's block at the
// given rows and columns. It allocates nothing beyond dst unless it needs a ridge.
func InvertBlock(dst, a *mat.Dense, at []int) *mat.Dense {
	for row, i := range at {
		Gather(dst.RawRowView(row), a.RawRowView(i), at)
	}
	m, flat := len(at), Entries(dst)
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: m, Stride: m, Data: flat})
	if !ok {
		return RidgedInverse(PickColumns(PickRows(a, at), at), 0)
	}
	lapack64.Potri(factor)
	for i := range m {
		for j := range i {
			flat[i*m+j] = flat[j*m+i]
		}
	}
	return dst
}
