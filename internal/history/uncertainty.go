package history

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
)

// setErrors sets Std, Explained and the Filter. Variances are in the units of z until the end, where each node's
// scale and the drift multiply them.
func (l *Learned) setErrors(
	ctx context.Context, rec *kriging.Reconstruction, o *observation, p *predictor, targets []int,
) {
	variances, ofTheMean := l.baseVariances(o, p, targets)
	rec.Filter, rec.Explained = &kriging.Filter{Columns: o.Columns}, make([]float64, len(targets))
	for at, node := range targets {
		unit := o.drift * l.Scale[node]
		rec.Explained[at] = max(ofTheMean[at]-variances[at], 0) * unit * unit
	}
	if o.Missing > 0 || floats.Sum(o.excess) > 0 {
		l.addUnknownReadings(ctx, variances, rec.Filter, o, p, targets)
	}
	rec.Std = dense.SquareRoots(variances)
	for at, node := range targets {
		rec.Std[at] *= o.drift * l.Scale[node]
	}
}

// baseVariances returns the mean squared errors at the targets, of the predictor from sound sensors without gaps and
// of guessing each node's mean. Both are those on held-out history, unless the readings are beyond its range. Every
// node may then have shifted as far as the sensors, and the part of that which the gains do not pass on is error too.
func (l *Learned) baseVariances(o *observation, p *predictor, targets []int) (variances, ofTheMean []float64) {
	variances, ofTheMean = dense.Pick(p.errors, targets), dense.Pick(p.ofTheMean, targets)
	if o.shift == 0 {
		return variances, ofTheMean
	}
	passed := make([]float64, l.numNodes())
	for j, node := range o.Nodes {
		dense.Axpy(o.shift/l.Scale[node], p.gains[0].RawRowView(j), passed)
	}
	for at, node := range targets {
		if variances[at] > 0 { // an exact sensor's own node has no error
			shift := o.shift / l.Scale[node] / o.drift // it is known, so the drift must not multiply it
			missed := shift - passed[node]/o.drift
			variances[at] += missed * missed
			ofTheMean[at] += shift * shift
		}
	}
	return variances, ofTheMean
}

// addUnknownReadings adds to the variances what suspect sensors and gaps leave unknown of the sensors' nodes: a
// covariance U, which reaches a target with the gains g as gᵀUg. It completes the filter, in the readings' unit.
func (l *Learned) addUnknownReadings(
	ctx context.Context, variances []float64, filter *kriging.Filter, o *observation, p *predictor, targets []int,
) {
	// With E = diag(excess), the trusted readings are (I − EP) z, and their error has the covariance E − EPE.
	k, gain := len(o.Nodes), dense.Transposed(dense.PickColumns(p.gains[0], targets))
	trust, unknown := dense.Identity(k), dense.Zeros(k, k)
	for i, excess := range o.excess {
		dense.Axpy(-excess, o.precision.RawRowView(i), trust.RawRowView(i))
		floats.MulTo(unknown.RawRowView(i), trust.RawRowView(i), o.excess)
	}
	floats.Add(variances, dense.RowDots(dense.LongProduct(ctx, gain, unknown), gain))
	gain = dense.LongProduct(ctx, gain, trust)
	for at, j := range kriging.ObservedTargets(o.Readings, targets) {
		if p.noise == 0 { // a sensor's own node keeps its readings, suspect or not
			variances[at] = 0
			clear(gain.RawRowView(at))
			gain.Set(at, j, 1)
		}
	}
	filter.Variance = make([]float64, len(targets))
	for at, node := range targets {
		unit := o.drift * l.Scale[node]
		filter.Variance[at] = variances[at] * unit * unit
	}

	// Summed over the snapshots, U is the gaps' conditional covariance, and the whole covariance for each blank one.
	unknown.Scale(float64(o.Blank), o.cov)
	unknown.Add(unknown, o.gapCov)
	floats.AddScaled(variances, 1/float64(len(o.rows)), dense.RowDots(dense.LongProduct(ctx, gain, unknown), gain))

	scales := dense.Pick(l.Scale, o.Nodes)
	gain.Apply(func(at, j int, g float64) float64 { return l.Scale[targets[at]] * g / scales[j] }, gain)
	filter.Gain, filter.Cov = gain, mat.DenseCopyOf(o.cov)
	filter.Cov.Apply(func(i, j int, c float64) float64 { return o.drift * o.drift * scales[i] * c * scales[j] }, o.cov)
}
