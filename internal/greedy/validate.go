package greedy

import (
	"cmp"
	"context"
	"math"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// maxNodeCost keeps every sum of costs finite.
const maxNodeCost = 1e100

// Validate makes the checks that need no search, in O(N log N) time. Without Groups or MinDistance, they prove that
// some set of the nodes meets the constraints.
func (c Constraints) Validate(numNodes int) error {
	err := cmp.Or(c.checkNumbers(), c.checkLists(numNodes), c.checkCosts(numNodes), c.checkSize(numNodes))
	if err != nil {
		return err
	}
	return cmp.Or(c.checkBudget(numNodes), c.checkGroups(numNodes), c.checkDistance())
}

// CheckFeasible is Validate, and under Groups or MinDistance a search for a valid set, which may take seconds.
// It reserves the search's cost while that runs.
func (c Constraints) CheckFeasible(ctx context.Context, numNodes int) error {
	if err := c.Validate(numNodes); err != nil || !c.coupled() {
		return err
	}
	cost := work.Cost{Bytes: c.LookaheadCost(numNodes).Bytes, Flops: work.ScalarFlops * firstSetSteps}
	if err := work.Reserve(ctx, cost); err != nil {
		return err
	}
	defer work.Free(ctx, cost)
	_, err := c.firstSet(ctx, numNodes)
	return cmp.Or(ctx.Err(), err)
}

func (c Constraints) names(nodes ...int) string {
	if c.Name == nil {
		c.Name = strconv.Itoa
	}
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = c.Name(node)
	}
	return fault.List(names)
}

func (c Constraints) checkNumbers() error {
	switch {
	case !dense.Within(c.Budget, 0, math.MaxFloat64):
		return fault.Invalid("budget", "is %g; give a positive number, or leave it out", c.Budget)
	case c.MaxCondition != 0 && !dense.Within(c.MaxCondition, 1, math.MaxFloat64):
		return fault.Invalid("max_condition", "is %g, but no condition number is below 1; "+
			"give a larger one, such as 1000", c.MaxCondition)
	}
	return nil
}

func (c Constraints) checkLists(numNodes int) error {
	listed := make(map[int]string, len(c.Include)+len(c.Exclude))
	var both []int
	check := func(field string, nodes []int) error {
		for _, node := range nodes {
			switch {
			case node < 0 || node >= numNodes:
				return fault.Invalid(field, "lists a node that is not in the graph; use the graph's names")
			case listed[node] == field:
				return fault.Invalid(field, "lists %s twice; list each node once", c.names(node))
			case listed[node] != "":
				both = append(both, node)
			}
			listed[node] = field
		}
		return nil
	}
	if err := cmp.Or(check("include", c.Include), check("exclude", c.Exclude)); err != nil || both == nil {
		return err
	}
	return fault.Invalid("exclude", "include and exclude both list %s; take each out of one list", c.names(both...))
}

func (c Constraints) checkCosts(numNodes int) error {
	if c.Costs != nil && len(c.Costs) != numNodes {
		return fault.Invalid("costs", "has %d entries for %d nodes; give one for each node", len(c.Costs), numNodes)
	}
	for node, cost := range c.Costs {
		if !dense.Within(cost, 0, maxNodeCost) {
			return fault.Invalid("costs", "the cost of %s is %g; give one from 0 to %g, or exclude the node",
				c.names(node), cost, maxNodeCost)
		}
	}
	return nil
}

func (c Constraints) checkSize(numNodes int) error {
	switch left := numNodes - len(c.Exclude); {
	case c.K < 0:
		return fault.Invalid("k", "is %d; ask for 1 to %d nodes", c.K, numNodes)
	case c.K == 0 && c.Budget == 0:
		return fault.Invalid("k", "is missing or 0; ask for 1 to %d nodes, or give a budget", numNodes)
	case c.K > numNodes:
		return fault.Invalid("k", "is %d, but there are only %d nodes; ask for %[2]d or fewer", c.K, numNodes)
	case left == 0:
		return fault.Invalid("exclude", "lists every node; leave some to choose from")
	case c.K > left:
		return fault.Invalid("k", "is %d, but exclude leaves only %d of the %d nodes; lower k, or exclude fewer",
			c.K, left, numNodes)
	case c.K > 0 && c.K < len(c.Include):
		return fault.Invalid("k", "is %d, but include lists %d nodes, and k counts them; raise k, or include fewer",
			c.K, len(c.Include))
	}
	return nil
}

func (c Constraints) checkBudget(numNodes int) error {
	if c.Budget == 0 {
		return nil
	}
	if cost := c.TotalCost(c.Include); cost > c.budget() {
		return fault.Invalid("budget", "is %g, but the nodes of include (%s) cost %g; raise it, "+
			"or give those you already own a cost of 0", c.Budget, c.names(c.Include...), cost)
	}
	minSize := 1
	if c.fixedSize() {
		minSize = c.K
	}
	cheapest := c.byCost(numNodes)[:minSize]
	switch cost := c.TotalCost(cheapest); {
	case cost <= c.budget():
		return nil
	case minSize == 1:
		return fault.Invalid("budget", "is %g, but the cheapest node (%s) costs %g; raise it",
			c.Budget, c.names(cheapest...), cost)
	default:
		return fault.Invalid("budget", "is %g, but the cheapest set of k = %d nodes (%s) costs %g; raise it, lower k, "+
			"or leave k out to get as many nodes as it buys", c.Budget, c.K, c.names(cheapest...), cost)
	}
}
