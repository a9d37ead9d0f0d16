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
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/spatial"
	"graphpsd/internal/work"
)

// A prior is the covariance of a signal: that of a graph spectrum, plus that of a kernel of distance.
type prior struct {
	spectrum *model.Curve        // nil if distance alone was chosen
	distance *spatial.Covariance // nil if the graph alone was
}

// name is the reply's predictor.
func (p prior) name() string {
	switch {
	case p.distance == nil:
		return "spectrum"
	case p.spectrum == nil:
		return "distance"
	}
	return "spectrum+distance"
}

// predictorFit is the state of choosing a prior for some readings.
type predictorFit struct {
	*smooth.Fit
	sample *sample.Sample
	shapes []smooth.Shape
	noise  float64
}

// fitHops is how far from the sensors smooth.NewFit looks on a large graph.
const fitHops = 16

// fitPredictor returns the prior to reconstruct with, and the best spectrum on its own. The likeliest spectrum is not
// always the best predictor of data that are not quite stationary, so the smooth estimate competes with a family of
// trends, and where the nodes have positions, with covariances of distance. Noise is white, so it is fitted along and
// taken off at the end. The readings are rescaled.
func fitPredictor(
	ctx context.Context, m model.Model, d sample.Data, r *sample.Readings, o Options, warnings *fault.Warnings,
) (_ prior, spectrum model.Curve, err error) {
	f := predictorFit{sample: &sample.Sample{Data: d}}
	if o.NoiseVariance != nil {
		f.noise = *o.NoiseVariance
	}
	if err := f.sample.Summarise(ctx, r); err != nil {
		return prior{}, spectrum, err
	}
	if v, ok := m.(*model.Vertex); ok { // the fit needs only covariances among the sensors
		if m, err = v.Near(ctx, r.Nodes, fitHops); err != nil {
			return prior{}, spectrum, err
		}
	}
	if f.Fit, err = smooth.NewFit(ctx, m, f.sample); err != nil {
		return prior{}, spectrum, err
	}
	f.shapes = append([]smooth.Shape{f.At}, f.Family()...)
	warnOfThinData(f.sample, warnings)

	g := m.Spec().Graph
	sites, typical := spatial.NewSites(g.Coordinates(), g.Metric()), 0.0
	if sites != nil && len(r.Nodes) > 1 {
		typical = sites.TypicalChord()
	}
	var c *contest
	if typical > 0 {
		c = newContest(f.sample.Cov)
	}
	if spectrum, err = f.bestSpectrum(ctx, c); err != nil {
		return prior{}, spectrum, err
	}
	if floats.Max(spectrum.PSD) == 0 {
		warnings.Add("no_signal", "The noise_variance of %.3g is more than the readings vary (variance %.3g), "+
			"so they were taken for pure noise. Every node gets the mean, and a std of 0 that says nothing. "+
			"Give noise_variance in the readings' unit squared, or leave it out.", f.noise, f.sample.MeanVariance)
		c = nil
	}
	if c == nil {
		return prior{spectrum: &spectrum}, spectrum, nil
	}
	blend, err := f.blend(ctx, c, sites, typical)
	if blend.distance == nil {
		blend.spectrum = &spectrum
	}
	return blend, spectrum, err
}

// rowsToFit returns a copy of the readings to fit a prior to. Filling gaps while fitting takes many passes, so
// of a long record with gaps it is a seeded sample of the snapshots, unless that loses a sensor or the signal's size.
func rowsToFit(ctx context.Context, d sample.Data, r *sample.Readings) *sample.Readings {
	// 5,000 snapshots give a variance to 2%, and 25 for each sensor a stable inverse of their covariance.
	const minRows, rowsPerSensor = 5000, 25
	const tolerance = 0.2 // of the variance; a sample that is further off has missed or overweighted rare events
	all, size := dense.NumRows(r.Values), max(minRows, rowsPerSensor*len(r.Nodes))
	if r.Missing == 0 || all < 2*size {
		return r.Clone()
	}
	rows := rand.New(rand.NewPCG(0, 0)).Perm(all)[:size]
	slices.Sort(rows)
	d.Snapshots = dense.PickColumns(dense.PickRows(d.Snapshots, rows), r.Columns)
	d.Nodes, d.Times, d.Unscreened = r.Nodes, nil, true
	few, err := sample.NewReadings(ctx, d, &r.Mean, new(fault.Warnings))
	if err != nil || len(few.Nodes) < len(r.Nodes) || math.Abs(few.Variance()/r.Variance()-1) > tolerance {
		return r.Clone()
	}
	return few
}

