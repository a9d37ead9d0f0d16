package model

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// smallWorld has a node without edges, the last. Its shift needs no filter of a high degree.
var smallWorld = sync.OnceValue(func() *Vertex {
	const n = 140_000
	return vertexOf(graphtest.FromEdges(n+1, graphtest.Edges(graphtest.Preferential(n))), graph.NormalizedLaplacian, 2)
})

// farApart returns eight nodes of smallWorld, with a hub and the node without edges.
func farApart() []int {
	n := smallWorld().NumNodes()
	return append(rand.New(rand.NewPCG(1, 1)).Perm(n)[:width-2], 5, n-1)
}

func matern(frequency float64) float64 { return math.Pow(1+3*frequency, -2) }

// wantCovariance compares each entry relative to the deviations of its two nodes.
func wantCovariance(t *testing.T, what string, got, want *mat.Dense, tolerance float64) {
	t.Helper()
	for i := range dense.NumRows(want) {
		for j := range dense.NumCols(want) {
			miss := math.Abs(got.At(i, j)-want.At(i, j)) / math.Sqrt(want.At(i, i)*want.At(j, j))
			if !dense.Within(miss, 0, tolerance) {
				t.Errorf("%s[%d, %d] is %g, want %g", what, i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}

func TestNearKeepsTheCovarianceOfItsNodes(t *testing.T) {
	v, nodes := smallWorld(), farApart()
	neighbours, _ := v.spec.Graph.Adjacency().Row(nodes[0])
	nodes[1] = int(neighbours[0])
	near := testkit.Must(v.Near(t.Context(), nodes, 16))
	if share := float64(len(near.Scaled.Col)) / float64(len(v.Scaled.Col)); share > 1.0/minNearSaving {
		t.Errorf("it kept %.2f of the entries", share)
	}
	if near.MeanFrequency() != v.MeanFrequency() {
		t.Errorf("the mean frequency moved from %g to %g", v.MeanFrequency(), near.MeanFrequency())
	}
	ritz := testkit.Must(linalg.BlockLanczos(t.Context(), near.Scaled, nodes, 16))
	var weighted mat.Dense
	weighted.Apply(func(_, j int, u float64) float64 { return u * matern(v.Interval[1]*(1+ritz.Values[j])/2) }, ritz.Vectors)
	whole, _ := v.Covariance(matern, 0)
	wantCovariance(t, "C", dense.Product(&weighted, ritz.Vectors.T()), testkit.Must(whole.Block(t.Context(), nodes, nodes)), 4e-3)
}

func TestNearLeavesFewHopsExact(t *testing.T) {
	v := vertexOf(graphtest.Generate("grid", 40_000, 1), graph.Laplacian, 2)
	if testkit.Must(v.Near(t.Context(), []int{20_100}, 16)) != v {
		t.Error("a grid was cut down")
	}
}

// twoCommunities joins two small worlds by a few edges. Even nodes are in one, and odd nodes in the other.
var twoCommunities = sync.OnceValue(func() *Vertex {
	const n, bridges = 140_000, 400
	half, random := graphtest.Preferential(n/2), rand.New(rand.NewPCG(1, 1))
	edges := append(graphtest.MovedEdges(half, func(i int) int { return 2 * i }, 1),
		graphtest.MovedEdges(half, func(i int) int { return 2*i + 1 }, 1)...)
	for range bridges {
		edges = append(edges, [3]float64{float64(2 * random.IntN(n/2)), float64(2*random.IntN(n/2) + 1), 1})
	}
	return vertexOf(graphtest.FromEdges(n, edges), graph.NormalizedLaplacian, 2)
})

// A community's level links all its nodes, and no part near a few of them holds it.
func TestNearKeepsTheWholeOfLargeCommunities(t *testing.T) {
	v, nodes := twoCommunities(), farApart()[:width-2]
	if testkit.Must(v.Near(t.Context(), nodes, 16)) != v {
		t.Error("the communities were cut down")
	}
	if _, err := v.Near(work.WithAccount(t.Context(), refusing{}), nodes, 16); !errors.Is(err, errNoRoom) {
		t.Errorf("error %v, want the account's refusal of the whole graph's work", err)
	}
}

func TestScatteredSeesTheLevelsOfLargeCommunities(t *testing.T) {
	ctx, nodes := t.Context(), farApart()[:width-2]
	whole, _ := twoCommunities().Covariance(func(f float64) float64 { return math.Pow(1+30*f, -2) }, 0)
	_, factor, err := whole.(Filtered).Scattered(ctx, nodes, 0).SquareFactor(ctx, nodes)
	testkit.NoError(t, err)
	_, want, err := whole.SquareFactor(ctx, nodes)
	testkit.NoError(t, err)
	wantCovariance(t, "C²", dense.Gram(ctx, factor.T()), dense.Gram(ctx, want.T()), scatteredTolerance) // balls miss 40%
}

func TestQuadratureIsExactForPolynomials(t *testing.T) {
	const steps = 4
	s := vertexOf(graphtest.Generate("grid", 100, 1), graph.Laplacian, 2).Scaled
	x := probe(s.N, []int{3, 40, 77})
	q := testkit.Must(newQuadrature(t.Context(), s, x, steps))
	power := x // Sᵏx
	for k := range 2 * steps {
		var got float64
		for i, point := range q.points {
			got += q.weights[i] * math.Pow(point, float64(k))
		}
		testkit.Close(t, "xᵀSᵏx", []float64{got}, []float64{dense.Dot(x, power)}, 1e-10)
		power = dense.Times(s.Dense(), power)
	}
}

// refusing is an account without room.
type refusing struct{}

var errNoRoom = errors.New("no room")

func (refusing) Grow(context.Context, work.Cost) error { return errNoRoom }
func (refusing) Shrink(work.Cost)                      {}

func TestScatteredAgreesWithTheWholeGraph(t *testing.T) {
	nodes, ctx := farApart(), work.WithAccount(t.Context(), refusing{}) // so it cannot turn to the whole graph
	whole, _ := smallWorld().Covariance(matern, 0)
	scattered := whole.(Filtered).Scattered(ctx, nodes, 0)
	if scattered == whole || whole.(Filtered).Scattered(ctx, nodes, 1e12) != whole {
		t.Fatal("it does not go by what is affordable")
	}
	block, factor, err := scattered.SquareFactor(ctx, nodes)
	testkit.NoError(t, err)
	wantBlock, wantFactor, err := whole.SquareFactor(ctx, nodes)
	testkit.NoError(t, err)
	wantCovariance(t, "C", block, wantBlock, 1e-3)
	wantCovariance(t, "C²", dense.Gram(ctx, factor.T()), dense.Gram(ctx, wantFactor.T()), scatteredTolerance)

	var traces [2]float64
	for i, c := range []Covariance{scattered, whole} {
		random := rand.New(rand.NewPCG(uint64(i), 1))
		traces[i], _, err = c.Trace(ctx, 0, func() *rand.Rand { return random })
		testkit.NoError(t, err)
	}
	testkit.Close(t, "trace", traces[:1], traces[1:], 2e-3)
}

func TestScatteredReservesTheWholeGraphWhereItMust(t *testing.T) {
	ctx := work.WithAccount(t.Context(), refusing{})
	for name, c := range map[string]struct {
		p     func(float64) float64
		nodes []int
	}{
		"a spectrum that reaches far": {func(f float64) float64 { return math.Exp(-25 * f) }, farApart()},
		"nodes that are the same":     {matern, []int{70_000, 70_000}},
	} {
		whole, _ := smallWorld().Covariance(c.p, 0)
		if _, err := whole.(Filtered).Scattered(ctx, c.nodes, 0).Block(ctx, c.nodes, c.nodes); !errors.Is(err, errNoRoom) {
			t.Errorf("%s: error %v, want the account's refusal", name, err)
		}
	}
}
