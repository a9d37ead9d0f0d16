package graph

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"graphpsd/internal/testkit"
)

// Stored graphs are found by their id. These two were computed apart from this
// package, with Python's hashlib, from the layout that docs/graphs.md gives.
func TestIDIsPinned(t *testing.T) {
	for want, spec := range map[string]*Spec{
		"339a222bf38c7df3e262902c2e4f16d462e2872a646f9a9eb84051dae81dbd38": {Edges: edgeList("b a, b c 0.5")},
		"eb5e229931e90335779d4130fcfc528c614180d691d002f722c7ca49ff7ad110": generator(path, 5000),
	} {
		if got := built(spec).ID(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestIDTellsGraphsApart(t *testing.T) {
	seen := map[string]string{}
	for _, spec := range []*Spec{
		{Edges: edgeList("a b, b c")},
		{Edges: edgeList("a b, a c")},
		{Edges: edgeList("a b, b d")},
		{Edges: edgeList("a b, b c 1.0000000000000002")},
		{Edges: edgeList("a b, b c"), Nodes: []string{"c", "b", "a"}},
		{Edges: edgeList("a b, b c"), Nodes: []string{"a", "b", "c", "d"}},
		{Edges: edgeList("a bc")},
		{Edges: edgeList("ab c")},
	} {
		g := built(spec)
		if other, ok := seen[g.ID()]; ok {
			t.Errorf("%q and %q have one id", other, written(g))
		}
		seen[g.ID()] = written(g)
	}
}

type edge struct {
	from, to int
	weight   float64
}

// drawEdges draws up to 40 nodes, and edges with repeats, loops and a hub.
func drawEdges(t *rapid.T) (n int, edges []edge) {
	n = rapid.IntRange(1, 40).Draw(t, "n")
	node := rapid.IntRange(0, n-1)
	for range rapid.IntRange(0, 150).Draw(t, "edges") {
		edges = append(edges,
			edge{node.Draw(t, "from"), node.Draw(t, "to"), rapid.Float64Range(0.5, 4).Draw(t, "weight")})
	}
	return n, edges
}

// numbered lists the nodes 0 to n−1 and the edges, with their weights times scale.
func numbered(n int, edges []edge, scale float64) *EdgeList {
	list := &EdgeList{}
	for _, e := range edges {
		list.Add(strconv.Itoa(e.from), strconv.Itoa(e.to), scale*e.weight)
	}
	for i := range n {
		list.Node(strconv.Itoa(i))
	}
	return list
}

func drawOptions(t *rapid.T) Spec {
	return Spec{Weights: rapid.SampledFrom([]string{Affinity, Distance, Unweighted, Absolute}).Draw(t, "weights"),
		Symmetrize: rapid.SampledFrom([]string{"mean", "max", "min"}).Draw(t, "symmetrize")}
}

func (s Spec) with(list *EdgeList) *Graph {
	s.Edges = list
	return built(&s)
}

func TestIDIgnoresTheOrderAndDirectionOfEdges(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, edges := drawEdges(t)
		options, shuffled := drawOptions(t), rapid.Permutation(edges).Draw(t, "order")
		for i, e := range shuffled {
			if rapid.Bool().Draw(t, "reverse") {
				shuffled[i] = edge{e.to, e.from, e.weight}
			}
		}
		g := options.with(numbered(n, edges, 1))
		asRows := &Spec{Adjacency: slices.Collect(slices.Chunk(weightsOf(g), n))}
		if options.with(numbered(n, shuffled, 1)).ID() != g.ID() || built(asRows).ID() != g.ID() {
			t.Fatal("the id changed")
		}
	})
}

func TestEdgesAndComponentsMatchAPlainConstruction(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		n, edges := drawEdges(t)
		want, plain := make([]float64, n*n), simple.NewUndirectedGraph()
		for i := range n {
			plain.AddNode(simple.Node(i))
		}
		for _, e := range edges {
			if e.from != e.to {
				want[e.from*n+e.to] = max(want[e.from*n+e.to], e.weight)
				want[e.to*n+e.from] = want[e.from*n+e.to]
				plain.SetEdge(plain.NewEdge(simple.Node(e.from), simple.Node(e.to)))
			}
		}
		g, components := Spec{Symmetrize: "max"}.with(numbered(n, edges, 1)), topo.ConnectedComponents(plain)
		if !slices.Equal(weightsOf(g), want) || g.NumEdges() != plain.Edges().Len() ||
			g.NumComponents() != len(components) {
			t.Fatalf("got %s in %d components, want %v in %d", written(g), g.NumComponents(), want, len(components))
		}
		labels, next := g.Components(), int32(0)
		for i, label := range labels {
			cols, _ := g.Adjacency().Row(i)
			if label > next || !slices.IsSorted(cols) ||
				slices.ContainsFunc(cols, func(j int32) bool { return labels[j] != label }) {
				t.Fatalf("node %d has the neighbours %v, among the labels %v", i, cols, labels)
			}
			next = max(next, label+1)
		}
		if int(next) != len(components) {
			t.Fatalf("the labels %v do not name %d components", labels, len(components))
		}
	})
}

// Affinities carry their unit into the Laplacian and the adjacency matrix, and nothing else has one.
func TestRelabellingAndScalingChangeNothingElse(t *testing.T) {
	testkit.Check(t, func(rt *rapid.T) {
		n, edges := drawEdges(rt)
		options, scale := drawOptions(rt), rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(rt, "scale")
		g := options.with(numbered(n, edges, 1))
		options.Nodes = rapid.Permutation(namesOf(g)).Draw(rt, "order")
		moved := options.with(numbered(n, edges, scale))
		for _, shift := range Shifts {
			want, got := g.Operator(shift).Dense(), moved.Operator(shift).Dense()
			if shift != NormalizedLaplacian && (options.Weights == Affinity || options.Weights == Absolute) {
				want.Scale(scale, want)
			}
			back := make([]float64, n*n)
			for at := range back {
				i, _ := moved.Index(g.Name(at / n))
				j, _ := moved.Index(g.Name(at % n))
				back[at] = got.At(i, j)
			}
			limit := 1e-12 * floats.Norm(back, math.Inf(1))
			if !(floats.Distance(back, want.RawMatrix().Data, math.Inf(1)) <= limit) {
				rt.Fatalf("%s: got %v, want %v", shift, back, want.RawMatrix().Data)
			}
		}
	})
}
