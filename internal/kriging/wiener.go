package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
)

// A field is a stationary signal, as far as sensors and targets show it.
type field interface {
	// covariances returns the covariance of each of the nodes, a row each, with the sensors.
	covariances(ctx context.Context, nodes, sensors []int) (*mat.Dense, error)
	// errorVariances returns the variance of each target less gain · (the sensors),
	// where that difference is the target's own variance less explained.
	errorVariances(ctx context.Context, targets, sensors []int, gain *mat.Dense, explained []float64) ([]float64, error)
}

// filter sets the values, their standard deviations and the leave-one-out error.
// It fills each snapshot's gaps first: by the tower rule, the one gain for all
// sensors then gives the estimate from the readings that the snapshot has.
func (rec *Reconstruction) filter(ctx context.Context, m model.Model, r *sample.Readings, o Options) error {
	k, snapshots := len(r.Nodes), float64(dense.NumRows(r.Values))
	unit := max(slices.Max(rec.Spectrum.PSD), rec.NoiseVariance, 1/sample.MaxVariance)
	signal := newField(m, func(f float64) float64 { return rec.Spectrum.At(f) / unit }, o, k, &rec.Warnings)
	cov, err := signal.covariances(ctx, slices.Concat(r.Nodes, o.Targets), r.Nodes)
	if err != nil {
		return err
	}
	observed, cross := dense.RowRange(cov, 0, k), dense.RowRange(cov, k, dense.NumRows(cov))
	noise := usableNoise(observed, rec.NoiseVariance/unit, unit, &rec.Warnings)
	precision := dense.RidgedInverse(observed, noise)
	gain := dense.LongProduct(ctx, cross, precision)
	exact := map[int]int{}
	if rec.NoiseVariance == 0 {
		exact = observedTargets(r, o.Targets)
	}
	for at, i := range exact {
		clear(gain.RawRowView(at))
		gain.Set(at, i, 1)
	}
	check, doubt, err := crossValidate(ctx, r, precision)
	if err != nil {
		return err
	}
	rec.Values = dense.LongProduct(ctx, r.Values, gain.T())
	if err := ctx.Err(); err != nil {
		return err
	}
	floats.AddConst(rec.Mean, dense.Entries(rec.Values))

	explained, noisy := dense.RowDots(gain, cross), dense.Scaled(noise, dense.RowDots(gain, gain))
	variances, err := signal.errorVariances(ctx, o.Targets, r.Nodes, gain, floats.AddTo(make([]float64, len(noisy)), explained, noisy))
	if err != nil {
		return err
	}
	floats.Add(variances, noisy)
	for at := range exact {
		variances[at] = 0
	}
	if r.Missing > 0 {
		floats.AddScaled(variances, 1/snapshots, dense.RowDots(dense.LongProduct(ctx, gain, doubt), gain))
		floats.AddScaled(variances, float64(r.Blank)/snapshots, explained)
	}
	rec.Std = dense.Scaled(math.Sqrt(unit), dense.SquareRoots(variances))
	rec.judge(check, r, unit)
	return ctx.Err()
}

// usableNoise returns the noise variance, raised if the sensors' covariance would be singular.
func usableNoise(observed *mat.Dense, noise, unit float64, warnings *fault.Warnings) float64 {
	least := sample.Negligible * max(mat.Trace(observed)/float64(dense.NumRows(observed)), 1e-8)
	if dense.Cholesky(observed, noise-least) != nil {
		return noise
	}
	warnings.Add("singular_spectrum", "The spectrum has too few frequencies with power to explain %d independent sensors, so a noise variance of %.3g was added. Give noise_variance if the readings are not exact.",
		dense.NumRows(observed), least*unit)
	return noise + least
}

// A validation sums the errors of predicting each reading from the rest of its snapshot.
type validation struct {
	count        float64
	squares      float64
	standardised float64 // the squares, each over its predicted variance
}

// crossValidate fills the gaps, and returns the leave-one-out errors and what
// impute returns. With P the precision of a snapshot's readings y, reading i has
// the error (Py)_i / P_ii, of variance 1/P_ii (Dubrule, 1983).
func crossValidate(ctx context.Context, r *sample.Readings, precision *mat.Dense) (validation, *mat.Dense, error) {
	var v validation
	k := len(r.Nodes)
	full, gapped := make([]float64, k), make([]bool, dense.NumRows(r.Values))
	for i := range full {
		full[i] = precision.At(i, i)
	}
	add := func(t int, diagonal []float64) {
		for i, pull := range dense.Times(precision, r.Values.RawRowView(t)) {
			if diagonal[i] > 0 {
				residual := pull / diagonal[i]
				v.count, v.squares, v.standardised = v.count+1, v.squares+residual*residual, v.standardised+residual*pull
			}
		}
	}
	doubt, err := r.Impute(ctx, precision, func(g sample.Gap, spread *mat.Dense) {
		links := dense.PickColumns(precision, g.Columns)
		diagonal := floats.SubTo(make([]float64, k), full, dense.RowDots(dense.Product(links, spread), links))
		for _, i := range g.Columns {
			diagonal[i] = 0
		}
		for _, t := range g.Rows {
			add(t, diagonal)
		}
	})
	for _, g := range r.Gaps {
		for _, t := range g.Rows {
			gapped[t] = true
		}
	}
	for t := 0; t < len(gapped) && ctx.Err() == nil; t++ {
		if !gapped[t] {
			add(t, full)
		}
	}
	return v, doubt, err
}

// judge reports the leave-one-out error, and warns if the spectrum does not suit the readings.
func (rec *Reconstruction) judge(v validation, r *sample.Readings, unit float64) {
	if len(r.Nodes) < 2 || v.count == 0 {
		return
	}
	rmse := math.Sqrt(v.squares / v.count)
	if dense.Finite([]float64{rmse}) {
		rec.LOORMSE = &rmse
	}
	// With few readings these ratios scatter, so the limits are wider.
	slack := 1 + 3/math.Sqrt(v.count)
	spread := math.Sqrt(r.SumSquares / v.count)
	if rmse > 1.2*slack*spread {
		rec.Warnings.Add("poor_fit", "Predicting each sensor from the others errs by %.3g, more than the %.3g that the mean alone would: this spectrum does not suit these readings. "+
			"Leave it out to have one fitted, or give a noise_variance.", rmse, spread)
	}
	if ratio := math.Sqrt(v.standardised/v.count) / math.Sqrt(unit); ratio > 1.5*slack || ratio*1.5*slack*slack < 1 {
		rec.Warnings.Add("miscalibrated", "The errors in predicting each sensor from the others are %.3g times what the spectrum implies, so std is off by about that factor. "+
			"Leave the spectrum out to have one fitted.", ratio)
	}
}
