package graphfile

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/timeline"
)

var pajekOrDOT = regexp.MustCompile(`^\s*(?i:(\*vertices\s+\d|\*network\s)|((strict\s+)?(di)?graph(\s+\S+)?\s*\{))`)

// The formats that are tables.
const formatEdges, formatAdjacency, formatStations = "edges", "adjacency", "stations"

// graphTable is an edge list, an adjacency matrix or a table of stations being read.
type graphTable struct {
	*file
	*table.Table
	sample columnSample
}

// readTable reads a table in a format, or else in the one that it seems to have. What cannot be read as
// delimited text may be stations in columns of fixed width.
func (f *file) readTable(given *format) (*graph.Spec, *format, error) {
	if f.o.onlyStations {
		given = formatNamed(formatStations)
	}
	before := *f.File
	t, err := f.openTable()
	var spec *graph.Spec
	format := given
	if err == nil {
		if spec, format, err = t.read(given); err == nil && !t.splitsOnlyNames() {
			return spec, format, nil
		}
		if fault.Is(err, fault.KindInvalid) && given == nil && t.holdsReadings() {
			return nil, nil, fault.Invalid("", "the file looks like readings, since it has times and numbers but neither "+
				"edges nor positions; send it as snapshots, and as the graph a table of the stations or of their links")
		}
	}
	stations := formatNamed(formatStations)
	if given != nil && given != stations || fault.Is(err, fault.KindTooLarge) {
		return spec, format, err
	}
	aligned := &graphTable{file: &file{File: &before, o: f.o}}
	var errAligned error
	if aligned.Table, errAligned = table.FixedWidth(&before, f.o.Options); aligned.Table == nil {
		return spec, format, cmp.Or(errAligned, err)
	}
	alignedSpec, errAligned := aligned.readStations()
	if errAligned != nil && t != nil && (t.isRegular() || aligned.Headings == nil && aligned.proposePosition() == "") {
		return spec, format, err
	}
	*f = *aligned.file
	return alignedSpec, stations, errAligned
}

func (t *graphTable) read(format *format) (*graph.Spec, *format, error) {
	if format == nil {
		name, err := t.guessFormat()
		if err != nil {
			return nil, nil, err
		}
		format = formatNamed(name)
	}
	spec, err := format.decodeTable(t)
	return spec, format, err
}

// splitsOnlyNames reports whether the commas leave several numbers in one cell, as when they only stand in the
// names of a fixed-width list.
func (t *graphTable) splitsOnlyNames() bool {
	return t.Source.Dialect().Delimiter == ',' && !slices.ContainsFunc(t.LastSampled(), table.IsNumber) &&
		len(table.Where([]int{0, 1}, func(c int) bool {
			return t.mostly(c, func(cell string) bool {
				fractions := slices.DeleteFunc(strings.Fields(cell), func(word string) bool { return !table.IsFraction(word) })
				return len(fractions) > 1 && !isPoint(cell)
			})
		})) == 1
}

// isRegular reports whether the delimiter gives every row the same cells, so that an error has another cause.
func (t *graphTable) isRegular() (regular bool) {
	if t.Source.Dialect().Delimiter != ' ' {
		return t.Width > 1 && !t.splitsOnlyNames()
	}
	t.Walk(t.TopRow().Place, func(cells []string) bool {
		regular = len(cells) == len(t.TopRow().Cells)
		return regular
	})
	return regular
}

// holdsOnlyMeasurements reports whether no column could name nodes, but for a first one that counts the rows.
func (t *graphTable) holdsOnlyMeasurements() bool {
	for c := range min(t.Width, maxSurveyed/2) {
		if !t.hasFractions(c) && !t.isBlank(c) && (c > 0 || !t.mostly(c, table.IsNumber)) {
			return false
		}
	}
	return true
}

// holdsReadings reports whether a table has numbers beside a column or a header of times, and no sign of a graph.
func (t *graphTable) holdsReadings() bool {
	_, edges := t.FindHeader(t.o.namesEnds)
	_, stations := t.FindHeader(t.o.namesPosition)
	_, unusual := t.unusualHeader()
	if edges || stations || unusual || t.o.namesColumns() {
		return false
	}
	top, columns := t.TopRow().Cells, t.Others()
	isCompact := func(cell string) bool {
		return len(cell) >= len("YYYYMMDD") && timeline.FormOf(cell) == timeline.Compact
	}
	timed := t.isTimed() || t.mostly(0, isCompact) || t.mostly(1, isCompact) ||
		len(top) > 2 && table.Every(top[len(top)-2:], isTime)
	return timed && !t.hasEnds() &&
		slices.ContainsFunc(columns, func(c int) bool { return c > 0 && t.mostly(c, table.IsNumber) })
}

func (o Options) namesColumns() bool {
	return o.source+o.target+o.weight+o.id+o.lat+o.lon+o.x+o.y+o.z+o.position != ""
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
	if err != nil {
		return nil, err
	}
	return &graphTable{file: f, Table: t}, nil
}

// guessFormat tells the three kinds of table apart: by the options, by the usual headings, by the
// values, and last by the shape.
func (t *graphTable) guessFormat() (string, error) {
	switch {
	case t.o.source+t.o.target+t.o.weight != "":
		return formatEdges, nil
	case t.o.namesColumns():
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
	if source, _ := t.o.ends(); edges && stations { // "from" and "to" may say when a station ran
		edges = !slices.ContainsFunc(source.Candidates(header.Cells), t.holdsTimes)
	}
	if !edges && !stations && shape.Size <= maxSurveyed {
		_, stations = t.unusualHeader()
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
	case t.hasEnds():
		return formatEdges, nil
	case t.holdsOnlyMeasurements():
		return "", text.Ambiguous(t.TopRow().Line, "format", "the file looks like readings, since it has only columns of "+
			"measurements and is not square; send it as snapshots. If it is a matrix, give it a row for each column; "+
			"if it has positions, name them with lat_column and lon_column, or x_column and y_column")
	}
	return "", text.Ambiguous(t.TopRow().Line, "format", "the table has %d columns, "+
		"is not a square matrix with at most one row and one first column of labels, "+
		"and has none of the usual headings (source and target, lat and lon, x and y); "+
		"name the columns of an edge list with source_column, target_column and weight_column, or those of stations "+
		"with id_column, lat_column and lon_column (or x_column and y_column), by heading or by number%s. "+
		"If these are readings, send them as snapshots", t.Width, t.proposePosition())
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
