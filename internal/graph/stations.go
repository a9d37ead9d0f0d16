package graph

import (
	"slices"
	"strings"

	"graphpsd/internal/fault"
)

// Stations are places with names, apart from any graph.
type Stations struct {
	Names        []string    // nil if they have none
	Coordinates  [][]float64 // a nil row is an unknown position
	Metric       string
	DisplayNames []string // nil if they have none
}

// Check refuses names that are empty or repeated, and positions that do not fit the metric.
func (s *Stations) Check() error {
	b := builder{Spec: &Spec{Nodes: s.Names}}
	names, err := b.rowNames("coordinates", len(s.Coordinates))
	if err == nil {
		err = checkChoice("metric", s.Metric, Euclidean, Haversine)
	}
	if err == nil {
		_, err = readPositions(s.Coordinates, names, s.Metric, false)
	}
	if err == nil {
		_, err = readDisplayNames(s.DisplayNames, names)
	}
	return err
}

// WithStations returns the graph with the positions of stations that are in the order of its nodes, and with
// their display names if they have any. The id stays.
func (g *Graph) WithStations(s *Stations) (*Graph, fault.Warnings, error) {
	placed := *g
	var err error
	if placed.positions, err = readPositions(s.Coordinates, g.names, s.Metric, false); err != nil {
		return nil, nil, err
	}
	if placed.displayNames, err = readDisplayNames(s.DisplayNames, g.names); err != nil {
		return nil, nil, err
	}
	var warnings fault.Warnings
	warnIfFar(&warnings, g.names, placed.positions)
	return placed.Completed(g), warnings, nil
}

// Completed returns the graph with the positions or the display names of an earlier copy, where it has none.
func (g *Graph) Completed(earlier *Graph) *Graph {
	whole := *g
	if whole.positions.dim == 0 {
		whole.positions = earlier.positions
	}
	if whole.displayNames == nil {
		whole.displayNames = earlier.displayNames
	}
	return &whole
}

// WithoutStations returns what the id covers: the graph with no positions and no display names.
func (g *Graph) WithoutStations() *Graph {
	bare := *g
	bare.positions, bare.displayNames = positions{}, nil
	return &bare
}

// HasDisplayNames reports whether some node has one.
func (g *Graph) HasDisplayNames() bool { return g.displayNames != nil }

// DisplayNames returns what people call each node, such as Brest for 29075001, or "" where that is unknown.
// They need not be distinct. It returns nil for a graph without any.
func (g *Graph) DisplayNames() []string {
	if g.displayNames == nil {
		return nil
	}
	names := make([]string, g.NumNodes())
	for i := range names {
		names[i] = g.displayNames.at(i)
	}
	return names
}

// readDisplayNames checks and copies the field "display_names". It returns nil if they add nothing to the names.
func readDisplayNames(given []string, names *nameList) (*nameList, error) {
	if len(given) != 0 && len(given) != names.len() {
		return nil, fault.Invalid("display_names", "display_names has %s, but the graph has %s; "+
			"give one for each node, in the order of nodes", fault.Counted(len(given), "name"),
			fault.Counted(names.len(), "node"))
	}
	i := -1
	if !slices.ContainsFunc(given, func(name string) bool { i++; return name != "" && name != names.at(i) }) {
		return nil, nil
	}
	return packNames(len(given), textLength(given), func(text []byte, i int) []byte {
		return append(text, strings.ToValidUTF8(given[i], "\ufffd")...)
	}), nil
}
