package graph

import (
	"slices"
	"testing"

	"graphpsd/internal/testkit"
)

func TestGenerators(t *testing.T) {
	expect(t, generator(ring, 4), "0 1 2 3: 0 1 1, 0 3 1, 1 2 1, 2 3 1")
	expect(t, generator(ring, 2), "0 1: 0 1 1")
	expect(t, generator(path, 3), "0 1 2: 0 1 1, 1 2 1")
	expect(t, generator(grid, 4), "0 1 2 3: 0 1 1, 0 2 1, 1 3 1, 2 3 1")
	expect(t, generator(grid, 5), "0 1 2 3 4: 0 1 1, 0 3 1, 1 2 1, 1 4 1, 3 4 1")
	for _, kind := range []string{ring, path, grid} {
		expect(t, generator(kind, 1), "0:")
	}
	expect(t, generator(sensor, 1), "0:", "few_nodes")
}

func TestGridIsTheReferenceGrid(t *testing.T) {
	var edges []edge
	for _, e := range testkit.Golden("grid10x10").Edges {
		edges = append(edges, edge{int(e[0]), int(e[1]), e[2]})
	}
	if got, want := built(generator(grid, 100)), built(&Spec{Edges: numbered(100, edges, 1)}); got.ID() != want.ID() {
		t.Errorf("got %s, want %s", written(got), written(want))
	}
}

func TestGeneratedNodesHaveTheirOwnPlacesInTheUnitSquare(t *testing.T) {
	for _, kind := range []string{sensor, ring, path, grid} {
		rows := built(generator(kind, 30)).Coordinates()
		slices.SortFunc(rows, slices.Compare)
		if all := slices.Concat(rows...); slices.Min(all) < 0 || slices.Max(all) > 1 ||
			len(slices.CompactFunc(rows, slices.Equal)) != 30 {
			t.Errorf("%s: got %v", kind, all)
		}
	}
}

func TestSensorGraphJoinsItsSeededPoints(t *testing.T) {
	seeded := func(seed uint64) *Graph {
		return built(&Spec{Generate: &Generator{Kind: sensor, NumNodes: 100, Seed: seed}})
	}
	g := seeded(1)
	testkit.Close(t, "weights", weightsOf(g), bruteForce(g.Coordinates(), 6, euclidean), 1e-13)
	if seeded(1).ID() != g.ID() || seeded(2).ID() == g.ID() {
		t.Error("the seed does not decide the graph")
	}
}
