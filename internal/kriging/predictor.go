package kriging

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// fitPredictor returns the spectrum to reconstruct with. The likeliest spectrum
// is not always the best predictor of data that are not quite stationary, so the
// smooth estimate competes with a family of trends on leave-one-node-out error.
// Noise is a white floor under the spectrum, so it is fitted along and taken off
// at the end. The readings are rescaled.
func fitPredictor(
	ctx context.Context, m model.Model, d sample.Data, r *sample.Readings, o Options, warnings *fault.Warnings,
) (model.Curve, error) {
	s := &sample.Sample{Data: d}
	if err := s.Summarise(ctx, r); err != nil {
		return model.Curve{}, err
	}
	fit, err := smooth.NewFit(ctx, m, s)
	if err != nil {
		return model.Curve{}, err
	}
	chosen, err := bestPredictor(ctx, fit.Measure, append([]smooth.Shape{fit.At}, fit.Family()...), s)
	if err != nil {
		return model.Curve{}, err
	}
	check, _, err := leaveOneOut(ctx, r, dense.RidgedInverse(fit.Covariance(chosen(fit.Points)), sample.Negligible))
	if err != nil {
		return model.Curve{}, err
	}
	frequencies, p := fit.Tabulate(chosen)
	// At this scale the leave-one-out errors have, on average, the variance that the spectrum predicts.
	p = dense.Scaled(s.MeanVariance*check.standardised/max(check.count, 1), p)
	if o.NoiseVariance != nil {
		floats.AddConst(-*o.NoiseVariance, p)
		if floats.Max(p) <= 0 {
			warnings.Add("no_signal", "The noise_variance of %.3g explains all of the readings, whose variance is "+
				"%.3g. Every node gets the mean, and a std of 0 that says nothing. Check its units.",
				*o.NoiseVariance, s.MeanVariance)
		}
	}
	warnOfThinData(s, warnings)
	return model.Curve{Frequencies: frequencies, PSD: dense.ClipNegative(p)}, nil
}

// bestPredictor returns the shape with the least leave-one-node-out error. The
// first stays unless it loses by more than chance (three standard deviations),
// since sensors far apart say nothing of each other under any shape. With P a
// shape's precision at the sensors, sensor i has the mean square error (P S P)_ii / P_ii².
func bestPredictor(
	ctx context.Context, ms *smooth.Measure, shapes []smooth.Shape, s *sample.Sample,
) (smooth.Shape, error) {
	const deviations, tie = 3, 1e-6 // a later shape must win by more than rounding
	best, minError := shapes[0], math.Inf(1)
	for i, candidate := range shapes {
		if err := work.Report(ctx, "choosing a spectrum", i, len(shapes)); err != nil {
			return nil, err
		}
		precision, total := dense.RidgedInverse(ms.Covariance(candidate(ms.Points)), sample.Negligible), 0.0
		for sensor, square := range dense.RowDots(dense.Product(precision, s.Cov), precision) {
			total += max(square, 0) / math.Pow(precision.At(sensor, sensor), 2)
		}
		if i == 0 {
			total /= 1 + deviations*deviations/(float64(len(s.Nodes))*s.Size.Count)
		}
		if total < minError*(1-tie) {
			best, minError = candidate, total
		}
	}
	return best, nil
}

// warnOfThinData warns when a spectrum was fitted to too little to test it on.
func warnOfThinData(s *sample.Sample, warnings *fault.Warnings) {
	const minSensors, minReadings = 4, 30
	if k := len(s.Nodes); k < minSensors || float64(k)*s.Size.Count < minReadings {
		warnings.Add("too_uncertain", "The spectrum was fitted to only %d snapshots of %d sensors, "+
			"so the values and std are rough guesses. Give a spectrum, or more readings.",
			dense.NumRows(s.Readings.Values), k)
	}
}
