package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

func (e *Engine) planLearnedEstimate(
	ctx context.Context, p *plan, r EstimateRequest, d sample.Data, text work.Cost,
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
	return learnedTask(ctx, e, p, r.History, cost.Plus(text), "estimate",
		func(ctx context.Context, m model.Model, l *history.Learned) (*Estimate, error) {
			frequencies, err := e.frequencies(ctx, p, r)
			if err != nil {
				return nil, err
			}
			spectrum, err := l.Spectrum(ctx, m, d, frequencies)
			if err != nil {
				return nil, err
			}
			p.warn(spectrum.Warnings)
			return &Estimate{Outcome: p.Outcome, Nodes: d.Nodes, Spectrum: spectrum}, nil
		})
}
