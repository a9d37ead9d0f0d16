package greedy

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
)

// label names group g as the request does, counting from 1.
func (c Constraints) label(g int) string {
	if name := c.Groups[g].Name; name != "" {
		return "group " + fault.Quote(name)
	}
	return fmt.Sprintf("group %d", g+1)
}

// checkGroups checks each group alone, and against Include and Exclude.
func (c Constraints) checkGroups(numNodes int) error {
	if len(c.Groups) == 0 {
		return nil
	}
	lastGroup, included, excluded := make([]int, numNodes), listed(c.Include, numNodes), listed(c.Exclude, numNodes)
	for g, group := range c.Groups {
		for _, node := range group.Nodes {
			if node < 0 || node >= numNodes {
				return fault.Invalid("groups", "%s lists a node that is not in the graph", c.label(g))
			}
			if lastGroup[node] == g+1 {
				return fault.Invalid("groups", "%s lists %s twice; list each node once", c.label(g), c.names(node))
			}
			lastGroup[node] = g + 1
		}
		inside, _ := dense.Partition(group.Nodes, func(node int) bool { return included[node] })
		outside, left := dense.Partition(group.Nodes, func(node int) bool { return excluded[node] })
		switch {
		case group.Min < 0 || group.Max < 0:
			return fault.Invalid("groups", "%s has a negative min or max; give 0 or more", c.label(g))
		case group.Min > len(group.Nodes):
			return fault.Invalid("groups", "%s has min %d, but only %s; lower min, or list more",
				c.label(g), group.Min, fault.Counted(len(group.Nodes), "node"))
		case group.Min > group.Max:
			return fault.Invalid("groups", "%s has min %d, above its max %d; lower min, or raise max",
				c.label(g), group.Min, group.Max)
		case group.Min > len(left):
			return fault.Invalid("groups", "%s has min %d, but exclude takes %s and leaves it %d; lower min, or "+
				"exclude fewer", c.label(g), group.Min, c.names(outside...), len(left))
		case group.Max < len(inside):
			return fault.Invalid("groups", "%s has max %d, but include lists %d of its nodes (%s); raise max, or "+
				"include fewer", c.label(g), group.Max, len(inside), c.names(inside...))
		}
	}
	return nil
}

// checkDistance checks MinDistance alone, and against Include.
func (c Constraints) checkDistance() error {
	switch {
	case !dense.Within(c.MinDistance, 0, math.MaxFloat64):
		return fault.Invalid("min_distance", "is %g; give a positive number, or leave it out", c.MinDistance)
	case c.MinDistance == 0:
		return nil
	case c.Distance == nil:
		return fault.Invalid("min_distance", "needs the nodes' positions, and the graph has none; give it "+
			"coordinates, or leave min_distance out")
	case len(c.Include) == 0:
		return nil
	}
	among := Constraints{MinDistance: c.MinDistance}
	among.Distance = func(i, j int) float64 { return c.Distance(c.Include[i], c.Include[j]) }
	spacing := newSpacing(among, len(c.Include))
	for i, node := range c.Include {
		near, _ := spacing.near(i)
		if others := Remove(near, i); len(others) > 0 {
			other := c.Include[others[0]]
			return fault.Invalid("min_distance", "is %g, but include lists %s and %s, which are %.6g apart; lower "+
				"it, or include only one of them",
				c.MinDistance, c.names(node), c.names(other), c.Distance(node, other))
		}
	}
	return nil
}

