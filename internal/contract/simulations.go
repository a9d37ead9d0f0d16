package contract

import (
	"context"

	"graphpsd/internal/engine"
	"graphpsd/internal/linalg"
)

type simulationReply struct {
	computed
	Nodes     nodeList    `json:"nodes"`
	Snapshots [][]float64 `json:"snapshots"`
	Spectrum  curve       `json:"spectrum"`
}

type simulationRequest struct{ engine.SimulationRequest }

func (r *simulationRequest) fields() []Field {
	return withSetting(&r.Setting,
		plain("filter", &r.Filter, numbers),
		spectrumField(&r.Spectrum),
		optional("num_snapshots", &r.NumSnapshots, integer),
		plain("seed", &r.Seed, seed),
		plain("nodes", &r.Nodes, names),
	)
}

func (r *simulationRequest) plan(ctx context.Context, f *Form) (_ Task, err error) {
	if r.Graph, err = f.graph(ctx, false); err != nil {
		return nil, err
	}
	run, err := f.engine.PlanSimulation(ctx, r.SimulationRequest)
	return newTask(run, f.Notes, presentSimulation), err
}

func presentSimulation(sim *engine.Simulation, input Notes) *Reply {
	body := simulationReply{
		computed:  newComputed(sim.Outcome, input),
		Nodes:     nodeList{sim.Graph, sim.Nodes},
		Snapshots: linalg.Rows(sim.Signals.Snapshots),
		Spectrum:  curve{sim.Signals.Spectrum.Frequencies, sim.Signals.Spectrum.PSD},
	}
	return &Reply{Body: body, sheet: signalSheet(body.Nodes, nil, body.Snapshots), Notes: body.Notes}
}
