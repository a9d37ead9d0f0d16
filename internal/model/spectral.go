package model

import (
	"context"
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// sameEigenvalue is the gap, relative to the largest magnitude, up to which two
// eigenvalues are one.
const sameEigenvalue = 1e-9

// SameFrequency is that gap as a share of the range. PastCommonMode lies just beyond it.
const SameFrequency = sameEigenvalue

// Space is an eigenspace: the eigenvectors from Start up to, but without, End.
type Space struct{ Start, End int }

// Spectral has one unknown for each eigenspace: the power there. Then ψ_ij holds
// entry (i, j) of each projector, which no choice of eigenvectors affects.
type Spectral struct {
	Eigen  *linalg.Eigen
	Spaces []Space // ascending; with bands, only those inside them

	spec Spec
}

// NewSpectral returns the spectral model, given the eigendecomposition of the spec's shift.
func NewSpectral(spec Spec, e *linalg.Eigen) (*Spectral, error) {
	bands := spec.Bands
	spec.Domain = SpectralDomain
	if err := CheckBands(bands); err != nil {
		return nil, err
	}
	s := &Spectral{Eigen: e, Spaces: eigenspaces(e.Values), spec: spec}
	if len(bands) == 0 {
		return s, nil
	}
	// A band [low, high] covers the spaces [first, end). Count the bands over each.
	slack, opened := resolution(e.Values), make([]int, len(s.Spaces)+1)
	for _, band := range bands {
		first := s.spacesBefore(func(space Space) bool { return e.Values[space.End-1] < band[0]-slack })
		end := s.spacesBefore(func(space Space) bool { return e.Values[space.Start] <= band[1]+slack })
		opened[first]++
		opened[end]--
	}
	inside, open := s.Spaces[:0], 0
	for i, space := range s.Spaces {
		if open += opened[i]; open > 0 {
			inside = append(inside, space)
		}
	}
	if len(inside) == 0 {
		f := s.Range()
		return nil, fault.Invalid("bands", "no eigenvalue lies in the bands; under this shift they run "+
			"from %.6g to %.6g, so move or widen the bands", f[0], f[1])
	}
	s.Spaces = inside
	return s, nil
}

// spacesBefore counts the spaces for which before holds; they must come first.
func (s *Spectral) spacesBefore(before func(Space) bool) int {
	return sort.Search(len(s.Spaces), func(i int) bool { return !before(s.Spaces[i]) })
}

// CheckBands validates the field "bands" as far as it can without the eigenvalues.
func CheckBands(bands [][2]float64) error {
	for i, band := range bands {
		if ordered := band[0] <= band[1]; !ordered {
			return fault.Invalid(fmt.Sprintf("bands[%d]", i),
				"the band [%g, %g] is empty; give [low, high] with low ≤ high", band[0], band[1])
		}
	}
	return nil
}

// resolution returns the gap up to which two of the ascending eigenvalues are one.
func resolution(values []float64) float64 {
	return sameEigenvalue * max(-values[0], values[len(values)-1])
}

func eigenspaces(values []float64) []Space {
	gap, spaces := resolution(values), append(make([]Space, 0, len(values)), Space{0, 1})
	for n := 1; n < len(values); n++ {
		if values[n]-values[n-1] > gap {
			spaces = append(spaces, Space{Start: n})
		}
		spaces[len(spaces)-1].End = n + 1
	}
	return spaces
}

// Frequencies returns the N eigenvalues in a new slice, without the eigensolver's
// noise: equal within an eigenspace, and exactly 0 where they are 0 to rounding.
func (s *Spectral) Frequencies() []float64 {
	values := s.Eigen.Values
	clean, gap := slices.Clone(values), resolution(values)
	for _, space := range eigenspaces(values) {
		members := clean[space.Start:space.End]
		value := members[len(members)/2]
		if members[0] <= gap/1000 && members[len(members)-1] >= -gap/1000 {
			value = 0
		}
		for n := range members {
			members[n] = value
		}
	}
	return clean
}

// Spec returns what the model was made from.
func (s *Spectral) Spec() Spec { return s.spec }

// Range returns the extreme eigenvalues.
func (s *Spectral) Range() [2]float64 {
	f := s.Frequencies()
	return [2]float64{f[0], f[len(f)-1]}
}

// MeanFrequency returns the mean of the eigenvalues.
func (s *Spectral) MeanFrequency() float64 {
	return floats.Sum(s.Frequencies()) / float64(s.NumNodes())
}

// DiagonalWork is 0, since the eigenvectors are at hand.
func (s *Spectral) DiagonalWork(context.Context) float64 { return 0 }

// NumNodes returns N.
func (s *Spectral) NumNodes() int { return len(s.Eigen.Values) }

// Unknowns counts the eigenspaces in the model.
func (s *Spectral) Unknowns() int { return len(s.Spaces) }

// Expand returns the power at all N eigenvalues, which is 0 outside the bands.
func (s *Spectral) Expand(theta []float64) []float64 {
	p := make([]float64, s.NumNodes())
	for i, space := range s.Spaces {
		floats.AddConst(theta[i], p[space.Start:space.End])
	}
	return p
}

// Matrix returns the model matrix of the nodes, in O(K² N) time.
func (s *Spectral) Matrix(ctx context.Context, nodes []int) (*mat.Dense, error) {
	k := len(nodes)
	matrix := mat.NewDense(Equations(k), s.Unknowns(), nil)
	err := work.Split(ctx, k, max(1, 1<<16/(k*s.NumNodes())), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for j := i; j < k; j++ {
				row, weight := pairRow(i, j, k)
				s.projectors(matrix.RawRowView(row), weight, nodes[i], nodes[j])
			}
		}
	})
	return matrix, err
}

// projectors sets dst = weight · ψ_ij.
func (s *Spectral) projectors(dst []float64, weight float64, i, j int) {
	ui, uj := s.Eigen.Vectors.RawRowView(i), s.Eigen.Vectors.RawRowView(j)
	for unknown, space := range s.Spaces {
		sum := ui[space.Start] * uj[space.Start]
		for n := space.Start + 1; n < space.End; n++ {
			sum += ui[n] * uj[n]
		}
		dst[unknown] = weight * sum
	}
}
