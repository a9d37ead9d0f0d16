package dense

import (
	"math"
	"slices"
)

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
