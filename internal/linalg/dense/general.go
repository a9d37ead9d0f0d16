package dense

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
)

// General is a row-major view for inner loops. Unlike a mat.Dense it may be empty, and slicing it allocates nothing.
type General blas64.General

// NewGeneral returns a matrix of zeros.
func NewGeneral(rows, cols int) General { return Wrap(make([]float64, rows*cols), rows, cols) }

// Wrap views the start of data.
func Wrap(data []float64, rows, cols int) General {
	return General{Rows: rows, Cols: cols, Stride: max(cols, 1), Data: data[:rows*cols]}
}

// GeneralOf views a.
func GeneralOf(a *mat.Dense) General { return General(a.RawMatrix()) }

// Dense returns a, which must be contiguous and not empty, as a mat.Dense.
func (a General) Dense() *mat.Dense { return mat.NewDense(a.Rows, a.Cols, a.Data[:a.Rows*a.Cols]) }

// Row returns row i.
func (a General) Row(i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

// Slice returns the block that starts at (i, j).
func (a General) Slice(i, j, rows, cols int) General {
	return General{Rows: rows, Cols: cols, Stride: a.Stride, Data: a.Data[i*a.Stride+j:]}
}

// Clone returns a contiguous copy.
func (a General) Clone() General { return new(Buffer).Clone(a) }

// Trace returns tr a.
func (a General) Trace() (sum float64) {
	for i := range a.Rows {
		sum += a.Data[i*a.Stride+i]
	}
	return sum
}

// AddDiagonal adds shift·I.
func (a General) AddDiagonal(shift float64) {
	for i := range a.Rows {
		a.Data[i*a.Stride+i] += shift
	}
}

// Mul sets a = alpha x y + beta a.
func (a General) Mul(alpha float64, x, y General, beta float64) {
	a.gemm(blas.NoTrans, blas.NoTrans, alpha, x, y, beta)
}

// MulT sets a = alpha x yᵀ + beta a.
func (a General) MulT(alpha float64, x, y General, beta float64) {
	a.gemm(blas.NoTrans, blas.Trans, alpha, x, y, beta)
}

// TMul sets a = alpha xᵀ y + beta a.
func (a General) TMul(alpha float64, x, y General, beta float64) {
	a.gemm(blas.Trans, blas.NoTrans, alpha, x, y, beta)
}

func (a General) gemm(tx, ty blas.Transpose, alpha float64, x, y General, beta float64) {
	blas64.Gemm(tx, ty, alpha, blas64.General(x), blas64.General(y), beta, blas64.General(a))
}

// Solve multiplies b, on the given side, by the inverse of a's triangle or of its transpose.
func (a General) Solve(side blas.Side, half blas.Uplo, t blas.Transpose, b General) {
	triangle := blas64.Triangular{Uplo: half, Diag: blas.NonUnit, N: a.Rows, Stride: a.Stride, Data: a.Data}
	blas64.Trsm(side, t, 1, triangle, blas64.General(b))
}

// Cholesky overwrites the lower triangle with its factor, and reports whether a is positive definite.
func (a General) Cholesky() bool { return linalg.Cholesky(blas64.General(a)) }

// Buffer is scratch space that grows on demand.
type Buffer []float64

// Matrix returns a view of the buffer, with arbitrary contents.
func (b *Buffer) Matrix(rows, cols int) General {
	if len(*b) < rows*cols {
		*b = make([]float64, max(rows*cols, len(*b)*3/2))
	}
	return Wrap(*b, rows, cols)
}

// Clone returns a copy of a in the buffer.
func (b *Buffer) Clone(a General) General {
	c := b.Matrix(a.Rows, a.Cols)
	for i := range a.Rows {
		copy(c.Row(i), a.Row(i))
	}
	return c
}
