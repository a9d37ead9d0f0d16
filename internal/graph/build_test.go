package graph

import (
	"context"
	"math"
	"reflect"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/testkit"
)

func TestForms(t *testing.T) {
	matrix := [][]float64{{0, 2, 0}, {2, 0, 1}, {0, 1, 0}}
	expect(t, &Spec{Edges: edgeList("c b, a b 2")}, "a b c: a b 2, b c 1")
	expect(t, &Spec{Edges: edgeList("c b, a b 2"), Nodes: []string{"c", "alone", "a", "b"}},
		"c alone a b: c b 1, a b 2")
	expect(t, &Spec{Edges: edgeList(""), Nodes: []string{"only"}}, "only:")
	expect(t, &Spec{Adjacency: matrix}, "0 1 2: 0 1 2, 1 2 1")
	expect(t, &Spec{Adjacency: matrix, Nodes: []string{"z", "y", "x"}}, "z y x: z y 2, y x 1")
	// The distances chosen are 1, 1 and 4, so the weights are exp(−1/4) and exp(−4).
	expect(t, &Spec{Coordinates: [][]float64{{0}, {1}, {5}}, KNN: 1}, "0 1 2: 0 1 0.778800783, 1 2 0.0183156389")
	expect(t, &Spec{Coordinates: [][]float64{{0}, {1}, {5}}, KNN: 1, Nodes: []string{"c", "b", "a"},
		Weights: Unweighted}, "c b a: c b 1, b a 1")
}

func TestCoordinatesBesideEdgesAreOnlyForDrawing(t *testing.T) {
	at := [][]float64{{48, -4}, nil, {47, -2}}
	plain := built(&Spec{Edges: edgeList("a b, b c")})
	drawn := built(&Spec{Edges: edgeList("a b, b c"), Coordinates: at, Metric: Haversine})
	if drawn.ID() != plain.ID() || !reflect.DeepEqual(drawn.Coordinates(), at) || drawn.Metric() != Haversine {
		t.Errorf("got %s at %v (%s), want %s at %v", drawn.ID(), drawn.Coordinates(), drawn.Metric(), plain.ID(), at)
	}
	if plain.Coordinates() != nil || plain.Metric() != "" {
		t.Errorf("a graph without positions has %v (%q)", plain.Coordinates(), plain.Metric())
	}
}

func TestOptionsWithoutEffectAreReported(t *testing.T) {
	const ignored, pair = "ignored_option", "0 1: 0 1 1"
	expect(t, &Spec{Edges: edgeList("0 1"), KNN: 3, Metric: Haversine}, pair, ignored, ignored)
	expect(t, &Spec{Generate: &Generator{Kind: path, NumNodes: 2, Seed: 1}, KNN: 3, Symmetrize: "max",
		Weights: Distance, Metric: Haversine},
		pair, ignored, ignored, ignored, ignored, ignored)
	expect(t, &Spec{Coordinates: [][]float64{{0}, {1}}, KNN: 1, Symmetrize: "min", Weights: Absolute},
		"0 1: 0 1 0.367879441", ignored, ignored)
}

