// Package psd estimates a graph power spectrum from the readings of a few nodes.
//
// A stationary signal has the covariance U diag(p) Uᵀ, so the covariance of the observed nodes is linear in the
// spectrum p (Chepuri and Leus, "Subsampling for graph power spectrum estimation"). The methods of package linear solve
// that linear model. Package smooth fits a curve to log p instead.
package psd

import (
	"cmp"
	"context"
	"math"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/psd/linear"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// methods is the table of estimators. The first is the default.
var methods = []estimator.Method{smooth.Method, linear.LS, linear.NNLS, linear.ML, linear.L1}

// Options chooses an estimator.
type Options = estimator.Options

// Result is an estimated spectrum.
type Result = estimator.Result

func lookUp(name string) (estimator.Method, error) {
	var names []string
	for _, method := range methods {
		if name == "" || name == method.Name {
			return method, nil
		}
		names = append(names, method.Name)
	}
	last := len(names) - 1
	return estimator.Method{}, fault.Invalid("method", "unknown method %q; use %s or %s",
		name, strings.Join(names[:last], ", "), names[last])
}

// Plan checks a request before any model is built, and returns what Estimate will cost beyond the model.
func Plan(ctx context.Context, spec model.Spec, d sample.Data, o Options) (work.Cost, error) {
	method, err := check(spec, d, o)
	if err == nil {
		err = sample.Check(ctx, d)
	}
	if err != nil {
		return work.Cost{}, err
	}
	z := sample.NewDims(spec, d)
	// A dozen values for each frequency, and two rows of the polynomial's basis.
	replies := work.Cost{Bytes: 8 * (12 + 2*z.Order) * float64(max(len(o.Frequencies), estimator.DefaultPoints))}
	cost := z.Cost().Plus(replies)
	if z.HasGaps() && !method.RefillsGaps {
		cost = cost.Plus(smooth.Cost(z))
	}
	return cost.Plus(method.Cost(z)), nil
}

func check(spec model.Spec, d sample.Data, o Options) (estimator.Method, error) {
	method, err := lookUp(o.Method)
	switch {
	case err != nil:
	case o.Penalty != nil && !method.TakesPenalty:
		err = fault.Invalid("penalty", "only the l1 method takes a penalty; remove it, or set method to l1")
	case o.Penalty != nil && !dense.Within(*o.Penalty, 0, math.MaxFloat64):
		err = fault.Invalid("penalty", "is %g; give a number of at least 0, or leave it out to have it chosen",
			*o.Penalty)
	case o.Frequencies != nil && (len(o.Frequencies) == 0 || !dense.Finite(o.Frequencies)):
		err = fault.Invalid("frequencies", "needs at least one frequency, all finite; leave it out for the default")
	default:
		if err = sample.Validate(d); err == nil && method.Check != nil {
			err = method.Check(spec, d, o)
		}
	}
	return method, err
}

// Estimate returns the power spectrum behind the data.
func Estimate(ctx context.Context, m model.Model, d sample.Data, o Options) (*Result, error) {
	method, err := check(m.Spec(), d, o)
	if err != nil {
		return nil, err
	}
	s, err := sample.New(ctx, d)
	if err != nil {
		return nil, err
	}
	if s.HasGaps() && !method.RefillsGaps {
		if _, err := smooth.NewFit(ctx, m, s); err != nil {
			return nil, err
		}
	}
	r, err := method.Estimate(ctx, m, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	if !dense.Finite(r.PSD, r.Lower, r.Upper, []float64{r.Residual, r.Dispersion, r.EffectiveSnapshots}) {
		return nil, fault.Uncomputable("not_computable", "method", "the %s estimate from these data is beyond "+
			"the range of floating point; observe other nodes or try another method", method.Name)
	}
	r.Method, r.Warnings = method.Name, append(s.Warnings, r.Warnings...)
	return r, nil
}
