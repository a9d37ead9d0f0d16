package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

// awkwardGraphs have repeated eigenvalues, hubs, isolated nodes, or no edges.
func awkwardGraphs() map[string]*graph.Graph {
	return map[string]*graph.Graph{
		"sensor": graphtest.Generate("sensor", 150, 1), "ring": graphtest.Generate("ring", 41, 1),
		"path": graphtest.Generate("path", 60, 1), "grid": graphtest.Generate("grid", 49, 1),
		"preferential": graphtest.Preferential(70), "pair": graphtest.Generate("path", 2, 1),
		"one node": graphtest.Generate("path", 1, 1), "no edges": graphtest.FromEdges(11, nil),
		"components": graphtest.FromEdges(12, [][3]float64{{0, 5, 1}, {5, 9, 2}, {9, 0, 1e-6}, {2, 3, 4}, {7, 11, 4}}),
	}
}

func eachAwkwardGraph(t *testing.T, check func(t *testing.T, g *graph.Graph, shift graph.Shift)) {
	for name, g := range awkwardGraphs() {
		for _, shift := range graph.Shifts {
			t.Run(fmt.Sprint(name, "/", shift), func(t *testing.T) { check(t, g, shift) })
		}
	}
}

func TestRowsMatchTheEigendecomposition(t *testing.T) {
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		e, n, nodes := graphtest.Eigen(g, shift), g.NumNodes(), someNodes(g, 19)
		for _, order := range []int{1, 2, 3, 7, 12} {
			v := vertexOf(g, shift, order)
			all, some := testkit.Must(v.Diagonal(t.Context(), nil)), testkit.Must(v.Diagonal(t.Context(), nodes))
			matrix := testkit.Must(v.Matrix(t.Context(), nodes))
			near, psi, err := v.Column(t.Context(), nodes[0])
			column := mat.NewDense(n, order, nil)
			for row, node := range testkit.Must(near, err) {
				column.SetRow(int(node), psi.RawRowView(row))
			}
			for q := range order {
				want := filterMatrix(e, mat.Col(nil, q, v.Basis(e.Values)))
				observed := submatrix(want, nodes)
				near1(t, "Diagonal of all", mat.Col(nil, q, all), diagonalOf(want))
				near1(t, "Diagonal of some", mat.Col(nil, q, some), diagonalOf(observed))
				near1(t, "Matrix", mat.Col(nil, q, matrix), Vectorize(observed))
				near1(t, "Column", mat.Col(nil, q, column), want.RawRowView(nodes[0]))
			}
		}
	})
}

// near1 compares entries of T_q(S̃), whose scale is 1 even where they are all 0.
func near1(t *testing.T, what string, got, want []float64) {
	t.Helper()
	testkit.Close(t, what, append([]float64{1}, got...), append([]float64{1}, want...), 1e-11)
}

func submatrix(m *mat.Dense, nodes []int) *mat.Dense {
	sub := mat.NewDense(len(nodes), len(nodes), nil)
	sub.Apply(func(i, j int, _ float64) float64 { return m.At(nodes[i], nodes[j]) }, sub)
	return sub
}

func diagonalOf(m *mat.Dense) []float64 {
	diagonal := make([]float64, m.RawMatrix().Rows)
	for i := range diagonal {
		diagonal[i] = m.At(i, i)
	}
	return diagonal
}

func TestApplyMatchesTheEigendecomposition(t *testing.T) {
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		e, v, n := graphtest.Eigen(g, shift), vertexOf(g, shift, 1), g.NumNodes()
		f := func(frequency float64) float64 { return 3 * math.Exp(-frequency/2) }
		// Eight dense columns, eight of zeros, and three with one entry.
		x, random := mat.NewDense(n, 19, nil), rand.New(rand.NewPCG(3, 4))
		for i := range n * width {
			x.Set(i/width, i%width, random.NormFloat64())
		}
		for j := 16; j < 19; j++ {
			x.Set(random.IntN(n), j, 1)
		}
		var want mat.Dense
		want.Mul(filterMatrix(e, mapped(f, e.Values)), x)
		series := v.Expand(f)
		testkit.Close(t, "f(S) x", entries(testkit.Must(v.ApplySeries(t.Context(), series.Coefficients, x))),
			entries(&want), 1e-10)
		if series.Error > 1e-11 || len(series.Coefficients) > 30 {
			t.Errorf("a smooth function took %d terms, with error %g", len(series.Coefficients), series.Error)
		}
	})
}

