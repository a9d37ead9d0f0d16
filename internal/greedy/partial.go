package greedy

import (
	"context"
	"slices"
)

// maxLayers is how many layers the bounds use. A group that fits in none is still enforced, but bounded alone.
const maxLayers = 8

// partial is a set in the making, under Groups and MinDistance. Nodes come and go as on a stack. A node is open
// while it could be added without breaking a group's Max or the MinDistance.
type partial struct {
	Constraints
	minSize, maxSize int
	spacing          *spacing // nil without MinDistance
	groupsOf         [][]int
	// A layer lists groups that share no node, such as regions, so that their quotas add up.
	layers  [][]int
	layerOf []int // of each group, or −1
	byCost  []int // nil unless costs count

	set          []int
	spent        []float64 // on each prefix of the set
	closed       []int     // for each node, the number of reasons why it is not open
	numOpen      int
	chosen, open []int // in each group
	steps        int   // counts the work, which is never timed, so that a request always gives the same set
}

// newPartial returns the empty set, with the excluded nodes closed. Once ctx has ended it lacks some constraints.
func newPartial(ctx context.Context, c Constraints, numNodes, maxSize int) *partial {
	p := &partial{Constraints: c, minSize: 1, maxSize: maxSize, numOpen: numNodes, spent: []float64{0}}
	p.groupsOf, p.closed = make([][]int, numNodes), make([]int, numNodes)
	p.chosen, p.open = make([]int, len(c.Groups)), make([]int, len(c.Groups))
	if c.fixedSize() {
		p.minSize = c.K
	}
	if c.MinDistance > 0 && ctx.Err() == nil {
		p.spacing = newSpacing(c, numNodes)
	}
	if c.Budget > 0 && c.Costs != nil && ctx.Err() == nil { // without costs, the budget only sets maxSize
		p.byCost = ascending(c.Costs)
	}
	p.arrangeGroups(ctx)
	p.close(c.Exclude, 1)
	for _, group := range c.Groups {
		if group.Max == 0 {
			p.close(group.Nodes, 1)
		}
	}
	return p
}

// arrangeGroups puts each group into the first layer that has none of its nodes.
func (p *partial) arrangeGroups(ctx context.Context) {
	const largeGroup = 1 << 10 // worth a check for cancellation
	used := make([][maxLayers]bool, len(p.closed))
	p.layers = [][]int{nil}
	for g, group := range p.Groups {
		if len(group.Nodes) > largeGroup && ctx.Err() != nil {
			return
		}
		layer := 0
		for layer < maxLayers && slices.ContainsFunc(group.Nodes, func(s int) bool { return used[s][layer] }) {
			layer++
		}
		if layer == maxLayers {
			layer = -1
		} else {
			if layer == len(p.layers) {
				p.layers = append(p.layers, nil)
			}
			p.layers[layer] = append(p.layers[layer], g)
		}
		for _, s := range group.Nodes {
			if p.groupsOf[s] = append(p.groupsOf[s], g); layer >= 0 {
				used[s][layer] = true
			}
		}
		p.layerOf, p.open[g] = append(p.layerOf, layer), len(group.Nodes)
	}
}

// close gives the nodes one more reason to be closed, or for a change of −1, one fewer.
func (p *partial) close(nodes []int, change int) {
	p.steps += len(nodes)
	for _, s := range nodes {
		if p.closed[s] += change; p.closed[s] == max(change, 0) {
			p.numOpen -= change
			p.steps += len(p.groupsOf[s])
			for _, g := range p.groupsOf[s] {
				p.open[g] -= change
			}
		}
	}
}

// count enters s in the tallies, or for a change of −1 takes it out.
func (p *partial) count(s, change int) {
	const stepsPerDistance = 4
	ruledOut, measured := []int{s}, 0
	if p.spacing != nil {
		ruledOut, measured = p.spacing.near(s)
	}
	p.steps += stepsPerDistance * measured
	p.close(ruledOut, change)
	for _, g := range p.groupsOf[s] {
		before := p.chosen[g]
		if p.chosen[g] += change; max(before, p.chosen[g]) == p.Groups[g].Max {
			p.close(p.Groups[g].Nodes, change)
		}
	}
}

func (p *partial) push(s int) {
	p.spent, p.set = append(p.spent, p.spent[len(p.set)]+p.cost(s)), append(p.set, s)
	p.count(s, 1)
}

