package graphfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// stationList collects the rows of a table of stations.
type stationList struct {
	*graphTable
	stationColumns
	names    graph.EdgeList // for its table of names
	display  []string
	values   []float64
	lines    []int32
	point    []float64
	unwanted map[string]bool // by the names in drop_nodes, whether they were met
	unplaced []string
	rows     int
	repeats  int
}

func (t *graphTable) readStations() (*graph.Spec, error) {
	c, err := t.findStationColumns()
	if err != nil {
		return nil, err
	}
	t.SkipTotals(nil)
	rows, dim := t.Capacity(1, int64(t.Limits.Nodes)), max(2, len(c.axes))
	s := &stationList{graphTable: t, stationColumns: c, values: make([]float64, 0, rows*dim),
		lines: make([]int32, 0, rows), unwanted: map[string]bool{}}
	s.names.Names = make([]string, 0, rows)
	for _, name := range t.o.dropNodes {
		s.unwanted[table.CellName(name)] = false
	}
	// A row that ends before its position, such as a trailer, is a station without one.
	var errShort error
	short := func(r *table.Row) bool {
		if len(r.Cells) > slices.Max(c.axes) || errShort != nil {
			return false
		}
		errShort = s.add(slices.Concat(r.Cells, make([]string, t.Width-len(r.Cells))), r.Line)
		return errShort == nil
	}
	if err := t.RowsOf(t.Whole(), short, s.add); err != nil {
		return nil, cmp.Or(errShort, err)
	}
	if err := s.report(); err != nil {
		return nil, err
	}
	spec := &graph.Spec{Nodes: s.names.Names, DisplayNames: s.display}
	spec.Coordinates = slices.AppendSeq(make([][]float64, 0, len(s.lines)), slices.Chunk(s.values, dim))
	if c.degrees && t.o.metric == "" {
		spec.Metric = graph.Haversine
	}
	if !c.degrees {
		t.warnIfNotFlat(spec.Coordinates, c.axes)
	}
	if c.id < 0 && len(s.lines) == s.rows {
		spec.Nodes = t.o.nodes
		return spec, nil
	}
	if c.id < 0 || len(s.lines)+s.repeats < s.rows {
		return spec, nil // the nodes option also names the rows that were left out
	}
	return spec, t.checkNamedOnce(spec.Nodes)
}

// rowName names a station. Without a column for that it keeps its row's name, even if rows above are left out.
func (s *stationList) rowName(cells []string, line int) (string, error) {
	switch s.rows++; {
	case s.id >= 0:
		return s.Name(cells, s.id, line)
	case s.rows <= len(s.o.nodes):
		return s.o.nodes[s.rows-1], nil
	}
	return strconv.Itoa(s.rows - 1), nil
}

func (s *stationList) add(cells []string, line int) error {
	name, err := s.rowName(cells, line)
	if _, unwanted := s.unwanted[name]; unwanted && err == nil {
		s.unwanted[name] = true
		return nil
	}
	point, errPosition := s.readPosition(s.point[:0], s.stationColumns, cells, line)
	if s.point = point; errPosition != nil {
		return errPosition
	}
	if i := slices.IndexFunc(point, math.IsNaN); i >= 0 && (s.o.dropUnplaced || s.o.placesNodes) {
		s.unplaced = text.Push(s.unplaced, name)
		return nil
	} else if i == 2 {
		return text.InvalidAt(line, "z_column", "the position in %s has no value; fill it in, set z_column=none to do "+
			"without that coordinate, or set drop_unplaced=true to leave such rows out", s.ColumnName(s.axes[i]))
	} else if i >= 0 {
		return text.InvalidAt(line, "drop_unplaced", "the position in %s has no value, and a station without one has "+
			"no neighbours; fill it in, or set drop_unplaced=true to leave such rows out", s.ColumnNames(s.axes))
	}
	if err != nil {
		return err
	}
	if s.degrees && s.o.metric != graph.Euclidean {
		slices.Reverse(point)
	}
	if s.id < 0 {
		s.names.Names = append(s.names.Names, name)
	} else if i := int(s.names.Node(name)); i < len(s.lines) {
		if s.repeats++; slices.Equal(s.values[i*len(point):(i+1)*len(point)], point) {
			return nil
		}
		return text.InvalidAt(line, "id_column", "station %q is also on line %d, at another position; give each station "+
			"its own name, choose another column with id_column, or leave it out with drop_nodes", fault.Clip(name), s.lines[i])
	}
	if s.name >= 0 {
		s.display = text.Push(s.display, displayName(cells[s.name]))
	}
	s.values, s.lines = append(s.values, point...), append(s.lines, int32(line))
	return s.Limits.CheckNodes(len(s.lines))
}

func displayName(cell string) string {
	if table.IsMissing(cell) {
		return ""
	}
	return text.NodeName(text.Unguard(cell))
}

