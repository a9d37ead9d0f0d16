package psd

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestCentring(t *testing.T) {
	n, _, d := signals.Small(50)
	d = signals.Changed(d, func(_, i int, value float64) float64 { return value + float64(i)/10 })
	mean := stat.Mean(dense.Entries(d.Snapshots), nil)
	moments := func(x *mat.Dense) mat.Matrix {
		return mat.NewDense(16, 16, dense.Scaled(1.0/50, dense.Entries(dense.Product(x.T(), x))))
	}
	var byNode mat.SymDense
	stat.CovarianceMatrix(&byNode, d.Snapshots, nil)
	for center, cov := range map[string]mat.Matrix{
		"": &byNode, sample.CenterNode: &byNode, sample.CenterNone: moments(d.Snapshots),
		sample.CenterGlobal: moments(signals.Changed(d,
			func(_, _ int, value float64) float64 { return value - mean }).Snapshots),
	} {
		d.Center = center
		want := estimate(t, n, n.Spectral, "ls", sample.Data{Nodes: d.Nodes, Covariance: mat.DenseCopyOf(cov)})
		testkit.Close(t, "center "+center, estimate(t, n, n.Spectral, "ls", d).PSD, want.PSD, 1e-10)
	}
}

func TestUnitsAndOffsetsChangeOnlyTheScale(t *testing.T) {
	n, _, d := signals.Small(200)
	d.Snapshots = signals.WithGaps(d.Snapshots, 0.02)
	for _, c := range []struct{ factor, offset float64 }{{1e9, 0}, {1e-9, 0}, {1, 1e6}} {
		moved := signals.Changed(d, func(_, _ int, value float64) float64 { return c.factor*value + c.offset })
		for domain, m := range n.Domains() {
			for _, method := range methodsOf(m) {
				got, want := estimate(t, n, m, method, moved), estimate(t, n, m, method, d)
				testkit.Close(t, domain+" "+method+" psd", dense.Scaled(1/(c.factor*c.factor), slices.Concat(got.PSD,
					got.Lower, got.Upper)), slices.Concat(want.PSD, want.Lower, want.Upper), 1e-6)
				testkit.Close(t, method+" misfit", []float64{got.Dispersion, got.Residual},
					[]float64{want.Dispersion, want.Residual}, 1e-6)
			}

		}
	}
}

// A faulty sensor gives the answer that the others give alone, and a warning with its name.
func TestFaultySensorsAreLeftOut(t *testing.T) {
	n, _, d := signals.Small(300)
	sound := sample.Data{Nodes: d.Nodes[:15], Snapshots: dense.PickColumns(d.Snapshots, linalg.Sequence(15))}
	for code, faulty := range signals.Faults(d) {
		forms := []sample.Data{faulty}
		if code != "empty_sensor" {
			var cov mat.SymDense
			stat.CovarianceMatrix(&cov, faulty.Snapshots, nil)
			forms = append(forms,
				sample.Data{Nodes: d.Nodes, Covariance: mat.DenseCopyOf(&cov), NumSnapshots: 299, Name: d.Name})
		}
		for _, form := range forms {
			for _, method := range methodsOf(n.Spectral) {
				r := estimate(t, n, n.Spectral, method, form)
				signals.WantWarning(t, r.Warnings, code, "n15")
				testkit.Close(t, code+" "+method, r.PSD, estimate(t, n, n.Spectral, method, sound).PSD, 1e-6)
			}
		}

	}
}

func TestAnOutageMarkerIsReported(t *testing.T) {
	n, _, d := signals.Small(300)
	d.Snapshots.SetRow(41, slices.Repeat([]float64{-9999}, 16))
	signals.WantWarning(t, estimate(t, n, n.Spectral, "smooth", d).Warnings, "outliers", "n0 (-9999 in row 41)")

}

