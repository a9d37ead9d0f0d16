package linear

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// LS is least squares, θ = A⁺b: the paper's estimator.
var LS = estimator.Method{Name: "ls", Check: checkFullRank, Cost: cost(1, false), Estimate: onSystem(ls)}

const (
	// maxSquarableCondition is the condition number whose square still leaves four digits of a variance.
	maxSquarableCondition = 1e6
	// roundingRidge lets a singular covariance with unit mean variance be factorized, and changes only its rounding.
	roundingRidge = 1e-14
)

func ls(ctx context.Context, sys *system, o estimator.Options) (*estimator.Result, error) {
	if !sys.identifiable() {
		return nil, sys.errUnidentifiable()
	}
	fit, err := sys.leastSquares(ctx)
	if err != nil {
		return nil, err
	}
	if sys.Autocorrelation != nil {
		// S = LLᵀ for L = S Wᵀ, and L⁻¹ S L⁻ᵀ has the uncorrelated entries.
		whiten, counts := sys.Counts(ctx, sys.Cov, sys.Size.ByMisfit(fit.misfit))
		colour := dense.LongProduct(ctx, whiten, sys.Cov)
		if fit.cov.inner, err = sys.noiseInTime(ctx, fit.cov.inverse, colour, counts, fit.misfit); err != nil {
			return nil, err
		}
	}
	return sys.report(ctx, fit, o), nil
}

func (sys *system) leastSquares(ctx context.Context) (*solution, error) {
	cov, err := sys.sandwich(ctx)
	if err != nil {
		return nil, err
	}
	theta := sys.qr.Solve(sys.b)
	misfit := sys.misfit(theta, len(theta), sys.samplingNoise()-mat.Trace(cov.inner)) // the fit absorbs tr C
	return &solution{theta: theta, signed: true, cov: cov, misfit: misfit, converged: true}, nil
}

// samplingNoise returns E‖S − R‖² = (tr R)² + tr R² for one Gaussian snapshot, at R = S.
func (sys *system) samplingNoise() float64 {
	return math.Pow(mat.Trace(sys.Cov), 2) + dense.Dot(dense.Entries(sys.Cov), dense.Entries(sys.Cov))
}

// misfit divides the squared residual by the one that is expected from one snapshot.
func (sys *system) misfit(theta []float64, parameters int, expected float64) sample.Misfit {
	m := sample.Misfit{DF: float64(sys.Equations() - parameters), Fitted: sys.fitted(theta)}
	if m.DF > 0 {
		m.Ratio = math.Pow(sys.residual(theta), 2) / max(expected, sample.Negligible)
	}
	return m
}

// An errorCov is the covariance R⁻¹ C R⁻ᵀ of an estimate θ from one snapshot, where R is the triangular factor of the
// system that gave θ.
type errorCov struct {
	inverse *mat.Dense // R⁻¹
	inner   *mat.Dense // C
}

// deviations returns the standard deviations of basis·θ, or of θ if basis is nil.
func (c *errorCov) deviations(ctx context.Context, basis *mat.Dense) []float64 {
	rows := c.inverse
	if basis != nil {
		rows = dense.Product(basis, rows)
	}
	return dense.SquareRoots(dense.RowDots(dense.LongProduct(ctx, rows, c.inner), rows))
}

// sandwich returns the error covariance of least squares. With A = QR and each column of Q read as a matrix Z,
// Isserlis's theorem gives C_ij = 2 tr(Z_i S Z_j S). Going through Aᵀ Cov(b) A is quicker, where there is a closed
// form, but squares the condition number.
func (sys *system) sandwich(ctx context.Context) (*errorCov, error) {
	r := sys.qr.R()
	c := &errorCov{inverse: dense.InvertTriangle(r, blas.Upper)}
	if unitCondition(r, c.inverse) < maxSquarableCondition {
		c.inner = sys.basis.noiseGram(sys.Sample, sys.unknowns)
	}
	if c.inner != nil {
		c.inner = dense.LongProduct(ctx, dense.LongProduct(ctx, c.inverse.T(), c.inner), c.inverse)
	} else {
		q := dense.LongProduct(ctx, sys.a, c.inverse)
		coloured, err := transformColumns(ctx, q, dense.RidgedCholesky(sys.Cov, roundingRidge).T())
		if err != nil {
			return nil, err
		}
		c.inner = dense.LongProduct(ctx, coloured.T(), coloured)
	}
	floats.Scale(2, dense.Entries(c.inner))
	return c, ctx.Err()
}

// noiseInTime returns C for autocorrelated snapshots. With each column of AR⁻¹ read as a matrix Z, the error along it
// is ⟨V Z Vᵀ, E⟩, where the entries of E are uncorrelated, with variances 2/counts. C is scaled to one of the effective
// snapshots, as it is for independent ones.
func (sys *system) noiseInTime(
	ctx context.Context, inverse, v, counts *mat.Dense, m sample.Misfit,
) (*mat.Dense, error) {
	columns, err := transformColumns(ctx, dense.LongProduct(ctx, sys.a, inverse), v)
	if err != nil {
		return nil, err
	}
	row := 0
	for i := range sys.Nodes {
		for _, count := range counts.RawRowView(i)[i:] {
			floats.Scale(math.Sqrt(2*sys.Size.Effective(m)/count), columns.RawRowView(row))
			row++
		}
	}
	return dense.LongProduct(ctx, columns.T(), columns), ctx.Err()
}

// unitCondition returns the Frobenius norm that the inverse would have if r had unit columns, since the scales of the
// columns cost no accuracy.
func unitCondition(r, inverse *mat.Dense) float64 {
	columns := dense.Transposed(r)
	return math.Sqrt(dense.Dot(dense.RowDots(columns, columns), dense.RowDots(inverse, inverse)))
}