// report says which rows were read and which were left out.
func (s *stationList) report() error {
	for _, name := range s.o.dropNodes {
		if !s.unwanted[table.CellName(name)] {
			return fault.Invalid("drop_nodes", "no station is named %s; check its spelling", fault.Quote(name))
		}
	}
	if len(s.lines) == 0 {
		return text.InvalidAt(s.TopLine, "", "no station with a position is left; check the export")
	}
	s.NoteFirst("A table of %s", fault.Counted(len(s.lines), "station"))
	if s.repeats > 0 {
		s.Note("%s that repeat a station dropped", fault.Counted(s.repeats, "row"))
	}
	if len(s.unwanted) > 0 {
		s.Note("%s left out by name", fault.Counted(len(s.unwanted), "station"))
	}
	if s.unplaced != nil && s.o.dropUnplaced {
		s.Warn("skipped_rows", "Stations without a position were left out (%d): %s.",
			len(s.unplaced), fault.QuotedList(s.unplaced))
	}
	return nil
}

// readPosition appends x, y and perhaps z, or longitude and latitude. A missing coordinate is NaN.
func (t *graphTable) readPosition(point []float64, c stationColumns, cells []string, line int) ([]float64, error) {
	if c.order != "" {
		x, y, err := t.readPoint(cells, c.axes[0], line, c.order)
		return append(point, x, y), err
	}
	if !c.degrees {
		return t.AppendNumbers(point, cells, c.axes, line)
	}
	lat, err := t.angle(cells, c.axes[1], line, latitude)
	if err != nil {
		return nil, err
	}
	lon, err := t.angle(cells, c.axes[0], line, longitude)
	return append(point, lon, lat), err
}

// extent is the range of a coordinate.
type extent struct {
	low, high float64
	decimals  int // the most that a value has, up to unrounded
}

// A degree is about 100 km, so positions in degrees need 3 decimals, and are usually rounded to between 4 and 8 (10 m
// to 1 mm). Metres and kilometres seldom have 4, and computed layouts are not rounded.
const minDegreeDecimals, usualDegreeDecimals, unrounded = 3, 4, 9

func extentOf(points [][]float64, d int) extent {
	e, scale := extent{low: math.Inf(1), high: math.Inf(-1)}, 1.0
	for _, p := range points {
		e.low, e.high = min(e.low, p[d]), max(e.high, p[d])
		for e.decimals < unrounded && math.Round(scale*p[d])/scale != p[d] {
			e.decimals, scale = e.decimals+1, 10*scale
		}
	}
	return e
}

func (e extent) within(limit float64) bool { return -limit <= e.low && e.high <= limit }

// awayFromZero holds for few local coordinates, which start at a corner or the centre of their site. The
// fewer the points, the wider a gap they may leave by chance.
func (e extent) awayFromZero(points int) bool {
	const minDegrees, minShare, chance = 5, 0.5, 12
	return max(e.low, -e.high) > max(minDegrees, (e.high-e.low)*max(minShare, chance/float64(points)))
}

// mayBeDegrees reports whether two coordinates fit the globe, and are either rounded as degrees are, or are precise
// enough and lie where a site's own coordinates would not. The unit square is taken to be a plane.
func mayBeDegrees(x, y extent, points int) bool {
	const maxWesternLongitude, smallSpan, minSmallPoints = -100, 10, 4
	if !x.within(longitude.maxDegrees) || !y.within(longitude.maxDegrees) || x.within(1) && y.within(1) ||
		!x.within(latitude.maxDegrees) && !y.within(latitude.maxDegrees) {
		return false
	}
	decimals := max(x.decimals, y.decimals)
	small := max(x.high-x.low, y.high-y.low) < smallSpan && points >= minSmallPoints
	precise := decimals >= minDegreeDecimals || small && x.decimals > 0
	worldwide := x.low < maxWesternLongitude && x.high > -maxWesternLongitude && x.within(180) && y.within(85)
	return decimals >= usualDegreeDecimals && decimals < unrounded ||
		precise && (x.awayFromZero(points) || y.awayFromZero(points) || worldwide)
}

// warnIfNotFlat warns of x and y that look like degrees, and of a z that outweighs them.
func (t *graphTable) warnIfNotFlat(points [][]float64, axes []int) {
	const minPoints, maxHeightRatio = 3, 5
	if len(points) < minPoints || len(axes) < 2 {
		return
	}
	x, y := extentOf(points, 0), extentOf(points, 1)
	degrees := mayBeDegrees(x, y, len(points))
	if degrees && t.o.metric == "" {
		remedy := "If they are longitude and latitude, set metric=haversine"
		if !y.within(latitude.maxDegrees) {
			remedy = "If they are latitude and longitude, name them with lat_column and lon_column"
		}
		t.Warn("degrees_as_flat", "The numbers in %s look like degrees, but were taken as positions in a plane. "+
			"%s; metric=euclidean confirms this reading.", t.ColumnNames(axes[:2]), remedy)
	}
	if len(axes) < 3 || t.o.z != "" {
		return
	}
	z, across := extentOf(points, 2), max(x.high-x.low, y.high-y.low)
	if height := z.high - z.low; degrees && height > across/2 || height > maxHeightRatio*across {
		t.Warn("height_as_coordinate", "The numbers in %s span %.3g and the other coordinates %.3g, so they choose the "+
			"neighbours. If they are heights in another unit, set z_column=none; naming them with z_column confirms "+
			"this reading.", t.ColumnName(axes[2]), height, across)
	}
}
