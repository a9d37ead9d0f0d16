package sample

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

func TestEachCountAppliesWhenItShould(t *testing.T) {
	known, unknown := Size{Count: 400, VarianceInflation: 4, equations: 100}, Size{VarianceInflation: 1, equations: 100}
	few := Size{VarianceInflation: 1, equations: 35}
	for name, c := range map[string]struct {
		size   Size
		misfit Misfit
		want   []float64 // Independent, ByMisfit, Effective, Weight
	}{
		"a good fit":            {known, Misfit{Ratio: 1.0 / 800, DF: 50}, []float64{100, 400, 100, 400}},
		"a poor fit":            {known, Misfit{Ratio: 1.0 / 50, DF: 50}, []float64{100, 50, 50, 50}},
		"no count":              {unknown, Misfit{Ratio: 1.0 / 50, DF: 10}, []float64{1e9, 50, 50, 50}},
		"no count, few DF":      {unknown, Misfit{Ratio: 1.0 / 50, DF: 9}, []float64{1e9, 0, 0, 1000}},
		"no count, exact":       {unknown, Misfit{DF: 50}, []float64{1e9, 1e9, 1e9, 1e9}},
		"no count, few nodes":   {few, Misfit{Ratio: 1.0 / 5000, DF: 20}, []float64{1e9, 5000, 5000, 100}},
		"few nodes, no fit yet": {few, Misfit{}, []float64{1e9, 0, 0, 100}},
	} {
		z, m := c.size, c.misfit
		got := []float64{z.Independent(), z.ByMisfit(m), z.Effective(m), z.Weight(m, 26)}
		if !floats.EqualApprox(got, c.want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	if !known.Explains(Misfit{Ratio: 1.39 / 400, DF: 50}) || known.Explains(Misfit{Ratio: 1.41 / 400, DF: 50}) {
		t.Error("sampling should explain a dispersion up to 1 + 2√(2/50) = 1.4")
	}
}

// table returns snapshots of three nodes: two unrelated waves, and the given series.
func table(rows int, third func(t float64) float64) Data {
	d := Data{Nodes: []int{0, 1, 2}, Snapshots: dense.Zeros(rows, 3)}
	for row := range rows {
		t := float64(row)
		d.Snapshots.SetRow(row, []float64{math.Sin(t * t), math.Cos(3 * t * t), third(t)})
	}
	return d
}

func TestScreeningStartsAtItsThresholds(t *testing.T) {
	constant, copied := func(float64) float64 { return 1 }, func(t float64) float64 { return math.Sin(t * t) }
	spiked := func(rows int, height float64) Data { // 90% of the values lie within 1 of their median
		d := table(rows, func(t float64) float64 { return math.Mod(t, 11)/5 - 1 })
		d.Snapshots.Set(2, 2, 0.2+height)
		return d
	}
	covariance := func(variance, shared float64) Data {
		cov := mat.NewDense(3, 3, []float64{1, 0, shared, 0, 1, 0, shared, 0, variance})
		return Data{Nodes: []int{0, 1, 2}, Covariance: cov}
	}
	for _, c := range []struct {
		code         string
		quiet, warns Data
	}{
		{"stuck_sensor", table(7, constant), table(8, constant)},
		{"stuck_sensor", covariance(1.1e-22, 0), covariance(0.9e-22, 0)},
		{"duplicate_sensor", table(7, copied), table(8, copied)},
		{"duplicate_sensor", covariance(1+1.2e-14, 1), covariance(1+0.8e-14, 1)},
		{"outliers", spiked(30, 19), spiked(30, 21)},
	} {
		quiet, warns := testkit.Must(New(t.Context(), c.quiet)), testkit.Must(New(t.Context(), c.warns))
		if quiet.Warnings.Has(c.code) || !warns.Warnings.Has(c.code) {
			t.Errorf("%s: got %v short of the threshold, and %v past it", c.code, quiet.Warnings, warns.Warnings)
		}
	}
	// The eigenvalues are 1 ± shared, so the lowest is a tenth of the highest at 11/9.
	testkit.NoError(t, Check(t.Context(), covariance(1, 1.21)))
	if err := Check(t.Context(), covariance(1, 1.23)); err == nil {
		t.Error("a covariance far from semidefinite was accepted")
	}
}

func TestAsymmetryIsAllowedToSinglePrecision(t *testing.T) {
	for difference, valid := range map[float64]bool{0.9e-6: true, 1.1e-6: false} {
		err := Validate(Data{Nodes: []int{0, 1}, Covariance: mat.NewDense(2, 2, []float64{1, difference, 0, 1})})
		if (err == nil) != valid {
			t.Errorf("entries %g apart: got error %v", difference, err)
		}
	}
}
