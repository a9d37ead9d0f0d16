package greedy

import (
	"cmp"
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

	Name func(node int) string // for messages; nil for the node's number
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
	listed := make([]bool, numNodes)
	for _, node := range list {
		listed[node] = true
	}
	return slices.DeleteFunc(nodes, func(node int) bool { return listed[node] })
}

// byCost returns Include, then the free nodes from the cheapest on. Each prefix is the cheapest set of its size.
func (c Constraints) byCost(numNodes int) []int {
	free := c.free(numNodes)
	if c.Costs != nil {
		slices.SortFunc(free, func(a, b int) int { return cmp.Or(cmp.Compare(c.Costs[a], c.Costs[b]), a-b) })
	}
	return slices.Concat(c.Include, free)
}

// MaxSize returns the size of the largest allowed set.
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
	maxSize int
	byCost  []int // nil without a budget
}

func newLimits(c Constraints, candidates []int, maxSize int) limits {
	l := limits{Constraints: c, maxSize: maxSize}
	l.Include, l.Exclude, l.Costs = nil, nil, nil
	for _, node := range c.Include {
		s, _ := slices.BinarySearch(candidates, node)
		l.Include = append(l.Include, s)
	}
	if c.Budget > 0 {
		for _, node := range candidates {
			l.Costs = append(l.Costs, c.cost(node))
		}
		l.byCost = linalg.Ascending(l.Costs)
	}
	return l
}

// mark sets eligible[s] for the candidates that may join the set, and counts them. Every search asks it before
// each pick, so a constraint that is enforced here holds for all of them.
func (l limits) mark(eligible []bool, set []int) int {
	for s := range eligible {
		eligible[s] = true
	}
	for _, s := range set {
		eligible[s] = false
	}
	count := len(eligible) - len(set)
	if l.Budget == 0 {
		return count
	}
	maxCost := l.budget() - l.TotalCost(set)
	if l.fixedSize() { // leave enough for the cheapest way to complete the set, so that no search meets a dead end
		reserve, left := 0.0, l.maxSize-len(set)-1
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
		if eligible[s] && cost > maxCost {
			eligible[s] = false
			count--
		}
	}
	return count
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
