package kriging

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

const (
	// precisionWork is the multiply-adds, a fraction of a second's worth, that may go into
	// following the spectrum more closely than kriging needs.
	precisionWork = 4e8
	// drawnSignals is how many random signals estimate variances that are too expensive to
	// compute. A standard deviation from n signals is good to 1/√(2n), here 6%.
	drawnSignals = 128
)

// covariance returns the prior as unit · C. In units of the largest power, no product of covariances overflows.
func (p prior) covariance(m model.Model, noise, columnWork float64) (c model.Sum, unit float64, w fault.Warnings) {
	c.NumNodes, unit = m.NumNodes(), max(noise, 1/sample.MaxVariance)
	if p.distance != nil {
		unit = max(unit, p.distance.Variance())
	}
	if p.spectrum != nil {
		unit = max(unit, slices.Max(p.spectrum.PSD))
		var part model.Covariance
		part, w = m.Covariance(func(f float64) float64 { return p.spectrum.At(f) / unit }, columnWork)
		c.Parts, c.Weights = append(c.Parts, part), append(c.Weights, 1)
	}
	if p.distance != nil {
		c.Parts, c.Weights = append(c.Parts, *p.distance), append(c.Weights, 1/unit)
	}
	return c, unit, w
}

// filter sets the values, their standard deviations and the leave-one-out error, for a signal whose
// covariance is the prior's, C. With X the sensors, the gain is G = C[targets,X] (C[X,X] + σ²I)⁻¹.
//
// It fills each snapshot's gaps with their conditional means first. The estimate is linear in the
// readings, so G then gives the conditional mean given only the readings that the snapshot has.
func (rec *Reconstruction) filter(
	ctx context.Context, m model.Model, p prior, r *sample.Readings, targets []int,
) error {
	k, snapshots := len(r.Nodes), float64(dense.NumRows(r.Values))
	columnWork := 2 * precisionWork / float64(2*k+len(targets)) // a variance is half the work of a column
	c, unit, warnings := p.covariance(m, rec.NoiseVariance, columnWork)
	rec.Warnings = append(rec.Warnings, warnings...)
	if f, ok := c.Parts[0].(model.Filtered); ok {
		local, err := f.Localized(work.Silent(ctx), r.Nodes, targets, drawnSignals)
		if err != nil {
			return err
		}
		c.Parts[0] = local
	}
	block, err := c.Block(work.Silent(ctx), slices.Concat(r.Nodes, targets), r.Nodes)
	if err != nil {
		return err
	}
	observed, cross := dense.RowRange(block, 0, k), dense.RowRange(block, k, dense.NumRows(block))
	noise := usableNoise(observed, rec.NoiseVariance/unit, unit, &rec.Warnings)
	precision := dense.RidgedInverse(observed, noise)
	gain := dense.LongProduct(ctx, cross, precision)
	exact := map[int]int{}
	if rec.NoiseVariance == 0 {
		exact = ObservedTargets(r, targets)
	}
	for at, i := range exact {
		clear(gain.RawRowView(at))
		gain.Set(at, i, 1)
	}
	loo, gapCov, err := leaveOneOut(ctx, r, precision)
	if err != nil {
		return err
	}
	rec.Values = dense.LongProduct(ctx, r.Values, gain.T())
	floats.AddConst(rec.Mean, dense.Entries(rec.Values))

	// A target's error variance is its own variance less the part that is explained, diag(G C[X,targets]).
	explained := dense.RowDots(gain, cross)
	var variances []float64
	if f, ok := c.Parts[0].(model.Filtered); ok && !f.AffordsDiagonal(ctx, targets, drawnSignals) {
		if variances, err = rec.drawnErrors(ctx, f, targets, r.Nodes, gain); err != nil {
			return err
		}
		if p.distance != nil {
			more, err := errorsUnder(ctx, *p.distance, targets, r.Nodes, gain)
			if err != nil {
				return err
			}
			floats.AddScaled(variances, 1/unit, more)
		}
		floats.AddScaled(variances, noise, dense.RowDots(gain, gain))
	} else {
		if variances, err = c.Diagonal(ctx, targets); err != nil {
			return err
		}
		floats.Sub(variances, explained)
	}
	for at := range exact {
		variances[at] = 0
	}
	rec.Filter = &Filter{Columns: r.Columns, Cov: dense.AddDiagonal(mat.DenseCopyOf(observed), noise), Gain: gain,
		Variance: dense.Scaled(unit, dense.ClipNegative(variances))}
	rec.Filter.Cov.Scale(unit, rec.Filter.Cov)
	if r.Missing > 0 { // a gap's uncertainty passes through the gain, and a blank snapshot explains nothing
		floats.AddScaled(variances, 1/snapshots, dense.RowDots(dense.LongProduct(ctx, gain, gapCov), gain))
		floats.AddScaled(variances, float64(r.Blank)/snapshots, explained)
	}
	rec.Std = dense.Scaled(math.Sqrt(unit), dense.SquareRoots(variances))
	rec.Explained = dense.ClipNegative(dense.Scaled(unit, explained))
	rec.judge(loo, r, unit)
	return ctx.Err()
}

