package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// maxPeriodogramRows gives a periodogram to 7% or so.
const maxPeriodogramRows = 400

// periodogramRows returns how many rows of a block go into a periodogram. In the vertex domain each value is a mean
// over many eigenvectors, so a large network needs few rows.
func (l *Learned) periodogramRows(m model.Model) int {
	const minRows, readings = 16, 1 << 19
	if m != nil && m.Spec().Domain == model.SpectralDomain {
		return maxPeriodogramRows
	}
	return min(max(readings/l.numNodes(), minRows), maxPeriodogramRows)
}

// periodogram returns that of standardised signals, in the readings' unit. It overwrites them.
func (l *Learned) periodogram(ctx context.Context, m model.Model, z *mat.Dense) (model.Curve, error) {
	for t := range dense.NumRows(z) {
		floats.Mul(z.RawRowView(t), l.Scale)
	}
	if m == nil { // without edges, every frequency is 0
		flat := dense.Entries(z)
		return model.Curve{Frequencies: []float64{0}, PSD: []float64{dense.Dot(flat, flat) / float64(len(flat))}}, nil
	}
	return m.Periodogram(ctx, z)
}

// ownSpectrum returns the history's periodogram, about each node's mean.
func (l *Learned) ownSpectrum(ctx context.Context, m model.Model) (model.Curve, error) {
	return l.periodogram(ctx, m, dense.PickRows(l.z, evenly(l.numRows(), numBlocks*l.periodogramRows(m))))
}

// Method names the estimator in a reply.
const Method = "history"

// PlanSpectrum checks a request for Spectrum, and returns what it will cost beyond what is learned.
func PlanSpectrum(
	ctx context.Context,
	spec model.Spec,
	r *Record,
	d sample.Data,
	frequencies []float64,
) (work.Cost, error) {
	if _, err := psd.Plan(ctx, spec, d, psd.Options{Frequencies: frequencies}); err != nil {
		return work.Cost{}, err
	}
	z := sample.NewDims(spec, d)
	return z.Cost().Plus(newSizes(spec, r).predictorCost(z.K)).Plus(observationCost(z.Snapshots, z.K)), nil
}

// Spectrum estimates the periodogram that all the nodes would have shown, from valid data at a few. With the gain G
// and the sensors' covariance R, the network's covariance is GᵀRG plus that of what kriging leaves. The history's
// held-out blocks give the periodogram of the latter, and the intervals.
func (l *Learned) Spectrum(
	ctx context.Context,
	m model.Model,
	d sample.Data,
	frequencies []float64,
) (*estimator.Result, error) {
	s, err := sample.New(ctx, d)
	if err != nil {
		return nil, err
	}
	p, err := l.newPredictor(ctx, m, setup{sensors: s.Nodes})
	if err != nil {
		return nil, err
	}
	// The estimate's only parameters are the entries of R, which it fits exactly.
	fit := model.Diagnostics{Unknowns: s.Equations(), Equations: s.Equations(), Rank: s.Equations(), Condition: 1}
	r := &estimator.Result{Method: Method, Diagnostics: fit, Converged: true, Dispersion: 1, Warnings: s.Warnings}
	now, mean, err := l.sensorMoments(ctx, s, p, r)
	if err != nil {
		return nil, err
	}
	k := float64(len(s.Nodes))
	root := dense.RidgedCholesky(now, 0)
	root.Scale(math.Sqrt(k), root) // so that the mean over its K columns is their sum
	explained, err := l.periodogram(ctx, m, dense.LongProduct(ctx, root.T(), p.gains[0]))
	if err != nil {
		return nil, err
	}
	center := sample.CenterNode
	if mean != nil { // the nodes' means are part of the signal
		center = d.Center
		still, err := l.periodogram(ctx, m, l.aboutCenter(dense.Product(mean.T(), p.gains[0]), center))
		if err != nil {
			return nil, err
		}
		floats.Add(explained.PSD, still.PSD)
		now.RankOne(now, 1, mean, mean)
	}
	trials, err := l.spectrumTrials(ctx, m, p, center)
	if err != nil {
		return nil, err
	}
	count := float64(l.numRows()) / float64(len(l.Folds))
	if s.Size.Known() {
		count, r.EffectiveSnapshots = s.Size.Count, s.Size.Independent()
	}
	estimate, factors := trials.estimate(explained.PSD, level(p.precision, now), count)
	r.Frequencies, r.PSD = explained.Frequencies, estimate
	r.Lower = floats.DivTo(make([]float64, len(estimate)), estimate, factors)
	r.Upper = floats.MulTo(factors, estimate, factors)
	if frequencies != nil {
		inside := estimator.Confine(frequencies, m.Range(), &r.Warnings)
		for _, values := range []*[]float64{&r.PSD, &r.Lower, &r.Upper} {
			curve := model.Curve{Frequencies: r.Frequencies, PSD: *values}
			*values = make([]float64, len(inside))
			for i, frequency := range inside {
				(*values)[i] = curve.At(frequency)
			}
		}
		r.Frequencies = frequencies
	}
	if !dense.Finite(r.PSD, r.Lower, r.Upper) {
		return nil, errOverflow()
	}
	return r, ctx.Err()
}

