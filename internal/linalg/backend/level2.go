package backend

import (
	"context"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/work"
)

// parallelEntries is the least size of a matrix for which a product with a vector uses threads.
const parallelEntries = 1 << 18

// column returns a BLAS vector as an n × 1 matrix, which is valid only if inc > 0.
func column(n int, x []float64, inc int) Matrix { return View(n, 1, x, inc) }

// gather returns the entries of a column side by side, copied into spare if they are not.
func (m *Matrix) gather(spare []float64) []float64 {
	if m.stride == 1 {
		return m.data[:m.Rows]
	}
	for i := range spare {
		spare[i] = m.data[i*m.stride]
	}
	return spare
}

// scatter undoes gather.
func (m *Matrix) scatter(values []float64) {
	if m.stride != 1 {
		for i, value := range values {
			m.data[i*m.stride] = value
		}
	}
}

// Dgemv sets y = alpha op(A) x + beta y.
func (impl Implementation) Dgemv(t blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int,
	beta float64, y []float64, incY int) {
	op := View(m, n, a, lda)
	if t != blas.NoTrans {
		op = op.T()
	}
	in, out := column(op.Cols, x, incX), column(op.Rows, y, incY)
	switch {
	case !isTranspose(t) || !op.valid() || !in.valid() || !out.valid() || alpha == 0:
		impl.Implementation.Dgemv(t, m, n, alpha, a, lda, x, incX, beta, y, incY)
	case incX == 1 && incY == 1:
		MultiplyVector(alpha, op, x[:op.Cols], beta, y[:op.Rows])
	default:
		spare, scratch := Borrow(m + n)
		defer scratch.Release()
		result := out.gather(spare[op.Cols:])
		MultiplyVector(alpha, op, in.gather(spare[:op.Cols]), beta, result)
		out.scatter(result)
	}
}

// MultiplyVector sets y = alpha A x + beta y.
func MultiplyVector(alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	if len(x) != a.Cols || len(y) != a.Rows {
		panic("backend: the shapes of a product do not agree")
	}
	rescale(beta, y)
	switch entries := a.Rows * a.Cols; {
	case entries == 0:
	case entries < parallelEntries:
		a.addProduct(alpha, x, y)
	default:
		addProductParallel(alpha, a, x, y)
	}
}

// addProductParallel cuts y at multiples of eight, where it changes no sum.
func addProductParallel(alpha float64, a Matrix, x, y []float64) {
	tasks := min(work.Workers(), 2*a.Rows*a.Cols/parallelEntries)
	split(a.Rows, evenBlock(a.Rows, tasks, 8), func(lo, hi int) {
		rows := a.Slice(lo, hi, 0, a.Cols)
		rows.addProduct(alpha, x, y[lo:hi])
	})
}

// addProduct adds alpha M x to y, four stored rows at a time.
func (m *Matrix) addProduct(alpha float64, x, y []float64) {
	var four [4]float64
	i := 0
	if m.transposed {
		for ; i+4 <= len(x); i += 4 {
			four = [4]float64{alpha * x[i], alpha * x[i+1], alpha * x[i+2], alpha * x[i+3]}
			axpyRows(m.data[i*m.stride:], m.stride, &four, y)
		}
		for ; i < len(x); i++ {
			axpy(alpha*x[i], m.data[i*m.stride:][:len(y)], y)
		}
		return
	}
	for ; i+4 <= len(y); i += 4 {
		dotRows(m.data[i*m.stride:], m.stride, x, &four)
		for r := range four {
			y[i+r] += alpha * four[r]
		}
	}
	for ; i < len(y); i++ {
		y[i] += alpha * dot(m.Row(i), x)
	}
}

// Dger adds alpha x yᵀ to A.
func (impl Implementation) Dger(m, n int, alpha float64, x []float64, incX int, y []float64, incY int,
	a []float64, lda int) {
	left, right, target := column(m, x, incX), column(n, y, incY), View(m, n, a, lda)
	if !left.valid() || !right.valid() || !target.valid() {
		impl.Implementation.Dger(m, n, alpha, x, incX, y, incY, a, lda)
		return
	}
	row := right.T()
	if incY == 1 {
		row = View(1, n, y, n)
	}
	Multiply(context.Background(), alpha, left, row, 1, target)
}

// Dsyr adds alpha x xᵀ to a triangle of A.
func (impl Implementation) Dsyr(part blas.Uplo, n int, alpha float64, x []float64, incX int, a []float64, lda int) {
	target := View(n, n, a, lda)
	if !isTriangle(part) || !contiguous(n, x, incX) || !target.valid() {
		impl.Implementation.Dsyr(part, n, alpha, x, incX, a, lda)
		return
	}
	MultiplyPart(context.Background(), part, alpha, column(n, x, 1), View(1, n, x, n), 1, target)
}

// Dtrsv sets x = op(A)⁻¹ x, for a triangular A.
func (impl Implementation) Dtrsv(part blas.Uplo, t blas.Transpose, diag blas.Diag, n int, a []float64, lda int,
	x []float64, incX int) {
	op, _, ok := fromTheLeft(blas.Left, part, t, diag, a, lda, column(n, x, incX))
	if !ok || incX != 1 {
		impl.Implementation.Dtrsv(part, t, diag, n, a, lda, x, incX)
		return
	}
	for step := range n {
		i := step
		if !op.lower {
			i = n - 1 - step
		}
		row, lo, hi := a[i*lda:][:n], 0, i
		if part == blas.Upper {
			lo, hi = i+1, n
		}
		if t == blas.NoTrans {
			x[i] -= dot(row[lo:hi], x[lo:hi])
		}
		if !op.unit {
			x[i] /= row[i]
		}
		if t != blas.NoTrans {
			axpy(-x[i], row[lo:hi], x[lo:hi])
		}
	}
}
