package criterion

import (
	"context"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/greedy"
	"graphpsd/internal/work"
)

// tinyNodes marks the nodes of tiny components: those with at most √n nodes, where the largest has n > 1. Such a
// node sees a few frequencies very strongly, which a model takes for much information. But it shares no covariance
// with the rest of the network, and on real data says nothing about it.
func tinyNodes(g *graph.Graph) []bool {
	tiny := make([]bool, g.NumNodes())
	if g.NumComponents() == 1 {
		return tiny
	}
	components, sizes := g.Components(), make([]int, g.NumComponents())
	for _, component := range components {
		sizes[component]++
	}
	largest := slices.Max(sizes)
	for node, component := range components {
		tiny[node] = sizes[component] < largest && sizes[component] <= largest/sizes[component]
	}
	return tiny
}

// avoid excludes the marked nodes that are not included, unless the constraints cannot be met without them.
// Call it before anything else uses the search.
func (p problem) avoid(ctx context.Context, marked []bool) {
	c, marked := p.Constraints, slices.Clone(marked)
	for _, node := range slices.Concat(c.Include, c.Exclude) {
		marked[node] = false
	}
	c.Exclude = slices.Clone(c.Exclude)
	for node, ok := range marked {
		if ok {
			c.Exclude = append(c.Exclude, node)
		}
	}
	if n := len(marked); len(c.Exclude) > len(p.Exclude) {
		if c.MaxCondition > 0 { // K is a ceiling
			c.K = min(c.K, n-len(c.Exclude))
		}
		if c.CheckFeasible(work.WithAccount(ctx, nil), n) == nil { // Cost covers it
			*p.search = *greedy.NewSearch(ctx, n, c, p.Seed)
		}
	}
}

// What picks in tiny components mean and what to do about them: under a criterion for the spectrum that is drawn to
// them, under one that avoids them, and for reconstruction, where they do lower the error at their own nodes.
const (
	tellsLittle  = "They tell almost nothing about it. "
	excludeTiny  = tellsLittle + `Exclude those nodes, or use the criterion "smooth", which avoids them.`
	relaxForTiny = tellsLittle + "The constraints left too few other nodes: lower k, or relax them."
	weighTiny    = "A sensor there serves its own few nodes, and the rest only through positions or a history. " +
		"Unless you need the values there, exclude every node of those components, or add the missing edges."
)

// warnOfTinyPicks names the picks, included nodes aside, that lie in tiny components.
func (p problem) warnOfTinyPicks(w *fault.Warnings, set []int, advice string) {
	g := p.model.Spec().Graph
	tiny, names := tinyNodes(g), []string(nil)
	for _, node := range p.search.Nodes(set[len(p.Include):]) {
		if tiny[node] {
			names = append(names, g.Name(node))
		}
	}
	if names != nil {
		w.Add("tiny_component", "The set spends %s (%s) on tiny components, which are cut off from the rest of the "+
			"graph. %s", fault.Counted(len(names), "pick"), fault.List(names), advice)
	}
}
