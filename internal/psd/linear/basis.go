package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// A basis says what the unknowns θ mean.
type basis interface {
	// white returns the θ of p = 1.
	white() []float64
	// solveNonNegative minimises ‖Aθ − b‖, for a factorized A, over the spectra that are nowhere negative. A feasible
	// start is optional, and needs full column rank.
	solveNonNegative(ctx context.Context, qr *linalg.LeastSquares, b, start []float64) (*solution, error)
	// noiseGram returns Aᵀ Cov(b) A / 2 for one snapshot and the listed unknowns, or nil without a closed form.
	noiseGram(s *sample.Sample, unknowns []int) *mat.Dense
	// evaluate sets r's frequencies and spectrum, and returns the spectrum's standard deviations if cov is given.
	evaluate(ctx context.Context, r *estimator.Result, theta []float64, cov *errorCov, asked []float64) []float64
}

// newBasis needs the model's concrete type: p ≥ 0 bounds each unknown of one model, and is a set of linear inequalities
// in the other, and the two take different solvers.
func newBasis(m model.Model) basis {
	if vertex, ok := m.(*model.Vertex); ok {
		return polynomial{vertex}
	}
	return eigenspaces{m.(*model.Spectral)}
}

// eigenspaces is the basis in which each unknown is the power in one eigenspace.
type eigenspaces struct{ *model.Spectral }

func (m eigenspaces) white() []float64 { return slices.Repeat([]float64{1}, m.Unknowns()) }

func (eigenspaces) solveNonNegative(
	ctx context.Context, qr *linalg.LeastSquares, b, start []float64,
) (*solution, error) {
	return solveNNLS(ctx, qr.R(), qr.Reduce(b), start)
}

// noiseGram has the entries tr(P_i S P_j S), for the projectors P at the observed nodes X. Those are the squares of
// U_Xᵀ S U_X, summed over pairs of eigenspaces.
func (m eigenspaces) noiseGram(s *sample.Sample, unknowns []int) *mat.Dense {
	var columns, owner []int
	for i, space := range dense.Pick(m.Spaces, unknowns) {
		for n := space.Start; n < space.End; n++ {
			columns, owner = append(columns, n), append(owner, i)
		}
	}
	gram := dense.Congruence(dense.PickColumns(dense.PickRows(m.Eigen.Vectors, s.Nodes), columns).T(), s.Cov)
	sums := dense.Zeros(len(unknowns), len(unknowns))
	for a, i := range owner {
		row := sums.RawRowView(i)
		for b, value := range gram.RawRowView(a) {
			row[owner[b]] += value * value
		}
	}
	return sums
}

func (m eigenspaces) evaluate(
	ctx context.Context, r *estimator.Result, theta []float64, cov *errorCov, _ []float64,
) []float64 {
	r.Frequencies, r.PSD = m.Frequencies(), m.Expand(theta)
	if cov == nil {
		return nil
	}
	return m.Expand(cov.deviations(ctx, nil))
}

// polynomial is the basis in which the unknowns are Chebyshev coefficients.
type polynomial struct{ *model.Vertex }

// gridPerOrder is how many Chebyshev points keep a polynomial non-negative, for each coefficient. Between them it can
// dip by (π/128)²/2, or 0.03% of its maximum.
const gridPerOrder = 64

func (m polynomial) white() []float64 {
	return append([]float64{1}, make([]float64, m.Unknowns()-1)...)
}

// solveNonNegative constrains the default frequencies, and Chebyshev points, which crowd where p can swing fastest.
func (m polynomial) solveNonNegative(ctx context.Context, qr *linalg.LeastSquares, b, _ []float64) (*solution, error) {
	grid := estimator.EvenPoints(m.Interval, estimator.DefaultPoints)
	for _, angle := range estimator.EvenPoints([2]float64{0, math.Pi}, gridPerOrder*m.Unknowns()) {
		grid = append(grid, m.Interval[0]+(m.Interval[1]-m.Interval[0])*(1-math.Cos(angle))/2)
	}
	return solveConstrained(ctx, qr, b, m.Basis(grid))
}

func (polynomial) noiseGram(*sample.Sample, []int) *mat.Dense { return nil }

func (m polynomial) evaluate(
	ctx context.Context, r *estimator.Result, theta []float64, cov *errorCov, asked []float64,
) []float64 {
	if r.Frequencies = asked; asked == nil {
		r.Frequencies = estimator.EvenPoints(m.Interval, estimator.DefaultPoints)
	}
	inside := estimator.Confine(r.Frequencies, m.Interval, &r.Warnings)
	r.PSD = m.Evaluate(theta, inside)
	r.Polynomial = &estimator.Polynomial{Interval: m.Interval, Chebyshev: theta, Monomial: m.Monomial(theta)}
	if r.Polynomial.Monomial == nil {
		r.Warnings.Add("no_monomial", "The monomial coefficients are beyond the range of floating point. "+
			"Use the Chebyshev ones, or scale the edge weights towards 1.")
	}
	if cov == nil {
		return nil
	}
	return cov.deviations(ctx, m.Basis(inside))
}
