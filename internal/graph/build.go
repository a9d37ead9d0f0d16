package graph

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

// stage names Build in progress reports.
const stage = "graph"

// Build checks a spec and returns its graph, leaving the spec as it was. The
// fields of its errors are relative to the graph, such as "edges[3]" or "knn".
// It takes O(N + E log d) time for degrees up to d, and O(N log N) more to sort
// names or to find neighbours.
func Build(ctx context.Context, s *Spec) (*Graph, fault.Warnings, error) {
	if err := s.check(); err != nil {
		return nil, nil, err
	}
	if err := work.Report(ctx, stage, 0, 1); err != nil {
		return nil, nil, err
	}
	b := &builder{Spec: s}
	build := b.fromCoordinates
	switch {
	case s.Edges != nil || s.Adjacency != nil:
		build = b.fromWeights
	case s.Generate != nil:
		build = b.fromGenerator
	}
	g, err := build(ctx)
	if err == nil {
		g.displayNames, err = readDisplayNames(s.DisplayNames, g.names)
	}
	if err != nil {
		return nil, nil, err
	}
	return g, b.warnings, nil
}

type builder struct {
	*Spec
	warnings fault.Warnings
}

// check validates what does not depend on the form.
func (s *Spec) check() error {
	var forms []string
	has := map[string]bool{"edges": s.Edges != nil, "adjacency": s.Adjacency != nil, "generate": s.Generate != nil}
	for form, given := range has {
		if given {
			forms = append(forms, form)
		}
	}
	slices.Sort(forms)
	switch nodes, edges := s.Size(); {
	case len(forms) > 1:
		return fault.Invalid(forms[1], "the graph is given as %s; keep one of them", strings.Join(forms, " and as "))
	case len(forms) == 0 && s.Coordinates == nil:
		return fault.Invalid("", "the graph has no content; give one of id, edges, adjacency, coordinates and generate")
	case s.KNN < 0:
		return fault.Invalid("knn", "knn is %d; give at least 1 neighbour, or leave it out for %d", s.KNN, defaultKNN)
	case 2*edges+nodes > math.MaxInt32:
		return fault.TooLarge("",
			"%.0f nodes and up to %.0f edges are more than a graph can hold; send a smaller graph", nodes, edges)
	}
	return cmp.Or(
		checkChoice("metric", s.Metric, Euclidean, Haversine),
		checkChoice("weights", s.Weights, Affinity, Distance, Unweighted, Absolute),
		checkChoice("symmetrize", s.Symmetrize, symmetrizeMean, symmetrizeMax, symmetrizeMin),
	)
}

// checkChoice refuses a value that is neither empty nor one of the choices.
func checkChoice(field, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fault.Invalid(field, "%s is unknown; use one of %s", fault.Quote(value), strings.Join(choices, ", "))
}

// ignore warns of an option that was given but does not apply.
func (b *builder) ignore(given bool, option, reason string) {
	if given {
		b.warnings.Add("ignored_option", "The graph's option %s had no effect: %s.", option, reason)
	}
}

// fromWeights builds from edges or an adjacency matrix.
func (b *builder) fromWeights(ctx context.Context) (*Graph, error) {
	list, err := b.listedEntries(ctx)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	at, err := readPositions(b.Coordinates, list.names, b.Metric, false)
	if err != nil {
		return nil, err
	}
	b.ignore(b.KNN != 0, "knn", "the edges are given, and knn only builds them from coordinates alone")
	b.ignore(b.Metric != "" && at.dim == 0, "metric", "the graph has no coordinates")
	edges, err := b.weigh(ctx, list)
	if err != nil {
		return nil, err
	}
	g, err := newGraph(ctx, list.names, edges, at)
	if err != nil {
		return nil, err
	}
	b.warnIfDistances(list, g)
	return g, nil
}

func (b *builder) listedEntries(ctx context.Context) (*entries, error) {
	if b.Edges == nil {
		return b.matrixEntries()
	}
	if len(b.Edges.Names) == 0 && len(b.Nodes) == 0 {
		return nil, fault.Invalid("edges", "the graph has no nodes; give at least one edge, or name the nodes in nodes")
	}
	return b.Edges.resolve(ctx, b.Nodes)
}

// matrixEntries lists the adjacency matrix's non-zero entries.
func (b *builder) matrixEntries() (*entries, error) {
	n := len(b.Adjacency)
	names, err := b.rowNames("adjacency", n)
	if err != nil {
		return nil, err
	}
	count := 0
	for i, row := range b.Adjacency {
		if len(row) != n {
			return nil, fault.Invalid(indexed("adjacency", i),
				"the row of node %s has %d entries, but the matrix has %d rows; make it square",
				fault.Quote(names.at(i)), len(row), n)
		}
		for _, w := range row {
			if w != 0 {
				count++
			}
		}
	}
	list := newEntries(names, count)
	for i, row := range b.Adjacency {
		for j, w := range row {
			if w != 0 {
				list.add(i, j, w)
			}
		}
	}
	list.matrix = true
	list.place = func(e int) (string, string) {
		field := indexed(indexed("adjacency", int(list.from[e])), int(list.to[e]))
		return field, field
	}
	return list, nil
}

// rowNames names the n rows of a field: by nodes, or else from 0.
func (b *builder) rowNames(field string, n int) (*nameList, error) {
	switch {
	case n == 0:
		return nil, fault.Invalid(field, "%s is empty; give one row for each node", field)
	case len(b.Nodes) == 0:
		return countingNames(n), nil
	case len(b.Nodes) != n:
		return nil, fault.Invalid("nodes", "nodes has %d names, but %s has %d rows; give one name for each row",
			len(b.Nodes), field, n)
	}
	return givenNames(b.Nodes)
}

func (b *builder) fromCoordinates(ctx context.Context) (*Graph, error) {
	names, err := b.rowNames("coordinates", len(b.Coordinates))
	if err != nil {
		return nil, err
	}
	at, err := readPositions(b.Coordinates, names, b.Metric, true)
	if err != nil {
		return nil, err
	}
	warnIfFar(&b.warnings, names, at)
	return b.joinNearest(ctx, names, at)
}
