package greedy

import (
	"slices"
	"sort"
)

// spacing finds the nodes that are too near to a node. By the triangle inequality, their distances from a fixed
// origin differ from its own by less than the limit, so only that ring of nodes is measured.
type spacing struct {
	distance func(i, j int) float64
	limit    float64
	radius   []float64 // from the origin
	outwards []int     // the nodes by radius

	known   map[int][]int
	entries int // in known
}

// spacingLimit is MinDistance with room for rounding, so that 0.1 and 0.3 are 0.2 apart.
func (c Constraints) spacingLimit() float64 { return c.MinDistance * (1 - 1e-9) }

func newSpacing(c Constraints, numNodes int) *spacing {
	p := &spacing{distance: c.Distance, limit: c.spacingLimit(), known: map[int][]int{}}
	p.radius = p.fromFarthest(0, numNodes)
	p.outwards = ascending(p.radius)
	return p
}

// fromFarthest returns each node's distance from the node farthest from start, which is on the edge of the network.
func (p *spacing) fromFarthest(start, numNodes int) []float64 {
	radius := make([]float64, numNodes)
	for range 2 {
		for s := range radius {
			radius[s] = p.distance(start, s)
		}
		start = slices.Index(radius, slices.Max(radius))
	}
	return radius
}

// near returns the nodes too near to s, with s itself, and how many distances it had to measure.
func (p *spacing) near(s int) (nodes []int, measured int) {
	const keptPerNode, minKept = 8, 1 << 20 // entries; the lists of a valid set in the plane have at most 6 N
	if nodes, ok := p.known[s]; ok {
		return nodes, 0
	}
	width := p.limit + 1e-7*p.radius[s] // the margin covers the rounding of a great circle
	first := sort.Search(len(p.outwards), func(i int) bool { return p.radius[p.outwards[i]] >= p.radius[s]-width })
	for _, t := range p.outwards[first:] {
		if p.radius[t] > p.radius[s]+width {
			break
		}
		if measured++; p.distance(s, t) < p.limit {
			nodes = append(nodes, t)
		}
	}
	if p.entries += len(nodes); p.entries > keptPerNode*len(p.radius)+minKept {
		clear(p.known)
		p.entries = len(nodes)
	}
	p.known[s] = nodes
	return nodes, measured
}
