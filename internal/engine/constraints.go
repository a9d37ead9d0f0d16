package engine

import (
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/greedy"
	"graphpsd/internal/spatial"
)

// NodeCost is the price of observing a node.
type NodeCost struct {
	Name string
	Cost float64
}

// NodeGroup is a quota: a design has from Min to Max of its nodes.
type NodeGroup struct {
	Name  string // for messages; may be empty
	Nodes []string
	Min   int
	Max   *int // nil for no limit
}

// constraints turns the request's names into nodes. It does not validate the result.
func (r DesignRequest) constraints() (c greedy.Constraints, err error) {
	c = greedy.Constraints{
		K: valueOf(r.K), AtMost: r.atMost, Budget: valueOf(r.Budget), MaxCondition: valueOf(r.MaxCondition),
		MinDistance: r.MinDistance, Name: r.Graph.Name,
	}
	if c.Include, err = indices(r.Graph, "include", r.Include); err != nil {
		return c, err
	}
	if c.Exclude, err = indices(r.Graph, "exclude", r.Exclude); err != nil {
		return c, err
	}
	if c.Costs, err = costsByNode(r.Graph, r.Costs); err != nil {
		return c, err
	}
	for _, named := range r.Groups {
		group := greedy.Group{Name: named.Name, Min: named.Min, Max: len(named.Nodes)}
		if named.Max != nil {
			group.Max = *named.Max
		}
		if group.Nodes, err = indices(r.Graph, "groups", named.Nodes); err != nil {
			return c, err
		}
		c.Groups = append(c.Groups, group)
	}
	if r.MinDistance > 0 {
		c.Distance, err = distances(r.Graph, c.Exclude)
	}
	return c, err
}

// distances measures between the graph's nodes, or is nil if it has no positions. An excluded node needs none.
func distances(g *graph.Graph, exclude []int) (func(i, j int) float64, error) {
	positions := slices.Clone(g.Coordinates())
	known := slices.IndexFunc(positions, func(position []float64) bool { return len(position) > 0 })
	if known < 0 {
		return nil, nil
	}
	for _, node := range exclude {
		positions[node] = positions[known] // any will do, since it is never picked
	}
	if unplaced := unplacedNodes(g, positions); unplaced != nil {
		return nil, fault.Invalid("min_distance", "needs the position of every node that may be picked, and the "+
			"graph has none for %s; give their coordinates, or exclude them", fault.List(unplaced))
	}
	return spatial.NewSites(positions, g.Metric()).Distance, nil
}

// costsByNode gives the nodes that are not listed a cost of 1.
func costsByNode(g *graph.Graph, listed []NodeCost) ([]float64, error) {
	if len(listed) == 0 {
		return nil, nil
	}
	names := make([]string, len(listed))
	for i, c := range listed {
		names[i] = c.Name
	}
	nodes, err := indices(g, "costs", names)
	if err != nil {
		return nil, err
	}
	costs := slices.Repeat([]float64{1}, g.NumNodes())
	for i, node := range nodes {
		costs[node] = listed[i].Cost
	}
	return costs, nil
}