// bestSpectrum returns the shape with the least leave-one-node-out error, and enters each in the contest if there is
// one. The first stays unless it loses by more than chance (three standard deviations), since sensors far apart say
// nothing of each other under any shape. With P a shape's precision at the sensors, sensor i has the mean square
// error (P S P)_ii / P_ii².
func (f predictorFit) bestSpectrum(ctx context.Context, c *contest) (model.Curve, error) {
	const deviations, tie = 3, 1e-6 // a later shape must win by more than rounding
	best, minError := f.shapes[0], math.Inf(1)
	for i, candidate := range f.shapes {
		if err := work.Report(ctx, "choosing a spectrum", i, len(f.shapes)); err != nil {
			return model.Curve{}, err
		}
		cov := f.Covariance(ctx, candidate(f.Points))
		precision, total := dense.RidgedInverse(cov, sample.Negligible), 0.0
		for sensor, square := range dense.RowDots(dense.Product(precision, f.sample.Cov), precision) {
			total += max(square, 0) / math.Pow(precision.At(sensor, sensor), 2)
		}
		if i == 0 {
			total /= 1 + deviations*deviations/(float64(len(f.sample.Nodes))*f.sample.Size.Count)
		}
		if total < minError*(1-tie) {
			best, minError = candidate, total
		}
		if c != nil {
			c.enter(submatrix(cov, c.judges))
		}
	}
	scale, err := f.calibration(ctx, f.Covariance(ctx, best(f.Points)))
	frequencies, p := f.Tabulate(best)
	return denoised(frequencies, dense.Scaled(scale, p), f.noise), err
}

// calibration returns the factor that takes a covariance of the sensors to the readings' unit, such that
// the leave-one-out errors have, on average, the variance that it predicts.
func (f predictorFit) calibration(ctx context.Context, cov *mat.Dense) (float64, error) {
	check, _, err := leaveOneOut(ctx, f.sample.Readings, dense.RidgedInverse(cov, sample.Negligible))
	return f.sample.MeanVariance * check.standardised / max(check.count, 1), err
}

// denoised takes white noise off a spectrum.
func denoised(frequencies, p []float64, noise float64) model.Curve {
	floats.AddConst(-noise, p)
	return model.Curve{Frequencies: frequencies, PSD: dense.ClipNegative(p)}
}

// blend enters the kernels in a contest that the shapes are in, and averages all. It returns
// the zero prior if the kernels have no share to speak of.
func (f predictorFit) blend(ctx context.Context, c *contest, sites *spatial.Sites, typical float64) (prior, error) {
	const minShare = 0.05 // a side with less hardly moves the estimate, and is not worth its work
	kernels, err := c.enterKernels(ctx, sites, f.sample.Nodes, typical)
	if err != nil {
		return prior{}, err
	}
	weights := c.weights(f.sample.Size.Independent())
	graphShare := floats.Sum(weights[:len(f.shapes)])
	if graphShare > 1-minShare || (weights[0] > minShare*floats.Max(weights) && f.isExact(ctx)) {
		return prior{}, nil
	}
	if graphShare < minShare {
		clear(weights[:len(f.shapes)])
	}
	distance := &spatial.Covariance{Sites: sites, Kernel: c.average(kernels, weights)}
	cov, err := distance.Block(ctx, f.sample.Nodes, f.sample.Nodes)
	if err != nil {
		return prior{}, err
	}
	frequencies, _ := f.Tabulate(f.At)
	atPoints, tabulated := make([]float64, len(f.Points)), make([]float64, len(frequencies))
	for i, shape := range f.shapes {
		if weight := weights[i] * c.ratings[i].scale; weight > 0 {
			_, p := f.Tabulate(shape)
			floats.AddScaled(tabulated, weight, p)
			floats.AddScaled(atPoints, weight, shape(f.Points))
		}
	}
	cov.Add(cov, f.Covariance(ctx, atPoints))
	scale, err := f.calibration(ctx, cov)

	// The noise comes off the nugget, and what is left of it off the spectrum.
	distance.Kernel = distance.Scaled(scale)
	inNugget := min(f.noise, distance.Nugget)
	distance.Nugget -= inNugget
	if graphShare < minShare {
		return prior{distance: distance}, err
	}
	return prior{new(denoised(frequencies, dense.Scaled(scale, tabulated), f.noise-inNugget)), distance}, err
}

// isExact reports whether there are snapshots enough to test the smooth estimate, and it passes. Where it then ties
// with the kernels, as on white noise, the simpler answer stands, which the returned spectrum reproduces.
func (f predictorFit) isExact(ctx context.Context) bool {
	size, fitted := f.sample.Size, f.sample.Compare(ctx, f.Covariance(ctx, f.At(f.Points)))
	return size.Independent() >= float64(len(f.sample.Nodes)) && fitted.Excess != nil && size.Explains(fitted.Misfit(0))
}

// warnOfThinData warns when a covariance was fitted to too little to test it on.
func warnOfThinData(s *sample.Sample, warnings *fault.Warnings) {
	const minReadings = 30
	if k := len(s.Nodes); k < minSensors || float64(k)*s.Size.Count < minReadings {
		warnings.Add("too_uncertain", "There are only %s of %s, too few to learn how the nodes vary together. "+
			"Treat the values as rough guesses, and do not rely on std or expected_rmse. Send more snapshots or "+
			"sensors, or past readings of the whole network as history.",
			fault.Counted(dense.NumRows(s.Readings.Values), "snapshot"), fault.Counted(k, "sensor"))
	}
}

// minSensors is the fewest whose distances and covariances show how one falls with the other.
const minSensors = 4
