package criterion

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// plainVariance is minus the mean posterior variance of log p, for splines with a row for each eigenvalue. About a
// white spectrum, the Fisher information of θ_a and θ_b is n/2 · tr(R_a R_b), where R_a = U_X diag(B_a) U_Xᵀ.
func plainVariance(e *linalg.Eigen, splines, precision *mat.Dense) measure {
	n, size := splines.Dims()
	weight, pairs := dense.Product(splines.T(), splines), map[[2]int][]float64{}
	return func(nodes []int) float64 {
		fisher := mat.DenseCopyOf(precision)
		for _, s := range nodes {
			for _, t := range nodes {
				pair := [2]int{min(s, t), max(s, t)}
				if pairs[pair] == nil {
					product := floats.MulTo(make([]float64, n), e.Vectors.RawRowView(s), e.Vectors.RawRowView(t))
					pairs[pair] = dense.Product(mat.NewDense(1, n, product), splines).RawRowView(0)
				}
				for a := range size {
					floats.AddScaled(fisher.RawRowView(a), 1000/2*pairs[pair][a], pairs[pair])
				}
			}
		}
		return -floats.Dot(dense.Entries(dense.RidgedInverse(fisher, 0)), dense.Entries(weight)) / float64(n)
	}
}

// twelveSplines is the same design with no code of the product's: 12 cubic B-splines, even in √(λ / λ_max), by the
// Cox–de Boor recursion, under the precision 3 (DᵀD + 0.05 I).
func twelveSplines(e *linalg.Eigen) measure {
	const size = 12
	knot := func(i int) float64 { return float64(min(max(i-3, 0), size-3)) / (size - 3) }
	var spline func(i, degree int, x float64) float64
	spline = func(i, degree int, x float64) float64 {
		switch left, right := knot(i), knot(i+degree+1); {
		case x < left || x >= right:
			return 0
		case degree == 0:
			return 1
		default:
			return (x-left)/max(knot(i+degree)-left, 1e-9)*spline(i, degree-1, x) +
				(right-x)/max(right-knot(i+1), 1e-9)*spline(i+1, degree-1, x)
		}
	}
	splines, second := dense.Zeros(len(e.Values), size), dense.Zeros(size-2, size)
	splines.Apply(func(n, i int, _ float64) float64 {
		return spline(i, 3, min(math.Sqrt(max(e.Values[n], 0)/slices.Max(e.Values)), 1-1e-12))
	}, splines)
	for i := range size - 2 {
		copy(second.RawRowView(i)[i:], []float64{1, -2, 1})
	}
	precision := dense.AddDiagonal(dense.Product(second.T(), second), 0.05)
	precision.Scale(3, precision)
	return plainVariance(e, splines, precision)
}

func ownSplines(m *model.Spectral) measure {
	basis, splines := smooth.NewBasis(m), dense.Zeros(m.NumNodes(), smooth.BasisSize)
	for n, frequency := range m.Frequencies() {
		splines.SetRow(n, basis.At(frequency))
	}
	precision := basis.Penalty()
	precision.Scale(typicalSmoothing, precision)
	return plainVariance(m.Eigen, splines, precision)
}

func TestSmoothEqualsThePlainAlgorithm(t *testing.T) {
	g := graphtest.Generate("sensor", 50, 3)
	m := spectral(g)
	f, o := ownSplines(m), request{K: 45, Include: []int{7}, Criterion: "smooth"}
	nodes, gains := plainGreedy(f, 50, o.K, o.Include...)
	got := design(m, o)
	wantNodes(t, got.Nodes, nodes)
	testkit.Close(t, "gains", got.Gains, gains, 1e-8)
	wantNear(t, "objective", got.Objective, -f(nodes), 1e-7)

	o.K, o.Refine = 6, true
	got = design(m, o)
	wantLocalOptimum(t, f, got.Nodes, 50)
	wantNear(t, "refined objective", got.Objective, -f(got.Nodes), 1e-7)

	// The vertex domain tends to the spectral one as the order grows.
	o.Include, o.Refine = got.Nodes, false
	wantNear(t, "vertex objective", design(vertex(g, 200), o).Objective, got.Objective, 0.05)
}

// smoothErrors returns the mean squared error in dB, and the mean log error, of the estimator smooth on each shape
// of spectrum. Each of six sensor graphs has 200 nodes, of which each design picks 12, and records of 1,000 snapshots.
func smoothErrors(records int, designs map[string]func(signals.Network) []int) (dB, logs map[string][]float64) {
	const graphs = 6
	dB, logs, shapes := map[string][]float64{}, map[string][]float64{}, signals.Shapes[:4]
	for name := range designs {
		dB[name], logs[name] = make([]float64, len(shapes)), make([]float64, len(shapes))
	}
	for seed := range graphs {
		network := signals.NewNetwork(graphtest.Generate("sensor", 200, uint64(seed)), graph.Laplacian)
		for name, pick := range designs {
			nodes := pick(network)
			for i, shape := range shapes {
				p := network.Spectrum(shape.At)
				for record := range records {
					data := network.Observe(p, nodes, 1000, uint64(seed*records+record))
					got := testkit.Must(psd.Estimate(background, network.Spectral, data, psd.Options{})).PSD
					misfit := floats.Distance(got, p, 2) / floats.Norm(p, 2)
					dB[name][i] += 20 * math.Log10(misfit) / float64(graphs*records)
					logs[name][i] += logError(got, p) / float64(graphs*records)
				}
			}
		}
	}
	return dB, logs
}

