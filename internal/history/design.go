package history

import (
	"context"
	"slices"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/criterion"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// foldPool is how many candidates a design has on a fold, or on a network above maxGramNodes. Each takes a row of
// the covariance, and beyond some hundreds another hardly lowers the error.
const foldPool = 512

// DesignOptions says which sensors to look for.
type DesignOptions struct {
	criterion.Options
	MaxRMSE  float64 // asks for the fewest nodes that reach it, and makes K a ceiling; 0 for none
	Relative bool    // weighs each node's error by its own spread
}

// Design picks the nodes that leave the least error variance at all the others, greedily and then by swaps,
// and tells the error to expect. The objective is the mean error variance over all nodes under the covariance.
func (l *Learned) Design(ctx context.Context, m model.Model, o DesignOptions) (*criterion.Result, *Errors, error) {
	var err error
	if o.MaxRMSE > 0 {
		if o.K, err = l.fewest(ctx, m, o); err != nil {
			return nil, nil, err
		}
	}
	r, err := l.choose(ctx, m, o)
	if err != nil {
		return nil, nil, err
	}
	if o.MaxCondition > 0 { // the condition number settles the size, which the folds then take as given
		o.K, o.MaxCondition = len(r.Nodes), 0
	}
	errors, err := l.validate(ctx, m, o, r.Nodes)
	if err == nil && o.MaxRMSE > 0 && errors.RMSE > o.MaxRMSE {
		r.Warnings.Add("max_rmse_not_reached", "With %d nodes, which is all that k and the constraints allow, the "+
			"expected error is still %.3g, above max_rmse = %g. Allow more nodes, or accept a larger error.",
			len(r.Nodes), errors.RMSE, o.MaxRMSE)
	} else if err == nil && o.MaxRMSE > 0 && len(errors.Nodes) == 0 {
		r.Warnings.Add("max_rmse_not_reached", "No node can be left out with an expected error as low as max_rmse = %g, "+
			"so all %d were chosen. Accept a larger error; curve has that of each smaller set.", o.MaxRMSE, len(r.Nodes))
	}
	return r, errors, err
}

// Score tells the error to expect from nodes that were chosen without the history.
func (l *Learned) Score(ctx context.Context, m model.Model, nodes []int, seed uint64) (*Errors, error) {
	given := criterion.Options{Constraints: greedy.Constraints{K: len(nodes), Include: nodes}, Seed: seed}
	return l.validate(ctx, m, DesignOptions{Options: given}, nodes)
}

// newSearch returns a search among about poolSize candidates, which favours those that vary most.
func (l *Learned) newSearch(ctx context.Context, o criterion.Options, poolSize int) *greedy.Search {
	search := greedy.NewSearch(ctx, l.numNodes(), o.Constraints, o.Seed)
	search.Pool(ctx, poolSize, func() []float64 { return l.Scale })
	return search
}

// designWeights returns each node's weight in the objective, and the objective's unit of variance.
func (l *Learned) designWeights(o DesignOptions) ([]float64, float64) {
	if o.Relative {
		return l.counted(slices.Repeat([]float64{1}, l.numNodes())), 1
	}
	weights, unit := l.weights()
	return weights, unit * unit
}

func (l *Learned) choose(ctx context.Context, m model.Model, o DesignOptions) (*criterion.Result, error) {
	poolSize := maxGramNodes
	if l.gram == nil {
		poolSize = foldPool
	}
	search := l.newSearch(ctx, o.Options, poolSize)
	if o.MaxCondition > 0 {
		src, err := information.NewSource(ctx, m, search.Candidates, search.MaxSize())
		if err != nil {
			return nil, err
		}
		search.NewStop = func() greedy.Stop { return information.ConditionStop(src, o.MaxCondition) }
	}
	cov, err := l.wholeRows(ctx, m, search.Candidates)
	if err != nil {
		return nil, err
	}
	weights, unit := l.designWeights(o)
	c := l.Whole.criterion(search.Candidates, cov, weights, l.noise(o.NoiseVariance))
	found, err := search.Greedy(ctx, c)
	if err == nil {
		found, _, err = search.Refine(ctx, c, c, found, o.Refine)
	}
	if err != nil {
		return nil, err
	}
	r := &criterion.Result{Nodes: search.Nodes(found.Set), Warnings: search.Warnings}
	if r.Gains, err = c.Gains(ctx, found.Set); err != nil {
		return nil, err
	}
	perNode := unit / float64(l.numNodes())
	for node, weight := range weights {
		r.Objective += perNode * weight * l.Whole.variance(node)
	}
	for i := range r.Gains {
		r.Gains[i] *= perNode
		r.Objective = max(r.Objective-r.Gains[i], 0)
	}
	if o.MaxCondition > 0 && !found.Stopped {
		r.Warnings.Add("condition_not_reached", "With %d nodes, which is all that k and the constraints allow, the "+
			"condition number is still above max_condition = %g. Allow more nodes, or raise it.", len(r.Nodes), o.MaxCondition)
	}
	return r, nil
}

// firstTry is the size up to which fewest looks first, and then four times as far each time: a try
// costs the folds' covariances, and little for each pick.
const firstTry = 32

// fewest returns the least size whose expected error is at most MaxRMSE, or else the largest that is allowed.
func (l *Learned) fewest(ctx context.Context, m model.Model, o DesignOptions) (int, error) {
	ceiling, first, largest := o.K, 0, 0
	z := sizes{t: float64(l.numRows()), n: float64(l.numNodes())}
	reserved := z.designCost(min(firstTry, ceiling), len(o.Include))
	reserve := func(k int) error {
		work.Free(ctx, reserved)
		reserved = z.designCost(k, len(o.Include))
		return work.Reserve(ctx, reserved)
	}
	o.AtMost = true
	for o.K = min(max(firstTry, len(o.Include)), ceiling); first == 0; o.K = min(4*o.K, ceiling) {
		if err := reserve(o.K); err != nil {
			return 0, err
		}
		errors, err := l.validate(ctx, m, o, nil)
		if err != nil {
			return 0, err
		}
		largest = len(errors.Curve)
		first = 1 + slices.IndexFunc(errors.Curve, func(p CurvePoint) bool { return p.RMSE <= o.MaxRMSE })
		if first == 0 && (largest < o.K || o.K == ceiling) {
			first = largest
		}
	}
	o.AtMost = false
	return l.firstSizeThatReaches(work.Silent(ctx), m, o, max(first, len(o.Include)), largest)
}

// firstSizeThatReaches checks each size from first to largest by itself: under quotas or a budget, the best set of a
// size is not the start of a larger one. The constraints allow the largest, but quotas may rule out the first few.
func (l *Learned) firstSizeThatReaches(
	ctx context.Context, m model.Model, o DesignOptions, first, largest int,
) (int, error) {
	allowed := func(k int) bool {
		o.K = k
		return ctx.Err() == nil && o.CheckFeasible(work.WithAccount(ctx, nil), l.numNodes()) == nil // in DesignCost
	}
	// A refusal may take seconds, where a yes takes none. So come down from the largest, and meet only one more.
	if !allowed(first) {
		refused := first
		for first = largest; first-1 > refused && allowed(first-1); {
			first--
		}
	}
	for k := first; k < largest; k++ {
		if !allowed(k) {
			continue
		}
		if errors, err := l.validate(ctx, m, o, nil); err != nil || errors.RMSE <= o.MaxRMSE {
			return k, err
		}
	}
	return largest, ctx.Err()
}
