package psd

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

// periodogram returns the power that all nodes show in each eigenspace, in the first half.
func periodogram(ds signals.Dataset) []float64 {
	modes := dense.Product(ds.Half(0, linalg.Sequence(ds.Graph.NumNodes())).Snapshots, ds.Spectral.Eigen.Vectors)
	theta := make([]float64, ds.Spectral.Unknowns())
	for i, space := range ds.Spectral.Spaces {
		for n := space.Start; n < space.End; n++ {
			theta[i] += stat.Variance(mat.Col(nil, n, modes), nil) / float64(space.End-space.Start)
		}
	}
	return ds.Spectral.Expand(theta)
}

func TestRealSpectra(t *testing.T) {
	data := signals.RealData(t, graph.Laplacian)
	for _, c := range []struct {
		name string
		k    int
		most float64
	}{{"molene", 12, -20}, {"metr-la", 21, -5}} {
		ds := data[c.name]
		d, want := ds.Half(0, signals.Reference.Designs[c.name][:c.k]), periodogram(ds)
		for domain, m := range ds.Domains() {
			r := estimate(t, ds.Network, m, "smooth", d)
			got := decibels(squaredError(r.PSD, want))
			t.Logf("%s, K = %d, %s smooth: %.1f dB, dispersion %.1f", c.name, c.k, domain, got, r.Dispersion)
			if got > c.most || !r.Converged {
				t.Errorf("%s, %s: %.1f dB from the spectrum of all nodes, want at most %g; warnings %v", c.name, domain,
					got, c.most, r.Warnings)
			}
		}
		var cov mat.SymDense
		stat.CovarianceMatrix(&cov, d.Snapshots, nil)
		if got := decibels(squaredError(estimate(t, ds.Network, ds.Spectral, "smooth",
			sample.Data{Nodes: d.Nodes, Covariance: mat.DenseCopyOf(&cov)}).PSD, want)); got > c.most {
			t.Errorf("%s: %.1f dB from a covariance of unknown count, want at most %g", c.name, got, c.most)
		}
		for _, method := range []string{"ls", "nnls", "ml"} {
			r := estimate(t, ds.Network, ds.Spectral, method, d)
			got := decibels(squaredError(r.PSD, want))
			t.Logf("%s, K = %d, spectral %s: %.1f dB", c.name, c.k, method, got)
			if got > 0 && !r.Warnings.Has("too_uncertain") {
				t.Errorf("%s, %s: %.1f dB of error, but the warnings are only %v", c.name, method, got, r.Warnings)
			}
		}
	}
}

func TestRealGaps(t *testing.T) {
	ds, nodes := signals.Molene(t, "-all", graph.Laplacian), signals.Reference.Designs["molene-all"]
	r := estimate(t, ds.Network, ds.Spectral, "smooth", ds.Half(0, linalg.Sequence(43)))
	signals.WantWarning(t, r.Warnings, "missing_readings", "12 (")
	if got := decibels(squaredError(estimate(t, ds.Network, ds.Spectral, "smooth", ds.Half(0, nodes)).PSD,
		r.PSD)); got > -20 {
		t.Errorf("20 of the stations are %.1f dB from all", got)
	}
}