// truncate keeps the first size nodes.
func (p *partial) truncate(size int) {
	for _, s := range slices.Backward(p.set[size:]) {
		p.count(s, -1)
	}
	p.set, p.spent = p.set[:size], p.spent[:size+1]
}

// hold makes the set the given one.
func (p *partial) hold(set []int) {
	same := 0
	for same < min(len(set), len(p.set)) && set[same] == p.set[same] {
		same++
	}
	p.truncate(same)
	for _, s := range set[same:] {
		p.push(s)
	}
}

// lacks returns how many nodes a group is short of its Min.
func (p *partial) lacks(g int) int { return max(p.Groups[g].Min-p.chosen[g], 0) }

// helps reports whether s is in a group that is short.
func (p *partial) helps(s int) bool {
	return slices.ContainsFunc(p.groupsOf[s], func(g int) bool { return p.lacks(g) > 0 })
}

// groupIn returns the group of s in a layer, or −1.
func (p *partial) groupIn(layer, s int) int {
	for _, g := range p.groupsOf[s] {
		if p.layerOf[g] == layer {
			return g
		}
	}
	return -1
}

// tightest returns the short group with the fewest open nodes to spare, or −1 if none is short.
func (p *partial) tightest() int {
	best := -1
	for g := range p.Groups {
		if p.lacks(g) > 0 && (best < 0 || p.open[g]-p.lacks(g) < p.open[best]-p.lacks(best)) {
			best = g
		}
	}
	return best
}

// tally returns how many nodes a layer's groups lack together, and how many more the set can take under their Max.
func (p *partial) tally(layer int) (lacking, room int) {
	room = p.numOpen
	for _, g := range p.layers[layer] {
		lacking += p.lacks(g)
		room -= max(p.open[g]-(p.Groups[g].Max-p.chosen[g]), 0)
	}
	return lacking, room
}

// viable reports whether the set may have a valid completion. It is never wrong in saying no, and with one layer
// and no MinDistance it is exact.
func (p *partial) viable() bool {
	const overhead = 16
	p.steps += overhead + 3*len(p.Groups)
	slots, wanted := p.maxSize-len(p.set), p.minSize-len(p.set)
	for g := range p.Groups {
		if p.lacks(g) > min(p.open[g], slots) {
			return false
		}
		wanted = max(wanted, p.lacks(g))
	}
	for layer := range p.layers {
		lacking, _ := p.tally(layer)
		wanted = max(wanted, lacking)
	}
	for layer := range p.layers {
		lacking, room := p.tally(layer)
		if wanted > min(slots, room) ||
			p.byCost != nil && p.spent[len(p.set)]+p.cheapest(layer, lacking, wanted-lacking) > p.budget() {
			return false
		}
	}
	return true
}

// cheapest returns the least cost of the nodes that a layer's groups lack, and so many extra ones, under that
// layer's quotas alone. Such sets are the bases of a matroid, so taking the cheapest node first is optimal.
func (p *partial) cheapest(layer, lacking, extra int) (sum float64) {
	chosen := slices.Clone(p.chosen)
	for _, s := range p.byCost {
		if lacking == 0 && extra <= 0 {
			break
		}
		if p.steps++; p.closed[s] > 0 {
			continue
		}
		g := p.groupIn(layer, s)
		switch {
		case g >= 0 && chosen[g] < p.Groups[g].Min:
			lacking--
		case extra > 0 && (g < 0 || chosen[g] < p.Groups[g].Max):
			extra--
		default:
			continue
		}
		if sum += p.Costs[s]; g >= 0 {
			chosen[g]++
		}
	}
	return sum
}

// restrict leaves eligible only the open nodes that the groups can spare one of so many slots for.
func (p *partial) restrict(eligible []bool, slots int) {
	urgent := func(g int) bool { return p.lacks(g) >= slots }
	numUrgent, fullLayers := 0, []int(nil)
	for g := range p.Groups {
		if urgent(g) {
			numUrgent++
		}
	}
	for layer := range p.layers {
		if lacking, _ := p.tally(layer); lacking >= slots {
			fullLayers = append(fullLayers, layer)
		}
	}
	for s := range eligible {
		served := 0
		for _, g := range p.groupsOf[s] {
			if urgent(g) {
				served++
			}
		}
		eligible[s] = eligible[s] && p.closed[s] == 0 && served == numUrgent
		for _, layer := range fullLayers {
			g := p.groupIn(layer, s)
			eligible[s] = eligible[s] && g >= 0 && p.lacks(g) > 0
		}
	}
}