func TestSmoothServesItsEstimator(t *testing.T) {
	o := request{K: 12, Criterion: "smooth"}
	dB, logs := smoothErrors(3, map[string]func(signals.Network) []int{
		"spectral": func(n signals.Network) []int { return design(n.Spectral, o).Nodes },
		"vertex":   func(n signals.Network) []int { return design(n.Vertex, o).Nodes },
		"logdet":   func(n signals.Network) []int { return design(n.Spectral, request{K: 12}).Nodes },
		"reference": func(n signals.Network) []int {
			nodes, _ := plainGreedy(twelveSplines(n.Spectral.Eigen), 200, 12)
			return nodes
		},
	})
	for name := range dB {
		t.Logf("%9s: %.1f dB, log error %.3f", name, dB[name], logs[name])
	}
	for _, domain := range []string{"spectral", "vertex"} {
		if stat.Mean(dB[domain], nil) > stat.Mean(dB["reference"], nil)+1 {
			t.Errorf("%s: more than 1 dB worse than the reference", domain)
		}
		if stat.Mean(logs[domain], nil) > stat.Mean(logs["logdet"], nil)/2 {
			t.Errorf("%s: more than half the log error of logdet", domain)
		}
	}
}

func TestTinyComponents(t *testing.T) {
	const n = 64 // a sensor graph, an isolated node and a path of three
	edges := append(graphtest.Edges(graphtest.Generate("sensor", 60, 1)), [3]float64{61, 62, 1}, [3]float64{62, 63, 1})
	numTiny := func(r *Result) int {
		return len(slices.DeleteFunc(slices.Clone(r.Nodes), func(node int) bool { return node < 60 }))
	}
	cheapIslands := append(slices.Repeat([]float64{2}, 60), 0, 0, 0, 0)
	for domain, m := range bothDomains(graphtest.FromEdges(n, edges), 12) {
		if r := design(m, request{K: 8}); numTiny(r) == 0 || !r.Warnings.Has("tiny_component") {
			t.Errorf("%s: logdet gives %v, with the warnings %v", domain, r.Nodes, r.Warnings)
		}
		for _, c := range []struct {
			o      request
			want   int
			warned bool
		}{
			{request{K: 8, Refine: true}, 0, false},
			{request{Budget: 9, Costs: cheapIslands}, 0, false},
			{request{K: 8, Include: []int{62}}, 1, false},
			{request{K: 61}, 1, true},
			{request{K: 5, Budget: 6, Costs: cheapIslands}, 2, true},
		} {
			c.o.Criterion = "smooth"
			if r := design(m, c.o); numTiny(r) != c.want || r.Warnings.Has("tiny_component") != c.warned {
				t.Errorf("%s: %+v gives %v, with the warnings %v", domain, c.o, r.Nodes, r.Warnings)
			}
		}
	}
}

func TestReconstructionWarnsOfItsPickOnAnIsland(t *testing.T) {
	edges := append(graphtest.Edges(graphtest.Generate("grid", 400, 1)), [3]float64{400, 401, 1})
	for domain, m := range bothDomains(graphtest.FromEdges(402, edges), 12) {
		r := design(m, request{K: 6, Criterion: "reconstruction"})
		if slices.Max(r.Nodes) < 400 {
			t.Fatalf("%s: %v has no node of the island", domain, r.Nodes)
		}
		signals.WantWarning(t, r.Warnings, "tiny_component", "Unless you need the values there")
		r = design(m, request{K: 6, Criterion: "reconstruction", Exclude: []int{400, 401}})
		if r.Warnings.Has("tiny_component") {
			t.Errorf("%s: %v gives the warnings %v", domain, r.Nodes, r.Warnings)
		}
	}
}

func TestOnlySetsForLeastSquaresAreJudgedByIt(t *testing.T) {
	m := spectral(graphtest.Generate("sensor", 40, 1))
	for criterion, want := range map[string]string{
		"logdet": "These nodes do not determine", "reconstruction": "This has no bearing on reconstruction",
		"smooth": "",
	} {
		w := design(m, request{K: 4, Criterion: criterion}).Warnings
		if (len(w) == 0) != (want == "") || want != "" && !strings.HasPrefix(w[0].Message, want) {
			t.Errorf("%s: warnings %v", criterion, w)
		}
	}
}
