package psd

import (
	"slices"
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
		name          string
		k             int
		most, mostLog float64
	}{{"molene", 12, -20, 0.7}, {"metr-la", 21, -5, 1.16}} {
		ds := data[c.name]
		d, want := ds.Half(0, signals.Reference.Designs[c.name][:c.k]), periodogram(ds)
		var cov mat.SymDense
		stat.CovarianceMatrix(&cov, d.Snapshots, nil)
		for form, r := range map[string]*Result{
			"spectral": estimate(t, ds.Network, ds.Spectral, "smooth", d),
			"vertex":   estimate(t, ds.Network, ds.Vertex, "smooth", d),
			"unknown count": estimate(t, ds.Network, ds.Spectral, "smooth",
				sample.Data{Nodes: d.Nodes, Covariance: mat.DenseCopyOf(&cov)}),
		} {
			got := scoreOf(r, want)
			t.Logf("%s, K = %d, %s smooth: %v, dispersion %.1f", c.name, c.k, form, got, r.Dispersion)
			if !got.within(c.most, c.mostLog) || !r.Converged {
				t.Errorf("%s, %s: %v from the spectrum of all nodes, want %+v; warnings %v", c.name, form, got, c,
					r.Warnings)
			}
		}
		// Frequency 0 holds nearly all the squared error, so the log error must be what refuses these.
		alone, flat := make([]float64, len(want)), slices.Repeat([]float64{stat.Mean(want[1:], nil)}, len(want))
		alone[0], flat[0] = want[0], want[0]
		for name, trivial := range map[string][]float64{"frequency 0 alone": alone, "flat above frequency 0": flat} {
			got := scoreOf(&Result{PSD: trivial}, want)
			if t.Logf("%s, %s: %v", c.name, name, got); got.logError() <= c.mostLog {
				t.Errorf("%s: the spectrum with %s would pass", c.name, name)
			}
		}
		for _, method := range []string{"ls", "nnls", "ml"} {
			r := estimate(t, ds.Network, ds.Spectral, method, d)
			got := decibels(squaredError(r.PSD, want))
			t.Logf("%s, K = %d, spectral %s: %v", c.name, c.k, method, scoreOf(r, want))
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
	got := scoreOf(estimate(t, ds.Network, ds.Spectral, "smooth", ds.Half(0, nodes)), r.PSD)
	if t.Logf("20 of the stations are %v from all", got); !got.within(-20, 0.7) {
		t.Error("want at most −20 dB, and a factor of two")
	}
}
