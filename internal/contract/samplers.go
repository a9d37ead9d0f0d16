package contract

import (
	"context"
	"strconv"

	"graphpsd/internal/engine"
	"graphpsd/internal/formats/text"
)

type samplerReply struct {
	computed
	Criterion   string       `json:"criterion"`
	Nodes       nodeList     `json:"nodes"`
	Objective   float64      `json:"objective"`
	Gains       []float64    `json:"gains,omitzero"`
	Cost        *float64     `json:"cost,omitzero"`
	Compression float64      `json:"compression"`
	Diagnostics *diagnostics `json:"diagnostics,omitzero"`
	heldOutErrors
}

type samplerRequest struct{ engine.DesignRequest }

func (r *samplerRequest) fields() []Field {
	return withSetting(&r.Setting,
		historyField(),
		optional("order", &r.Order, integer),
		plain("bands", &r.Bands, bands),
		optional("k", &r.K, integer),
		plain("criterion", &r.Criterion, word),
		optional("epsilon", &r.Epsilon, number),
		plain("refine", &r.Refine, boolean),
		plain("include", &r.Include, names),
		plain("exclude", &r.Exclude, names),
		plain("costs", &r.Costs, costs),
		optional("budget", &r.Budget, number),
		plain("groups", &r.Groups, groups),
		plain("min_distance", &r.MinDistance, number),
		optional("max_condition", &r.MaxCondition, number),
		optional("max_rmse", &r.MaxRMSE, number),
		plain("relative", &r.Relative, boolean),
		spectrumField(&r.Spectrum),
		optional("noise_variance", &r.NoiseVariance, number),
		plain("seed", &r.Seed, seed),
	)
}

func (r *samplerRequest) plan(ctx context.Context, f *Form) (_ Task, err error) {
	usesPositions := r.Criterion == "reconstruction" && r.Spectrum == nil && r.Bands == nil
	if err := f.setting(ctx, &r.Setting, nil, usesPositions); err != nil {
		return nil, err
	}
	run, err := f.engine.PlanDesign(ctx, r.DesignRequest)
	return newTask(run, f.Notes, presentSampler), err
}

func presentSampler(d *engine.Design, input Notes) *Reply {
	body := samplerReply{
		computed:      newComputed(d.Outcome, input),
		Criterion:     d.Criterion,
		Nodes:         nodeList{d.Graph, d.Nodes},
		Objective:     d.Objective,
		Gains:         d.Gains,
		Cost:          d.Cost,
		Compression:   1 - float64(len(d.Nodes))/float64(d.Graph.NumNodes()),
		heldOutErrors: newHeldOutErrors(d.Graph, d.Errors),
	}
	if d.Diagnostics != nil {
		body.Diagnostics = new(newDiagnostics(*d.Diagnostics))
	}
	table := sheet{[]string{"pick", "node", "gain"}, len(d.Nodes), func(i int, row []string) {
		row[0], row[1], row[2] = strconv.Itoa(i+1), text.Guard(d.Graph.Name(d.Nodes[i])), cellAt(d.Gains, i)
	}}
	return &Reply{Body: body, sheet: table, Notes: body.Notes}
}
