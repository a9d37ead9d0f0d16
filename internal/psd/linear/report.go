package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

const uncertainRemedy = "Observe more nodes, send more snapshots, or use the smooth method."

// report turns a solution into a result in the client's units, with intervals p ± z·σ/√n if its errors are known.
func (sys *system) report(ctx context.Context, fit *solution, o estimator.Options) *estimator.Result {
	r := &estimator.Result{Diagnostics: sys.diagnostics(), Iterations: fit.iterations, Converged: fit.converged}
	r.Residual = sys.residual(fit.theta) / floats.Norm(sys.b, 2)
	r.Judge(sys.Sample, fit.misfit)
	deviations := sys.basis.evaluate(ctx, r, dense.Scaled(sys.MeanVariance, fit.theta), fit.cov, o.Frequencies)
	if fit.signed {
		warnOfNegative(r)
	} else {
		r.PSD = dense.ClipNegative(r.PSD) // a polynomial can dip between the points of its grid
	}
	if deviations != nil && r.EffectiveSnapshots > 0 {
		margins := dense.Scaled(estimator.Z95*sys.MeanVariance/math.Sqrt(r.EffectiveSnapshots), deviations)
		r.Lower, r.Upper = slices.Clone(r.PSD), slices.Clone(r.PSD)
		floats.Sub(r.Lower, margins)
		floats.Add(r.Upper, margins)
		r.WarnIfUncertain(floats.Norm(margins, 2)/floats.Norm(r.PSD, 2), uncertainRemedy)
	}
	return r
}

func warnOfNegative(r *estimator.Result) {
	rounding := -sample.Negligible * floats.Norm(r.PSD, math.Inf(1))
	if count := floats.Count(func(p float64) bool { return p < rounding }, r.PSD); count > 0 {
		r.Warnings.Add("negative_psd", "%d of the %d values are negative, which no power can be: there the "+
			"error is larger than the power itself. Read them as near 0, or use method smooth, nnls or ml, which "+
			"never go negative.", count, len(r.PSD))
	}
}

func (sys *system) diagnostics() model.Diagnostics {
	return model.Diagnostics{
		Unknowns: len(sys.unknowns), Equations: sys.Equations(), Rank: sys.qr.Rank(), Condition: sys.qr.Condition(),
	}
}

// remedy says why the rank falls short, and what would help.
func (sys *system) remedy(d model.Diagnostics) string {
	remedy := model.Remedy(sys.model, d, len(sys.Nodes))
	_, dropped := dense.Partition(sys.Data.Nodes, func(node int) bool { return slices.Contains(sys.Nodes, node) })
	if len(dropped) > 0 {
		return "Empty, stuck or duplicated sensors were left out (" + sys.Data.Names(dropped...) + "). " + remedy
	}
	return remedy
}

func (sys *system) errUnidentifiable() error {
	return fault.Uncomputable("unidentifiable", "nodes", "%s", sys.remedy(sys.diagnostics()))
}

func (sys *system) warnOfRank(r *estimator.Result) {
	r.Warnings.Add("unidentifiable", "These nodes cannot tell some frequencies apart, so very different spectra may "+
		"fit the data as well as this one. %s",
		sys.remedy(r.Diagnostics))
}
