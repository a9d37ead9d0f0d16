package engine

import (
	"context"

	"graphpsd/internal/model"
)

// SimulationRequest asks for stationary signals. Zero values are fields left out.
type SimulationRequest struct {
	Setting
	Filter       []float64
	Spectrum     *Spectrum
	NumSnapshots *int
	Seed         uint64
	Nodes        []string
}

// Simulation is white noise through a graph filter, at some nodes.
type Simulation struct {
	Outcome
	Nodes   []int
	Signals *model.Signals
}

// PlanSimulation checks a simulation request.
func (e *Engine) PlanSimulation(ctx context.Context, r SimulationRequest) (Task[Simulation], error) {
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	s := model.Simulation{Filter: r.Filter, NumSnapshots: valueOf(r.NumSnapshots), Seed: r.Seed}
	if s.Nodes, err = indices(r.Graph, "nodes", r.Nodes); err != nil {
		return nil, err
	}
	if s.Spectrum, err = p.curve(r.Spectrum); err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	nodes := orAll(r.Graph, s.Nodes)
	text := TextCost((float64(s.NumSnapshots) + 3) * float64(len(nodes)))
	if err := e.Limiter.Check(text, "The reply alone is that large; ask for fewer snapshots or nodes"); err != nil {
		return nil, err
	}
	cost := s.Cost(p.spec).Plus(text)
	if err := e.check(ctx, p, cost, "ask for fewer snapshots or nodes"); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*Simulation, error) {
		m, err := e.prepare(ctx, p, cost)
		if err != nil {
			return nil, err
		}
		defer e.Stages.Start("simulate")()
		signals, err := model.Simulate(ctx, m, s)
		if err != nil {
			return nil, err
		}
		p.warn(signals.Warnings)
		return &Simulation{Outcome: p.Outcome, Nodes: nodes, Signals: signals}, nil
	}, nil
}
