package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/history"
	"graphpsd/internal/kriging"
)

// ReconstructionRequest asks for the signal at other nodes. Zero values are fields left out.
type ReconstructionRequest struct {
	Setting
	Readings
	Spectrum            *Spectrum
	NoiseVariance, Mean *float64
	Targets             []string
	UseTime             *bool // false treats each snapshot alone
	PerValueStd         bool
}

// Reconstruction is the signal at the targets.
type Reconstruction struct {
	Outcome
	Targets      []int
	Signal       *kriging.Reconstruction
	ValueStd     *mat.Dense       // shaped like Signal.Values; nil unless it was asked for
	ExpectedRMSE *float64         // at the targets without a working sensor; nil if there are none
	Validation   *Validation      // nil without withheld readings
	Sensors      []history.Sensor // nil without a history
}

// PlanReconstruction checks a reconstruction request.
func (e *Engine) PlanReconstruction(ctx context.Context, r ReconstructionRequest) (Task[Reconstruction], error) {
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	data, err := r.data(r.Graph)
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
	if err := kriging.Validate(data, options); err != nil {
		return nil, err
	}
	targets := orAll(r.Graph, options.Targets)
	times, _ := data.Snapshots.Dims()
	text := TextCost(float64(times+4) * float64(len(targets)))
	if err := e.Limiter.Check(text, "The reply alone is that large; list fewer targets or snapshots"); err != nil {
		return nil, err
	}
	if r.History != nil {
		return e.planLearnedReconstruction(ctx, p, r, data, targets, text.Plus(r.gapCost(data, len(targets))))
	}
	cost := kriging.Cost(p.spec, data, options).Plus(text).Plus(r.gapCost(data, len(targets)))
	if err := e.check(ctx, p, cost, "list fewer targets or snapshots"); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*Reconstruction, error) {
		m, err := e.prepare(ctx, p, cost)
		if err != nil {
			return nil, err
		}
		defer e.Stages.Start("reconstruct")()
		signal, err := kriging.Reconstruct(ctx, m, data, options)
		if err != nil {
			return nil, err
		}
		rec := &Reconstruction{Targets: targets, Signal: signal}
		if err := rec.fillGaps(ctx, data, r, nil); err != nil {
			return nil, err
		}
		p.warn(signal.Warnings)
		rec.Outcome = p.Outcome
		rec.assess(data, r.Readings)
		return rec, nil
	}, nil
}
