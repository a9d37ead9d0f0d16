package engine

import (
	"cmp"
	"context"
	"math"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
)

// learnedCriterion is the criterion that a history serves. Another picks as it would without one, and is scored by it.
const learnedCriterion = "reconstruction"

// checkHistoryFields refuses the fields that need the history to choose the nodes.
func (r DesignRequest) checkHistoryFields() error {
	needs := "needs a history; give past readings as history, or leave this out"
	if r.History != nil {
		needs = `works only with the criterion "reconstruction", the default with a history; leave out criterion, or this`
	}
	switch {
	case r.MaxRMSE != nil:
		return fault.Invalid("max_rmse", "%s", needs)
	case r.Relative:
		return fault.Invalid("relative", "%s", needs)
	}
	return nil
}

func (e *Engine) planLearnedDesign(ctx context.Context, r DesignRequest) (Task[Design], error) {
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	if r.Criterion = cmp.Or(r.Criterion, learnedCriterion); r.Criterion != learnedCriterion {
		return e.planScoredDesign(ctx, p, r)
	}
	switch {
	case r.Spectrum != nil:
		return nil, replacedByHistory("spectrum", true)
	case r.MaxRMSE != nil && !dense.Within(*r.MaxRMSE, math.SmallestNonzeroFloat64, math.MaxFloat64):
		return nil, fault.Invalid("max_rmse", "is %g; give a positive error, in the readings' unit", *r.MaxRMSE)
	case r.MaxRMSE != nil && r.MaxCondition != nil:
		return nil, fault.Invalid("max_rmse", "and max_condition each settle the number of nodes; keep one of them")
	case r.MaxCondition != nil && r.Graph.NumEdges() == 0:
		return nil, fault.Invalid("max_condition", "concerns the spectrum of a graph; give a graph, or leave this out")
	case r.K == nil && r.Budget == nil && r.MaxRMSE == nil:
		return nil, fault.Invalid("k", "is missing; ask for 1 to %d nodes, or give the error that you can accept as "+
			"max_rmse, a budget, or a set to score as include", r.Graph.NumNodes())
	case r.Epsilon != nil:
		p.warnUnused("epsilon", "a history chose the nodes; noise_variance plays its part there")
	}
	if r.atMost = r.MaxRMSE != nil; r.atMost && r.K == nil {
		r.K = new(max(r.Graph.NumNodes()-len(r.Exclude), 1))
	}
	options, err := r.options(p)
	if err != nil {
		return nil, err
	}
	if err := options.CheckFeasible(ctx, r.Graph.NumNodes()); err != nil {
		return nil, err
	}
	if options.Costs != nil && options.Budget == 0 {
		p.warnUnused("costs", "there is no budget; give one to weigh them")
	}
	o := history.DesignOptions{Options: options, MaxRMSE: valueOf(r.MaxRMSE), Relative: r.Relative}
	return learnedTask(ctx, e, p, r.History, history.DesignCost(p.spec, r.History, o), "design",
		func(ctx context.Context, m model.Model, l *history.Learned) (*Design, error) {
			found, errors, err := l.Design(ctx, m, o)
			if err != nil {
				return nil, err
			}
			p.warn(found.Warnings)
			return &Design{
				Outcome: p.Outcome, Criterion: r.Criterion, Nodes: found.Nodes, Objective: found.Objective,
				Gains: found.Gains, Cost: spending(options, found.Nodes), Errors: errors, Included: len(options.Include),
			}, nil
		})
}

// planScoredDesign picks the nodes from the graph alone, and tells their errors from the history.
func (e *Engine) planScoredDesign(ctx context.Context, p *plan, r DesignRequest) (Task[Design], error) {
	if err := r.checkHistoryFields(); err != nil {
		return nil, err
	}
	record := r.History
	r.History = nil
	pick, err := e.PlanDesign(ctx, r)
	if err != nil {
		return nil, err
	}
	if r.Graph.NumEdges() == 0 {
		return nil, fault.Invalid("criterion", "%q chooses by the graph's edges, and there are none; "+
			"give a graph, or leave criterion out", r.Criterion)
	}
	options, _ := r.options(p)          // PlanDesign has checked them,
	p.Warnings, p.spec.Bands = nil, nil // and warned; the bands are for its criterion alone
	cost := history.DesignCost(p.spec, record, history.DesignOptions{Options: options})
	return learnedTask(ctx, e, p, record, cost, "score",
		func(ctx context.Context, m model.Model, l *history.Learned) (*Design, error) {
			d, err := pick(ctx)
			if err != nil {
				return nil, err
			}
			d.Warnings = append(d.Warnings, p.Warnings...)
			d.Errors, err = l.Score(ctx, m, d.Nodes, r.Seed)
			return d, err
		})
}
