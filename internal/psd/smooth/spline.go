package smooth

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// splineSize is the number of cubic B-splines that correct the trend.
const splineSize = 20

// A splineRow holds the four B-splines that are not zero at a point.
type splineRow struct {
	first  int
	values [4]float64
}

// splineAt places the knots evenly in √x, as wavenumbers are, up to the axis's
// stretch, and about evenly in log x over the hubs' frequencies beyond it.
func (a axis) splineAt(x float64) splineRow {
	const pieces = splineSize - 3
	u := math.Sqrt(x)
	if bend := math.Sqrt(1/a.stretch() - 1); bend > 1e-4 {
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

// splineDirections returns the derivatives of p in the coefficients of its
// logarithm. The rows must be in order of frequency.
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

// roughnessPenalty returns the matrix that charges for second differences of the
// coefficients (Eilers and Marx, 1996), and a little for leaving the trend at all.
func roughnessPenalty() *mat.Dense {
	second := dense.Zeros(splineSize-2, splineSize)
	for i := range splineSize - 2 {
		copy(second.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	return dense.AddDiagonal(dense.Product(second.T(), second), 0.05)
}
