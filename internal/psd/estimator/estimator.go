// Package estimator says what a method of estimating a spectrum is, what it takes and what it returns, and holds the
// steps that methods share. The table of methods is in package psd.
package estimator

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// A Method is one entry in the table of estimators.
type Method struct {
	Name         string // as a request spells it
	TakesPenalty bool
	// RefillsGaps is set if Estimate improves the filling of gaps itself. Otherwise smooth.NewFit runs first.
	RefillsGaps bool
	// Check refuses a request at planning, before any model is built. It may be nil.
	Check func(spec model.Spec, d sample.Data, o Options) error
	// Cost bounds Estimate's memory and estimates its time, beyond those of the model and the sample.
	Cost     func(z sample.Dims) work.Cost
	Estimate Func
}

// A Func returns the spectrum in the client's units, after calling Judge on it. Once ctx ends, its result is discarded.
type Func func(ctx context.Context, m model.Model, s *sample.Sample, o Options) (*Result, error)

// Options chooses an estimator.
type Options struct {
	Method      string    // a Method's name; "" is the default
	Penalty     *float64  // for l1; nil chooses it from the data
	Frequencies []float64 // nil is the eigenvalues, or 201 even points in the vertex domain
}

// Result is an estimated spectrum.
type Result struct {
	Method       string
	Frequencies  []float64
	PSD          []float64
	Lower, Upper []float64   // 95% intervals; nil where the method has none
	Polynomial   *Polynomial // for a linear method in the vertex domain
	Penalty      *float64    // for l1

	Diagnostics model.Diagnostics
	Residual    float64 // ‖fitted − given‖ / ‖given‖, of the covariance
	// Dispersion is the misfit over what independent snapshots of a stationary signal would leave, and at least 1.
	Dispersion float64
	// EffectiveSnapshots is how many such snapshots the data are worth; 0 if unknown.
	EffectiveSnapshots float64
	Iterations         int
	Converged          bool
	Warnings           fault.Warnings
}

// Polynomial is a spectrum in the vertex domain.
type Polynomial struct {
	Interval  [2]float64 // mapped to [−1, 1] for the Chebyshev polynomials
	Chebyshev []float64
	Monomial  []float64 // the paper's α; nil if float64 cannot hold it
}
