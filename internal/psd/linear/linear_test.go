package linear

import (
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// The quick route to the error covariance squares the condition number; the other does not.
func TestBothRoutesToTheErrorCovarianceAgree(t *testing.T) {
	n := signals.NewNetwork(graphtest.Generate("grid", 36, 1), graph.Laplacian)
	d := n.Observe(n.Spectrum(signals.Cubic), signals.SomeNodes(36, 20), 100, 1)
	s := testkit.Must(sample.New(t.Context(), d))
	sys := testkit.Must(newSystem(t.Context(), n.Spectral, s))
	deviations := func(b basis) []float64 {
		sys.basis = b
		return testkit.Must(sys.sandwich(t.Context())).deviations(t.Context(), nil)
	}
	testkit.Close(t, "deviations", deviations(eigenspaces{n.Spectral}), deviations(polynomial{}), 1e-8)
}

func TestAQuarterOfTheFrequenciesAreFewLines(t *testing.T) {
	n := signals.Sensor100()
	s := testkit.Must(sample.New(t.Context(), n.Observe(n.Spectrum(signals.Cubic), signals.SomeNodes(100, 30), 100, 1)))
	if sys := testkit.Must(newSystem(t.Context(), n.Spectral, s)); !sys.areFew(25) || sys.areFew(26) {
		t.Error("want 25 of 100 lines to be few, and 26 not")
	}
}