// firstSet returns a valid set, or an error that names the conflict. The constraints must each be valid alone.
func (c Constraints) firstSet(ctx context.Context, numNodes int) ([]int, error) {
	w := newCompleter(ctx, c, numNodes, c.MaxSize(numNodes))
	steps := w.firstSetSteps()
	v := w.first(ctx, steps)
	if v == found {
		return w.result, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var advice string
	if size := c.smallerSize(ctx, numNodes, steps/4); size > 0 {
		advice = fmt.Sprintf(", or lower k: a set of %d meets every other constraint", size)
	}
	if v == unknown {
		return nil, fault.Invalid(c.field(), "the search found no set of nodes that meets all of these, though it "+
			"could not rule one out: %s. Relax one of them%s", c.describe(c), advice)
	}
	core := c.core(ctx, numNodes, steps)
	return nil, fault.Invalid(core.field(), "no set of nodes meets all of these: %s. Relax one of them%s",
		core.describe(c), advice)
}

// smallerSize returns the size of a large valid set with fewer than K nodes, or 0.
func (c Constraints) smallerSize(ctx context.Context, numNodes, steps int) int {
	if !c.fixedSize() {
		return 0
	}
	c.AtMost = true
	w := newCompleter(ctx, c, numNodes, min(c.MaxSize(numNodes), c.K-1))
	if w.first(ctx, steps) != found {
		return 0
	}
	w.hold(w.result)
	for _, s := range w.order {
		affordable := c.Budget == 0 || w.spent[len(w.set)]+c.cost(s) <= c.budget()
		if affordable && w.closed[s] == 0 && len(w.set) < w.maxSize {
			w.push(s)
		}
	}
	return len(w.set)
}

// core drops, from impossible constraints, each one without which the rest are still proven impossible. Unless the
// steps run out, those that remain are all part of the conflict. A dropped group keeps its place, without nodes.
func (c Constraints) core(ctx context.Context, numNodes, steps int) Constraints {
	const share = 8 // of the steps, for any one proof
	drops := []func(*Constraints){
		func(c *Constraints) { c.Budget = 0 },
		func(c *Constraints) { c.MinDistance = 0 },
		func(c *Constraints) { c.Include = nil },
		func(c *Constraints) { c.Exclude = nil },
		func(c *Constraints) { c.K = 0 },
	}
	for g := range c.Groups {
		drops = append(drops, func(c *Constraints) {
			c.Groups = slices.Clone(c.Groups)
			c.Groups[g] = Group{}
		})
	}
	for left := steps; left > 0 && len(drops) > 0 && ctx.Err() == nil; drops = drops[1:] {
		rest := c
		drops[0](&rest)
		maxSize := numNodes
		if rest.K > 0 || rest.Budget > 0 {
			maxSize = rest.MaxSize(numNodes)
		}
		w := newCompleter(ctx, rest, numNodes, maxSize)
		if w.first(ctx, steps/share) == impossible {
			c = rest
		}
		left -= w.steps + repairPasses*w.pass
	}
	return c
}

func (c Constraints) field() string {
	if c.MinDistance > 0 {
		return "min_distance"
	}
	return "groups"
}

// describe lists the constraints, with the groups labelled as in all.
func (c Constraints) describe(all Constraints) string {
	const maxGroups = 8
	var parts, groups []string
	add := func(applies bool, format string, args ...any) {
		if applies {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	add(c.K > 0, "k = %d", c.K)
	add(c.MinDistance > 0, "min_distance = %g", c.MinDistance)
	add(c.Budget > 0, "budget = %g", c.Budget)
	add(len(c.Include) > 0, "include (%s)", c.names(c.Include...))
	add(len(c.Exclude) > 0, "exclude (%s)", c.names(c.Exclude...))
	for g, group := range c.Groups {
		var quota []string
		if group.Min > 0 {
			quota = append(quota, fmt.Sprint("min ", group.Min))
		}
		if group.Max < len(group.Nodes) {
			quota = append(quota, fmt.Sprint("max ", group.Max))
		}
		if quota != nil {
			groups = append(groups, fmt.Sprintf("%s (%s)", all.label(g), strings.Join(quota, ", ")))
		}
	}
	parts = append(parts, groups[:min(len(groups), maxGroups)]...)
	add(len(groups) > maxGroups, "and %s", fault.Counted(len(groups)-maxGroups, "more group"))
	return strings.Join(parts, "; ")
}
