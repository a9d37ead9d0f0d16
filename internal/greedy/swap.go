package greedy

import (
	"context"
	"slices"

	"graphpsd/internal/work"
)

// The effort of a search by swaps is counted, never timed, so that a request always gives the same set. The unit is
// one flop of a matrix product. These numbers decide picks, so admission may read them, but never sets them.
const (
	// ScalarOps is what one step of scalar code counts as.
	ScalarOps = 30
	// swapEffort is the allowance in greedy searches: enough for a few passes over the set.
	swapEffort = 14
	// minSwapOps, a few seconds' work, is allowed anyway, so that small problems get their restarts.
	minSwapOps = 1e11
	// startSteps is what a new scorer counts as, in scorings of all candidates.
	startSteps = 4
	// Restarts redraw minRedrawn to maxRedrawn nodes in turn, four times over. Swaps would undo a redraw of one.
	maxRestarts, minRedrawn, maxRedrawn = 24, 2, 7
)

// SwapOps returns the operations that a search by swaps may use, given those of the greedy search.
func SwapOps(greedyOps float64) float64 { return max(swapEffort*greedyOps, minSwapOps) }

// ScanOps counts the search's own passes over the candidates at each step: some 30, and a fixed overhead.
func ScanOps(candidates float64) float64 { return ScalarOps * (30*candidates + 1e4) }

// swapSearch is Fedorov's exchange algorithm: take each node out in turn, and put in the best node for the rest.
type swapSearch struct {
	*Search
	criterion       Criterion
	keepStop        bool // every set must meet the Stop
	steps, maxSteps int  // scorings of all candidates
	stepOps         float64
}

// Swap improves a selection under c, and never makes it worse. With restart, it also searches from random changes
// to the best set, provided that the first search left three quarters of the effort.
func (s *Search) Swap(ctx context.Context, c Criterion, p Selection, restart bool) (Selection, error) {
	p.Gains = nil
	if len(p.Set) == len(s.limits.Include) || len(p.Set) == len(s.Candidates) {
		return p, nil
	}
	greedyOps, stepOps := c.Ops(s.MaxSize(), len(p.Set))
	w := swapSearch{Search: s, criterion: c, keepStop: p.Stopped, stepOps: stepOps}
	w.maxSteps = int(SwapOps(greedyOps) / stepOps)
	set, converged, err := w.descend(ctx, p.Set)
	if err != nil {
		return p, err
	}
	if !converged && !s.Warnings.Has("swaps_unfinished") {
		s.Warnings.Add("swaps_unfinished", "The search by swaps reached its limit of work before it had ruled out "+
			"every swap. The set is no worse than the greedy one, but a single swap may still improve it.")
	}
	if p.Set = set; restart && w.steps <= w.maxSteps/4 {
		p.Set, err = w.restart(ctx, set)
	}
	return p, err
}

// Refine swaps under c, spends any budget that this frees on the best nodes under filler, and returns c's value.
func (s *Search) Refine(ctx context.Context, c, filler Criterion, p Selection,
	restart bool) (Selection, float64, error) {
	p, err := s.Swap(ctx, c, p, restart)
	if err == nil && !p.Stopped {
		p, err = s.grow(work.Silent(ctx), filler.Start, p, p.Set, nil)
	}
	if err != nil {
		return p, 0, err
	}
	p.Gains = nil
	value, err := c.Value(ctx, p.Set)
	return p, value, err
}

// descend swaps until no single swap improves the set, or the effort is spent.
func (w *swapSearch) descend(ctx context.Context, set []int) (_ []int, converged bool, err error) {
	w.steps += startSteps
	sc, err := w.criterion.Start(ctx, set)
	if err != nil {
		return nil, false, err
	}
	set = slices.Clone(set)
	movable := set[len(w.limits.Include):]
	for i, unchanged := 0, 0; unchanged < len(movable); i = (i + 1) % len(movable) {
		if w.steps >= w.maxSteps {
			return set, false, nil
		}
		if err := work.Report(ctx, "refine", w.steps, w.maxSteps); err != nil {
			return nil, false, err
		}
		next, node, err := w.replace(ctx, sc, set, movable[i])
		if err != nil {
			return nil, false, err
		}
		if unchanged++; next != nil {
			sc, movable[i], unchanged = next, node, 1
		}
	}
	return set, true, nil
}

// replace looks for a better node than s. It returns the new set's scorer and that node, or a nil scorer.
func (w *swapSearch) replace(ctx context.Context, sc Scorer, set []int, s int) (Scorer, int, error) {
	w.steps++
	others := Remove(set, s)
	if w.limits.mark(w.chooser.eligible, others, 1) <= 1 {
		return nil, 0, nil
	}
	w.chooser.eligible[s] = false
	rest, incumbent, err := sc.Without(ctx, s)
	if err == nil {
		err = w.chooser.estimate(ctx, rest, nil)
	}
	if err != nil {
		return nil, 0, err
	}
	better, err := w.chooser.decide(ctx, rest, incumbent)
	if w.steps += int(w.chooser.ExtraOps / w.stepOps); better < 0 {
		return nil, 0, err
	}
	w.steps++
	if ok, err := w.admits(ctx, append(others, better)); !ok {
		return nil, 0, err
	}
	return rest, better, rest.Add(ctx, better)
}

func (w *swapSearch) admits(ctx context.Context, set []int) (bool, error) {
	if !w.keepStop {
		return true, nil
	}
	w.steps++
	return w.NewStop()(ctx, set)
}

// restart descends again from the best set so far, with some of its nodes redrawn.
func (w *swapSearch) restart(ctx context.Context, best []int) ([]int, error) {
	bestValue, err := w.criterion.Value(ctx, best)
	for round := 0; err == nil && round < maxRestarts && w.steps < w.maxSteps; round++ {
		set, fixed, ok := slices.Clone(best), len(w.limits.Include), false
		w.shuffle(set[fixed:])
		kept := max(fixed, len(set)-minRedrawn-round%(maxRedrawn-minRedrawn+1))
		var p Selection
		if p, err = w.draw(work.Silent(ctx), set[:kept], best); err != nil || w.keepStop && len(p.Set) > len(best) {
			continue
		}
		if set, _, err = w.descend(ctx, p.Set); err == nil {
			ok, err = w.admits(ctx, set)
		}
		if ok {
			var value float64
			if value, err = w.criterion.Value(ctx, set); beats(value, bestValue) {
				best, bestValue = set, value
			}
		}
	}
	return best, err
}
