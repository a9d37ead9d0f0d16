package graphfile

import (
	"math"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

func (o Options) globeRoles() (lat, lon table.Role) {
	return table.NewRole("lat", o.lat, table.LatHeadings), table.NewRole("lon", o.lon, table.LonHeadings)
}

func (o Options) planeRoles() (x, y table.Role) {
	return table.NewRole("x", o.x, table.XHeadings), table.NewRole("y", o.y, table.YHeadings)
}

// positionRoles returns latitude and longitude if a row has them, and else x and y.
// Options and metric=euclidean override that.
func (o Options) positionRoles(cells []string) (first, second table.Role, onGlobe bool) {
	lat, lon := o.globeRoles()
	x, y := o.planeRoles()
	plane := o.x+o.y != "" ||
		x.In(cells) && y.In(cells) && (o.metric == graph.Euclidean || !lat.In(cells) || !lon.In(cells))
	if plane && o.lat+o.lon == "" {
		return x, y, false
	}
	return lat, lon, true
}

func (o Options) namesPosition(cells []string) bool {
	first, second, _ := o.positionRoles(cells)
	return table.BothIn(cells, first, second)
}

// holdsPosition reports whether a row has a number under the first position's heading. Otherwise "x,y"
// is no header, but an edge between nodes named x and y.
func (o Options) holdsPosition(headings, cells []string) bool {
	first, _, _ := o.positionRoles(headings)
	c := first.Candidates(headings)[0]
	return c < len(cells) && strings.ContainsAny(cells[c], "0123456789") &&
		(len(headings[c]) > 1 || table.IsNumber(cells[c]))
}

// stationColumns says where a table has its stations.
type stationColumns struct {
	id      int   // or -1
	axes    []int // in the order of the graph's coordinates
	degrees []axis
	metric  string
}

func (t *graphTable) readStations() (*graph.Spec, error) {
	c, err := t.findStationColumns()
	if err != nil {
		return nil, err
	}
	t.SkipUnits(c.id, c.axes...)
	t.SkipTotals(nil)
	var (
		names   graph.EdgeList // for its table of names
		rows    = t.Capacity(1, int64(t.Limits.Nodes))
		dim     = len(c.axes)
		values  = make([]float64, 0, rows*dim)
		lines   = make([]int32, 0, rows)
		point   = make([]float64, dim)
		repeats = 0
	)
	names.Names = make([]string, 0, rows)
	err = t.Rows(func(cells []string, line int) error {
		if err := t.readPosition(point, c, cells, line); err != nil {
			return err
		}
		if c.id >= 0 {
			name, err := t.Name(cells, c.id, line)
			if err != nil {
				return err
			}
			if i := int(names.Node(name)); i < len(lines) {
				if repeats++; slices.Equal(values[i*dim:(i+1)*dim], point) {
					return nil
				}
				return text.InvalidAt(line, "id_column", "station %q is also on line %d, at another position; "+
					"give each station its own name, or choose another column with id_column", fault.Clip(name), lines[i])
			}
		}
		values, lines = append(values, point...), append(lines, int32(line))
		return t.Limits.CheckNodes(len(lines))
	})
	if err != nil {
		return nil, err
	}
	t.NoteFirst("A table of %s", fault.Counted(len(lines), "station"))
	if repeats > 0 {
		t.Note("%s that repeat a station dropped", fault.Counted(repeats, "row"))
	}
	spec := &graph.Spec{Nodes: names.Names, Metric: c.metric}
	spec.Coordinates = slices.AppendSeq(make([][]float64, 0, len(lines)), slices.Chunk(values, dim))
	if c.id < 0 {
		spec.Nodes = t.o.nodes
	}
	return spec, t.checkNamedOnce(spec.Nodes)
}

// checkNamedOnce refuses a nodes option that contradicts the file's own names.
func (f *file) checkNamedOnce(names []string) error {
	if f.o.nodes != nil && !slices.Equal(names, f.o.nodes) {
		return fault.Invalid("nodes",
			"the file names its nodes itself, and the nodes option gives other names or another order; leave the option out")
	}
	return nil
}

func (t *graphTable) readPosition(point []float64, c stationColumns, cells []string, line int) (err error) {
	for i, column := range c.axes {
		if c.degrees != nil {
			point[i], err = t.angle(cells, column, line, c.degrees[i])
		} else {
			point[i], err = t.Number(cells, column, line)
		}
		if err != nil {
			return err
		}
		if math.IsNaN(point[i]) {
			return text.InvalidAt(line, "", "%s has no value, and a station without a position has no neighbours; "+
				"fill it in, or remove the row", t.ColumnName(column))
		}
	}
	return nil
}

func (t *graphTable) findStationColumns() (c stationColumns, err error) {
	if err := t.UseHeaderOrFirstRow(t.o.namesPosition); err != nil {
		return c, err
	}
	first, second, onGlobe := t.o.positionRoles(t.Headings)
	z := table.NewRole("z", t.o.z, table.ZHeadings)
	if onGlobe || t.o.metric == graph.Haversine {
		z.Given = table.None
	}
	columns, err := t.Columns(first, second, z, table.NewRole("id", t.o.id, table.IDHeadings...))
	if err != nil {
		return c, err
	}
	if columns[0] < 0 || columns[1] < 0 {
		return c, text.InvalidAt(t.TopLine, "lat_column",
			"the stations' positions were not found%s; name their columns with lat_column and lon_column, "+
				"or x_column and y_column, by heading or by number", t.ListHeadings())
	}
	a, b := columns[0], columns[1]
	switch {
	case onGlobe && t.o.metric == graph.Euclidean:
		c.axes, c.degrees = []int{b, a}, []axis{longitude, latitude}
	case onGlobe:
		c.axes, c.degrees = []int{a, b}, []axis{latitude, longitude}
	case t.o.metric == graph.Haversine:
		c.axes, c.degrees = []int{b, a}, []axis{latitude, longitude}
	case columns[2] >= 0:
		c.axes = columns[:3]
	default:
		c.axes = columns[:2]
	}
	if c.degrees != nil && t.o.metric == "" {
		c.metric = graph.Haversine
	}
	if c.degrees != nil && t.o.metric != graph.Euclidean {
		t.Note("latitude and longitude from %s, with distances along the globe", t.ColumnNames(c.axes))
	} else {
		t.Note("positions from %s, with straight distances", t.ColumnNames(c.axes))
	}
	c.id, err = t.idColumn(columns[3], c.axes)
	return c, err
}

// idColumn falls back on the one column that is left, or on the rows' numbers.
func (t *graphTable) idColumn(id int, axes []int) (int, error) {
	if id < 0 && t.o.id != table.None && t.o.nodes == nil {
		rest := slices.DeleteFunc(t.Others(axes...), func(c int) bool {
			return t.HasHeading(c, table.ZHeadings, table.HeightHeadings, table.LatHeadings,
				table.LonHeadings, table.XHeadings, table.YHeadings)
		})
		likely := slices.DeleteFunc(slices.Clone(rest), func(c int) bool {
			if t.Headings == nil || len(rest) == 1 && (c == 0 || !t.HoldsNumbers(c)) {
				return len(rest) > 1 || table.IsFraction(t.FirstCells(c)[0])
			}
			return !strings.HasSuffix(table.HeadingKey(t.Headings[c]), "id")
		})
		switch {
		case len(likely) == 1:
			id = likely[0]
		case len(rest) > 0:
			return 0, text.Ambiguous(t.TopLine, "id_column",
				"it is not clear whether %s should name the stations; choose with id_column, "+
					"or set id_column=none to number them from 0", t.ColumnNames(rest))
		case t.IsIndex(0) && !slices.Contains(axes, 0):
			id = 0
		}
	}
	if id >= 0 {
		t.Note("names from %s", t.ColumnName(id))
	} else {
		t.noteUnnamed(0)
	}
	return id, nil
}

// noteUnnamed says where the names come from when the file has none.
func (f *file) noteUnnamed(first int) {
	if f.o.nodes != nil {
		f.Note("names from the nodes option")
	} else {
		f.Note("nodes numbered from %d", first)
	}
}
