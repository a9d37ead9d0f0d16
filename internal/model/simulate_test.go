package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/testkit"
)

func bothDomains(g *graph.Graph, shift graph.Shift) []Model {
	return []Model{spectralOf(g, shift), vertexOf(g, shift, 5)}
}

func simulated(t *testing.T, m Model, s Simulation) *Signals {
	return testkit.Must(Simulate(t.Context(), m, s))
}

// For Gaussian data each sample moment has the variance (R_ii R_jj + R_ij²) / T.
func TestSimulatedCovarianceConverges(t *testing.T) {
	const n, count = 20, 40_000
	g := graphtest.Generate("sensor", n, 1)
	e, curve := graphtest.Eigen(g, graph.Laplacian), testkit.Must(NewCurve([]float64{0, 10}, []float64{5, 1}))
	for _, c := range []struct {
		Simulation
		power func(frequency float64) float64
	}{
		{Simulation{Filter: []float64{2, -0.3}}, func(f float64) float64 { return (2 - 0.3*f) * (2 - 0.3*f) }},
		{Simulation{Spectrum: curve}, func(f float64) float64 { return 5 - 0.4*f }},
	} {
		want := filterMatrix(e, mapped(c.power, e.Values))
		c.NumSnapshots, c.Seed = count, 7
		for _, m := range bothDomains(g, graph.Laplacian) {
			signals := simulated(t, m, c.Simulation)
			testkit.Close(t, "spectrum", signals.Spectrum.PSD, mapped(c.power, signals.Spectrum.Frequencies), 1e-10)
			// Snapshots that are 1 or width apart must be independent.
			for _, lag := range []int{0, 1, width} {
				var z mat.Dense
				z.Mul(signals.Snapshots.Slice(lag, count, 0, n).T(), signals.Snapshots.Slice(0, count-lag, 0, n))
				z.Apply(func(i, j int, sum float64) float64 {
					mean := want.At(i, j) * float64(1-min(lag, 1))
					return (sum/count - mean) / math.Sqrt((want.At(i, i)*want.At(j, j)+mean*mean)/count)
				}, &z)
				if worst, rms := floats.Norm(entries(&z), math.Inf(1)), mat.Norm(&z, 2)/n; worst > 4.5 || rms < 0.7 ||
					rms > 1.3 {
					t.Errorf("%T, lag %d: the errors reach %.2f standard deviations, with a root mean square of %.2f",
						m, lag, worst, rms)
				}
			}
		}
	}
}

func TestBothDomainsSimulateTheSameSignals(t *testing.T) {
	curve := testkit.Must(NewCurve([]float64{-20, 50}, []float64{5, 1}))
	eachAwkwardGraph(t, func(t *testing.T, g *graph.Graph, shift graph.Shift) {
		models := bothDomains(g, shift)
		for _, s := range []Simulation{{Filter: []float64{3}},
			{Filter: []float64{1, -0.5, 0.25, 0.01}, Nodes: someNodes(g, 3)}, {Spectrum: curve}} {
			s.NumSnapshots = 2*width + 3
			testkit.Close(t, "snapshots", entries(simulated(t, models[1], s).Snapshots),
				entries(simulated(t, models[0], s).Snapshots), 1e-10)
		}
	})
}

func TestFewerNodesAndSnapshotsGiveAPartOfTheSameTable(t *testing.T) {
	for _, m := range bothDomains(graphtest.Generate("sensor", noiseBlock+20, 1), graph.Laplacian) {
		s := Simulation{Filter: []float64{1, 2, 3}, NumSnapshots: noiseBlock + 13, Seed: 3}
		all := simulated(t, m, s).Snapshots
		s.NumSnapshots, s.Nodes = noiseBlock+2, []int{270, 4}
		part := simulated(t, m, s).Snapshots
		for column, node := range s.Nodes {
			testkit.Close(t, "column", mat.Col(nil, column, part), mat.Col(nil, node, all)[:s.NumSnapshots], 1e-13)
		}
		if s.Seed++; mat.EqualApprox(simulated(t, m, s).Snapshots, part, 0.1) {
			t.Error("another seed gave the same signals")
		}
	}
}

func TestASharpSpectrumIsReportedAsDrawn(t *testing.T) {
	step := Simulation{Spectrum: testkit.Must(NewCurve([]float64{1, 1}, []float64{4, 0})), NumSnapshots: 1}
	models := bothDomains(graphtest.Generate("ring", 7, 1), graph.Laplacian)
	exact, approximate := simulated(t, models[0], step), simulated(t, models[1], step)
	testkit.Close(t, "exact", exact.Spectrum.PSD, []float64{4, 4, 4, 0, 0, 0, 0}, 0)
	if exact.Warnings != nil || !approximate.Warnings.Has("approximate_spectrum") ||
		floats.Max(approximate.Spectrum.PSD) <= 4 {
		t.Errorf("got the warnings %v and %v, and the peak %g", exact.Warnings, approximate.Warnings,
			floats.Max(approximate.Spectrum.PSD))
	}
}

func TestSimulationTellsOfARepairedSpectrum(t *testing.T) {
	negative := testkit.Must(NewCurve([]float64{0, 4}, []float64{1, -1}))
	for _, m := range bothDomains(graphtest.Generate("ring", 7, 1), graph.Laplacian) {
		if got := simulated(t, m, Simulation{NumSnapshots: 1,
			Spectrum: negative}); !got.Warnings.Has("negative_spectrum") {
			t.Errorf("%T: got the warnings %v", m, got.Warnings)
		}
	}
}

func TestBadSimulationsAreRefused(t *testing.T) {
	one, flat := []float64{1}, testkit.Must(NewCurve([]float64{0}, []float64{1}))
	for _, m := range bothDomains(graphtest.Generate("ring", 7, 1), graph.Laplacian) {
		for _, c := range []struct {
			Simulation
			field, words string
		}{
			{Simulation{NumSnapshots: 1}, "filter", "nothing shapes the noise"},
			{Simulation{NumSnapshots: 1, Filter: one, Spectrum: flat}, "filter", "keep one"},
			{Simulation{NumSnapshots: 1, Filter: make([]float64, 201)}, "filter", "at most 200"},
			{Simulation{NumSnapshots: 1, Filter: []float64{1, math.NaN()}}, "filter[1]", "not finite"},
			{Simulation{NumSnapshots: 1, Filter: []float64{1e200}}, "filter", "scale the filter down"},
			{Simulation{NumSnapshots: 1, Filter: []float64{0, 1e308}}, "filter", "scale the filter down"},
			{Simulation{NumSnapshots: 1, Filter: one, Nodes: []int{}}, "nodes", "leave it out for all"},
			{Simulation{Filter: one}, "num_snapshots", "how many"},
		} {
			_, err := Simulate(t.Context(), m, c.Simulation)
			refused(t, err, c.field, c.words)
		}
		if silent := simulated(t, m, Simulation{NumSnapshots: 1,
			Filter: []float64{0, 0}}); !silent.Warnings.Has("zero_spectrum") {
			t.Errorf("%T: a filter of zeros gave the warnings %v", m, silent.Warnings)
		}
	}
}
