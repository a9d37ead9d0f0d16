package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// planLearnedReconstruction takes the checked data and targets, and the cost of all that follows kriging.
func (e *Engine) planLearnedReconstruction(ctx context.Context, p *plan, r ReconstructionRequest, d sample.Data,
	targets []int, after work.Cost,
) (Task[Reconstruction], error) {
	if err := cmp.Or(replacedByHistory("spectrum", r.Spectrum != nil), replacedByHistory("mean", r.Mean != nil)); err != nil {
		return nil, err
	}
	options := history.ReconstructionOptions{Targets: targets, NoiseVariance: valueOf(r.NoiseVariance), UseTime: r.usesTime()}
	cost := history.ReconstructionCost(p.spec, r.History, dense.NumRows(d.Snapshots), len(d.Nodes), len(targets))
	return learnedTask(ctx, e, p, r.History, cost.Plus(after), "reconstruct",
		func(ctx context.Context, m model.Model, l *history.Learned) (_ *Reconstruction, err error) {
			rec := &Reconstruction{Targets: targets}
			if rec.Signal, rec.Sensors, err = l.Reconstruct(ctx, m, d, options); err != nil {
				return nil, err
			}
			means := dense.Pick(l.Mean, dense.Pick(d.Nodes, rec.Signal.Filter.Columns))
			if err := rec.fillGaps(ctx, d, r, means); err != nil {
				return nil, err
			}
			p.warn(rec.Signal.Warnings)
			rec.Outcome = p.Outcome
			rec.assess(d, r.Readings)
			return rec, nil
		})
}
