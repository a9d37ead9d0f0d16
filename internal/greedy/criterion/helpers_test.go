package criterion

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

var background = context.Background()

func goldenGraph() *graph.Graph { return graphtest.FromEdges(100, testkit.Golden("sensor100").Edges) }

// unplaced returns the graph without its positions.
func unplaced(g *graph.Graph) *graph.Graph {
	return graphtest.FromEdges(g.NumNodes(), graphtest.Edges(g))
}

var allCriteria = names()

// request is Options without the nesting.
type request struct {
	K                                            int
	Criterion                                    string
	Refine                                       bool
	Include, Exclude                             []int
	Costs                                        []float64
	Epsilon, Budget, MaxCondition, NoiseVariance float64
	Spectrum                                     *model.Curve
	Seed                                         uint64
}

func (r request) options() Options {
	return Options{
		Constraints: greedy.Constraints{
			K: r.K, Include: r.Include, Exclude: r.Exclude, Costs: r.Costs, Budget: r.Budget,
			MaxCondition: r.MaxCondition,
		},
		Criterion: r.Criterion, Epsilon: r.Epsilon, Refine: r.Refine, Seed: r.Seed,
		Spectrum: r.Spectrum, NoiseVariance: r.NoiseVariance,
	}
}

// allBut returns the nodes that are not listed.
func allBut(n int, listed []int) []int {
	return slices.DeleteFunc(linalg.Sequence(n), func(node int) bool { return slices.Contains(listed, node) })
}

func spectralUnder(shift graph.Shift, g *graph.Graph, bands ...[2]float64) *model.Spectral {
	return testkit.Must(model.NewSpectral(model.Spec{Graph: g, Shift: shift, Bands: bands}, graphtest.Eigen(g, shift)))
}

func spectral(g *graph.Graph, bands ...[2]float64) *model.Spectral {
	return spectralUnder(graph.Laplacian, g, bands...)
}

func vertexUnder(shift graph.Shift, g *graph.Graph, order int) *model.Vertex {
	return testkit.Must(model.NewVertex(background, model.Spec{Graph: g, Shift: shift, Order: order}))
}

func vertex(g *graph.Graph, order int) *model.Vertex { return vertexUnder(graph.Laplacian, g, order) }

func bothDomains(g *graph.Graph, order int) map[string]model.Model {
	return map[string]model.Model{"spectral": spectral(g), "vertex": vertex(g, order)}
}

func design(m model.Model, o request) *Result {
	return testkit.Must(Design(background, m, o.options()))
}

func wantNodes(t testing.TB, got, want []int) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("nodes = %v, want %v", got, want)
	}
}

func wantNear(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	testkit.Close(t, what, []float64{got}, []float64{want}, tolerance)
}

// measure is a criterion's value from its definition. Higher is better.
type measure func(nodes []int) float64

// plainEigenvalues returns those of T that the shape allows to be positive, by gonum's SVD.
func plainEigenvalues(m model.Model, nodes []int) []float64 {
	var svd mat.SVD
	if !svd.Factorize(testkit.Must(m.Matrix(background, nodes)), mat.SVDNone) {
		panic("the SVD did not converge")
	}
	values := svd.Values(nil)
	for i := range values {
		values[i] *= values[i]
	}
	return values
}

func plainLogDet(m model.Model, epsilon float64) measure {
	return func(nodes []int) (sum float64) {
		if len(nodes) == 0 {
			return 0
		}
		for _, value := range plainEigenvalues(m, nodes) {
			sum += math.Log1p(value / epsilon)
		}
		return sum
	}
}

func plainLeastEigenvalue(m model.Model) measure {
	return func(nodes []int) float64 { return slices.Min(plainEigenvalues(m, nodes)) }
}

// plainEffectiveRank is the reciprocal of the frame potential.
func plainEffectiveRank(m model.Model) measure {
	return func(nodes []int) float64 {
		var sum, squares float64
		for _, value := range plainEigenvalues(m, nodes) {
			sum, squares = sum+value, squares+value*value
		}
		return sum * sum / squares
	}
}

func with(nodes []int, s int) []int { return append(slices.Clip(nodes), s) }

// plainGreedy is Algorithm 1 as printed: a new value for every candidate at every step.
func plainGreedy(f measure, numNodes, k int, include ...int) (nodes []int, gains []float64) {
	for _, s := range include {
		nodes, gains = with(nodes, s), append(gains, f(with(nodes, s))-f(nodes))
	}
	for len(nodes) < k {
		before, all := f(nodes), slices.Repeat([]float64{math.Inf(-1)}, numNodes)
		for s := range all {
			if !slices.Contains(nodes, s) {
				all[s] = f(with(nodes, s)) - before
			}
		}
		best := slices.Max(all)
		s := slices.IndexFunc(all, func(gain float64) bool { return gain >= best-1e-9*math.Abs(best) })
		nodes, gains = append(nodes, s), append(gains, all[s])
	}
	return nodes, gains
}

func anyGraph(kind string, n int) *graph.Graph {
	if kind == "attachment" {
		return graphtest.Preferential(n)
	}
	return graphtest.Generate(kind, n, 1)
}

// amongAll returns a search with every node as a candidate, and its log-det criterion.
func amongAll(m model.Model, k int) (*greedy.Search, logDet) {
	search := greedy.NewSearch(background, m.NumNodes(), greedy.Constraints{K: k}, 0)
	src := testkit.Must(information.NewSource(background, m, search.Candidates, k))
	return search, logDet{src, defaultEpsilon, src.Shape()}
}
