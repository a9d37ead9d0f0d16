package graph

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
)

// Shift names the operator S whose eigenvectors are the graph's Fourier basis.
type Shift string

// The shifts, for weights W and the diagonal matrix of degrees D.
const (
	Laplacian           Shift = "laplacian"            // D − W
	NormalizedLaplacian Shift = "normalized_laplacian" // D^(-1/2) (D − W) D^(-1/2)
	Adjacency           Shift = "adjacency"            // W
)

// Shifts lists them all.
var Shifts = []Shift{Laplacian, NormalizedLaplacian, Adjacency}

// ParseShift reads the field "shift". The empty string is the Laplacian.
func ParseShift(text string) (Shift, error) {
	err := checkChoice("shift", text, string(Laplacian), string(NormalizedLaplacian), string(Adjacency))
	if err != nil {
		return "", err
	}
	return cmp.Or(Shift(text), Laplacian), nil
}

// Operator returns a shift's matrix, in O(N + E) time. It may share memory with
// the graph, so it must not be modified. An isolated node has a row of zeros
// under every shift, so both Laplacians have one zero eigenvalue per component.
func (g *Graph) Operator(shift Shift) *linalg.Sparse {
	if shift == Adjacency {
		return g.adjacency
	}
	s := laplacian(g.adjacency)
	if shift == NormalizedLaplacian {
		normalize(s, g.adjacency)
	}
	return s
}

func laplacian(w *linalg.Sparse) *linalg.Sparse {
	size := len(w.Col) + w.N
	s := &linalg.Sparse{N: w.N, Start: make([]int, w.N+1), Col: make([]int32, size),
		Val: make([]float64, size), ZeroFloor: true}
	for i := range w.N {
		cols, weights := w.Row(i)
		at, diagonal, degree := s.Start[i], s.Start[i], 0.0
		for k, j := range cols {
			after := int(uint32(int32(i)-j) >> 31) // 1 past the diagonal
			s.Col[at+k+after], s.Val[at+k+after] = j, -weights[k]
			diagonal += 1 - after
			degree += weights[k]
		}
		s.Col[diagonal], s.Val[diagonal] = int32(i), degree
		s.Start[i+1] = at + len(cols) + 1
	}
	return s
}

// normalize turns the Laplacian s of the weights w into the normalized one.
func normalize(s, w *linalg.Sparse) {
	scale := make([]float64, w.N)
	for i := range scale {
		if _, weights := w.Row(i); len(weights) > 0 {
			scale[i] = 1 / math.Sqrt(floats.Sum(weights))
		}
	}
	for i := range s.N {
		cols, vals := s.Row(i)
		for k, j := range cols {
			if int(j) == i && scale[i] > 0 {
				vals[k] = 1
			} else { // ordering the factors by size rounds entries (i, j) and (j, i) alike, and cannot overflow
				vals[k] = vals[k] * max(scale[i], scale[j]) * min(scale[i], scale[j])
			}
		}
	}
	s.Ceiling = 2
}
