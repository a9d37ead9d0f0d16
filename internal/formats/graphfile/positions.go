package graphfile

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// Stations is a file of stations that builds no graph: the positions of a graph's nodes, or places to predict at.
type Stations struct {
	graph.Stations
	Report   text.Report
	Warnings fault.Warnings
}

// StationOptionNames lists the options that ReadStations takes, sorted.
func StationOptionNames() []string {
	return slices.Sorted(slices.Values(slices.Concat(formatNamed(formatStations).options, []string{"format", "metric"})))
}

// ReadStations reads the names and positions in any file that has them, the API's JSON included. Field is the
// request's, for the report.
func ReadStations(ctx context.Context, field string, data []byte, o Options, l text.Limits) (*Stations, error) {
	for _, name := range o.given {
		if known := StationOptionNames(); !slices.Contains(known, name) {
			return nil, fault.Unknown("option", name, known)
		}
	}
	o.onlyStations, o.placesNodes = true, field == "positions"
	source, err := Read(ctx, data, o, l)
	if err != nil {
		return nil, err
	}
	spec := source.Spec
	if spec == nil || !slices.ContainsFunc(spec.Coordinates, func(point []float64) bool { return len(point) > 0 }) {
		return nil, fault.Invalid("", `holds no positions; give a table of stations, GeoJSON points, `+
			`or {"nodes": […], "coordinates": [[…]]}`)
	}
	s := &Stations{graph.Stations{Names: spec.Nodes, Coordinates: spec.Coordinates,
		Metric: spec.Metric, DisplayNames: spec.DisplayNames}, source.Report, source.Warnings}
	s.Report.Field = field
	return s, s.Check()
}

// NameRows gives the rows of a matrix that has no labels the names of as many stations, in order. It leaves alone
// stations that are named by the rows' numbers.
func (s *Stations) NameRows(source *Source) {
	spec := source.Spec
	if spec == nil || s.Names == nil {
		return
	}
	rows := spec.Nodes
	if spec.Adjacency != nil && rows == nil {
		rows = make([]string, len(spec.Adjacency))
		for i := range rows {
			rows[i] = strconv.Itoa(i)
		}
	} else if !source.unlabelled {
		return
	}
	if len(rows) != len(s.Names) || table.SameNames(rows, s.Names) {
		return
	}
	if spec.Nodes = s.Names; spec.Edges != nil {
		spec.Edges.Names = s.Names
	}
	s.Report.Description += " Its stations name the rows of the graph's matrix, in order."
}

// Place returns a graph with the stations' positions. They join by name, as readings do, or else in order, if
// they are as many as the nodes and one of the two has only numbers for names.
func (s *Stations) Place(g *graph.Graph) (*graph.Graph, error) {
	nodes := make([]string, g.NumNodes())
	for i := range nodes {
		nodes[i] = g.Name(i)
	}
	rows := matchNames(nodes, s.Names)
	if slices.Max(rows) < 0 {
		if len(nodes) != len(s.Coordinates) || s.Names != nil && !table.IsSequence(nodes) {
			return nil, s.unmatched(nodes)
		}
		for i := range rows {
			rows[i] = i
		}
		if s.Names != nil || !table.IsSequence(nodes) {
			s.Warnings.Add("assumed_order", "The stations do not have the graph's names, so their rows were taken in the "+
				"order of its nodes, from %s on. Check that, or choose their names with id_column.", fault.Quote(nodes[0]))
		}
	}
	ordered := &graph.Stations{Coordinates: make([][]float64, len(nodes)), Metric: s.Metric,
		DisplayNames: make([]string, len(nodes))}
	var unplaced []string
	for i, row := range rows {
		if row >= 0 {
			ordered.Coordinates[i] = s.Coordinates[row]
		}
		if row >= 0 && s.DisplayNames != nil {
			ordered.DisplayNames[i] = s.DisplayNames[row]
		}
		if len(ordered.Coordinates[i]) == 0 {
			unplaced = append(unplaced, nodes[i])
		}
	}
	if unplaced != nil {
		s.Warnings.Add("unplaced_nodes", "The stations give no position for %d of the graph's %s: %s. "+
			"Add them, or choose the stations' names with id_column.",
			len(unplaced), fault.Counted(len(nodes), "node"), fault.QuotedList(unplaced))
	}
	placed, warnings, err := g.WithStations(ordered)
	s.Warnings = append(s.Warnings, warnings...)
	return placed, err
}

func (s *Stations) unmatched(nodes []string) error {
	if s.Names == nil {
		return fault.Invalid("id_column", "the %d stations have no names, and the graph has %s; "+
			"give one row for each node, or name them with id_column", len(s.Coordinates), fault.Counted(len(nodes), "node"))
	}
	return fault.Invalid("id_column", "no station is a node of the graph: the first of %d is %s, and the first of %s "+
		"is %s; choose the stations' names with id_column, or give a matrix without labels one station for each row",
		len(s.Names), fault.Quote(s.Names[0]), fault.Counted(len(nodes), "node"), fault.Quote(nodes[0]))
}

// matchNames returns the index of each node among the names, or -1. A name that is spelt otherwise counts if it
// is the only such, and is not another node's.
func matchNames(nodes, names []string) []int {
	exact := make(map[string]int, len(names)) // 1 + the index
	for i, name := range names {
		exact[name] = i + 1
	}
	rows := make([]int, len(nodes))
	for i, node := range nodes {
		rows[i] = exact[node] - 1
		delete(exact, node)
	}
	loose := make(map[string]int, len(exact))
	for name, row := range exact {
		key := table.LooseKey(name)
		if _, shared := loose[key]; shared {
			row = 0
		}
		loose[key] = row
	}
	for i, node := range nodes {
		rows[i] = cmp.Or(rows[i]+1, loose[table.LooseKey(node)]) - 1
	}
	return rows
}
