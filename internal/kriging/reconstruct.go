// Package kriging estimates a signal at some nodes from its readings at others.
package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
)

// Options says what is known of a signal, and where it is wanted.
type Options struct {
	Spectrum      *model.Curve // nil fits one to the snapshots
	NoiseVariance *float64     // of each reading; nil is 0
	Mean          *float64     // nil is the mean of all readings
	Targets       []int        // nil is every node
}

// Reconstruction is the signal at the targets.
type Reconstruction struct {
	Values *mat.Dense // T × targets
	// Std is each target's standard deviation. Where snapshots have different
	// gaps, it is the root mean square over them.
	Std []float64
	// Explained is the variance that each target's estimate takes off the error of guessing its mean.
	// It is nil for constant readings.
	Explained           []float64
	Spectrum            model.Curve
	Mean, NoiseVariance float64
	LOORMSE             *float64 // the error in predicting each reading from the others; nil for one sensor
	Predictor           string   // where the covariance came from: "spectrum", "distance", or several joined by "+"
	Filter              *Filter  // nil for constant readings
	Warnings            fault.Warnings
}

// Filter is the linear predictor behind a reconstruction: values = constant + Gain · readings.
type Filter struct {
	Columns  []int      // of the K snapshot columns that passed screening
	Cov      *mat.Dense // K × K: the covariance of their readings, noise included
	Gain     *mat.Dense // targets × K
	Variance []float64  // of each target's error, when no reading is missing
	// Estimate, if set, returns the values from T × K readings without gaps.
	// It serves a predictor that adds to the gain.
	Estimate func(readings *mat.Dense) *mat.Dense
}

// Validate checks what can be checked without a model, in one pass over the data.
func Validate(d sample.Data, o Options) error {
	switch {
	case d.Snapshots == nil:
		return fault.Invalid("snapshots", "there are no readings to reconstruct from; give one row for each time")
	case o.Targets != nil && len(o.Targets) == 0:
		return fault.Invalid("targets", "is empty; list the nodes to estimate, or leave it out for all")
	case o.Mean != nil && !dense.Within(*o.Mean, -sample.MaxReading, sample.MaxReading):
		return fault.Invalid("mean", "is %g, beyond ±%g; use larger units", *o.Mean, sample.MaxReading)
	case o.NoiseVariance != nil && !dense.Within(*o.NoiseVariance, 0, sample.MaxVariance):
		return fault.Invalid("noise_variance", "is %g; give a variance from 0 to %g", *o.NoiseVariance,
			sample.MaxVariance)
	case o.Spectrum != nil && !dense.Within(slices.Max(o.Spectrum.PSD), 1/sample.MaxVariance, sample.MaxPower):
		return fault.Invalid("spectrum.psd", "its largest value is %g; use units that bring it between %g and %g",
			slices.Max(o.Spectrum.PSD), 1/sample.MaxVariance, sample.MaxPower)
	}
	d.Center = sample.CenterGlobal
	return sample.Validate(d)
}

