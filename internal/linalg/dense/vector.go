package dense

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

// shortVector is the length below which a plain loop beats a call into the BLAS.
const shortVector = 16

// Vector returns x as the BLAS takes it.
func Vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }

// Dot returns xᵀy.
func Dot(x, y []float64) float64 {
	if len(x) >= shortVector {
		return blas64.Dot(Vector(x), Vector(y))
	}
	var sum float64
	for i, v := range y[:len(x)] {
		sum += x[i] * v
	}
	return sum
}

// Axpy adds alpha·x to y.
func Axpy(alpha float64, x, y []float64) {
	if len(x) >= shortVector {
		blas64.Axpy(alpha, Vector(x), Vector(y))
		return
	}
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// Scaled returns factor·x in a new slice; nil stays nil.
func Scaled(factor float64, x []float64) []float64 {
	y := slices.Clone(x)
	floats.Scale(factor, y)
	return y
}

// Gather sets dst[i] to src[at[i]], and returns dst.
func Gather[T any](dst, src []T, at []int) []T {
	for i, j := range at {
		dst[i] = src[j]
	}
	return dst
}

// Pick returns src[at[i]] for each i, in a new slice.
func Pick[T any](src []T, at []int) []T { return Gather(make([]T, len(at)), src, at) }

// Median returns the middle one of some values, or the mean of the middle two.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return sorted[(len(sorted)-1)/2]/2 + sorted[len(sorted)/2]/2
}

// Finite reports whether the lists hold no NaN and no infinity.
func Finite(lists ...[]float64) bool {
	for _, list := range lists {
		for _, value := range list {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return false
			}
		}
	}
	return true
}

// Within reports whether low ≤ x ≤ high, which NaN is not.
func Within(x, low, high float64) bool { return x >= low && x <= high }

// ClipNegative returns a copy of x with its negative values set to zero; nil stays nil.
func ClipNegative(x []float64) []float64 {
	clipped := slices.Clone(x)
	for i, value := range clipped {
		clipped[i] = max(value, 0)
	}
	return clipped
}

// SquareRoots turns variances into standard deviations, in place. One that rounding made negative becomes 0.
func SquareRoots(variances []float64) []float64 {
	for i, variance := range variances {
		variances[i] = math.Sqrt(max(variance, 0))
	}
	return variances
}

// Partition returns the items that pass the test, and the others.
func Partition(items []int, test func(int) bool) (yes, no []int) {
	for _, item := range items {
		if test(item) {
			yes = append(yes, item)
		} else {
			no = append(no, item)
		}
	}
	return yes, no
}
