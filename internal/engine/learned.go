package engine

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// The files learned*.go plan the use cases for a request with a history.

// learnedTask checks the cost of learning from a history and of then running a use case, whose own cost is
// given. The task that it returns does both. The model is nil if the graph has no edges.
func learnedTask[R any](ctx context.Context, e *Engine, p *plan, record *history.Record, own work.Cost, stage string,
	run func(context.Context, model.Model, *history.Learned) (*R, error),
) (_ Task[R], err error) {
	if p.spec.Bands != nil {
		return nil, fault.Invalid("bands", "a history gives the power at every frequency; leave out bands, or history")
	}
	const less = "send a history with fewer snapshots or nodes"
	total := own.Plus(learningCost(ctx, e, record, history.NewRecipe(p.spec, record, nil)))
	hasEdges := p.Graph.NumEdges() > 0
	if hasEdges {
		err = e.check(ctx, p, total, less)
	} else {
		err = e.Limiter.Check(total, "Ask for less, or "+less)
	}
	return func(ctx context.Context) (_ *R, err error) {
		var m model.Model
		if hasEdges {
			if m, err = e.prepare(ctx, p, work.Cost{}); err != nil {
				return nil, err
			}
		}
		end := e.Stages.Start("learn")
		learned, err := learn(ctx, e, p, record, history.NewRecipe(p.spec, record, m))
		if end(); err != nil {
			return nil, err
		}
		p.warn(learned.Warnings)
		if err := work.Reserve(ctx, own); err != nil {
			return nil, err
		}
		defer e.Stages.Start(stage)()
		return run(ctx, m, learned)
	}, err
}

// replacedByHistory refuses a field that was given beside a history.
func replacedByHistory(field string, given bool) error {
	if !given {
		return nil
	}
	return fault.Invalid(field, "cannot be used with history, which takes its place; leave out one of them")
}

// learningCost is what learn will take at most. Of it, the recipe's Bytes stay reserved.
func learningCost(ctx context.Context, e *Engine, r *history.Record, recipe history.Recipe) work.Cost {
	if e.Learned == nil {
		return recipe.Cost
	}
	encoding := work.Cost{Bytes: float64(recipe.Bytes)}
	if e.Learned.HasLearned(ctx, r.Origin(), recipe.Variant) {
		return encoding.Plus(encoding)
	}
	return recipe.Cost.Plus(encoding)
}

// learn asks the cache, or follows the recipe if there is none.
func learn(ctx context.Context, e *Engine, p *plan, r *history.Record, recipe history.Recipe) (*history.Learned, error) {
	if e.Learned != nil {
		learned, warnings, err := e.Learned.Learned(ctx, r.Origin(), recipe)
		p.warn(warnings)
		return learned, err
	}
	if err := work.Reserve(ctx, recipe.Cost); err != nil {
		return nil, err
	}
	defer work.Free(ctx, work.Cost{Bytes: recipe.Cost.Bytes - float64(recipe.Bytes), Flops: recipe.Cost.Flops})
	return recipe.Learn(work.WithAccount(ctx, nil))
}
