package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/greedy/criterion"
	"graphpsd/internal/history"
	"graphpsd/internal/model"
)

// DesignRequest asks which nodes to observe. Zero values are fields left out.
type DesignRequest struct {
	Setting
	K                             *int
	Criterion                     string
	Epsilon, Budget, MaxCondition *float64
	Refine                        bool
	Include, Exclude              []string
	Costs                         []NodeCost
	Groups                        []NodeGroup
	MinDistance                   float64
	Spectrum                      *Spectrum
	NoiseVariance                 *float64
	Seed                          uint64
	MaxRMSE                       *float64 // with a history
	Relative                      bool     // with a history

	atMost bool // K is a ceiling
}

// Design is a set of nodes to observe.
type Design struct {
	Outcome
	Criterion   string
	Nodes       []int // in pick order
	Included    int   // how many of them the request included
	Objective   float64
	Gains       []float64          // nil unless the set is an unrefined greedy one
	Cost        *float64           // nil without costs or a budget
	Diagnostics *model.Diagnostics // nil if a history chose the nodes
	Errors      *history.Errors    // nil without a history
}

// PlanDesign checks a design request.
func (e *Engine) PlanDesign(ctx context.Context, r DesignRequest) (Task[Design], error) {
	if r.K == nil && r.Budget == nil && r.MaxRMSE == nil && r.MaxCondition == nil && len(r.Include) > 0 {
		r.K = new(len(r.Include)) // the set is given, to be scored
	}
	if r.History != nil {
		return e.planLearnedDesign(ctx, r)
	}
	if err := r.checkHistoryFields(); err != nil {
		return nil, err
	}
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	options, err := r.options(p)
	if err != nil {
		return nil, err
	}
	cost := criterion.Cost(p.spec, options)
	if err := e.check(ctx, p, cost, "ask for fewer nodes"); err != nil {
		return nil, err
	}
	if err := options.CheckFeasible(ctx, r.Graph.NumNodes()); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*Design, error) {
		m, err := e.prepare(ctx, p, cost)
		if err != nil {
			return nil, err
		}
		defer e.Stages.Start("design")()
		found, err := criterion.Design(ctx, m, options)
		if err != nil {
			return nil, err
		}
		p.warn(found.Warnings)
		return &Design{
			Outcome: p.Outcome, Criterion: found.Criterion, Nodes: found.Nodes, Objective: found.Objective,
			Gains: found.Gains, Cost: spending(options, found.Nodes), Diagnostics: &found.Diagnostics,
			Included: len(options.Include),
		}, nil
	}, nil
}

func (r DesignRequest) options(p *plan) (o criterion.Options, err error) {
	// In the options, 0 is a field left out.
	err = cmp.Or(notZero("k", r.K), notZero("epsilon", r.Epsilon),
		notZero("budget", r.Budget), notZero("max_condition", r.MaxCondition))
	if err != nil {
		return o, err
	}
	o = criterion.Options{
		Criterion: r.Criterion, Epsilon: valueOf(r.Epsilon), Refine: r.Refine, Seed: r.Seed,
		NoiseVariance: valueOf(r.NoiseVariance),
	}
	if o.Constraints, err = r.constraints(); err != nil {
		return o, err
	}
	if o.Spectrum, err = p.curve(r.Spectrum); err != nil {
		return o, err
	}
	return o, o.Validate(p.spec)
}

func notZero[T int | float64](field string, value *T) error {
	if value != nil && *value == 0 {
		return fault.Invalid(field, "is 0; give a positive number")
	}
	return nil
}

func spending(o criterion.Options, nodes []int) *float64 {
	if o.Costs == nil && o.Budget == 0 {
		return nil
	}
	return new(o.TotalCost(nodes))
}
