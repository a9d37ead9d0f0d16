package linear

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// leak returns the covariance of the power outside the bands, as far as the data prove it. Bands with fewer
// eigenvectors than there are sensors allow only some patterns of readings. Any other pattern would have a likelihood
// of zero under every spectrum, and the fit would follow rounding errors. So the spectrum outside the bands is taken
// to be flat, at the mean power ℓ of those patterns. If the bands' white noise has the covariance B, that is ℓ(I − B).
func (sys *system) leak(ctx context.Context) (*mat.Dense, error) {
	k := len(sys.Nodes)
	if sys.model.Spec().Bands == nil {
		return dense.Zeros(k, k), nil
	}
	b := sys.fitted(sys.basis.white())
	e, err := linalg.SymmetricEigen(ctx, mat.DenseCopyOf(b))
	if err != nil {
		return nil, err
	}
	power := 0.0
	if null := floats.Count(func(value float64) bool { return value < sample.Negligible }, e.Values); null > 0 {
		power = max(mat.Trace(dense.Congruence(dense.ColumnRange(e.Vectors, 0, null).T(), sys.Cov)), 0) / float64(null)
	}
	b.Scale(-power, b)
	return dense.AddDiagonal(b, power), nil
}

// warnOfLeak warns when the readings do not keep to the bands. A residual above 1 is a fit worse than no power at all:
// the likelihood has then raised the bands' power to reach patterns that they barely hold.
func (sys *system) warnOfLeak(r *estimator.Result, leak *mat.Dense) {
	switch {
	case sys.model.Spec().Bands == nil:
	case r.Residual > 1:
		r.Warnings.Add("power_outside_bands", "Do not rely on this estimate: the readings do not keep to the bands, "+
			"and the fit misses their covariance by %.3g times its size. Widen the bands or leave them out, or use "+
			"method smooth, which allows for power outside them.", r.Residual)
	default:
		r.WarnOfLeak(mat.Trace(leak) / float64(len(sys.Nodes)))
	}
}
