package greedy

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// Whether any set meets overlapping Groups or a MinDistance is NP-complete: they hold set cover and independent
// set. So a completer backtracks within a counted effort, and may end without an answer, as it does when its
// context ends.
type verdict int

const (
	found verdict = iota
	impossible
	unknown
)

// The effort, in steps of a few nanoseconds. Each allowance is a fixed part, which settles small problems exactly,
// and a number of passes, which lets easy problems of any size through.
const (
	firstSetSteps, firstSetPasses = 1e8, 64 // to find a first valid set
	repairSteps, repairPasses     = 1e5, 8  // to find one with a given node, from one without
	pickSteps, pickPasses         = 4e6, 256
	maxFirstSetSteps              = 1e9 // some seconds, which a client waits even for a job
)

// A completer extends a partial set to a valid one.
type completer struct {
	*partial
	pass int // the steps of completing a set without backtracking, roughly

	order   []int   // in which nodes are tried
	members [][]int // of each group, in that order
	limit   int     // on steps
	result  []int
}

// newCompleter returns one that is of no use once ctx has ended.
func newCompleter(ctx context.Context, c Constraints, numNodes, maxSize int) *completer {
	w := &completer{partial: newPartial(ctx, c, numNodes, maxSize)}
	size := w.minSize
	for _, group := range c.Groups {
		w.pass += 4 * len(group.Nodes)
		size += group.Min
	}
	size = min(size, maxSize)
	w.pass += 8*numNodes + size*(64+8*len(c.Groups))
	if w.byCost != nil {
		w.pass += size * numNodes
	}
	if ctx.Err() == nil {
		w.arrange(0)
	}
	return w
}

// arrange sets the order in which nodes are tried. Cheap nodes spare the budget, those in many groups spare slots,
// and a sweep from the edge of the network packs nodes closely. Later attempts vary the sweep and break ties anew.
func (w *completer) arrange(attempt int) {
	n, random := len(w.closed), rand.New(rand.NewPCG(uint64(attempt), 0))
	switch {
	case w.spacing != nil && attempt == 0:
		w.order = slices.Clone(w.spacing.outwards)
	case w.spacing != nil && attempt%4 != 3:
		w.order = ascending(w.spacing.fromFarthest(random.IntN(n), n))
	default:
		w.order = random.Perm(n)
	}
	switch {
	case w.byCost != nil && attempt%2 == 0:
		sortBy(w.order, w.Costs)
	case len(w.layers) > 1 && attempt%4 < 2:
		needs := make([]float64, n) // negated, so that the most needed come first
		for _, group := range w.Groups {
			for _, s := range group.Nodes {
				needs[s] -= float64(min(group.Min, 1))
			}
		}
		sortBy(w.order, needs)
	}
	w.members = make([][]int, len(w.Groups))
	for _, s := range w.order {
		for _, g := range w.groupsOf[s] {
			w.members[g] = append(w.members[g], s)
		}
	}
}

// first looks for a valid set with the included nodes, within about so many steps. Backtracking seldom undoes an
// early mistake, so it starts again in other orders, with more steps each time.
func (w *completer) first(ctx context.Context, steps int) verdict {
	const shortAttempts = 32 // the steps would last for so many of the first attempt
	if ctx.Err() != nil {
		return unknown
	}
	w.hold(w.Include)
	end, allowed := w.steps+steps, max(steps/(2*shortAttempts), repairPasses*w.pass)
	for attempt := 1; ; attempt++ {
		if v := w.complete(ctx, min(allowed, end-w.steps)); v != unknown || w.steps >= end || ctx.Err() != nil {
			return v
		}
		w.arrange(attempt)
		w.steps += w.pass
		allowed += allowed / 4
	}
}

func (w *completer) firstSetSteps() int {
	return min(firstSetSteps+firstSetPasses*w.pass, maxFirstSetSteps)
}

// complete looks for a valid set that begins with the one held, and leaves it in result.
func (w *completer) complete(ctx context.Context, steps int) verdict {
	w.limit = w.steps + steps
	return w.branch(ctx, -1, 0)
}

// branch tries each open node of the tightest group, or of all if no group is short, and closes those that fail.
// The caller has closed the nodes before from in the list of the group parent.
func (w *completer) branch(ctx context.Context, parent, from int) verdict {
	if !w.viable() {
		return impossible
	}
	g, nodes, size := w.tightest(), w.order, len(w.set)
	if g >= 0 {
		nodes = w.members[g]
	} else if size >= w.minSize {
		w.result = slices.Clone(w.set)
		return found
	}
	if g != parent {
		from = 0
	}
	var failed []int
	defer func() { w.close(failed, -1) }()
	for i := from; i < len(nodes); i++ {
		if w.steps++; w.closed[nodes[i]] > 0 {
			continue
		}
		if w.steps > w.limit || ctx.Err() != nil {
			return unknown
		}
		w.push(nodes[i])
		v := w.branch(ctx, g, i+1)
		if w.truncate(size); v != impossible {
			return v
		}
		failed = append(failed, nodes[i])
		if w.close(nodes[i:i+1], 1); !w.viable() {
			break
		}
	}
	return impossible
}

// repair looks for a valid set that begins with the one held and s, near to the valid set known. It keeps all of
// known that it can, then gives up more and more of it, nearest to s first, and at last searches afresh.
func (w *completer) repair(ctx context.Context, s int, known []int) verdict {
	const growth = 3
	before := len(w.set)
	defer w.truncate(before)
	if w.push(s); !w.viable() {
		return impossible
	}
	if w.spacing != nil {
		known = slices.Clone(known)
		slices.SortStableFunc(known, func(a, b int) int { return cmp.Compare(w.Distance(s, b), w.Distance(s, a)) })
	}
	for _, t := range known {
		if size := len(w.set); w.closed[t] == 0 && (size < w.minSize || w.helps(t)) {
			if w.push(t); !w.viable() {
				w.truncate(size)
			}
		}
	}
	for dropped := 1; ; dropped *= growth {
		if v := w.complete(ctx, repairSteps+repairPasses*w.pass); v == found || len(w.set) == before+1 {
			return v
		}
		w.truncate(max(len(w.set)-dropped, before+1))
	}
}
