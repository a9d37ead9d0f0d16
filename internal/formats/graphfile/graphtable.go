package graphfile

import (
	"bytes"
	"regexp"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

var pajekOrDOT = regexp.MustCompile(`^\s*(?i:(\*vertices\s+\d|\*network\s)|((strict\s+)?(di)?graph(\s+\S+)?\s*\{))`)

// The formats that are tables.
const formatEdges, formatAdjacency, formatStations = "edges", "adjacency", "stations"

// graphTable is an edge list, an adjacency matrix or a table of stations being read.
type graphTable struct {
	*file
	*table.Table
}

func (f *file) openTable() (*graphTable, error) {
	if pajekOrDOT.Match(f.Start()) {
		return nil, fault.Invalid("",
			"the file is in Pajek's or Graphviz's format, which cannot be read; export it as GraphML, GML or an edge list")
	}
	if word := bytes.TrimSpace(f.Data); !bytes.ContainsAny(word, "\n,;|\t ") && f.o.format == "" &&
		!table.IsBinary(f.File) {
		return nil, fault.WithHint(fault.Invalid("", "the file holds only %s", fault.Quote(string(word))), fault.HintFileName)
	}
	t, err := table.New(f.File, f.o.Options)
	return &graphTable{f, t}, err
}

// guessFormat tells the three kinds of table apart: by the options, by the headings,
// and last by the shape.
func (t *graphTable) guessFormat() (string, error) {
	switch {
	case t.o.source+t.o.target+t.o.weight != "":
		return formatEdges, nil
	case t.o.id+t.o.lat+t.o.lon+t.o.x+t.o.y+t.o.z != "":
		return formatStations, nil
	}
	shape, err := t.MatrixShape()
	if shape.SameLabels {
		return formatAdjacency, nil
	}
	header, edges := t.FindHeader(t.o.namesEnds)
	positions, stations := t.FindHeader(t.o.namesPosition)
	if rows := t.Below(positions.Line); stations && len(t.Head) > 1 {
		stations = slices.ContainsFunc(rows, func(r table.Row) bool { return t.o.holdsPosition(positions.Cells, r.Cells) })
	}
	switch {
	case edges && stations:
		return "", text.Ambiguous(header.Line, "format",
			"the headings name both the ends of edges and positions; set format=edges or format=stations")
	case edges:
		return formatEdges, nil
	case stations:
		return formatStations, nil
	case t.Width <= 3:
		return t.narrowFormat(shape)
	case shape.Size > 0 && t.HoldsMatrix(shape), fault.As(err) != nil && fault.As(err).Code == text.CodeAmbiguous:
		return formatAdjacency, nil
	}
	return "", text.Ambiguous(t.TopRow().Line, "format", "the table has %d columns, "+
		"is not a square matrix with at most one row and one first column of labels, "+
		"and has none of the usual headings (source and target, lat and lon, x and y); "+
		"name the columns of an edge list with source_column, target_column and weight_column, or those of stations "+
		"with id_column, lat_column and lon_column (or x_column and y_column), by heading or by number", t.Width)
}

// narrowFormat tells a matrix of up to three columns from a list of as many edges. An adjacency
// matrix is symmetric with a zero diagonal, and the two ends of an edge are never fractions.
func (t *graphTable) narrowFormat(shape table.MatrixShape) (string, error) {
	n, rows := shape.Size, t.Head[t.First:]
	if n < 2 || n > len(rows) || (shape.Top || shape.Left) && table.IsNumber(rows[0].Cells[0]) {
		return formatEdges, nil
	}
	ambiguous := text.Ambiguous(rows[0].Line, "format",
		"these %d rows could be an adjacency matrix or %d edges; set format=adjacency or format=edges", n, n)
	var a [3][3]float64
	fractions := false
	for i, r := range rows[len(rows)-n:] {
		cells := r.Cells[shape.LabelColumns():]
		if len(cells) < n || !table.Every(cells, table.IsValue) {
			return formatEdges, nil
		}
		if n > len(a) { // a blank triangle, or separators at the ends of edges
			return "", ambiguous
		}
		for j := range n {
			a[i][j], _ = table.AnyNumber(cells[j])
		}
		fractions = fractions || table.IsFraction(cells[0]) || table.IsFraction(cells[1])
	}
	symmetric := a[0][1] == a[1][0] && a[0][2] == a[2][0] && a[1][2] == a[2][1]
	constantDiagonal := a[0][0] == a[1][1] && (n == 2 || a[1][1] == a[2][2])
	zeroDiagonal := constantDiagonal && a[0][0] == 0
	switch {
	case symmetric && (zeroDiagonal || fractions):
		return formatAdjacency, nil
	case shape.Top || shape.Left || !zeroDiagonal && (!symmetric || n == 2 && !constantDiagonal):
		return formatEdges, nil
	}
	return "", ambiguous
}
