package history

import (
	"slices"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// evenly returns up to count of the indices below n, evenly spaced.
func evenly(n, count int) []int {
	indices := make([]int, min(n, count))
	for i := range indices {
		indices[i] = (2*i + 1) * n / (2 * len(indices))
	}
	return indices
}

// others returns the indices below n that are not listed.
func others(listed []int, n int) []int {
	is := make([]bool, n)
	for _, i := range listed {
		is[i] = true
	}
	return slices.DeleteFunc(linalg.Sequence(n), func(i int) bool { return is[i] })
}

// someNodes returns up to count nodes, evenly spaced in order of their spread. That stands for
// the network as a random sample would, and does not depend on how the nodes are numbered.
func (l *Learned) someNodes(count int) []int {
	return dense.Pick(linalg.Ascending(l.Scale), evenly(l.numNodes(), count))
}
