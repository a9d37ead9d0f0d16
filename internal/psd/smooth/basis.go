package smooth

import (
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/model"
)

// Basis is the B-splines in which the estimator fits log p, for a design that is to serve it.
type Basis struct{ axis axis }

// BasisSize is the number of splines.
const BasisSize = splineSize

// NewBasis places the splines on a model's frequencies.
func NewBasis(m model.Model) Basis { return Basis{newAxis(m)} }

// At returns every spline's value at a frequency.
func (b Basis) At(frequency float64) []float64 {
	row, values := b.axis.splineAt(b.axis.roughness(frequency)), make([]float64, splineSize)
	copy(values[row.first:], row.values[:])
	return values
}

// Penalty returns the prior precision of the coefficients, up to the smoothing parameter.
func (Basis) Penalty() *mat.Dense { return splinePenalty() }
