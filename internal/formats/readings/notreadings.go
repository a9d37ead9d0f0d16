package readings

import (
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

var (
	graphMarks = []string{"<graphml", "%%MatrixMarket matrix coordinate", "graph [", "graph\n[", "[JUNCTIONS]", "mpc.bus"}
	graphJSON  = regexp.MustCompile(`"nodes"\s*:\s*\[\s*\{|"FeatureCollection"`)
	pointCell  = regexp.MustCompile(`^(?i:(SRID=\d+;)?POINT\b.*|[(\[]?-?\d+\.\d+, ?-?\d+\.\d+[)\]]?)$`)

	endHeadings = strings.Fields("source target src dst from to node1 node2 fromnode tonode fromnodeid tonodeid bus0 bus1")
)

func graphAsReadings(what string) error {
	return fault.Invalid("", "this file is a graph (%s), not readings; send it as the graph, "+
		"and check that the two files are not swapped", what)
}

func refuseGraphFormat(f *text.File) error {
	start := string(f.Start())
	for _, mark := range graphMarks { // each starts a line, or follows an XML declaration
		if before, _, found := strings.Cut(start, mark); found &&
			(before == "" || strings.HasSuffix(before, "\n") || strings.HasSuffix(before, ">")) {
			return graphAsReadings("in a format for networks")
		}
	}
	return nil
}

// refuseEdgeList recognises a table without times in which each row names two nodes.
func (r *reader) refuseEdgeList(s columns, nodes []int, strength evidence) error {
	ends := s.where(func(c int, content table.Content) bool {
		return s.headed(c, endHeadings) && !r.has(s.heading(c)) && !content.Mostly(content.Dates+content.Clocks)
	})
	named := strength == surelyNames && len(nodes) > 1 && s.content[nodes[1]].TextNames > 0 &&
		r.disagree(s, nodes[0], nodes[1])
	if r.o.node == "" && r.o.time == nil && r.timeColumns(s) == nil && !mostlyTimes(s.headings) &&
		(len(ends) > 1 || named) {
		return graphAsReadings("a list of edges")
	}
	return nil
}

// refuseNamesBelowNames recognises the graphs whose first row looks like a header of nodes: a list of edges without
// a header, and a matrix with the same nodes down its side.
func (r *reader) refuseNamesBelowNames() error {
	rows := r.Below(r.TopLine)
	if r.Headings != nil && r.Width > 1 && !slices.ContainsFunc(r.Head[r.First:], func(row table.Row) bool {
		return !r.isTextName(row.Cells[0]) || !r.isTextName(cellAt(row.Cells, 1))
	}) {
		return graphAsReadings("a list of edges")
	}
	if r.Headings == nil || r.Width < 3 || r.o.layout != "" || r.o.time != nil || len(rows) < 2 {
		return nil
	}
	for _, row := range rows {
		if label := row.Cells[0]; table.IsValue(label) || isTime(label) || !slices.Contains(r.Headings[1:], label) {
			return nil
		}
	}
	return graphAsReadings("a matrix with a row and a column for each node, unless it is a covariance")
}

// describesNode reports whether a column holds a node's position or another of its names.
func (s columns) describesNode(c int) bool {
	return s.headed(c, table.IDHeadings...) ||
		s.headed(c, table.LatHeadings, table.LonHeadings, table.XHeadings, table.YHeadings, table.HeightHeadings)
}

// refuseStations recognises a table without times that has positions, and no other numbers.
func (r *reader) refuseStations(s columns) error {
	has := func(usual []string) bool {
		return len(s.where(func(c int, _ table.Content) bool { return s.headed(c, usual) && !r.has(s.heading(c)) })) > 0
	}
	others := s.where(func(c int, content table.Content) bool {
		return !content.IsText() && !s.describesNode(c) && !s.headed(c, table.ZHeadings) && (c > 0 || !content.IsWhole())
	})
	points := s.where(func(c int, _ table.Content) bool { return pointCell.MatchString(s.example(c)) })
	if len(others) == 0 && (len(points) > 0 || has(table.LatHeadings) && has(table.LonHeadings) ||
		r.g != nil && has(table.XHeadings) && has(table.YHeadings)) {
		return graphAsReadings("a table of stations")
	}
	return nil
}
