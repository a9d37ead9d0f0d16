package smooth

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestLeaveOneOutIsTheStepWithoutTheSensor(t *testing.T) {
	n, _, d := signals.Small(300)
	d = signals.Changed(d, func(_, i int, value float64) float64 { return value * (1 + float64(i%3)) })
	s := testkit.Must(sample.New(t.Context(), d))
	f := testkit.Must(NewFit(t.Context(), n.Spectral, s))
	f.smoothing = 1
	step := func(nodes []int) []float64 { // these nodes are also their columns
		ms := testkit.Must(newMeasure(t.Context(), n.Spectral, nodes))
		part := &sample.Sample{Nodes: nodes, Cov: dense.PickColumns(dense.PickRows(s.Cov, nodes), nodes)}
		g, information := ms.score(t.Context(), part.Compare(t.Context(), ms.Covariance(t.Context(), f.spectrum(f.current.Theta))),
			f.directions(), f.count())
		floats.Sub(g[:splineSize], dense.Times(f.penalty, f.current.Theta))
		return dense.Times(dense.RidgedInverse(f.withPrior(information, 1), 0), g)
	}
	steps := f.leaveOneOut(t.Context(), f.directions())
	for i := range d.Nodes {
		want := step(slices.Delete(linalg.Sequence(16), i, i+1))
		testkit.Close(t, "step", mat.Row(nil, i, steps), floats.SubTo(want, want, step(d.Nodes)), 1e-6)
	}
}

// The baseline is the posterior that takes the snapshots as independent and the signal as stationary, as they are.
func TestAllowancesCostLittleWhereTheyAreNotNeeded(t *testing.T) {
	const trials = 10
	n := signals.Sensor100()
	for _, c := range []struct{ k, count int }{{4, 100}, {7, 100}, {10, 24}, {10, 1000}, {30, 60}, {30, 200}} {
		growth := 0.0
		for seed := range uint64(trials) {
			d := n.Observe(n.Spectrum(signals.Shapes[seed%5].At), signals.SomeNodes(100, c.k), c.count, seed)
			s := testkit.Must(sample.New(t.Context(), d))
			r, f := testkit.Must(estimate(t.Context(), n.Spectral, s, estimator.Options{})),
				testkit.Must(NewFit(t.Context(), n.Spectral, s))
			plain := f.posterior(f.score(t.Context(), f.current.Comparison, f.directions(), f.count()))
			for i, deviation := range f.logDeviations(f.Points, plain) {
				growth += math.Log(r.Upper[i]/r.PSD[i]) / (estimator.Z95 * deviation) / (trials * 100)
			}
			if r.Warnings.Has("autocorrelated") {
				t.Errorf("%+v, seed %d: warned of %v", c, seed, r.Warnings)
			}
		}
		if t.Logf("%+v: %.3f times as wide", c, growth); growth > 1.2 {
			t.Errorf("%+v: want at most a fifth more", c)
		}
	}
}

func TestThePriorDoesNotMakeFewNodesIdentifiable(t *testing.T) {
	n, p, _ := signals.Small(2)
	for k, want := range map[int]bool{1: false, 6: false, 7: true} {
		s := testkit.Must(sample.New(t.Context(), n.Observe(p, linalg.Sequence(k), 100, 1)))
		d := testkit.Must(estimate(t.Context(), n.Spectral, s, estimator.Options{})).Diagnostics
		if d.Identifiable() != want {
			t.Errorf("K = %d: got %+v", k, d)
		}
	}
}
