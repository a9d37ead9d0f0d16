package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// A direction is the derivative of the spectrum in one parameter, at the points of a measure from start on. It is zero
// at the others.
type direction struct {
	start  int
	values []float64
}

// score returns the gradient g and the Fisher information F of the log likelihood of n snapshots, so that F⁻¹g is the
// scoring step. With W R Wᵀ = I and D_j = W (∂R/∂θ_j) Wᵀ, g_j = n/2 ⟨D_j, W S Wᵀ − I⟩ and F_ij = n/2 ⟨D_i, D_j⟩. Each
// direction costs K² for each of its values. Once ctx ends, the results are finite but mean nothing.
func (ms *Measure) score(
	ctx context.Context, c *sample.Comparison, directions []direction, n float64,
) ([]float64, *mat.Dense) {
	derivatives := ms.whitenedDerivatives(ctx, c.Whiten, blas.Lower, directions)
	return innerProducts(derivatives, packed(c.Excess), n/2)
}

// batchPoints is how many points make one matrix product: enough for full speed, and few enough to stay in the cache.
const batchPoints = 256

// split is work.Split for jobs that together pass over the measure's vectors. A small measure stays on one core.
func (ms *Measure) split(ctx context.Context, jobs, chunk int, run func(lo, hi int)) {
	const minParallel = 1 << 20 // points times K²; less does not repay waking a thread
	if points, k := ms.vectors.Dims(); points*k*k < minParallel {
		chunk = jobs
	}
	_ = work.Split(ctx, jobs, chunk, func(_, lo, hi int) { run(lo, hi) }) // the caller checks ctx
}

// whitenedDerivatives returns the D_j of score as packed rows, given the part of W that is not zero. They hold until
// the next call.
func (ms *Measure) whitenedDerivatives(
	ctx context.Context, whiten *mat.Dense, part blas.Uplo, directions []direction,
) *mat.Dense {
	const panels, tile = 8, 12 // a triangle is cut into so many panels at most, in whole tiles of the kernels
	points, k := ms.vectors.Dims()
	width := k
	if part == blas.Lower {
		width = tile * ((k-1)/(panels*tile) + 1)
	}
	ms.split(ctx, points, min(batchPoints, (points+1)/2), func(lo, hi int) {
		for left := 0; left < k; left += width {
			right := min(left+width, k)
			backend.Multiply(ctx, 1, dense.View(ms.vectors).Slice(lo, hi, 0, right),
				dense.View(whiten).Slice(left, right, 0, right).T(), 0, dense.View(ms.whitened).Slice(lo, hi, left, right))
		}
	})
	derivatives := dense.RowRange(ms.derivatives, 0, len(directions))
	ms.split(ctx, len(directions), 1, func(lo, hi int) {
		memory, scratch := backend.Borrow(k * k)
		defer scratch.Release()
		for j, square := lo, dense.Wrap(memory, k, k); j < hi; j++ {
			if d := directions[j]; len(d.values) > 0 {
				lowerGram(ctx, square, ms.whitened, d)
				packLower(derivatives.RawRowView(j), square)
			} else {
				clear(derivatives.RawRowView(j))
			}
		}
	})
	return derivatives
}

// lowerGram sets the lower triangle of dst to that of Σ d_i v_i v_iᵀ, for the rows v_i of vectors.
func lowerGram(ctx context.Context, dst dense.General, vectors *mat.Dense, d direction) {
	k := dst.Cols
	memory, scratch := backend.Borrow(min(batchPoints, len(d.values)) * k)
	defer scratch.Release()
	clear(dst.Data)
	for lo := 0; lo < len(d.values) && ctx.Err() == nil; lo += batchPoints {
		weights := d.values[lo:min(lo+batchPoints, len(d.values))]
		rows := dense.Entries(vectors)[(d.start+lo)*k:]
		for i, weight := range weights {
			floats.ScaleTo(memory[i*k:][:k], weight, rows[i*k:][:k])
		}
		backend.MultiplyPart(ctx, blas.Lower, 1, backend.View(len(weights), k, memory, k).T(),
			backend.View(len(weights), k, rows, k), 1, backend.View(k, k, dst.Data, k))
	}
}

// innerProducts returns scale · ⟨D_j, excess⟩ and scale · ⟨D_i, D_j⟩, for the rows D of derivatives.
func innerProducts(derivatives *mat.Dense, excess []float64, scale float64) ([]float64, *mat.Dense) {
	information := dense.Gram(context.Background(), derivatives.T())
	floats.Scale(scale, dense.Entries(information))
	return dense.Scaled(scale, dense.Times(derivatives, excess)), information
}

// stepLength returns the length, at most 1, at which no entry of step passes limit.
func stepLength(step []float64, limit float64) float64 {
	return limit / max(floats.Norm(step, math.Inf(1)), limit)
}

// packLower sets dst to a symmetric matrix's lower triangle, weighted to keep inner products, and returns dst.
func packLower(dst []float64, a dense.General) []float64 {
	at := 0
	for i := range a.Rows {
		row := a.Row(i)
		floats.ScaleTo(dst[at:at+i], math.Sqrt2, row[:i])
		dst[at+i] = row[i]
		at += i + 1
	}
	return dst
}

// packed is packLower into a new slice.
func packed(a *mat.Dense) []float64 {
	return packLower(make([]float64, model.Equations(dense.NumRows(a))), dense.GeneralOf(a))
}

// unpack undoes packLower into the square matrix dst, and returns dst.
func unpack(dst *mat.Dense, entries []float64) *mat.Dense {
	k, flat := dense.NumRows(dst), dense.Entries(dst)
	for i := range k {
		for j, value := range entries[:i] {
			flat[i*k+j], flat[j*k+i] = value/math.Sqrt2, value/math.Sqrt2
		}
		flat[i*k+i], entries = entries[i], entries[i+1:]
	}
	return dst
}
