package graph

import (
	"math"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

func TestRepeatsOfOneWeightAreOneEdge(t *testing.T) {
	expect(t, &Spec{Edges: edgeList("a b 2, b a 2, a b 2")}, "a b: a b 2")
	expect(t, &Spec{Edges: edgeList("a b 1, b a 1.0000008")}, "a b: a b 1.0000004")
	expect(t, &Spec{Edges: edgeList("a b 1e-20, b a 1.0000008e-20")}, "a b: a b 1.0000004e-20")
	expect(t, &Spec{Edges: edgeList("a b 5, b a 7"), Weights: Unweighted}, "a b: a b 1")
}

func TestSymmetrize(t *testing.T) {
	for rule, want := range map[string][3]string{
		"mean": {"0 1 2: 0 1 3, 1 2 8", "0 1 2: 0 1 2, 1 2 4", "0 1 2: 0 1 1, 1 2 1"},
		"max":  {"0 1 2: 0 1 6, 1 2 8", "0 1 2: 0 1 3, 1 2 8", "0 1 2: 0 1 1, 1 2 1"},
		"min":  {"0 1 2: 0 1 1, 1 2 8", "0 1 2: 0 1 1", "0 1 2: 0 1 1"},
	} {
		// In a list one direction stands for both; in a matrix the other is 0.
		matrix := [][]float64{{0, 1, 0}, {3, 0, 8}, {0, 0, 0}}
		expect(t, &Spec{Edges: edgeList("0 1 1, 1 0 6, 0 1 2, 1 2 8"), Symmetrize: rule}, want[0])
		expect(t, &Spec{Adjacency: matrix, Symmetrize: rule}, want[1])
		expect(t, &Spec{Edges: asMatrix("0 1 1, 1 0 3, 1 2 8, 2 1 0"), Symmetrize: rule}, want[1])
		expect(t, &Spec{Adjacency: matrix, Symmetrize: rule, Weights: Unweighted}, want[2])
		expect(t, &Spec{Edges: asMatrix("0 1 4"), Symmetrize: rule, Weights: Distance}, "0 1: 0 1 0.367879441")
	}
}

func TestKindsOfWeight(t *testing.T) {
	expect(t, &Spec{Adjacency: [][]float64{{2, -2}, {-2, 2}}, Weights: Absolute}, "0 1: 0 1 2", "self_loops")
	expect(t, &Spec{Edges: edgeList("a b -3, b c 0.1"), Weights: Unweighted}, "a b c: a b 1, b c 1")
	// The mean is over distinct edges, 2 here, and a distance of 0 is the strongest link.
	expect(t, &Spec{Edges: edgeList("a b 0, b c 2, c d 4, d c 4"), Weights: Distance},
		"a b c d: a b 1, b c 0.367879441, c d 0.0183156389", "zero_distances")
	expect(t, &Spec{Edges: edgeList("a b 0"), Weights: Distance}, "a b: a b 1", "zero_distances")
	expect(t, &Spec{Edges: edgeList("a b 1.5e308, b c 1.5e308"), Weights: Distance},
		"a b c: a b 0.367879441, b c 0.367879441")
}

func TestDroppedEdgesLeaveTheirNodes(t *testing.T) {
	expect(t, &Spec{Edges: edgeList("a a, a b, c c -4, c c 2")}, "a b c: a b 1", "self_loops")
	expect(t, &Spec{Edges: edgeList("a b 0, b c")}, "a b c: b c 1", "zero_weights")
	expect(t, &Spec{Edges: asMatrix("a a 0, a b 0, b c, c b")}, "a b c: b c 1")
	_, warnings, _ := Build(t.Context(), &Spec{Edges: edgeList("c c, a a, a b, c c")})
	if want := `(2); their nodes stay: "a", "c".`; !strings.HasSuffix(warnings[0].Message, want) {
		t.Errorf("got %q, want … %s", warnings[0].Message, want)
	}
}

func TestAnEdgeTooLongForTheKernelIsReported(t *testing.T) {
	list := listOf(built(generator(path, 40)), "")
	list.Add("0", "far", 1e6)
	g, warnings, err := Build(t.Context(), &Spec{Edges: list, Weights: Distance})
	if testkit.Must(g, err).NumEdges() != 39 || g.NumComponents() != 2 || !warnings.Has("distant_edges") ||
		!strings.Contains(warnings[0].Message, `"far"`) {
		t.Errorf("got %d edges, %d components and %v", g.NumEdges(), g.NumComponents(), warnings)
	}
}

func TestMetrLAMatrix(t *testing.T) {
	matrix := testkit.Numbers(testkit.DatasetTable(t, "metr-la/adjacency.csv"), 0, 207)
	g, warnings, err := Build(t.Context(), &Spec{Adjacency: matrix})
	if isolated, _ := testkit.Must(g, err).Adjacency().Row(26); g.NumEdges() != 1313 || len(isolated) != 0 ||
		!warnings.Has("self_loops") {
		t.Errorf("got %d edges, %d at row 26, and %v", g.NumEdges(), len(isolated), warnings)
	}
	eachEdge(g, func(i, j int, weight float64) {
		if math.Abs(weight-matrix[i][j]) > weightTolerance*weight {
			t.Errorf("weight (%d, %d) is %g, want %g", i, j, weight, matrix[i][j])
		}
	})
}
