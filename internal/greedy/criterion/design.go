package criterion

import (
	"context"
	"fmt"
	"math"

	"graphpsd/internal/fault"
	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// Result is a set of nodes, and how good it is.
type Result struct {
	Criterion   string
	Nodes       []int     // Include first, then in the order of the picks
	Objective   float64   // as the criterion defines it; for some, lower is better
	Gains       []float64 // how much each node improved the objective; nil unless an unrefined greedy set
	Diagnostics model.Diagnostics
	Warnings    fault.Warnings
}

// problem is what a criterion is given. Its search has every allowed node as a candidate.
type problem struct {
	Options
	model  model.Model
	search *greedy.Search
}

// Design picks the nodes. The same model and options always give the same set.
func Design(ctx context.Context, m model.Model, o Options) (*Result, error) {
	if err := o.Validate(m.Spec()); err != nil {
		return nil, err
	}
	p := problem{Options: o, model: m, search: greedy.NewSearch(ctx, m.NumNodes(), o.Constraints, o.Seed)}
	found, objective, err := o.entry().run(ctx, p)
	if err == nil {
		err = work.Report(ctx, "diagnostics", 0, 1)
	}
	if err != nil {
		return nil, err
	}
	r := &Result{Criterion: o.entry().name, Nodes: p.search.Nodes(found.Set), Objective: objective, Gains: found.Gains}
	if r.Diagnostics, err = model.Diagnose(ctx, m, r.Nodes); err != nil {
		return nil, err
	}
	r.Warnings = p.warnings(found, r.Diagnostics)
	return r, nil
}

// pool narrows the candidates to about size nodes. It favours those with the strongest edges, since only hubs see
// the highest frequencies.
func (p problem) pool(ctx context.Context, size int) {
	p.search.Pool(ctx, size, func() []float64 {
		spec, interval := p.model.Spec(), p.model.Range()
		shift, scale := spec.Graph.Operator(spec.Shift), 2/(interval[1]-interval[0])
		strengths := make([]float64, shift.N)
		for node := range strengths {
			var sum float64
			neighbours, weights := shift.Row(node)
			for i, neighbour := range neighbours {
				if int(neighbour) != node {
					sum += math.Abs(scale * weights[i])
				}
			}
			strengths[node] = float64(float32(sum)) // so that rounding breaks no ties
		}
		return strengths
	})
}

// source returns the model's rows among the candidates, and holds the search to MaxCondition. Call it after any pool.
func (p problem) source(ctx context.Context) (information.Source, error) {
	src, err := information.NewSource(ctx, p.model, p.search.Candidates, p.search.MaxSize())
	if p.MaxCondition > 0 {
		p.search.NewStop = func() greedy.Stop { return information.ConditionStop(src, p.MaxCondition) }
	}
	return src, err
}

// limitCondition holds the search to MaxCondition, for a criterion that needs no source. Call it after any pool.
func (p problem) limitCondition(ctx context.Context) (err error) {
	if p.MaxCondition > 0 {
		_, err = p.source(ctx)
	}
	return err
}

// poorCondition is the condition number past which least squares needs more snapshots than anyone has: its relative
// error is about the condition number over the square root of the number of snapshots.
const poorCondition = 1e6

// warnOfLeastSquares tells when least squares would fail on a set of k nodes. That is a verdict only on a set
// chosen for it. One for reconstruction keeps the codes, which programs read, as a side note.
func (p problem) warnOfLeastSquares(w *fault.Warnings, d model.Diagnostics, k int) {
	code, message := "unidentifiable", "These nodes do not determine the spectrum by least squares. "
	switch {
	case !d.Identifiable():
		message += model.Remedy(p.model, d, k)
	case d.Condition > poorCondition:
		code, message = "ill_conditioned", fmt.Sprintf("The rank is full, but the condition number is %.3g, so least "+
			"squares will magnify the noise in a sample covariance. Observe more nodes, or use method=smooth.",
			d.Condition)
	default:
		return
	}
	switch e := p.entry(); {
	case e.leastSquares:
		w.Add(code, "%s", message)
	case e.takesPrior:
		w.Add(code, "This has no bearing on reconstruction, or on the default estimator of the spectrum: only the "+
			"methods ls, nnls and ml would need more or other nodes than these.")
	}
}

// warnings tells what the set cannot do, and which options had no bearing on it.
func (p problem) warnings(found greedy.Selection, d model.Diagnostics) fault.Warnings {
	w, k := p.search.Warnings, len(found.Set)
	p.warnOfLeastSquares(&w, d, k)
	if p.entry().tinyAdvice != "" {
		p.warnOfTinyPicks(&w, found.Set, p.entry().tinyAdvice)
	}
	if p.MaxCondition > 0 && !found.Stopped && d.Condition > p.MaxCondition {
		w.Add("condition_not_reached", "With %d nodes, which is all that k and the constraints allow, the condition "+
			"number is still above max_condition = %g. Allow more nodes, raise max_condition, or use fewer unknowns "+
			"(bands, or a lower order in the vertex domain).", k, p.MaxCondition)
	}
	if p.Costs != nil && p.Budget == 0 {
		w.Add("unused_option", "The costs had no bearing on the choice, because there is no budget. "+
			"Give one to weigh them.")
	}
	if p.Epsilon != 0 && !p.entry().leastSquares {
		w.Add("unused_option", "The field epsilon has no bearing on the criterion %q, whose prior plays its part.",
			p.Criterion)
	}
	if p.Seed != 0 && !p.search.UsedSeed() {
		w.Add("unused_option", "The seed had no bearing on the choice, because this design draws nothing at random.")
	}
	return w
}
