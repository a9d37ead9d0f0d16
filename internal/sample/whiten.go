package sample

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Whitening takes K³ flops, which is seconds for thousands of sensors. So the functions here stop early once ctx ends,
// and their results are then finite but mean nothing.

// eachPanel cuts [0, k) into ranges, so that a product with a triangular matrix can skip most of its zeros. It visits
// the last range first, and uses every core if k is large.
func eachPanel(ctx context.Context, k int, visit func(lo, hi int)) {
	const (
		// A panel is about a quarter of the matrix, in whole tiles of the product's kernels.
		quarters, tile, maxTiles = 4, 24, 10
		minParallel              = 128 // rows; less does not repay waking a thread
	)
	size := tile * min((k-1)/(quarters*tile)+1, maxTiles)
	panels, chunk := (k-1)/size+1, 1
	if k < minParallel {
		chunk = panels
	}
	_ = work.Split(ctx, panels, chunk, func(_, from, to int) { // the caller checks ctx
		for at := from; at < to; at++ {
			lo := (panels - 1 - at) * size
			visit(lo, min(lo+size, k))
		}
	})
}

// invertLower returns the inverse of a lower triangular matrix.
func invertLower(ctx context.Context, l *mat.Dense) *mat.Dense {
	k := dense.NumRows(l)
	inverse := dense.Identity(k)
	eachPanel(ctx, k, func(lo, hi int) { // counted from the right, so that the tallest columns come first
		first := k - hi
		dense.GeneralOf(l).Slice(first, first, hi, hi).
			Solve(blas.Left, blas.Lower, blas.NoTrans, dense.GeneralOf(inverse).Slice(first, first, hi, hi-lo))
	})
	return inverse
}

// whitener returns the lower triangular W with W (a + ridge·I) Wᵀ = I, with the ridge of dense.RidgedCholesky.
func whitener(ctx context.Context, a *mat.Dense, ridge float64) *mat.Dense {
	if ctx.Err() != nil {
		return dense.Identity(dense.NumRows(a))
	}
	return invertLower(ctx, dense.RidgedCholesky(a, ridge))
}

// whitened returns W a Wᵀ, for a lower triangular W and a symmetric a. Its leading hi × hi block needs only theirs.
func whitened(ctx context.Context, w, a *mat.Dense) *mat.Dense {
	result := dense.Zeros(a.Dims())
	eachPanel(ctx, dense.NumRows(a), func(lo, hi int) {
		memory, scratch := backend.Borrow((hi - lo) * hi)
		defer scratch.Release()
		half, corner := backend.View(hi-lo, hi, memory, hi), dense.View(w).Slice(0, hi, 0, hi)
		backend.Multiply(ctx, 1, corner.Slice(lo, hi, 0, hi), dense.View(a).Slice(0, hi, 0, hi), 0, half)
		if ctx.Err() == nil {
			backend.Multiply(ctx, 1, half, corner.T(), 0, dense.View(result).Slice(lo, hi, 0, hi))
		}
	})
	return MirrorLower(result)
}

// Congruence returns w a wᵀ, for any w.
func Congruence(ctx context.Context, w, a *mat.Dense) *mat.Dense {
	return dense.LongProduct(ctx, dense.LongProduct(ctx, w, a), w.T())
}

// difference returns a − b.
func difference(a, b *mat.Dense) *mat.Dense {
	d := mat.DenseCopyOf(a)
	dense.Axpy(-1, dense.Entries(b), dense.Entries(d))
	return d
}

// MirrorLower copies a's lower triangle to its upper one, and returns a.
func MirrorLower(a *mat.Dense) *mat.Dense {
	k, flat := dense.NumRows(a), dense.Entries(a)
	for i := range k {
		for j, value := range flat[i*k:][:i] {
			flat[j*k+i] = value
		}
	}
	return a
}
