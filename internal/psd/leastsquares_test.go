package psd

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestLeastSquaresMatchesGolden(t *testing.T) {
	for _, name := range []string{"sensor100", "grid10x10"} {
		golden := testkit.Golden(name)
		n := signals.NewNetwork(graphtest.FromEdges(100, golden.Edges), graph.Laplacian)
		for m, want := range map[model.Model]testkit.GoldenFit{n.Spectral: golden.Spectral, n.Vertex: golden.Vertex} {
			r := estimate(t, n, m, "ls", sample.Data{Nodes: want.Nodes, Covariance: testkit.Dense(want.Covariance)})
			testkit.Close(t, name+" psd", r.PSD, want.PSD, 1e-9)
			testkit.Close(t, name+" frequencies", r.Frequencies, golden.Eigenvalues, 1e-12)
			testkit.Close(t, name+" condition", []float64{r.Diagnostics.Condition}, []float64{want.Condition}, 1e-6)
			if r.Diagnostics.Rank != want.Unknowns || r.Warnings.Has("negative_psd") != (slices.Min(want.PSD) < 0) {
				t.Errorf("%s: got %+v and warnings %v", name, r.Diagnostics, r.Warnings)
			}
		}
	}
}

func TestExactCovarianceIsRecovered(t *testing.T) {
	graphs := map[string]*graph.Graph{
		"sensor": graphtest.Generate("sensor", 50, 1), "ring": graphtest.Generate("ring", 30,
			1), "grid": graphtest.Generate("grid", 49, 1), "disconnected": signals.Islands(),
	}
	for name, g := range graphs {
		for _, shift := range graph.Shifts {
			n, nodes := signals.NewNetwork(g, shift), signals.SomeNodes(g.NumNodes(), g.NumNodes()*3/4)
			p := n.Spectrum(signals.Cubic)
			for domain, m := range n.Domains() {
				for _, method := range []string{"ls", "nnls", "ml"} {
					r := estimate(t, n, m, method, sample.Data{Nodes: nodes, Covariance: n.Covariance(p, nodes)})
					testkit.Close(t, name+" "+string(shift)+" "+domain+" "+method, r.PSD, p, 1e-8)
					if len(r.Warnings) > 0 {
						t.Errorf("%s %s %s %s: got warnings %v", name, shift, domain, method, r.Warnings)
					}
				}
			}
		}
	}
}

// The paper's α is the filter h convolved with itself.
func TestMonomialIsThePapersAlpha(t *testing.T) {
	n, nodes := signals.Sensor100(), signals.SomeNodes(100, 10)
	p := n.Spectral.Frequencies()
	for i, f := range p {
		p[i] = (2 - 0.5*f + 0.03*f*f) * (2 - 0.5*f + 0.03*f*f)
	}
	m := testkit.Must(model.NewVertex(t.Context(), n.VertexSpec(5)))
	r := estimate(t, n, m, "ls", sample.Data{Nodes: nodes, Covariance: n.Covariance(p, nodes)})
	testkit.Close(t, "α", r.Polynomial.Monomial, []float64{4, -2, 0.37, -0.03, 0.0009}, 1e-10)
}

func TestTooFewNodesAreRefused(t *testing.T) {
	n, nodes := signals.Sensor100(), signals.SomeNodes(100, 13)
	for _, method := range []string{"ls", "ml"} {
		_, err := Estimate(t.Context(), n.Spectral, n.Observe(n.Spectrum(signals.Cubic), nodes, 50, 1),
			options(n, n.Spectral, method))
		signals.WantError(t, err, fault.KindUncomputable, "nodes", "at least 14 nodes")
	}
}

func TestLabelsAndWeightsChangeNothing(t *testing.T) {
	n, nodes := signals.NewNetwork(graphtest.Generate("sensor", 24, 1), graph.Laplacian), signals.SomeNodes(24, 16)
	d := n.Observe(n.Spectrum(signals.Cubic), nodes, 400, 1)
	testkit.Check(t, func(rt *rapid.T) {
		place := rapid.Permutation(linalg.Sequence(24)).Draw(rt, "place")
		columns := rapid.Permutation(linalg.Sequence(len(nodes))).Draw(rt, "columns")
		scale := rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(rt, "scale")
		domain := rapid.SampledFrom([]string{"spectral", "vertex"}).Draw(rt, "domain")
		method := rapid.SampledFrom([]string{"ls", "nnls", "ml", "smooth"}).Draw(rt, "method")

		other := signals.NewNetwork(graphtest.FromEdges(24,
			graphtest.MovedEdges(n.Graph, func(i int) int { return place[i] }, scale)), graph.Laplacian)
		moved := sample.Data{Nodes: dense.Pick(place, dense.Pick(d.Nodes, columns)),
			Snapshots: dense.PickColumns(d.Snapshots, columns)}
		got, want := estimate(t, other, other.Domains()[domain], method, moved), estimate(t, n, n.Domains()[domain],
			method, d)
		testkit.Close(t, domain+" "+method+" psd", got.PSD, want.PSD, 1e-6)
		testkit.Close(t, domain+" "+method+" upper", got.Upper, want.Upper, 1e-6)
		testkit.Close(t, "frequencies", got.Frequencies, dense.Scaled(scale, want.Frequencies), 1e-12)
	})
}