// errorsUnder returns the error variances that any gain G leaves of a signal with the covariance C:
// the diagonal of C − 2 G C[X,targets] + G C[X,X] Gᵀ.
func errorsUnder(ctx context.Context, c model.Covariance, targets, sensors []int, gain *mat.Dense) ([]float64, error) {
	block, err := c.Block(ctx, slices.Concat(sensors, targets), sensors)
	if err != nil {
		return nil, err
	}
	variances, err := c.Diagonal(ctx, targets)
	if err != nil {
		return nil, err
	}
	k := len(sensors)
	floats.AddScaled(variances, -2, dense.RowDots(gain, dense.RowRange(block, k, k+len(targets))))
	floats.Add(variances, dense.RowDots(dense.LongProduct(ctx, gain, dense.RowRange(block, 0, k)), gain))
	return variances, nil
}

// drawnErrors reconstructs seeded random signals from exact readings, and returns the mean square error at each target.
func (rec *Reconstruction) drawnErrors(
	ctx context.Context, c model.Filtered, targets, sensors []int, gain *mat.Dense,
) ([]float64, error) {
	variances, random := make([]float64, len(targets)), rand.New(rand.NewPCG(0, 0))
	for range drawnSignals / model.FilterBatch {
		signals, err := c.Draw(ctx, random, model.FilterBatch)
		if err != nil {
			return nil, err
		}
		estimates := dense.Product(gain, dense.PickRows(signals, sensors))
		for at, node := range targets {
			distance := floats.Distance(estimates.RawRowView(at), signals.RawRowView(node), 2)
			variances[at] += distance * distance / drawnSignals
		}
	}
	rec.Warnings.Add("sampled_std", "With this many targets, std was estimated from %d simulated signals, and is good "+
		"to about %.0f%%. Ask for fewer targets to get it exactly.", drawnSignals, 100/math.Sqrt(2*drawnSignals))
	return variances, nil
}

// usableNoise returns the noise variance, raised if the sensors' covariance would be singular.
func usableNoise(observed *mat.Dense, noise, unit float64, warnings *fault.Warnings) float64 {
	const minVariance = 1e-8 // of the largest power: sensors that see no signal at all still get a ridge
	minNoise := sample.Negligible * max(mat.Trace(observed)/float64(dense.NumRows(observed)), minVariance)
	if dense.Cholesky(observed, noise-minNoise) != nil {
		return noise
	}
	warnings.Add("singular_spectrum", "The spectrum allows fewer patterns than there are sensors (%d), so no signal "+
		"can match all their readings, and a faint noise (variance %.3g) was assumed. "+
		"Small errors in the readings may then swing the values widely. "+
		"Give noise_variance, or leave spectrum out to have one fitted.",
		dense.NumRows(observed), minNoise*unit)
	return noise + minNoise
}
