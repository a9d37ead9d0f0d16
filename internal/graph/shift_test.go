package graph

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/testkit"
)

func TestShiftsOfAPathWithAnIsolatedNode(t *testing.T) {
	g := built(&Spec{Edges: edgeList("a b 1, b d 3"), Nodes: []string{"a", "b", "c", "d"}})
	r := -math.Sqrt(3) / 2
	for shift, want := range map[Shift][]float64{
		Adjacency:           {0, 1, 0, 0, 1, 0, 0, 3, 0, 0, 0, 0, 0, 3, 0, 0},
		Laplacian:           {1, -1, 0, 0, -1, 4, 0, -3, 0, 0, 0, 0, 0, -3, 0, 3},
		NormalizedLaplacian: {1, -0.5, 0, 0, -0.5, 1, 0, r, 0, 0, 0, 0, 0, r, 0, 1},
	} {
		s := g.Operator(shift)
		testkit.Close(t, string(shift), s.Dense().RawMatrix().Data, want, 1e-15)
		if s.ZeroFloor != (shift != Adjacency) || (s.Ceiling == 2) != (shift == NormalizedLaplacian) {
			t.Errorf("%s claims a zero floor: %t, and the ceiling %g", shift, s.ZeroFloor, s.Ceiling)
		}
		for i := range s.N {
			if cols, _ := s.Row(i); !slices.IsSorted(cols) {
				t.Errorf("%s: row %d has the columns %v", shift, i, cols)
			}
		}
	}
}

func TestNormalizedLaplacianUnderExtremeWeights(t *testing.T) {
	s := built(&Spec{Edges: edgeList("a b 1e100, c d 5e-324")}).Operator(NormalizedLaplacian).Dense()
	testkit.Close(t, "entries", s.RawMatrix().Data,
		[]float64{1, -1, 0, 0, -1, 1, 0, 0, 0, 0, 1, -1, 0, 0, -1, 1}, 1e-15)
	if s = built(generator(sensor, 200)).Operator(NormalizedLaplacian).Dense(); !mat.Equal(s, s.T()) {
		t.Error("rounding made the matrix asymmetric")
	}
}

func TestParseShift(t *testing.T) {
	for text, want := range map[string]Shift{"": Laplacian, "laplacian": Laplacian,
		"normalized_laplacian": NormalizedLaplacian, "adjacency": Adjacency} {
		if got, err := ParseShift(text); got != want || err != nil {
			t.Errorf("ParseShift(%q) = %q, %v", text, got, err)
		}
	}
	if _, err := ParseShift("Laplacian"); fault.As(err) == nil || fault.As(err).Field != "shift" {
		t.Errorf("got %v, want an error in shift", err)
	}
}