func TestRefusalsNameTheFieldAndTheRemedy(t *testing.T) {
	ab, two, nan := edgeList("a b"), [][]float64{{0, 1}, {1, 0}}, math.NaN()
	inFile := edgeList("a b 1, b a 2")
	inFile.Lines = []int32{4, 9}
	for _, c := range []struct {
		spec         Spec
		field, words string
	}{
		{Spec{}, "", "give one of id, edges"},
		{Spec{Nodes: []string{"a"}}, "", "give one of id, edges"},
		{Spec{Edges: ab, Adjacency: two}, "edges", "as adjacency and as edges; keep one"},
		{Spec{Edges: ab, KNN: -1}, "knn", "at least 1"},
		{Spec{Edges: ab, Metric: "manhattan"}, "metric", "euclidean, haversine"},
		{Spec{Edges: ab, Weights: "cost"}, "weights", "affinity, distance"},
		{Spec{Edges: ab, Symmetrize: "sum"}, "symmetrize", "mean, max, min"},
		{Spec{Edges: edgeList("")}, "edges", "at least one edge"},
		{Spec{Edges: edgeList("a b, b c"), Nodes: []string{"a", "b"}}, "edges[1]",
			`"c" is not among the graph's nodes; add it`},
		{Spec{Edges: ab, Nodes: []string{"a", "b", "a"}}, "nodes[2]", `"a" is given to two nodes`},
		{Spec{Adjacency: two, Nodes: []string{"7", "7"}}, "nodes[1]", `"7" is given to two nodes`},
		{Spec{Edges: ab, Nodes: []string{"a", ""}}, "nodes[1]", "name is empty"},
		{Spec{Edges: edgeList("a b, a \xff")}, "edges[1]", "save the names as UTF-8"},
		{Spec{Edges: edgeList("a b, b c NaN")}, "edges[1]", `"b" and "c" is missing or not finite`},
		{Spec{Edges: edgeList("a b Inf"), Weights: Unweighted}, "edges[0]", "not finite"},
		{Spec{Edges: edgeList("a b -1")}, "edges[0]", "set weights=absolute"},
		{Spec{Edges: edgeList("a b -1"), Weights: Distance}, "edges[0]", "give distances of 0 or more"},
		{Spec{Edges: edgeList("a b 1e101")}, "weights", "multiply all weights"},
		{Spec{Edges: edgeList("a b 1e-101")}, "weights", "multiply all weights"},
		{Spec{Edges: edgeList("a b 1, c d, b a 1.000002")}, "edges[2]", "1.000002 here but 1 at edges[0]"},
		{Spec{Edges: inFile}, "", `line 9: the weight between "b" and "a" is 2 here but 1 at line 4`},
		{Spec{Adjacency: [][]float64{}}, "adjacency", "one row for each node"},
		{Spec{Adjacency: [][]float64{{0, 1}, {1}}}, "adjacency[1]", "make it square"},
		{Spec{Adjacency: [][]float64{{0, 1, 1}, {1, 0, 1}}}, "adjacency[0]", "make it square"},
		{Spec{Adjacency: [][]float64{{0, 1}, {2, 0}}}, "adjacency[1][0]", "2 here but 1 at adjacency[0][1]"},
		{Spec{Adjacency: [][]float64{{0, 1}, {0, 0}}}, "adjacency[0][1]", "0 across the diagonal"},
		{Spec{Adjacency: [][]float64{{0, nan}, {1, 0}}}, "adjacency[0][1]", "not finite"},
		{Spec{Adjacency: two, Nodes: []string{"a"}}, "nodes", "one name for each row"},
		{Spec{Adjacency: two, Coordinates: [][]float64{{0}}}, "coordinates", "one row for each node"},
		{Spec{Coordinates: [][]float64{}}, "coordinates", "one row for each node"},
		{Spec{Coordinates: [][]float64{{0}, nil}}, "coordinates[1]", "has no position"},
		{Spec{Coordinates: [][]float64{{0}, {1, 2}}}, "coordinates[1]", "the same number"},
		{Spec{Coordinates: [][]float64{{0}, {nan}}}, "coordinates[1]", "not finite"},
		{Spec{Coordinates: [][]float64{{0, 0, 0}}, Metric: Haversine}, "coordinates[0]", "[latitude, longitude]"},
		{Spec{Coordinates: [][]float64{{-118, 34}}, Metric: Haversine}, "coordinates[0]", "in that order"},
		{*generator("", 5), "generate.kind", "missing"},
		{*generator("star", 5), "generate.kind", "sensor, ring, path, grid"},
		{*generator(ring, 0), "generate.num_nodes", "how many nodes"},
		{Spec{Generate: &Generator{Kind: ring, NumNodes: 1}, Nodes: []string{"a"}}, "nodes", "leave out nodes"},
		{Spec{Generate: &Generator{Kind: ring, NumNodes: 2}, Coordinates: two}, "coordinates", "leave out"},
	} {
		_, _, err := Build(t.Context(), &c.spec)
		if e := fault.As(err); e == nil || e.Kind != fault.KindInvalid || e.Field != c.field ||
			!strings.Contains(e.Detail, c.words) {
			t.Errorf("got %v, want %s: … %s …", err, c.field, c.words)
		}
	}
}

func TestAbsurdSizesAreRefusedBeforeAllocating(t *testing.T) {
	for _, spec := range []*Spec{generator(ring, math.MaxInt),
		{Generate: &Generator{Kind: sensor, NumNodes: 100_000}, KNN: math.MaxInt}} {
		if _, _, err := Build(t.Context(), spec); !fault.Is(err, fault.KindTooLarge) {
			t.Errorf("got %v, want too large", err)
		}
	}
}

func TestMessagesCutLongNames(t *testing.T) {
	long := strings.Repeat("é", 5000)
	_, warnings, _ := Build(t.Context(), &Spec{Edges: edgeList(long + " " + long)})
	_, _, err := Build(t.Context(), &Spec{Edges: edgeList("a " + long + " -1")})
	for _, message := range []string{warnings[0].Message, err.Error()} {
		if len(message) > 300 || !strings.Contains(message, "éé…") {
			t.Errorf("got %d bytes: %.300s", len(message), message)
		}
	}
}

func TestBuildLeavesTheSpecAlone(t *testing.T) {
	for _, spec := range []func() *Spec{
		func() *Spec {
			return &Spec{Edges: edgeList("b a 3, a b 1, c a 2"), Weights: Distance, Symmetrize: "min"}
		},
		func() *Spec { return &Spec{Adjacency: [][]float64{{1, -1}, {-1, 1}}, Weights: Absolute} },
		func() *Spec { return &Spec{Coordinates: built(generator(sensor, 50)).Coordinates()} },
	} {
		used := spec()
		if built(used); !reflect.DeepEqual(used, spec()) {
			t.Errorf("got %+v, want %+v", used, spec())
		}
	}
}

func TestBuildStopsWhenCancelled(t *testing.T) {
	for _, spec := range []*Spec{generator(sensor, 40_000), generator(grid, 100), {Edges: edgeList("a b")}} {
		testkit.Cancels(t, func(ctx context.Context) error {
			_, _, err := Build(ctx, spec)
			return err
		})
	}
}
