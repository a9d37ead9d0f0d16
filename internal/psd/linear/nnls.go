package linear

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// NNLS minimises ‖Aθ − b‖ over the spectra that are nowhere negative.
var NNLS = estimator.Method{Name: "nnls", Check: checkFrequencies, Cost: cost(1, true), Estimate: onSystem(nnls)}

// rankRidge, relative to ‖A‖, settles the directions that A does not see. Its square is near the rounding of AᵀA.
const rankRidge = 1e-7

func nnls(ctx context.Context, sys *system, o estimator.Options) (*estimator.Result, error) {
	plain, err := &solution{}, error(nil)
	if sys.identifiable() {
		if plain, err = sys.leastSquares(ctx); err != nil {
			return nil, err
		}
	}
	fit, err := sys.basis.solveNonNegative(ctx, sys.qr, sys.b, dense.ClipNegative(plain.theta))
	if err != nil {
		return nil, err
	}
	// A constrained estimate has no simple intervals. Those of least squares serve only to warn.
	if fit.cov, fit.misfit = plain.cov, plain.misfit; plain.misfit.DF < sample.MinDF {
		fit.misfit = sys.roughMisfit(fit.theta, min(len(positives(fit.theta)), sys.qr.Rank()))
	}
	r := sys.report(ctx, fit, o)
	r.Lower, r.Upper = nil, nil
	if !sys.identifiable() {
		sys.warnOfRank(r)
	}
	return r, nil
}

// roughMisfit is misfit where each parameter is taken to absorb an equal share of the noise.
func (sys *system) roughMisfit(theta []float64, parameters int) sample.Misfit {
	return sys.misfit(theta, parameters, sys.samplingNoise()*(1-float64(parameters)/float64(sys.Equations())))
}

// solveConstrained minimises ‖Aθ − b‖ subject to Gθ ≥ 0, through its dual. With A = QR, c = Qᵀb and E = (G R⁻¹)ᵀ, the
// multipliers u ≥ 0 minimise ‖Eu + c‖, and θ = R⁻¹(c + Eu).
func solveConstrained(ctx context.Context, qr *linalg.LeastSquares, b []float64, g *mat.Dense) (*solution, error) {
	r, c, q := qr.R(), qr.Reduce(b), dense.NumCols(g)
	if qr.Rank() < q {
		var stacked mat.Dense
		stacked.Stack(r, dense.AddDiagonal(dense.Zeros(q, q), rankRidge*mat.Norm(r, 2)))
		ridged, err := linalg.NewLeastSquares(ctx, &stacked)
		if err != nil {
			return nil, err
		}
		r, c = ridged.R(), ridged.Reduce(append(c, make([]float64, q)...))
	}
	inverse := dense.InvertTriangle(r, blas.Upper)
	e := dense.Product(inverse.T(), g.T())
	fit, err := solveNNLS(ctx, e, dense.Scaled(-1, c), nil)
	if err != nil {
		return nil, err
	}
	floats.Add(c, dense.Times(e, fit.theta))
	fit.theta = dense.Times(inverse, c)
	return fit, nil
}
