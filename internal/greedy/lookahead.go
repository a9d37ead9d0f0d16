package greedy

import (
	"context"
	"math"
	"slices"

	"graphpsd/internal/work"
)

// A lookahead keeps a growing set from dead ends. It always knows a valid set that holds the picks so far, and
// admits a pick only with another such set. The nodes of the one that it knows need no search, so some pick is
// always left.
type lookahead struct {
	*completer
	known   []int
	refused []bool // a node that fits no completion of a set fits none of a larger one
	gaveUp  bool   // some node was refused without proof
}

// pick returns the best eligible node with which the set can be completed. c holds the scorer's estimates.
func (a *lookahead) pick(ctx context.Context, c *chooser, sc Scorer) (int, error) {
	for end := a.steps + pickSteps + pickPasses*a.pass; a.steps < end; a.steps += 4 * len(c.eligible) {
		s, err := c.decide(ctx, sc, math.Inf(-1))
		if err != nil || slices.Contains(a.known, s) {
			return s, err
		}
		if s < 0 {
			break
		}
		v := a.repair(ctx, s, a.known)
		if v == found {
			a.known = a.result
			return s, nil
		}
		a.refused[s], c.eligible[s], a.gaveUp = true, false, a.gaveUp || v == unknown
		if err := ctx.Err(); err != nil {
			return -1, err
		}
	}
	a.gaveUp = true
	clear(c.eligible)
	for _, s := range a.known {
		c.eligible[s] = a.closed[s] == 0
	}
	return c.decide(ctx, sc, math.Inf(-1))
}

// narrow takes the refused nodes out of the eligible ones, and if only the groups' Min keep the set growing, those
// that bring it no nearer to them. It returns how many are left.
func (a *lookahead) narrow(eligible []bool, onlyForGroups bool) (count int) {
	for s := range eligible {
		if eligible[s] = eligible[s] && !a.refused[s] && (!onlyForGroups || a.helps(s)); eligible[s] {
			count++
		}
	}
	return count
}

// LookaheadCost bounds the memory, and estimates the work, that Groups and MinDistance add to a search.
func (c Constraints) LookaheadCost(numNodes int) work.Cost {
	if !c.coupled() {
		return work.Cost{}
	}
	const bytesPerNode, bytesPerMember, stepsPerEntry = 512, 96, 64
	n, k, members := float64(numNodes), float64(c.MaxSize(numNodes)), 0.0
	for _, group := range c.Groups {
		members += float64(len(group.Nodes) + 1)
	}
	perPick := pickSteps + stepsPerEntry*(n+members+k*float64(len(c.Groups)))
	return work.Cost{
		Bytes: 1<<25 + bytesPerNode*(n+k) + bytesPerMember*members,
		Flops: work.ScalarFlops * (firstSetSteps + float64(c.GreedyRuns())*k*perPick),
	}
}
