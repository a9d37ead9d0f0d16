package kriging

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// looErrors sums the errors of predicting each reading from the rest of its snapshot.
type looErrors struct {
	count        float64
	squares      float64
	standardised float64 // the squares, each over its predicted variance
}

// leaveOneOut sums what LeaveOneOut finds.
func leaveOneOut(ctx context.Context, r *sample.Readings, precision *mat.Dense) (looErrors, *mat.Dense, error) {
	var v looErrors
	gapCov, err := LeaveOneOut(ctx, r, precision, func(_, _ int, residual, variance float64) {
		v.count++
		v.squares += residual * residual
		v.standardised += residual * residual / variance
	})
	return v, gapCov, err
}

// LeaveOneOut predicts each reading from the rest of its snapshot, and shows visit the reading less that prediction,
// and the variance that it should have. Rows come in no fixed order. With P the precision of a snapshot's readings y,
// reading i has the residual (Py)_i / P_ii, of variance 1/P_ii (Dubrule, 1983).
//
// It fills the gaps of r with their conditional means, and returns their summed conditional covariance.
func LeaveOneOut(
	ctx context.Context, r *sample.Readings, precision *mat.Dense,
	visit func(row, sensor int, residual, variance float64),
) (*mat.Dense, error) {
	k := len(r.Nodes)
	full, gapped := make([]float64, k), make([]bool, dense.NumRows(r.Values))
	for i := range full {
		full[i] = precision.At(i, i)
	}
	add := func(t int, diagonal []float64) {
		for i, precisionTimesY := range dense.Times(precision, r.Values.RawRowView(t)) {
			if diagonal[i] > 0 {
				visit(t, i, precisionTimesY/diagonal[i], 1/diagonal[i])
			}
		}
	}
	gapCov, err := r.Impute(ctx, precision, func(g sample.Gap, conditionalCov *mat.Dense) {
		links := dense.PickColumns(precision, g.Columns)
		diagonal := floats.SubTo(make([]float64, k), full, dense.RowDots(dense.Product(links, conditionalCov), links))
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
	return gapCov, cmp.Or(err, ctx.Err())
}

// judge reports the leave-one-out error, and warns if the spectrum does not suit the readings.
func (rec *Reconstruction) judge(v looErrors, r *sample.Readings, unit float64) {
	if len(r.Nodes) < 2 || v.count == 0 {
		return
	}
	rmse := math.Sqrt(v.squares / v.count)
	if dense.Finite([]float64{rmse}) {
		rec.LOORMSE = &rmse
	}
	// A root mean square of n values scatters by about 1/√n, so the limits widen by three times that.
	const poorFit, miscalibrated = 1.2, 1.5 // ratios that a user would notice
	slack := 1 + 3/math.Sqrt(v.count)
	meanRMSE := math.Sqrt(r.SumSquares / v.count)
	if rmse > poorFit*slack*meanRMSE {
		rec.Warnings.Add("poor_fit", "As a check, each sensor was predicted from the others. That errs by %.3g, where "+
			"simply guessing the mean errs by %.3g, so do not trust the values. If you gave a spectrum, "+
			"leave it out to have one fitted, or give noise_variance. Past readings, sent as history, work best.",
			rmse, meanRMSE)
	}
	ratio := math.Sqrt(v.standardised/v.count) / math.Sqrt(unit)
	if ratio > miscalibrated*slack || ratio*miscalibrated*slack*slack < 1 {
		rec.Warnings.Add("miscalibrated", "As a check, each sensor was predicted from the others, and the errors were "+
			"%.3g times as large as expected. Multiply std and expected_rmse by about that; the values may still be "+
			"good. Check the units of any spectrum or noise_variance that you gave, or leave them out.", ratio)
	}
}
