package backend

import (
	"context"

	"gonum.org/v1/gonum/blas"
)

func isTranspose(t blas.Transpose) bool {
	return t == blas.NoTrans || t == blas.Trans || t == blas.ConjTrans
}

func isTriangle(part blas.Uplo) bool { return part == blas.Upper || part == blas.Lower }

func isSide(side blas.Side) bool { return side == blas.Left || side == blas.Right }

func isDiag(diag blas.Diag) bool { return diag == blas.Unit || diag == blas.NonUnit }

// Dgemm sets C = alpha op(A) op(B) + beta C.
func (impl Implementation) Dgemm(tA, tB blas.Transpose, m, n, k int, alpha float64, a []float64, lda int, b []float64,
	ldb int, beta float64, c []float64, ldc int) {
	var p product
	p.part, p.alpha, p.beta = blas.All, alpha, beta
	p.a, p.b, p.c = operand(tA, m, k, a, lda), operand(tB, k, n, b, ldb), View(m, n, c, ldc)
	if !isTranspose(tA) || !isTranspose(tB) || !p.a.valid() || !p.b.valid() || !p.c.valid() {
		impl.Implementation.Dgemm(tA, tB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
		return
	}
	p.run(context.Background())
}

// Dsyrk sets a triangle of C to alpha op(A) op(A)ᵀ + beta C.
func (impl Implementation) Dsyrk(part blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int,
	beta float64, c []float64, ldc int) {
	x, z := operand(t, n, k, a, lda), View(n, n, c, ldc)
	if !isTriangle(part) || !isTranspose(t) || !x.valid() || !z.valid() {
		impl.Implementation.Dsyrk(part, t, n, k, alpha, a, lda, beta, c, ldc)
		return
	}
	MultiplyPart(context.Background(), part, alpha, x, x.T(), beta, z)
}

// Dsyr2k sets a triangle of C to alpha (op(A) op(B)ᵀ + op(B) op(A)ᵀ) + beta C.
func (impl Implementation) Dsyr2k(part blas.Uplo, t blas.Transpose, n, k int, alpha float64, a []float64, lda int,
	b []float64, ldb int, beta float64, c []float64, ldc int) {
	x, y, z := operand(t, n, k, a, lda), operand(t, n, k, b, ldb), View(n, n, c, ldc)
	if !isTriangle(part) || !isTranspose(t) || !x.valid() || !y.valid() || !z.valid() {
		impl.Implementation.Dsyr2k(part, t, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
		return
	}
	MultiplyPart(context.Background(), part, alpha, x, y.T(), beta, z)
	MultiplyPart(context.Background(), part, alpha, y, x.T(), 1, z)
}

// Dsymm sets C = alpha A B + beta C or C = alpha B A + beta C, for a symmetric A.
func (impl Implementation) Dsymm(side blas.Side, part blas.Uplo, m, n int, alpha float64, a []float64, lda int,
	b []float64, ldb int, beta float64, c []float64, ldc int) {
	y, z := View(m, n, b, ldb), View(m, n, c, ldc)
	if side == blas.Right {
		y, z = y.T(), z.T()
	}
	upper := View(z.Rows, z.Rows, a, lda)
	if !isSide(side) || !isTriangle(part) || !upper.valid() || !y.valid() || !z.valid() {
		impl.Implementation.Dsymm(side, part, m, n, alpha, a, lda, b, ldb, beta, c, ldc)
		return
	}
	if part == blas.Lower {
		upper = upper.T()
	}
	memory, scratch := Borrow(min(maxDepth, z.Rows) * z.Rows)
	defer scratch.Release()
	for top := 0; top < z.Rows; top += maxDepth {
		rows := View(min(maxDepth, z.Rows-top), z.Rows, memory, z.Rows)
		fillSymmetricRows(rows, upper, top)
		Multiply(context.Background(), alpha, rows, y, beta, z.Slice(top, top+rows.Rows, 0, z.Cols))
	}
}

// fillSymmetricRows copies the whole rows, from top on, of the symmetric matrix
// that has the given upper triangle.
func fillSymmetricRows(rows, upper Matrix, top int) {
	bottom, n := top+rows.Rows, rows.Cols
	rows.Slice(0, rows.Rows, 0, top).CopyFrom(upper.Slice(0, top, top, bottom).T())
	rows.Slice(0, rows.Rows, bottom, n).CopyFrom(upper.Slice(top, bottom, bottom, n))
	for i := top; i < bottom; i++ {
		row := rows.Row(i - top)
		for j := top; j < bottom; j++ {
			row[j] = upper.At(min(i, j), max(i, j))
		}
	}
}

// Dtrsm sets B = alpha op(A)⁻¹ B or B = alpha B op(A)⁻¹, for a triangular A.
func (impl Implementation) Dtrsm(side blas.Side, part blas.Uplo, t blas.Transpose, diag blas.Diag, m, n int,
	alpha float64, a []float64, lda int, b []float64, ldb int) {
	op, target, ok := fromTheLeft(side, part, t, diag, a, lda, View(m, n, b, ldb))
	if !ok || alpha == 0 {
		impl.Implementation.Dtrsm(side, part, t, diag, m, n, alpha, a, lda, b, ldb)
		return
	}
	op.invert = true
	op.apply(alpha, target)
}

// Dtrmm sets B = alpha op(A) B or B = alpha B op(A), for a triangular A.
func (impl Implementation) Dtrmm(side blas.Side, part blas.Uplo, t blas.Transpose, diag blas.Diag, m, n int,
	alpha float64, a []float64, lda int, b []float64, ldb int) {
	op, target, ok := fromTheLeft(side, part, t, diag, a, lda, View(m, n, b, ldb))
	if !ok || alpha == 0 {
		impl.Implementation.Dtrmm(side, part, t, diag, m, n, alpha, a, lda, b, ldb)
		return
	}
	op.apply(alpha, target)
}

// fromTheLeft restates a triangular call as an operation from the left, by B A = (Aᵀ Bᵀ)ᵀ.
func fromTheLeft(side blas.Side, part blas.Uplo, t blas.Transpose, diag blas.Diag, a []float64, lda int,
	b Matrix) (op triangular, target Matrix, ok bool) {
	if side == blas.Right {
		b = b.T()
	}
	op.a = operand(t, b.Rows, b.Rows, a, lda)
	if side == blas.Right {
		op.a = op.a.T()
	}
	op.lower, op.unit = (part == blas.Lower) != op.a.transposed, diag == blas.Unit
	return op, b, isSide(side) && isTriangle(part) && isTranspose(t) && isDiag(diag) && op.a.valid() && b.valid()
}
