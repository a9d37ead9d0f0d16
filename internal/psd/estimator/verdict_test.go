package estimator

import (
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

func TestWarningsStartAtTheirThresholds(t *testing.T) {
	// With DF = 200, chance moves the dispersion by √(2/200) = 0.1, so its limit is 2.5 times the inflation.
	judge := func(count, inflation, dispersion, residual, margin float64) fault.Warnings {
		s := &sample.Sample{Nodes: []int{0}, Cov: dense.Identity(1)}
		s.Size = sample.Size{Count: count, VarianceInflation: inflation}
		r := &Result{Converged: true, Residual: residual}
		r.Judge(s, sample.Misfit{Ratio: dispersion / 100, DF: 200, Fitted: s.Cov})
		r.WarnIfUncertain(margin, "")
		return r.Warnings
	}
	for code, at := range map[string]func(factor float64) fault.Warnings{
		"autocorrelated":        func(f float64) fault.Warnings { return judge(100, 2*f, 1, 0, 0) },
		"not_stationary":        func(f float64) fault.Warnings { return judge(100, 1.5, 1.5*2.5*f, 0, 0) },
		"unknown_num_snapshots": func(f float64) fault.Warnings { return judge(0, 1, 1, 1e-6*f, 0) },
		"too_uncertain":         func(f float64) fault.Warnings { return judge(100, 1, 1, 0, 0.7*f) },
	} {
		if below, above := at(0.99), at(1.01); len(below) > 0 || len(above) != 1 || !above.Has(code) {
			t.Errorf("%s: got %v just below the threshold, and %v just above", code, below, above)
		}
	}
}
