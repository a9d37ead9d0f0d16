package psd

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestSmoothAgainstTheReference(t *testing.T) {
	n := signals.Sensor100()
	for _, k := range []int{10, 14, 50} {
		mean := 0.0
		for _, shape := range signals.Shapes {
			s := scoreTrials(t, n, n.Spectral, "smooth", n.Spectrum(shape.At),
				signals.Reference.Designs["sensor100"][:k], signals.Reference.Trials)
			want := signals.Reference.SmoothDB[shape.Name][k]
			t.Logf("K = %d, %-9s: %.1f dB (NumPy %.1f), log error %.2f, coverage %.0f%%, %.1f times as wide as needed",
				k, shape.Name, s.decibels(), want, s.logError(), 100*s.coverage(), s.width())
			if s.decibels() > want+1 || s.logError() > maxLogError || s.coverage() < 0.8 || s.width() > 3 ||
				len(s.warned) > 0 {
				t.Errorf("K = %d, %s: want within 1 dB, a small log error, 80%% coverage, at most 3 times as wide "+
					"and no warning; warned of %v", k, shape.Name, s.warned)
			}
			mean += s.coverage() / float64(len(signals.Shapes))
		}
		if mean < 0.9 {
			t.Errorf("K = %d: the intervals cover %.0f%% on average, want 90%%", k, 100*mean)
		}
	}
}

func TestSmoothUnderEveryShiftAndDomain(t *testing.T) {
	for name, g := range map[string]*graph.Graph{"grid": graphtest.Generate("grid", 64, 1),
		"hubs": graphtest.Preferential(80), "disconnected": signals.Islands()} {
		for _, shift := range graph.Shifts {
			n := signals.NewNetwork(g, shift)
			for domain, m := range n.Domains() {
				s := scoreTrials(t, n, m, "smooth", n.Spectrum(signals.Cubic), signals.SomeNodes(g.NumNodes(), 16), 4)
				if s.decibels() > -20 || s.logError() > maxLogError || s.coverage() < 0.8 || len(s.warned) > 0 {
					t.Errorf("%s, %s, %s: %v, coverage %.2f, warned of %v", name, shift, domain, s, s.coverage(),
						s.warned)
				}
			}
		}
	}
}

func TestVertexSmoothMatchesSpectral(t *testing.T) {
	n, nodes := signals.NewNetwork(graphtest.Generate("sensor", 2000, 1), graph.Laplacian), signals.SomeNodes(2000, 20)
	for _, shape := range signals.Shapes {
		p := n.Spectrum(shape.At)
		spectral, vertex := scoreTrials(t, n, n.Spectral, "smooth", p, nodes, 4), scoreTrials(t, n, n.Vertex, "smooth",
			p, nodes, 4)
		t.Logf("%-9s: spectral %v; vertex %v", shape.Name, spectral, vertex)
		if vertex.decibels() > spectral.decibels()+1 || vertex.logError() > 1.1*spectral.logError() {
			t.Errorf("%s: want the vertex domain within 1 dB, and a tenth of the log error", shape.Name)
		}
	}
}

// Distant nodes of a grid are uncorrelated under most spectra, so they cannot show that this one is flat.
func TestDistantNodesGiveWideIntervals(t *testing.T) {
	n, nodes := signals.NewNetwork(graphtest.Generate("grid", 400, 1), graph.Laplacian), []int{63, 70, 76, 203, 210,
		216, 323, 330, 336}
	s := scoreTrials(t, n, n.Spectral, "smooth", n.Spectrum(signals.Shapes[1].At), nodes, 5)
	if s.warned["too_uncertain"] != 5 {
		t.Errorf("%.1f dB, but warned only of %v", s.decibels(), s.warned)
	}
}

