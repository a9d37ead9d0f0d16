package engine

import (
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
)

// ResolveDisplayNames replaces each name that no node has, but that is the display name of exactly one node,
// in upper or lower case, by that node's name. It does not change the list that it is given.
func ResolveDisplayNames(g *graph.Graph, names []string) []string {
	isUnknown := func(name string) bool {
		_, known := g.Index(name)
		return !known
	}
	if !g.HasDisplayNames() || !slices.ContainsFunc(names, isUnknown) {
		return names
	}
	owners := map[string][]int{}
	for _, name := range names {
		if name != "" && isUnknown(name) {
			owners[strings.ToLower(name)] = nil
		}
	}
	for node, display := range g.DisplayNames() {
		key := strings.ToLower(display)
		if found, wanted := owners[key]; wanted {
			owners[key] = append(found, node)
		}
	}
	resolved := slices.Clone(names)
	for i, name := range names {
		if nodes := owners[strings.ToLower(name)]; len(nodes) == 1 && isUnknown(name) {
			resolved[i] = g.Name(nodes[0])
		}
	}
	return resolved
}

// indices finds distinct nodes by name, or by display name. A nil list, a field left out, stays nil.
func indices(g *graph.Graph, field string, names []string) ([]int, error) {
	if names == nil {
		return nil, nil
	}
	nodes := make([]int, 0, len(names))
	seen := make(map[int]bool, len(names))
	var unknown []string
	for _, name := range ResolveDisplayNames(g, names) {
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
		orDisplayNames := ""
		if g.HasDisplayNames() {
			orDisplayNames = ", or a display name that only one node has"
		}
		return nil, fault.Invalid(field, "no node is called %s. Use the nodes' names, such as %s%s",
			fault.List(unknown), exampleNames(g), orDisplayNames)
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
