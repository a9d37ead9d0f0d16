package linear

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

// L1 looks for a spectrum of a few lines: the paper's Remark 1 (b).
var L1 = estimator.Method{Name: "l1", TakesPenalty: true, Check: checkL1, Cost: cost(1, true), Estimate: onSystem(l1)}

const (
	// exactResidual is the relative residual below which a covariance is free of noise, and needs no penalty.
	exactResidual = 1e-8
	// maxAutoPenalty, a share of the mean variance, leaves a very short record its strongest lines.
	maxAutoPenalty = 0.5
	// maxSparseShare is the largest share of the frequencies that still counts as a few lines.
	maxSparseShare = 0.25
)

func checkL1(spec model.Spec, d sample.Data, o estimator.Options) error {
	if spec.Domain == model.VertexDomain {
		return fault.Invalid("method", "l1 looks for a few single frequencies, which a polynomial cannot have; "+
			"set domain to spectral, or use smooth or nnls")
	}
	return checkFrequencies(spec, d, o)
}

// l1 runs the lasso. Without a penalty it takes √(2/n), the sampling error of a variance from n snapshots, drops the
// lines that noise would explain, and fits the rest again, which undoes the shrinkage.
func l1(ctx context.Context, sys *system, o estimator.Options) (*estimator.Result, error) {
	fit, err := sys.lasso(ctx, 0)
	if err != nil {
		return nil, err
	}
	unpenalised, chosen := fit.misfit, 0.0
	count, exact := sys.Size.ByMisfit(unpenalised), sys.residual(fit.theta) < exactResidual*floats.Norm(sys.b, 2)
	switch {
	case o.Penalty != nil:
		// No line survives a penalty above the trace; the cap keeps the arithmetic finite.
		if fit, err = sys.lasso(ctx, min(*o.Penalty/sys.MeanVariance, 2*mat.Trace(sys.Cov))); err != nil {
			return nil, err
		}
		fit.misfit = unpenalised // shrinkage is no fault of the data
	case !exact && count > 0:
		chosen = min(math.Sqrt(2/count), maxAutoPenalty)
		if fit, err = sys.lasso(ctx, chosen); err != nil {
			return nil, err
		}
		if err = sys.prune(ctx, fit.theta, count); err != nil {
			return nil, err
		}
		fit.misfit = sys.roughMisfit(fit.theta, len(positives(fit.theta)))
	}
	r := sys.report(ctx, fit, o)
	r.Penalty = cmp.Or(o.Penalty, new(chosen*sys.MeanVariance))
	return r, sys.judgeLines(ctx, r, fit.theta)
}

// lasso minimises ‖Aθ − b‖²/2 + penalty · tr R(θ) over θ ≥ 0. A simple eigenvalue's column has its trace as its norm,
// so this is the ℓ1 penalty on unit columns. Completing the square leaves nnls on S − penalty · I.
func (sys *system) lasso(ctx context.Context, penalty float64) (*solution, error) {
	b := model.Vectorize(dense.AddDiagonal(mat.DenseCopyOf(sys.Cov), -penalty))
	fit, err := sys.basis.solveNonNegative(ctx, sys.qr, b, nil)
	if err != nil {
		return nil, err
	}
	fit.misfit = sys.roughMisfit(fit.theta, len(positives(fit.theta)))
	return fit, nil
}

// prune refits the positive entries of theta by weighted least squares, and zeroes the weakest until all stand clear of
// the noise of count snapshots.
func (sys *system) prune(ctx context.Context, theta []float64, count float64) error {
	lines := positives(theta)
	if len(lines) == 0 {
		return nil
	}
	// What the lines leave unexplained counts as white noise in the weights.
	w := dense.Whitener(sys.fitted(theta), sys.residual(theta)/math.Sqrt(float64(len(sys.Nodes))))
	whitened, err := transformColumns(ctx, dense.PickColumns(sys.a, lines), w)
	if err != nil {
		return err
	}
	columns := dense.Transposed(whitened)
	inverse := dense.RidgedInverse(dense.LongProduct(ctx, columns, whitened), 0)
	power := dense.Times(inverse, dense.Times(columns, model.Vectorize(dense.Congruence(w, sys.Cov))))

	// A power has the variance 2/count times its entry of the inverse, and the largest of Q standard normal values
	// rarely passes √(2 log Q).
	threshold := math.Sqrt(2 * math.Log(float64(len(theta))) * 2 / count)
	scores := make([]float64, len(lines))
	for range len(lines) - 1 {
		for i := range lines {
			if !math.IsInf(scores[i], 1) {
				scores[i] = power[i] / math.Sqrt(max(inverse.At(i, i), math.SmallestNonzeroFloat64))
			}
		}
		weakest := floats.MinIdx(scores)
		if scores[weakest] > threshold || ctx.Err() != nil {
			break
		}
		// Fixing one power at zero updates the others and the inverse by a Schur complement.
		column := mat.Col(nil, weakest, inverse)
		floats.AddScaled(power, -power[weakest]/column[weakest], column)
		direction := mat.NewVecDense(len(column), column)
		inverse.RankOne(inverse, -1/column[weakest], direction, direction)
		scores[weakest] = math.Inf(1)
	}
	for i, j := range lines {
		if theta[j] = max(power[i], 0); math.IsInf(scores[i], 1) {
			theta[j] = 0
		}
	}
	return ctx.Err()
}

// judgeLines warns of an l1 estimate that means little. A few lines are as uncertain as least squares on them alone,
// and many as least squares on all.
func (sys *system) judgeLines(ctx context.Context, r *estimator.Result, theta []float64) error {
	lines := positives(theta)
	if len(lines) == 0 {
		r.Warnings.Add("no_lines",
			"The penalty leaves no frequency with any power. Lower it, or leave it out to have it chosen.")
		return nil
	}
	if sys.areFew(len(lines)) {
		few, err := *sys, error(nil)
		few.unknowns, few.a = lines, dense.PickColumns(sys.a, lines)
		if few.qr, err = linalg.NewLeastSquares(ctx, mat.DenseCopyOf(few.a)); err != nil {
			return err
		}
		sys = &few
	}
	if !sys.identifiable() {
		sys.warnOfRank(r)
		return nil
	}
	s, err := sys.sandwich(ctx)
	if err == nil && r.EffectiveSnapshots > 0 {
		margin := estimator.Z95 * floats.Norm(s.deviations(ctx, nil), 2) / math.Sqrt(r.EffectiveSnapshots)
		r.WarnIfUncertain(margin/floats.Norm(theta, 2), uncertainRemedy)
	}
	return err
}

// areFew reports whether so many lines are sparse, and the equations suffice to tell them from any others: s of Q take
// about 2s·log(Q/s).
func (sys *system) areFew(lines int) bool {
	s, q := float64(lines), float64(sys.model.Unknowns())
	return s <= maxSparseShare*q && 2*s*math.Log(q/s) <= float64(sys.qr.Rank())
}