// Nodes far apart show the strong, smooth end of a low-pass spectrum, so its overall margin of error is small. The rest
// they cannot show, but as many nodes in clusters can, even from a short record.
func TestUnresolvedShapeIsReported(t *testing.T) {
	n := signals.NewNetwork(graphtest.Generate("grid", 400, 1), graph.Laplacian)
	p := slices.Clone(n.Spectral.Frequencies())
	for i, frequency := range p {
		decay := 1 / (1 + 1.3*frequency)
		p[i] = 0.01 + 10*decay*decay*decay
	}
	apart := []int{42, 47, 52, 57, 202, 207, 212, 217, 342, 347, 352, 357}
	clustered := []int{63, 64, 65, 84, 210, 211, 212, 231, 323, 324, 325, 344}
	for domain, m := range n.Domains() {
		for seed := range uint64(3) {
			r := estimate(t, n, m, "smooth", n.Observe(p, apart, 200, seed))
			signals.WantWarning(t, r.Warnings, "too_uncertain", `criterion "smooth"`)
			for _, snapshots := range []int{50, 200} {
				r = estimate(t, n, m, "smooth", n.Observe(p, clustered, snapshots, seed))
				blamesNodes := strings.Contains(fmt.Sprint(r.Warnings), `criterion "smooth"`)
				if got := scoreOf(r, p); blamesNodes || got.logError() > maxLogError {
					t.Errorf("%s, clustered, %d snapshots: %v, warnings %v", domain, snapshots, got, r.Warnings)
				}
			}
		}
	}
}

// The misses of nodes far apart are nearly all powers that are far lower than the curve.
func TestIntervalsOfAnUnresolvedShapeReachFurtherDown(t *testing.T) {
	n := signals.NewNetwork(graphtest.Generate("grid", 400, 1), graph.Laplacian)
	apart, s := []int{42, 47, 52, 57, 202, 207, 212, 217, 342, 347, 352, 357}, &score{}
	for _, shape := range []func(x float64) float64{
		signals.Shapes[1].At,
		func(x float64) float64 { return 0.01 + 10*math.Pow(1+10*x, -3) },
		func(x float64) float64 { return 0.001 + math.Exp(-15*x) },
	} {
		p := n.Spectrum(shape)
		for seed := range uint64(12) {
			s.add(estimate(t, n, n.Spectral, "smooth", n.Observe(p, apart, 200, seed)), p)
		}
	}
	t.Logf("coverage %.1f%%, %.1f times as wide as needed; warned of %v", 100*s.coverage(), s.width(), s.warned)
	if s.coverage() < 0.92 || s.width() > 1.5 {
		t.Error("want 92% coverage, at most 1.5 times as wide as needed")
	}
}

func TestUnobservedHubsAreReported(t *testing.T) {
	n, leaves := signals.NewNetwork(graphtest.Preferential(300), graph.Laplacian), linalg.Sequence(300)[285:]
	p := n.Spectrum(signals.Shapes[2].At)
	for _, m := range n.Domains() {
		signals.WantWarning(t, estimate(t, n, m, "smooth", n.Observe(p, leaves, 1000, 1)).Warnings,
			"unseen_frequencies", "hubs")
		if r := estimate(t, n, m, "smooth", n.Observe(p, linalg.Sequence(15), 1000, 1)); len(r.Warnings) > 0 ||
			!scoreOf(r, p).within(-15, maxLogError) {
			t.Errorf("from the hubs: %v, warnings %v", scoreOf(r, p), r.Warnings)
		}
	}
}

func TestSmoothIsOneCurveAtAnyFrequencies(t *testing.T) {
	n, _, d := signals.Small(500)
	for domain, m := range n.Domains() {
		whole := testkit.Must(Estimate(t.Context(), m, d, Options{}))
		last := len(whole.PSD) - 1
		r := testkit.Must(Estimate(t.Context(), m, d, Options{Frequencies: []float64{whole.Frequencies[7], 1e9, -1}}))
		testkit.Close(t, domain, r.PSD, []float64{whole.PSD[7], whole.PSD[last], whole.PSD[0]}, 1e-12)
		signals.WantWarning(t, r.Warnings, "frequency_out_of_range", "2 of")
		if want := map[string]int{"spectral": 24, "vertex": 201}[domain]; len(whole.Frequencies) != want {
			t.Errorf("%s: got %d frequencies, want %d", domain, len(whole.Frequencies), want)
		}
	}
}