// sensorMoments returns the sensors' covariance about their own means. If the data ask for another centre,
// it also returns those means. Both are in the units of z.
func (l *Learned) sensorMoments(
	ctx context.Context,
	s *sample.Sample,
	p *predictor,
	r *estimator.Result,
) (cov *mat.Dense, mean *mat.VecDense, err error) {
	d, scales := s.Data, dense.Pick(l.Scale, s.Nodes)
	if d.Snapshots == nil {
		cov = dense.Zeros(s.Cov.Dims())
		cov.Apply(func(i, j int, c float64) float64 { return s.MeanVariance * c / scales[i] / scales[j] }, s.Cov)
		return cov, nil, nil
	}
	d.Nodes, d.Snapshots = s.Nodes, dense.PickColumns(d.Snapshots, s.Readings.Columns)
	o, err := l.observe(ctx, d)
	if err != nil {
		return nil, nil, err
	}
	o.warnings = nil // the sample has given them
	if err := l.check(ctx, o, p, d.Names); err != nil {
		return nil, nil, err
	}
	r.Warnings = append(r.Warnings, o.warnings...)
	z, rows := o.trusted(), float64(len(o.rows)-o.Blank)
	mean = mat.NewVecDense(len(o.Nodes), meanRow(z, linalg.Sequence(len(o.rows))))
	mean.ScaleVec(float64(len(o.rows))/rows, mean) // blank rows are 0
	cov = dense.Gram(ctx, z)
	cov.Add(cov, o.gapCov)
	cov.RankOne(cov, -rows, mean, mean)
	if d.Center == "" || d.Center == sample.CenterNode {
		cov.Scale(1/(rows-1), cov)
		return cov, nil, nil
	}
	cov.Scale(1/rows, cov)
	return cov, mean, nil
}

// aboutCenter moves standardised signals, in place, from each node's mean in the history to another centre: the mean
// of all their values (sample.CenterGlobal), or 0 (sample.CenterNone). They stay in each node's own scale.
func (l *Learned) aboutCenter(z *mat.Dense, center string) *mat.Dense {
	offset := slices.Clone(l.Mean)
	if center == sample.CenterGlobal {
		total := floats.Sum(l.Mean) + dense.Dot(l.Scale, meanRow(z, linalg.Sequence(dense.NumRows(z))))
		floats.AddConst(-total/float64(len(offset)), offset)
	}
	floats.Div(offset, l.Scale)
	for t := range dense.NumRows(z) {
		floats.Add(z.RawRowView(t), offset)
	}
	return z
}