func TestGapsCostLittleAccuracy(t *testing.T) {
	n, nodes := signals.Sensor100(), signals.Reference.Designs["sensor100"][:20]
	p := n.Spectrum(signals.LowPass)
	for _, c := range []struct {
		count                int
		share, most, mostLog float64
	}{{1000, 0.1, -28, 0.1}, {1000, 0.5, -23, 0.2}, {50, 0.3, -15, 0.7}, {1000, 0.8, -15, 1}} {
		const trials = 3
		s := &score{}
		for seed := range uint64(trials) {
			d := n.Observe(p, nodes, c.count, seed)
			d.Snapshots = signals.WithGaps(d.Snapshots, c.share)
			s.add(estimate(t, n, n.Spectral, "smooth", d), p)
		}
		t.Logf("%d snapshots, %.0f%% missing: %v, coverage %.0f%%", c.count, 100*c.share, s, 100*s.coverage())
		if !s.within(c.most, c.mostLog) || s.warned["missing_readings"] != trials ||
			(s.coverage() < 0.85) != (s.warned["many_gaps"] > 0) {
			t.Errorf("%+v: %.1f dB, coverage %.2f, warned of %v", c, s.decibels(), s.coverage(), s.warned)
		}
	}
}

func TestSingularAndIndefiniteCovariances(t *testing.T) {
	n, p, d := signals.Small(10)
	r := estimate(t, n, n.Spectral, "smooth", d)
	signals.WantWarning(t, r.Warnings, "few_snapshots", "10 snapshots of 16 nodes")

	singular := sample.Data{Nodes: d.Nodes, Covariance: mat.NewDense(16, 16,
		dense.Scaled(0.1, dense.Entries(dense.Product(d.Snapshots.T(), d.Snapshots)))), NumSnapshots: 10}
	indefinite := singular
	indefinite.Covariance = dense.AddDiagonal(mat.DenseCopyOf(singular.Covariance), -1e-4)
	for code, form := range map[string]sample.Data{"few_snapshots": d, "singular_covariance": singular,
		"indefinite_covariance": indefinite} {
		r := estimate(t, n, n.Spectral, "smooth", form)
		signals.WantWarning(t, r.Warnings, code, "")
		if got := scoreOf(r, p); !got.within(-8, maxLogError) {
			t.Errorf("%s: %v", code, got)
		}
	}
}

func TestUnequalSensorsAreNotStationary(t *testing.T) {
	n, _, d := signals.Small(2000)
	for _, method := range []string{"smooth", "ls", "nnls", "ml"} {
		if r := estimate(t, n, n.Vertex, method, d); r.Dispersion > 1.5 || r.Warnings.Has("not_stationary") {
			t.Errorf("%s: stationary data have dispersion %g and warnings %v", method, r.Dispersion, r.Warnings)
		}
		loud := signals.Changed(d, func(_, i int, value float64) float64 {
			if i == 5 {
				return 3 * value
			}
			return value
		})
		signals.WantWarning(t, estimate(t, n, n.Vertex, method, loud).Warnings, "not_stationary", "n5")
	}
}

// With x_t = ρ x_(t−1) + noise, (1 + ρ²) / (1 − ρ²) snapshots are worth one.
func TestAutocorrelationLowersTheCount(t *testing.T) {
	const rho, count = 0.9, 4000
	n, _, d := signals.Small(count)
	for at := 1; at < count; at++ {
		floats.AddScaled(d.Snapshots.RawRowView(at), rho, d.Snapshots.RawRowView(at-1))
	}
	r := estimate(t, n, n.Spectral, "smooth", d)
	signals.WantWarning(t, r.Warnings, "autocorrelated", "alike")
	testkit.Close(t, "effective snapshots", []float64{r.EffectiveSnapshots},
		[]float64{count * (1 - rho*rho) / (1 + rho*rho)}, 0.25)
	if r.Warnings.Has("not_stationary") {
		t.Errorf("got warnings %v", r.Warnings)
	}
}

func TestMisfitStandsInForAnUnknownCount(t *testing.T) {
	n, p, d := signals.Small(1000)
	d.Covariance, d.Snapshots = mat.NewDense(16, 16,
		dense.Scaled(1e-3, dense.Entries(dense.Product(d.Snapshots.T(), d.Snapshots)))), nil
	for _, method := range []string{"smooth", "ls", "ml"} {
		r := estimate(t, n, n.Spectral, method, d)
		signals.WantWarning(t, r.Warnings, "unknown_num_snapshots", "sampling noise")
		testkit.Close(t, method+" effective snapshots", []float64{r.EffectiveSnapshots}, []float64{1000}, 0.4)
	}
	exact := estimate(t, n, n.Spectral, "smooth", sample.Data{Nodes: d.Nodes, Covariance: n.Covariance(p, d.Nodes)})
	testkit.Close(t, "smooth from the exact covariance", exact.PSD, p, 2e-3)
}
