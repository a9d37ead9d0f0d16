package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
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
	derivatives := ms.whitenedDerivatives(ctx, c.Whiten, directions)
	return innerProducts(derivatives, packed(c.Excess), n/2)
}

// whitenedDerivatives returns the D_j of score as packed rows. They hold until the next call.
func (ms *Measure) whitenedDerivatives(ctx context.Context, whiten *mat.Dense, directions []direction) *mat.Dense {
	k := dense.NumCols(ms.vectors)
	ms.whitened.Mul(ms.vectors, whiten.T())
	square, derivatives := dense.Zeros(k, k), dense.RowRange(ms.derivatives, 0, len(directions))
	clear(dense.Entries(derivatives))
	for j, d := range directions {
		if end := d.start + len(d.values); end > d.start && ctx.Err() == nil {
			vectors := dense.RowRange(ms.whitened, d.start, end)
			dense.LowerGram(square, vectors, d.values, dense.RowRange(ms.scratch, d.start, end))
			packLower(derivatives.RawRowView(j), square)
		}
	}
	return derivatives
}

// innerProducts returns scale · ⟨D_j, excess⟩ and scale · ⟨D_i, D_j⟩, for the rows D of derivatives.
func innerProducts(derivatives *mat.Dense, excess []float64, scale float64) ([]float64, *mat.Dense) {
	information := dense.Product(derivatives, derivatives.T())
	floats.Scale(scale, dense.Entries(information))
	return dense.Scaled(scale, dense.Times(derivatives, excess)), information
}

// stepLength returns the length, at most 1, at which no entry of step passes limit.
func stepLength(step []float64, limit float64) float64 {
	return limit / max(floats.Norm(step, math.Inf(1)), limit)
}

// packLower sets dst to a symmetric matrix's lower triangle, weighted to keep inner products, and returns dst.
func packLower(dst []float64, a *mat.Dense) []float64 {
	at := 0
	for i := range dense.NumRows(a) {
		row := a.RawRowView(i)
		floats.ScaleTo(dst[at:at+i], math.Sqrt2, row[:i])
		dst[at+i] = row[i]
		at += i + 1
	}
	return dst
}

// packed is packLower into a new slice.
func packed(a *mat.Dense) []float64 {
	return packLower(make([]float64, model.Equations(dense.NumRows(a))), a)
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
