package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/history"
	"graphpsd/internal/kriging"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// ReconstructionRequest asks for the signal at other nodes. Zero values are fields left out.
type ReconstructionRequest struct {
	Setting
	Readings
	Spectrum            *Spectrum
	NoiseVariance, Mean *float64
	Targets             []string
	Points              *graph.Stations
	UseTime             *bool // false treats each snapshot alone
	PerValueStd         bool
}

// Reconstruction is the signal at the targets.
type Reconstruction struct {
	Outcome
	Data         sample.Data // the readings that it came from
	Targets      []int
	Points       []string // they follow the targets in Signal
	Signal       *kriging.Reconstruction
	ValueStd     *mat.Dense       // shaped like Signal.Values; nil unless it was asked for
	ExpectedRMSE *float64         // at the targets without a working sensor; nil if there are none
	Validation   *Validation      // nil without withheld readings
	Sensors      []history.Sensor // nil without a history
}

// A predictor reconstructs at some nodes. means has what it took as the mean of each of Filter.Columns, or is nil
// for Signal.Mean.
type predictor func(nodes []int) (rec *Reconstruction, means []float64, err error)

// reconstructionPlan is a checked request, less what belongs to one predictor.
type reconstructionPlan struct {
	*plan
	request ReconstructionRequest
	data    sample.Data
	targets []int
	points  points
}

// PlanReconstruction checks a reconstruction request.
func (e *Engine) PlanReconstruction(ctx context.Context, r ReconstructionRequest) (Task[Reconstruction], error) {
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	data, err := r.data(ctx, r.Graph)
	if err != nil {
		return nil, err
	}
	options := kriging.Options{NoiseVariance: r.NoiseVariance, Mean: r.Mean}
	if options.Targets, err = indices(r.Graph, "targets", r.Targets); err != nil {
		return nil, err
	}
	if options.Spectrum, err = p.curve(r.Spectrum); err != nil {
		return nil, err
	}
	if r.Spectrum != nil && valueOf(r.UseTime) {
		p.warnUnused("use_time", "a given spectrum treats each snapshot alone; leave spectrum out to fill gaps over time")
	}
	whole := reconstructionPlan{plan: p, request: r, data: data, targets: orAll(r.Graph, options.Targets)}
	if whole.points, err = newPoints(r.Graph, r.Points); err != nil {
		return nil, err
	}
	if r.Points != nil { // an empty list of targets then asks for the points alone
		options.Targets = nil
	}
	if err := kriging.Validate(data, options); err != nil {
		return nil, err
	}
	warnIfOverlapping(r.History, data, &p.Warnings)
	text, after := whole.finishCost()
	if err := e.Limiter.Check(text, "The reply alone is that large; list fewer targets or snapshots"); err != nil {
		return nil, err
	}
	if r.History != nil {
		return e.planLearnedReconstruction(ctx, whole, after)
	}
	cost := kriging.Cost(p.spec, data, options, whole.numPredicted()).Plus(after)
	if err := e.check(ctx, p, cost, "list fewer targets or snapshots"); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*Reconstruction, error) {
		m, err := e.prepare(ctx, p, cost)
		if err != nil {
			return nil, err
		}
		defer e.Stages.Start("reconstruct")()
		return whole.finish(ctx, func(nodes []int) (*Reconstruction, []float64, error) {
			options.Targets = nodes
			signal, err := kriging.Reconstruct(ctx, m, data, options)
			return &Reconstruction{Signal: signal}, nil, err
		})
	}, nil
}

// finishCost estimates the reply's text, and all that follows the predictor, that text included.
func (p reconstructionPlan) finishCost() (text, all work.Cost) {
	times, k := p.data.Snapshots.Dims()
	points := len(p.points.names)
	columns := len(p.targets) + points
	text = TextCost(float64(times+4) * float64(columns))
	all = text.Plus(p.request.gapCost(p.data, columns))
	if points > 0 {
		all = all.Plus(kriging.CarrierCost(float64(p.Graph.NumNodes()), float64(len(p.targets)), float64(points),
			float64(k), float64(times)))
	}
	return text, all
}

// finish runs a predictor, and the steps that are the same for all: the points, the gaps, and the errors.
func (p reconstructionPlan) finish(ctx context.Context, predict predictor) (*Reconstruction, error) {
	rec, means, err := p.atTargetsAndPoints(ctx, predict)
	if err != nil {
		return nil, err
	}
	rec.Data, rec.Targets, rec.Points = p.data, p.targets, p.points.names
	if err := rec.fillGaps(ctx, p.data, p.request, means); err != nil {
		return nil, err
	}
	if p.request.Spectrum == nil {
		keepSign(rec.Signal.Values, p.data.Snapshots, p.request.History)
	}
	p.warn(rec.Signal.Warnings)
	rec.ExpectedRMSE = rec.Signal.ExpectedRMSE(p.data, p.targets, &p.Warnings)
	rec.Validation = validate(rec.Signal, rec.ValueStd, p.Graph, p.targets, p.request.Readings)
	rec.Outcome = p.Outcome
	return rec, ctx.Err()
}
