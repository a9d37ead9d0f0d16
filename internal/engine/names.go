package engine

import (
	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
)

// indices finds distinct nodes by name. A nil list, a field left out, stays nil.
func indices(g *graph.Graph, field string, names []string) ([]int, error) {
	if names == nil {
		return nil, nil
	}
	nodes := make([]int, 0, len(names))
	seen := make(map[int]bool, len(names))
	var unknown []string
	for _, name := range names {
		node, known := g.Index(name)
		switch {
		case !known:
			unknown = append(unknown, fault.Quote(name))
		case seen[node]:
			return nil, fault.Invalid(field, "lists %s twice; list each node once", fault.Quote(name))
		default:
			seen[node] = true
			nodes = append(nodes, node)
		}
	}
	if unknown != nil {
		return nil, fault.Invalid(field, "no node is called %s. Use the nodes' names, such as %s",
			fault.List(unknown), exampleNames(g))
	}
	return nodes, nil
}

// exampleNames quotes the first and the last of a graph's names.
func exampleNames(g *graph.Graph) string {
	first, last := fault.Quote(g.Name(0)), g.NumNodes()-1
	if last == 0 {
		return first
	}
	return first + " or " + fault.Quote(g.Name(last))
}

// orAll returns the nodes, or all of the graph's for a field left out.
func orAll(g *graph.Graph, nodes []int) []int {
	if nodes == nil {
		return linalg.Sequence(g.NumNodes())
	}
	return nodes
}

// unplacedNodes names the nodes that have no position.
func unplacedNodes(g *graph.Graph, positions [][]float64) (names []string) {
	for node, position := range positions {
		if len(position) == 0 {
			names = append(names, g.Name(node))
		}
	}
	return names
}
