package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// planLearnedReconstruction takes the cost of all that follows kriging.
func (e *Engine) planLearnedReconstruction(
	ctx context.Context, p reconstructionPlan, after work.Cost,
) (Task[Reconstruction], error) {
	r, d := p.request, p.data
	if err := cmp.Or(
		replacedByHistory("spectrum", r.Spectrum != nil),
		replacedByHistory("mean", r.Mean != nil),
	); err != nil {
		return nil, err
	}
	options := history.ReconstructionOptions{NoiseVariance: valueOf(r.NoiseVariance), UseTime: r.usesTime()}
	cost := history.ReconstructionCost(p.spec, r.History, dense.NumRows(d.Snapshots), len(d.Nodes), p.numPredicted())
	return learnedTask(ctx, e, p.plan, r.History, cost.Plus(after), "reconstruct",
		func(ctx context.Context, m model.Model, l *history.Learned) (*Reconstruction, error) {
			return p.finish(ctx, func(nodes []int) (*Reconstruction, []float64, error) {
				options.Targets = nodes
				signal, sensors, err := l.Reconstruct(ctx, m, d, options)
				if err != nil {
					return nil, nil, err
				}
				means := dense.Pick(l.Mean, dense.Pick(d.Nodes, signal.Filter.Columns))
				return &Reconstruction{Signal: signal, Sensors: sensors}, means, nil
			})
		})
}
