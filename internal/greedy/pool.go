package greedy

import (
	"context"
	"slices"

	"graphpsd/internal/linalg/dense"
)

// PoolSize returns how many free nodes a pool holds: size, or enough to leave a real choice for the last pick.
func PoolSize(size, picks int) int {
	const nodesPerPick = 4
	return max(size, nodesPerPick*picks)
}

// Pool narrows the candidates to about size nodes, for a criterion that cannot afford to score them all. A quarter
// are the nodes of the highest priority, which is computed only if needed, and the rest are drawn at random.
// Call Pool before making the criterion.
func (s *Search) Pool(ctx context.Context, size int, priority func() []float64) {
	c, picks := s.constraints, s.MaxSize()
	numFree := len(s.Candidates) - len(c.Include)
	if size = PoolSize(size, picks); size >= numFree {
		return
	}
	free, rank := c.free(s.numNodes), priority()
	s.shuffle(free)
	if c.coupled() {
		free = s.forGroups(ctx, free, size/4)
		size = min(size, len(free))
	}
	top := highest(free, rank, size/4)
	pool := slices.Concat(c.Include, top, except(free, s.numNodes, top)[:size-len(top)])
	// The pool must be able to meet any constraints that the whole graph can.
	if c.coupled() {
		pool = append(pool, s.valid...)
	} else if c.Budget > 0 {
		pool = append(pool, c.byCost(s.numNodes)[:picks]...)
	}
	s.setCandidates(ctx, pool, picks)
	s.Warnings.Add("candidate_pool", "Scoring all %d nodes would take too long on this graph, so the choice was "+
		"among %d: the best connected (with a history, those that vary most), and others drawn with the seed. "+
		"Another seed may give other nodes; exclude can name the nodes to leave out instead.", numFree, size)
}

// highest returns the count nodes of the highest rank, in order, with ties in the order given.
func highest(nodes []int, rank []float64, count int) []int {
	return sortBy(slices.Clone(nodes), dense.Scaled(-1, rank))[:min(count, len(nodes))]
}

// forGroups drops the nodes that Include or a Max of 0 rules out. It moves about count nodes to the front, shared
// among the groups by their Min, so that a small group too has a choice within the pool.
func (s *Search) forGroups(ctx context.Context, nodes []int, count int) []int {
	p := newPartial(ctx, s.constraints, s.numNodes, s.MaxSize())
	p.hold(p.Include)
	nodes = slices.DeleteFunc(nodes, func(node int) bool { return p.closed[node] > 0 })
	lacking, taken := 0, make([]int, len(p.Groups))
	for g := range p.Groups {
		lacking += p.lacks(g)
	}
	front, back := dense.Partition(nodes, func(node int) (wanted bool) {
		for _, g := range p.groupsOf[node] {
			wanted = wanted || taken[g]*lacking < count*p.lacks(g)
			taken[g]++
		}
		return wanted
	})
	return append(front, back...)
}