// Reconstruct returns the Wiener estimate m + C[:,X] (C[X,X] + σ²I)⁻¹ (y − m) of
// each snapshot, from the readings that it has, where C is the given spectrum's
// covariance (Perraudin and Vandergheynst, "Stationary signal processing on graphs") or a fitted one.
func Reconstruct(ctx context.Context, m model.Model, d sample.Data, o Options) (*Reconstruction, error) {
	if err := Validate(d, o); err != nil {
		return nil, err
	}
	if o.Targets == nil {
		o.Targets = linalg.Sequence(m.NumNodes())
	}
	rec := &Reconstruction{Predictor: "spectrum"}
	d.Center = sample.CenterGlobal
	r, err := sample.NewReadings(ctx, d, o.Mean, &rec.Warnings)
	if err != nil {
		return nil, err
	}
	rec.Mean = r.Mean
	if o.NoiseVariance != nil {
		rec.NoiseVariance = *o.NoiseVariance
	}
	p := prior{spectrum: o.Spectrum}
	switch {
	case o.Spectrum != nil:
		rec.Spectrum = *o.Spectrum
		rec.Warnings = append(rec.Warnings, o.Spectrum.Warnings()...)
	case r.Variance() < 1/sample.MaxVariance:
		rec.setConstant(m.Range(), dense.NumRows(r.Values), len(o.Targets))
		return rec, nil
	default:
		if p, rec.Spectrum, err = fitPredictor(ctx, m, d, rowsToFit(ctx, d, r), o, &rec.Warnings); err != nil {
			return nil, err
		}
	}
	rec.Predictor = p.name()
	if err := rec.filter(ctx, m, p, r, o.Targets); err != nil {
		return nil, err
	}
	rec.KeepReadings(d, r, o.Targets)
	if p.distance == nil {
		rec.warnOfUnreachable(m.Spec().Graph, d, r, o.Targets)
	}
	if r.Blank > 0 {
		rec.Warnings.Add("empty_snapshot", "No sensor has a reading in %d of the snapshots, so the values there rest "+
			"on no measurement of that time. Drop those rows if they are not wanted.", r.Blank)
	}
	if !dense.Finite(dense.Entries(rec.Values), rec.Std, rec.Spectrum.PSD) {
		return nil, fault.Uncomputable("not_computable", "spectrum", "the estimate is beyond the range of "+
			"floating point; check the units of the spectrum, or give a noise_variance")
	}
	return rec, nil
}

// setConstant answers for readings that all equal the mean.
func (rec *Reconstruction) setConstant(interval [2]float64, snapshots, targets int) {
	rec.Values, rec.Std = dense.Zeros(snapshots, targets), make([]float64, targets)
	floats.AddConst(rec.Mean, dense.Entries(rec.Values))
	rec.Spectrum = model.Curve{Frequencies: interval[:], PSD: []float64{0, 0}}
	rec.Warnings.Add("no_signal", "All readings are equal, so they show nothing of how the nodes differ. "+
		"Every node gets that value, and a std of 0 that says nothing. Send snapshots that vary, "+
		"or past readings as history.")
}

// KeepReadings returns exact readings as they came, free of rounding.
func (rec *Reconstruction) KeepReadings(d sample.Data, r *sample.Readings, targets []int) {
	if rec.NoiseVariance > 0 {
		return
	}
	for at, i := range ObservedTargets(r, targets) {
		for t := range dense.NumRows(rec.Values) {
			if value := d.Snapshots.At(t, r.Columns[i]); !math.IsNaN(value) {
				rec.Values.Set(t, at, value)
			}
		}
	}
}

// ObservedTargets maps the position of each target that has a sensor to that sensor's.
func ObservedTargets(r *sample.Readings, targets []int) map[int]int {
	sensors, observed := make(map[int]int, len(r.Nodes)), make(map[int]int, len(r.Nodes))
	for i, node := range r.Nodes {
		sensors[node] = i
	}
	for at, node := range targets {
		if i, ok := sensors[node]; ok {
			observed[at] = i
		}
	}
	return observed
}

func (rec *Reconstruction) warnOfUnreachable(g *graph.Graph, d sample.Data, r *sample.Readings, targets []int) {
	component, sensed := g.Components(), make([]bool, g.NumComponents())
	for _, node := range r.Nodes {
		sensed[component[node]] = true
	}
	_, cutOff := dense.Partition(targets, func(node int) bool { return sensed[component[node]] })
	if len(cutOff) > 0 {
		rec.Warnings.Add("unobserved_component", "No path in the graph joins some nodes to a sensor, so they get just "+
			"the overall mean, with a wide std. Observe a node in each part of the graph, add the missing edges, or "+
			"send past readings as history. The nodes: %s.", d.Names(cutOff...))
	}
}
