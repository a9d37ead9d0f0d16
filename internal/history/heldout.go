package history

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// heldOutErrors returns each node's sum of squared errors over the fold's block, when kriged from the sensors.
// cov and heldOut are the sensors' rows from panel.covariance. It shows visit, if given, the sums after each
// sensor. A sensor's own sum is 0 from then on. It takes O(K²N) time, however long the block.
//
// With C[X,X] = L Lᵀ, the innovations e = L⁻¹ z_X predict z by Λᵀe, where Λ = L⁻¹ C[X,:]. L is triangular, so the
// first k sensors use the first k rows of each. With H the block's scatter, M = L⁻¹ H[X,:] and E = L⁻¹ H[X,X] L⁻ᵀ,
// sensor k changes node i's sum by Λ_ki (E_kk Λ_ki + 2 Σ_(j<k) E_kj Λ_ji − 2 M_ki).
func (f *fold) heldOutErrors(ctx context.Context, sensors []int, cov, heldOut *mat.Dense, noise []float64,
	visit func(count int, sums []float64),
) []float64 {
	rows := float64(f.Hi - f.Lo)
	whiten := dense.InvertTriangle(dense.RidgedCholesky(sensorBlock(cov, sensors, noise), 0), blas.Lower)
	e := dense.Congruence(whiten, sensorBlock(heldOut, sensors, dense.Scaled(rows, noise)))
	for k := range sensors {
		row := e.RawRowView(k)
		row[k] /= 2
		clear(row[k+1:])
	}
	loadings := dense.LongProduct(ctx, whiten, cov)
	predicted, actual := dense.LongProduct(ctx, e, loadings), dense.LongProduct(ctx, whiten, heldOut)
	sums := slices.Clone(f.HeldOut)
	dense.Axpy(rows, f.Nugget, sums)
	for k := range sensors {
		p, m := predicted.RawRowView(k), actual.RawRowView(k)
		for i, loading := range loadings.RawRowView(k) {
			sums[i] += 2 * loading * (p[i] - m[i])
		}
		for _, node := range sensors[:k+1] {
			sums[node] = 0
		}
		if visit != nil {
			visit(k+1, sums)
		}
	}
	return sums
}
