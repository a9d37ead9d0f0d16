package greedy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"graphpsd/internal/linalg"
)

// Constraints say which sets are allowed. Zero values stand for no constraint.
type Constraints struct {
	K                int // how many nodes, Include counted; with a Budget, 0 means as many as it buys
	Include, Exclude []int
	Costs            []float64 // nil for all 1, or one for each node
	Budget           float64
	MaxCondition     float64 // makes K a ceiling; see Search.NewStop
	AtMost           bool    // makes K a ceiling
	Groups           []Group // which may overlap
	MinDistance      float64 // between any two nodes of the set

	Distance func(i, j int) float64 // a metric; nil if the nodes have no positions
	Name     func(node int) string  // for messages; nil for the node's number
}

// A Group is a quota: the set has from Min to Max of its nodes.
type Group struct {
	Name     string // for messages; may be empty
	Nodes    []int
	Min, Max int
}

// coupled reports whether one pick can rule out another, but for the budget. A search must then look ahead.
func (c Constraints) coupled() bool { return len(c.Groups) > 0 || c.MinDistance > 0 }

// MeetsGroups reports whether the nodes give every group its Min. A prefix of a valid set meets every other
// constraint but K, so this tells whether it would do as a smaller set.
func (c Constraints) MeetsGroups(nodes []int) bool {
	sorted := slices.Sorted(slices.Values(nodes))
	return !slices.ContainsFunc(c.Groups, func(group Group) bool {
		return len(places(sorted, group.Nodes)) < group.Min
	})
}

// places returns where in the sorted list those of the nodes are that it has.
func places(sorted, nodes []int) (at []int) {
	for _, node := range nodes {
		if i, ok := slices.BinarySearch(sorted, node); ok {
			at = append(at, i)
		}
	}
	return at
}

// fixedSize reports whether the set must have K nodes, no fewer.
func (c Constraints) fixedSize() bool { return c.K > 0 && c.MaxCondition == 0 && !c.AtMost }

// budget is the Budget with room for rounding, so that 0.3 buys 0.1 and 0.2.
func (c Constraints) budget() float64 { return c.Budget * (1 + 1e-12) }

func (c *Constraints) cost(node int) float64 {
	if c.Costs == nil {
		return 1
	}
	return c.Costs[node]
}

// TotalCost returns what the nodes cost together.
func (c Constraints) TotalCost(nodes []int) (sum float64) {
	for _, node := range nodes {
		sum += c.cost(node)
	}
	return sum
}

// free returns the nodes that are neither included nor excluded, ascending.
func (c Constraints) free(numNodes int) []int {
	return except(linalg.Sequence(numNodes), numNodes, slices.Concat(c.Include, c.Exclude))
}

// except deletes the listed nodes, in O(numNodes) time.
func except(nodes []int, numNodes int, list []int) []int {
	in := listed(list, numNodes)
	return slices.DeleteFunc(nodes, func(node int) bool { return in[node] })
}

func listed(list []int, numNodes int) []bool {
	in := make([]bool, numNodes)
	for _, node := range list {
		in[node] = true
	}
	return in
}

// byCost returns Include, then the free nodes from the cheapest on. Each prefix is the cheapest set of its size.
func (c Constraints) byCost(numNodes int) []int {
	free := c.free(numNodes)
	if c.Costs != nil {
		sortBy(free, c.Costs)
	}
	return slices.Concat(c.Include, free)
}

// MaxSize returns the size of the largest set that K and the budget allow.
func (c Constraints) MaxSize(numNodes int) int {
	if c.Budget == 0 || c.fixedSize() {
		return c.K
	}
	count, spent := 0, 0.0
	for _, node := range c.byCost(numNodes) {
		if spent += c.cost(node); spent > c.budget() {
			break
		}
		count++
	}
	return min(count, cmp.Or(c.K, count))
}

// limits are the Constraints with the candidates, none of them excluded, in place of the nodes.
type limits struct {
	Constraints
	maxSize   int
	byCost    []int      // nil without a budget
	completer *completer // nil unless the constraints are coupled
}

func newLimits(ctx context.Context, c Constraints, candidates []int, maxSize int) limits {
	l := limits{Constraints: c, maxSize: maxSize}
	l.Include, l.Exclude, l.Costs, l.Groups = places(candidates, c.Include), nil, nil, slices.Clone(c.Groups)
	l.Distance = func(s, t int) float64 { return c.Distance(candidates[s], candidates[t]) }
	for g, group := range c.Groups {
		l.Groups[g].Nodes = places(candidates, group.Nodes)
	}
	if c.Budget > 0 {
		for _, node := range candidates {
			l.Costs = append(l.Costs, c.cost(node))
		}
		l.byCost = ascending(l.Costs)
	}
	if c.coupled() {
		l.completer = newCompleter(ctx, l.Constraints, len(candidates), maxSize)
	}
	return l
}

// mark sets eligible[s] for the candidates that may join the set, which can take so many more nodes, and counts
// them. Every search asks it before each pick, so a constraint that is enforced here holds for all of them.
// With one slot left, each of them makes a valid set. With more, coupled constraints need a lookahead too.
func (l limits) mark(eligible []bool, set []int, slots int) (count int) {
	for s := range eligible {
		eligible[s] = true
	}
	for _, s := range set {
		eligible[s] = false
	}
	if l.Budget > 0 {
		l.markAffordable(eligible, set, slots)
	}
	if l.completer != nil {
		l.completer.hold(set)
		l.completer.restrict(eligible, slots)
	}
	for _, ok := range eligible {
		if ok {
			count++
		}
	}
	return count
}

func (l limits) markAffordable(eligible []bool, set []int, slots int) {
	maxCost := l.budget() - l.TotalCost(set)
	if l.fixedSize() { // leave enough for the cheapest way to complete the set, so that no search meets a dead end
		reserve, left := 0.0, slots-1
		for _, s := range l.byCost {
			if eligible[s] && left == 0 {
				maxCost = max(maxCost-reserve, l.Costs[s]) // s is affordable, whatever the rounding
				break
			} else if eligible[s] {
				reserve, left = reserve+l.Costs[s], left-1
			}
		}
	}
	for s, cost := range l.Costs {
		eligible[s] = eligible[s] && cost <= maxCost
	}
}

// weights returns cost^−exponent for each candidate, up to a common factor.
func (l limits) weights(exponent float64) []float64 {
	const minShare = 1e-30 // of the budget; keeps the weights finite, so that nodes of cost 0 still rank by gain
	weights := make([]float64, len(l.Costs))
	for s, cost := range l.Costs {
		weights[s] = math.Pow(max(cost/l.budget(), minShare), -exponent)
	}
	return weights
}
