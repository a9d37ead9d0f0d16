package greedy

import (
	"cmp"
	"slices"
)

// PoolSize returns how many free nodes a pool holds: size, or enough to leave a real choice for the last pick.
func PoolSize(size, picks int) int {
	const nodesPerPick = 4
	return max(size, nodesPerPick*picks)
}

// Pool narrows the candidates to about size nodes, for a criterion that cannot afford to score them all. A quarter
// are the nodes of the highest priority, which is computed only if needed, and the rest are drawn at random.
// Call Pool before making the criterion.
func (s *Search) Pool(size int, priority func() []float64) {
	c, picks := s.constraints, s.MaxSize()
	numFree := len(s.Candidates) - len(c.Include)
	if size = PoolSize(size, picks); size >= numFree {
		return
	}
	free, rank := c.free(s.numNodes), priority()
	s.shuffle(free)
	ranked := slices.Clone(free)
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(rank[b], rank[a]) })
	top := ranked[:size/4]
	pool := slices.Concat(c.Include, top, except(free, s.numNodes, top)[:size-len(top)])
	if c.Budget > 0 { // so that the pool can meet any budget that the whole graph can
		pool = append(pool, c.byCost(s.numNodes)[:picks]...)
	}
	s.setCandidates(pool, picks)
	s.Warnings.Add("candidate_pool", "Scoring all %d nodes would take too long on this graph, so the choice was "+
		"among %d: the best connected, and others drawn with the seed. Another seed may give other nodes; "+
		"exclude can name the nodes to leave out instead.", numFree, size)
}
