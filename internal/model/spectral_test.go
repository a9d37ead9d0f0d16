package model

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

func multiplicities(s *Spectral) []int {
	var sizes []int
	for _, space := range s.Spaces {
		sizes = append(sizes, space.End-space.Start)
	}
	return sizes
}

func TestEigenspacesMatchClosedForms(t *testing.T) {
	r := math.Sqrt2
	for name, c := range map[string]struct {
		g           *graph.Graph
		frequencies []float64
		sizes       []int
	}{
		"ring": {graphtest.Generate("ring", 8, 1), []float64{0, 2 - r, 2 - r, 2, 2, 2 + r, 2 + r, 4},
			[]int{1, 2, 2, 2, 1}},
		"grid": {graphtest.Generate("grid", 9, 1), []float64{0, 1, 1, 2, 3, 3, 4, 4, 6}, []int{1, 2, 1, 2, 2, 1}},
		"components": {graphtest.FromEdges(5, [][3]float64{{0, 3, 1}, {1, 4, 1}}), []float64{0, 0, 0, 2, 2},
			[]int{3, 2}},
		"no edges": {graphtest.FromEdges(3, nil), []float64{0, 0, 0}, []int{3}},
		"one node": {graphtest.FromEdges(1, nil), []float64{0}, []int{1}},
	} {
		for _, scale := range []float64{1e-9, 1, 1e9} {
			s := spectralOf(graphtest.Relabelled(c.g, linalg.Sequence(c.g.NumNodes()), scale), graph.Laplacian)
			got, want := s.Frequencies(), slices.Clone(c.frequencies)
			for i := range want {
				want[i] *= scale
			}
			testkit.Close(t, name, got, want, 1e-14)
			if !slices.Equal(multiplicities(s), c.sizes) || got[0] != 0 || len(slices.Compact(got)) != len(c.sizes) {
				t.Errorf("%s × %g: got the multiplicities %v at %v, want %v", name, scale, multiplicities(s),
					s.Frequencies(), c.sizes)
			}
		}
	}
}

// On a ring, entry (i, j) of projector m is cos(2π m (i − j) / N) times its rank over N.
func TestRingMatrixMatchesTheClosedForm(t *testing.T) {
	const n = 11
	nodes := []int{7, 0, 3}
	matrix := testkit.Must(spectralOf(graphtest.Generate("ring", n, 1), graph.Laplacian).Matrix(t.Context(), nodes))
	for m := range n/2 + 1 {
		var want []float64
		for at, i := range nodes {
			for _, j := range nodes[at:] {
				entry := float64(min(m+1, 2)) / n * math.Cos(2*math.Pi*float64(m*(i-j))/n)
				if i != j {
					entry *= math.Sqrt2
				}
				want = append(want, entry)
			}
		}
		testkit.Close(t, "column", mat.Col(nil, m, matrix), want, 1e-13)
	}
}

func TestSpectralMatrixGivesTheCovariance(t *testing.T) {
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		s, nodes := spectralOf(g, shift), someNodes(g, 9)
		theta := make([]float64, s.Unknowns())
		for i := range theta {
			theta[i] = float64(1 + i%5)
		}
		var got mat.VecDense
		got.MulVec(testkit.Must(s.Matrix(t.Context(), nodes)), mat.NewVecDense(len(theta), theta))
		testkit.Close(t, "Ψθ", entries(&got), Vectorize(submatrix(filterMatrix(s.Eigen, s.Expand(theta)), nodes)),
			1e-13)
	})
}

func TestBandsAreInclusive(t *testing.T) {
	e := graphtest.Eigen(graphtest.Generate("grid", 9, 1), graph.Laplacian) // 0, 1, 1, 2, 3, 3, 4, 4, 6
	for _, c := range []struct {
		bands [][2]float64
		want  []float64 // the number of each eigenvalue's unknown, from 1
	}{
		{[][2]float64{{0, 0}}, []float64{1, 0, 0, 0, 0, 0, 0, 0, 0}},
		{[][2]float64{{1, 3}}, []float64{0, 1, 1, 2, 3, 3, 0, 0, 0}},
		{[][2]float64{{6, 99}, {1.001, 2.999}, {4.5, 5}}, []float64{0, 0, 0, 1, 0, 0, 0, 0, 2}},
		{[][2]float64{{-5, 2}, {1, 1}, {2, 3}}, []float64{1, 2, 2, 3, 4, 4, 0, 0, 0}},
	} {
		s := testkit.Must(NewSpectral(Spec{Bands: c.bands}, e))
		if got := s.Expand([]float64{1, 2, 3, 4}); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.bands, got, c.want)
		}
	}
}

func TestBadBandsAreRefused(t *testing.T) {
	e := &linalg.Eigen{Values: []float64{0, 2}}
	_, err := NewSpectral(Spec{Bands: [][2]float64{{0, 1}, {2, 1}}}, e)
	refused(t, err, "bands[1]", "low ≤ high")
	_, err = NewSpectral(Spec{Bands: [][2]float64{{math.NaN(), 1}}}, e)
	refused(t, err, "bands[0]", "low ≤ high")
	_, err = NewSpectral(Spec{Bands: [][2]float64{{0.5, 1}}}, e)
	refused(t, err, "bands", "they run from 0 to 2")
}

func refused(t *testing.T, err error, field, words string) {
	t.Helper()
	if e := fault.As(err); e == nil || e.Kind != fault.KindInvalid || e.Field != field ||
		!strings.Contains(e.Detail, words) {
		t.Errorf("got %v, want %s: … %s …", err, field, words)
	}
}