func TestIntervalIsTheRangeOfTheSpectrum(t *testing.T) {
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		values, v := graphtest.Eigen(g, shift).Values, vertexOf(g, shift, 2)
		want := []float64{values[0], values[len(values)-1]}
		if g.NumEdges() == 0 {
			want = []float64{0, 1}
		}
		testkit.Close(t, "interval", v.Interval[:], want, 1e-12)
		near1(t, "Scaled", entries(v.Scaled.Dense()),
			entries(filterMatrix(graphtest.Eigen(g, shift), mat.Col(nil, 1, v.Basis(values)))))
	})
}

// The larger graphs are past the size up to which the interval is exact.
func TestRelabellingAndScalingChangeNoModelMatrix(t *testing.T) {
	for _, g := range []*graph.Graph{graphtest.Generate("sensor", 60, 1), graphtest.Generate("grid", 49, 1),
		graphtest.Generate("sensor", 6000, 1), graphtest.Preferential(5000)} {
		place, nodes := someNodes(g, g.NumNodes()), linalg.Sequence(10)
		for _, scale := range []float64{1e-9, 1, 1e9} {
			moved := graphtest.Relabelled(g, place, scale)
			for _, shift := range graph.Shifts {
				models := [][2]Model{{vertexOf(g, shift, 12), vertexOf(moved, shift, 12)}}
				if g.NumNodes() < 100 {
					models = append(models, [2]Model{spectralOf(g, shift), spectralOf(moved, shift)})
				}
				for _, m := range models {
					what := fmt.Sprintf("%T, %d nodes, %s × %g", m[0], g.NumNodes(), shift, scale)
					testkit.Close(t, what, entries(testkit.Must(m[1].Matrix(t.Context(), place[:10]))),
						entries(testkit.Must(m[0].Matrix(t.Context(), nodes))), 1e-10)
				}
			}
		}
	}
}

func TestColumnHoldsTheNodesInReach(t *testing.T) {
	nodes, _, err := vertexOf(graphtest.Generate("path", 100, 1), graph.Laplacian, 3).Column(t.Context(), 50)
	if slices.Sort(testkit.Must(nodes, err)[1:]); !slices.Equal(nodes, []int32{50, 48, 49, 51, 52}) {
		t.Errorf("got %v", nodes)
	}
}

func TestFilterNormsMatchTheEigendecomposition(t *testing.T) {
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		e, v, nodes, theta := graphtest.Eigen(g, shift), vertexOf(g, shift, 1), someNodes(g, 19),
			[]float64{1, -2, 0.5, 3}
		power := mapped(func(gain float64) float64 { return gain * gain }, v.Evaluate(theta, e.Values))
		testkit.Close(t, "norms", testkit.Must(v.FilterNorms(t.Context(), theta, nodes)),
			diagonalOf(submatrix(filterMatrix(e, power), nodes)), 1e-12)
	})
}

func TestBadOrdersAreRefused(t *testing.T) {
	for _, order := range []int{0, 257} {
		refused(t, errorOf(NewVertex(t.Context(), Spec{Graph: graphtest.Generate("ring", 3, 1), Order: order})),
			"order", "from 1 to 256")
	}
}

// The extreme eigenvalues are those of SciPy's eigsh.
func TestIntervalOfARealSmallWorld(t *testing.T) {
	list := &graph.EdgeList{}
	for line := range strings.Lines(string(testkit.Dataset(t, "graphs/CA-GrQc.txt"))) {
		if ends := strings.Fields(line); line[0] != '#' {
			list.Add(ends[0], ends[1], 1)
		}
	}
	g := graphtest.Build(&graph.Spec{Edges: list})
	if g.NumNodes() != 5242 || g.NumEdges() != 14484 || g.NumComponents() != 355 {
		t.Fatalf("got %d nodes, %d edges and %d components", g.NumNodes(), g.NumEdges(), g.NumComponents())
	}
	for shift, want := range map[graph.Shift][2]float64{
		graph.Laplacian: {0, 82.17441142}, graph.NormalizedLaplacian: {0, 2},
		graph.Adjacency: {-7.30767899, 45.61664844},
	} {
		got := vertexOf(g, shift, 1).Interval
		if testkit.Close(t, string(shift), got[:], want[:], 0.002); got[0] > want[0] || got[1] < want[1] {
			t.Errorf("%s: %v does not hold %v", shift, got, want)
		}
	}
}
