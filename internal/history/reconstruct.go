package history

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
)

// ReconstructionOptions says where the signal is wanted, and from what.
type ReconstructionOptions struct {
	Targets       []int
	NoiseVariance float64 // of each reading, beyond the noise that the history has
	UseTime       bool    // false treats each snapshot alone
}

// Reconstruct estimates the targets from valid readings: by kriging about each node's own mean, then with the
// correction if the history shows a gain from one. Std is the error on held-out history, widened by the drift.
func (l *Learned) Reconstruct(
	ctx context.Context,
	m model.Model,
	d sample.Data,
	options ReconstructionOptions,
) (*kriging.Reconstruction, []Sensor, error) {
	o, err := l.observe(ctx, d)
	if err != nil {
		return nil, nil, err
	}
	s := setup{sensors: o.Nodes, noise: options.NoiseVariance, correct: options.NoiseVariance == 0}
	if options.UseTime {
		s.timeUse = l.timeUse(o)
	}
	p, err := l.predictor(ctx, m, s)
	if err != nil {
		return nil, nil, err
	}
	if err := l.check(ctx, o, p, d.Names); err != nil {
		return nil, nil, err
	}
	targets := options.Targets
	rec := &kriging.Reconstruction{
		Values: l.estimate(ctx, o, p, targets), Spectrum: p.spectrum, Mean: floats.Sum(l.Mean) / float64(l.numNodes()),
		NoiseVariance: s.noise, LOORMSE: o.looRMSE, Predictor: "history", Warnings: o.warnings,
	}
	l.setErrors(ctx, rec, o, p, targets)
	rec.Filter.Estimate = func(readings *mat.Dense) *mat.Dense {
		o.Values.Apply(func(t, j int, _ float64) float64 {
			return (readings.At(o.rows[t], j) - l.Mean[o.Nodes[j]]) / l.Scale[o.Nodes[j]]
		}, o.Values)
		return l.estimate(ctx, o, p, targets)
	}
	rec.KeepReadings(d, o.Readings, targets)
	if o.Blank > 0 {
		rec.Warnings.Add("empty_snapshot", "There are no readings in %d of the snapshots, so the estimates there rest "+
			"on the history, and on the times around them if those are used.", o.Blank)
	}
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	if !dense.Finite(dense.Entries(rec.Values), rec.Std) {
		return nil, nil, errOverflow()
	}
	return rec, o.sensors, nil
}

func errOverflow() error {
	return fault.Uncomputable("not_computable", "history", "the readings are so far from the history's that the "+
		"estimate is beyond the range of floating point; check that both have the same unit")
}

// timeUse returns what may be known of time. What the history taught of neighbouring snapshots holds only at its own
// pace: not for rows that are further apart, or that were picked from here and there, as their roughness shows.
// A cycle holds only for readings that come often enough to follow it.
func (l *Learned) timeUse(o *observation) timeUse {
	const minRows, rougher = 3, 4 // a row needs neighbours on both sides; seasons alone change the roughness less
	var use timeUse
	for i, period := range periods { // a daily mean bears the time 00:00, but is no reading at midnight
		use.cycles[i] = o.clock.Seconds != nil && l.Clock.Seconds != nil && o.clock.Step <= period/2
	}
	switch {
	case len(o.rows) < minRows:
	case o.clock.Step != 0 && l.Clock.Step != 0:
		use.neighbours = math.Abs(math.Log(float64(o.clock.Step)/float64(l.Clock.Step))) < math.Log(1.25) // months differ
	default:
		use.neighbours = roughness(o.Values) < min(rougher*roughness(dense.PickColumns(l.z, o.Nodes)), 1.5)
	}
	return use
}

// estimate returns the targets' values in the readings' unit, with the rows in the request's order.
func (l *Learned) estimate(ctx context.Context, o *observation, p *predictor, targets []int) *mat.Dense {
	at := func(regressors, coefficients *mat.Dense) *mat.Dense {
		if len(o.rows) == 1 { // a product with a vector reads the coefficients in their order, and is several times faster
			var all mat.VecDense
			all.MulVec(coefficients.T(), regressors.RowView(0))
			return mat.NewDense(1, len(targets), dense.Pick(all.RawVector().Data, targets))
		}
		if len(o.rows) < len(p.sensors) { // few rows cost less than picking the coefficients
			return dense.PickColumns(dense.LongProduct(ctx, regressors, coefficients), targets)
		}
		return dense.LongProduct(ctx, regressors, dense.PickColumns(coefficients, targets))
	}
	trusted := o.trusted()
	z := at(trusted, p.gains[0])
	if p.correction != nil {
		phi, _ := p.correction.regressors(ctx, trusted, o.clock)
		z.Add(z, at(phi, p.correction.coefficients))
	}
	values := dense.Zeros(z.Dims())
	for t, row := range o.rows {
		for i, node := range targets {
			values.RawRowView(row)[i] = l.Mean[node] + l.Scale[node]*z.RawRowView(t)[i]
		}
	}
	return values
}
