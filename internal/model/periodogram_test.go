package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/testkit"
)

// The rows of √N · U diag(√p) Uᵀ are signals whose mean of xxᵀ is exactly U diag(p) Uᵀ.
func TestPeriodogramRecoversAKnownSpectrum(t *testing.T) {
	for _, n := range []int{100, 400} { // exact and random white probes
		g := graphtest.Generate("sensor", n, 1)
		exact := spectralOf(g, graph.Laplacian)
		top := exact.Range()[1]
		p := func(f float64) float64 {
			if f == 0 {
				return 500
			}
			return 1.1 - f/top
		}
		gains := mapped(func(f float64) float64 { return math.Sqrt(float64(n) * p(f)) }, exact.Frequencies())
		signals := mat.DenseCopyOf(filterMatrix(exact.Eigen, gains))
		got := testkit.Must(exact.Periodogram(t.Context(), signals))
		testkit.Close(t, "spectral", got.PSD, mapped(p, got.Frequencies), 1e-10)

		got = testkit.Must(vertexOf(g, graph.Laplacian, 12).Periodogram(t.Context(), signals))
		testkit.Close(t, "common mode", got.PSD[:1], []float64{500}, 1e-9)
		testkit.Close(t, "vertex", got.PSD[1:], mapped(p, got.Frequencies[1:]), 0.06)
	}
}
