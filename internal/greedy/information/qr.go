package information

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
)

// qrUpdater adds rows B to a factor R by the Householder QR of [R; B], a panel of
// columns at a time (LAPACK's tpqrt, which gonum lacks). Cost: 2 m n² flops.
type qrUpdater struct {
	panel, coupling, products dense.Buffer
	tau                       [panelWidth]float64
}

// panelWidth is LAPACK's usual block size.
const panelWidth = 32

// add adds the rows b to f, and returns the rise of log det M. It overwrites b.
func (w *qrUpdater) add(f Factor, b matrix) float64 { return w.update(f.r, b, true) }

// gain returns what add would, and leaves f as it is. It overwrites b.
func (w *qrUpdater) gain(f Factor, b matrix) float64 { return w.update(f.r, b, false) }

func (w *qrUpdater) update(r, b matrix, commit bool) (gain float64) {
	m, n := b.Rows, b.Cols
	for at := 0; at < n; at += panelWidth {
		width := min(panelWidth, n-at)
		v := w.panel.Matrix(width, m)
		for i := range m {
			for k, x := range b.Row(i)[at : at+width] {
				v.Data[k*m+i] = x
			}
		}
		gain += w.reflect(r.Slice(at, at, width, width), v, commit)
		if rest := n - at - width; rest > 0 {
			w.apply(v, r.Slice(at, at+width, width, rest), b.Slice(0, at+width, m, rest), commit)
		}
	}
	return gain
}

// reflect eliminates a panel, whose columns are the rows of v, against the
// triangle r. It leaves the reflectors in v and tau.
func (w *qrUpdater) reflect(r, v matrix, commit bool) float64 {
	const negligible = 1e-280 // a squared norm that underflow has spoilt
	var gain, excess float64  // the determinant has grown by exp(gain) (1 + excess)
	for k := range v.Rows {
		x, top := v.Row(k), r.Row(k)
		alpha, squares := top[k], dense.Dot(x, x)
		beta, scale := alpha, 0.0
		w.tau[k] = 2
		if squares > negligible {
			beta = math.Sqrt(alpha*alpha + squares)
			scale, w.tau[k] = 1/(alpha+beta), 1+alpha/beta
			rise := squares / (alpha * alpha)
			if excess += rise + excess*rise; excess > maxProduct {
				gain, excess = gain+math.Log(excess), 0
			}
		}
		for i := range x {
			x[i] *= scale
		}
		for j := k + 1; j < v.Rows; j++ {
			y := v.Row(j)
			step := w.tau[k] * (top[j] + dense.Dot(x, y))
			dense.Axpy(-step, x, y)
			if commit {
				top[j] = step - top[j] // negated, to keep the diagonal positive
			}
		}
		if commit {
			top[k] = beta
		}
	}
	return gain + math.Log1p(excess)
}

// apply carries a panel's reflectors over to the columns [r; b] on its right.
// Their product is I − Y T Yᵀ with Y = [I; vᵀ] and T⁻¹ = diag(1/τ) + triu(v vᵀ, 1).
func (w *qrUpdater) apply(v, r, b matrix, commit bool) {
	coupling := w.coupling.Matrix(v.Rows, v.Rows)
	coupling.MulT(1, v, v, 0)
	for k := range v.Rows {
		coupling.Row(k)[k] = 1 / w.tau[k]
	}
	steps := w.products.Clone(r)
	steps.Mul(1, v, b, 1)
	coupling.Solve(blas.Left, blas.Upper, blas.Trans, steps)
	b.TMul(-1, v, steps, 1)
	if commit {
		for k := range r.Rows {
			floats.SubTo(r.Row(k), steps.Row(k), r.Row(k))
		}
	}
}
