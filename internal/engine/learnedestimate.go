package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
)

func (e *Engine) planLearnedEstimate(
	ctx context.Context,
	p *plan,
	r EstimateRequest,
	d sample.Data,
) (Task[Estimate], error) {
	if err := cmp.Or(replacedByHistory("method", r.Method != "" && r.Method != history.Method),
		replacedByHistory("penalty", r.Penalty != nil)); err != nil {
		return nil, err
	}
	if r.Graph.NumEdges() == 0 {
		return nil, fault.Invalid("graph", "has no edges, and so no frequencies; give the network's graph")
	}
	cost, err := history.PlanSpectrum(ctx, p.spec, r.History, d, r.Frequencies)
	if err != nil {
		return nil, err
	}
	if r.AtEigenvalues && p.Domain == Vertex {
		cost = cost.Plus(e.eigenCost(ctx, p))
	}
	cost = cost.Plus(TextCost(4 * float64(max(len(r.Frequencies), r.Graph.NumNodes()))))
	return learnedTask(ctx, e, p, r.History, cost, "estimate",
		func(ctx context.Context, m model.Model, l *history.Learned) (_ *Estimate, err error) {
			if r.AtEigenvalues && p.Domain == Vertex {
				if r.Frequencies, err = e.eigenvalues(ctx, p); err != nil {
					return nil, err
				}
			}
			spectrum, err := l.Spectrum(ctx, m, d, r.Frequencies)
			if err != nil {
				return nil, err
			}
			p.warn(spectrum.Warnings)
			return &Estimate{Outcome: p.Outcome, Nodes: d.Nodes, Spectrum: spectrum}, nil
		})
}
