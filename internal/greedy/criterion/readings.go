package criterion

import (
	"math"
	"slices"

	"graphpsd/internal/linalg/dense"
)

// readings holds a set X and the Cholesky factor L of its readings' covariance G = C[X,X] + σ²I.
// Its methods return new values, and change none.
type readings struct {
	block dense.General // C
	noise float64
	set   []int
	lower [][]float64 // row i of L has i + 1 entries
}

// forward overwrites x with L⁻¹x.
func (r readings) forward(x []float64) []float64 {
	for i, row := range r.lower {
		x[i] = (x[i] - dense.Dot(row[:i], x[:i])) / row[i]
	}
	return x
}

// backward overwrites x with L⁻ᵀx.
func (r readings) backward(x []float64) []float64 {
	for i, row := range slices.Backward(r.lower) {
		x[i] /= row[i]
		dense.Axpy(-x[i], row[:i], x[:i])
	}
	return x
}

// innovation returns L⁻¹C[X,s], and the variance of a reading at s given those at X.
func (r readings) innovation(s int) (x []float64, variance float64) {
	x = r.forward(dense.Pick(r.block.Row(s), r.set))
	return x, max(r.block.Row(s)[s]+r.noise-dense.Dot(x, x), r.noise/2) // it is σ² or more, but for rounding
}

// regress returns the weights G⁻¹C[X,s] that predict s from X, and the variance of the reading's error.
func (r readings) regress(s int) (weights []float64, variance float64) {
	x, variance := r.innovation(s)
	return r.backward(x), variance
}

// subtract takes from x the weighted sum of the set's rows.
func (r readings) subtract(x, weights []float64, row func(int) []float64) []float64 {
	for i, s := range r.set {
		dense.Axpy(-weights[i], row(s), x)
	}
	return x
}

func (r readings) with(s int) readings {
	x, variance := r.innovation(s)
	r.set, r.lower = append(slices.Clip(r.set), s), append(slices.Clip(r.lower), append(x, math.Sqrt(variance)))
	return r
}

// without deletes the row of s. Each later row is then one entry too long, which a Givens rotation of two
// neighbouring columns takes away.
func (r readings) without(s int) readings {
	at := slices.Index(r.set, s)
	r.set, r.lower = slices.Concat(r.set[:at], r.set[at+1:]), slices.Concat(r.lower[:at], r.lower[at+1:])
	cos, sin := make([]float64, len(r.set)), make([]float64, len(r.set))
	for i := at; i < len(r.set); i++ {
		row := slices.Clone(r.lower[i])
		for j := at; j < i; j++ {
			row[j], row[j+1] = cos[j]*row[j]+sin[j]*row[j+1], cos[j]*row[j+1]-sin[j]*row[j]
		}
		norm := math.Hypot(row[i], row[i+1])
		cos[i], sin[i], row[i] = row[i]/norm, row[i+1]/norm, norm
		r.lower[i] = row[:i+1]
	}
	return r
}

// triangle returns L as a matrix.
func (r readings) triangle() dense.General {
	lower := dense.NewGeneral(len(r.lower), len(r.lower))
	for i, row := range r.lower {
		copy(lower.Row(i), row)
	}
	return lower
}
