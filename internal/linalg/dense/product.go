package dense

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
)

// Product returns a·b.
func Product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// LongProduct is Product for sizes that may take seconds. It is left half done once ctx ends.
func LongProduct(ctx context.Context, a, b mat.Matrix) *mat.Dense {
	left, right := View(a), View(b)
	c := Zeros(left.Rows, right.Cols)
	backend.Multiply(ctx, 1, left, right, 0, View(c))
	return c
}

// Congruence returns w·a·wᵀ.
func Congruence(w mat.Matrix, a *mat.Dense) *mat.Dense { return Product(Product(w, a), w.T()) }

// Times returns a·x.
func Times(a *mat.Dense, x []float64) []float64 {
	y := make([]float64, NumRows(a))
	blas64.Gemv(blas.NoTrans, 1, a.RawMatrix(), Vector(x), 0, Vector(y))
	return y
}

// RowDots returns the diagonal of a·bᵀ.
func RowDots(a, b *mat.Dense) []float64 {
	dots := make([]float64, NumRows(a))
	for i := range dots {
		dots[i] = Dot(a.RawRowView(i), b.RawRowView(i))
	}
	return dots
}

// LowerGram sets the lower triangle of dst to that of aᵀ diag(weights) a. The scratch has a's shape.
func LowerGram(dst, a *mat.Dense, weights []float64, scratch *mat.Dense) {
	width, from, to := NumCols(a), Entries(a), Entries(scratch)
	for n, weight := range weights {
		floats.ScaleTo(to[n*width:][:width], weight, from[n*width:][:width])
	}
	backend.MultiplyPart(context.Background(), blas.Lower, 1, View(scratch).T(), View(a), 0, View(dst))
}

// WeightedGram is LowerGram for all of dst, which it returns.
func WeightedGram(dst, a *mat.Dense, weights []float64, scratch *mat.Dense) *mat.Dense {
	LowerGram(dst, a, weights, scratch)
	return mirrorLower(dst)
}

// Gram returns aᵀa, in half the time of a product. It is left half done once ctx ends.
func Gram(ctx context.Context, a mat.Matrix) *mat.Dense {
	view := View(a)
	gram := Zeros(view.Cols, view.Cols)
	backend.MultiplyPart(ctx, blas.Lower, 1, view.T(), view, 0, View(gram))
	return mirrorLower(gram)
}

// mirrorLower copies the lower triangle of a contiguous square matrix to its upper, and returns it.
func mirrorLower(dst *mat.Dense) *mat.Dense {
	k, flat := NumRows(dst), Entries(dst)
	for i := range k {
		for j := range i {
			flat[j*k+i] = flat[i*k+j]
		}
	}
	return dst
}
