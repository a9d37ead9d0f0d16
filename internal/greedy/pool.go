package greedy

import (
	"cmp"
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
func (s *Search) Pool(size int, priority func() []float64) {
	c, picks := s.constraints, s.MaxSize()
	numFree := len(s.Candidates) - len(c.Include)
	if size = PoolSize(size, picks); size >= numFree {
		return
	}
	free, rank := c.free(s.numNodes), priority()
	s.shuffle(free)
	if c.coupled() {
		free = s.forGroups(free, size/4)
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
	s.setCandidates(pool, picks)
	s.Warnings.Add("candidate_pool", "Scoring all %d nodes would take too long on this graph, so the choice was "+
		"among %d: the best connected (with a history, those that vary most), and others drawn with the seed. "+
		"Another seed may give other nodes; exclude can name the nodes to leave out instead.", numFree, size)
}

// highest returns the count nodes of the highest rank, in order, with ties in the order given. It keeps only those,
// since a stable sort of a million nodes takes a second that cannot be cancelled.
func highest(nodes []int, rank []float64, count int) []int {
	descending := func(a, b int) int { return cmp.Compare(rank[b], rank[a]) }
	var top []int
	trim := func() {
		slices.SortStableFunc(top, descending)
		top = top[:min(count, len(top))]
	}
	last := -1 // the lowest of count nodes seen so far; a later node must beat it
	for _, node := range nodes {
		if count == 0 || last >= 0 && descending(node, last) >= 0 {
			continue
		}
		if top = append(top, node); len(top) == 2*count {
			trim()
			last = top[count-1]
		}
	}
	trim()
	return top
}

// forGroups drops the nodes that Include or a Max of 0 rules out. It moves about count nodes to the front, shared
// among the groups by their Min, so that a small group too has a choice within the pool.
func (s *Search) forGroups(nodes []int, count int) []int {
	p := newPartial(s.constraints, s.numNodes, s.MaxSize())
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
