package smooth

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

const (
	// splineSize is the number of cubic B-splines that correct the trend. It only has to be enough for a few peaks: the
	// penalty sets the smoothness.
	splineSize = 20
	// splineRidge charges a little for leaving the trend at all, so that the curve returns to it where data are silent.
	splineRidge = 0.05
)

// A splineRow holds the four B-splines that are not zero at a point.
type splineRow struct {
	first  int
	values [4]float64
}

// splineAt places the knots evenly in asinh(bend · √x). Up to the axis's stretch that is even in √x, as wavenumbers
// are, and over the hubs' frequencies beyond it about even in log x.
func (a axis) splineAt(x float64) splineRow {
	const pieces = splineSize - 3
	u := math.Sqrt(x)
	if bend := math.Sqrt(1/a.stretch() - 1); bend > 0 {
		u = math.Asinh(bend*u) / math.Asinh(bend)
	}
	u *= pieces
	row := splineRow{first: min(int(u), pieces-1), values: [4]float64{1}}
	knot := func(offset int) float64 { return float64(min(max(row.first+offset, 0), pieces)) }
	for degree := 1; degree <= 3; degree++ { // de Boor's recurrence
		carry := 0.0
		for i := range degree {
			left, right := knot(i+1-degree), knot(i+1)
			share := row.values[i] / (right - left)
			row.values[i], carry = carry+(right-u)*share, (u-left)*share
		}
		row.values[degree] = carry
	}
	return row
}

func (r splineRow) times(coefficients []float64) float64 {
	sum := 0.0
	for i, value := range r.values {
		sum += value * coefficients[r.first+i]
	}
	return sum
}

// splineDirections returns the derivatives of p in the coefficients of its logarithm. The rows must be in order of
// frequency.
func splineDirections(rows []splineRow, p []float64) []direction {
	directions := make([]direction, splineSize)
	for n, row := range rows {
		for i, value := range row.values {
			d := &directions[row.first+i]
			if d.values == nil {
				d.start = n
			}
			d.values = append(d.values, value*p[n])
		}
	}
	return directions
}

// splinePenalty returns P = DᵀD + splineRidge · I, where D takes second differences (Eilers and Marx, 1996).
func splinePenalty() *mat.Dense {
	second := dense.Zeros(splineSize-2, splineSize)
	for i := range splineSize - 2 {
		copy(second.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	return dense.AddDiagonal(dense.Product(second.T(), second), splineRidge)
}
