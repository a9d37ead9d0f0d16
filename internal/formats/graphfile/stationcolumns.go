package graphfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// The words that make any heading one of a coordinate, if the column's values fit.
const (
	latWords = "lat latitude latitud breite breitengrad geobreite breedtegraad широта 纬度 緯度 위도"
	lonWords = "lon long lng longitude longitud lange laenge langengrad geolaenge lengtegraad " +
		"долгота 经度 経度 經度 경도"
	xWords = "x easting rechtswert ostwert"
	yWords = "y northing hochwert nordwert"
)

// featureID heads the ids of GeoJSON's features. A station's own id among the properties comes before it.
const featureID = "feature id"

var (
	displayHeadings = slices.Concat(table.IDHeadings[len(table.IDHeadings)-1],
		strings.Fields("stationnm stationsname nombre nome naam navn namn nazwa"))
	idHeadings = append(slices.Clone(table.IDHeadings[:len(table.IDHeadings)-1]),
		[]string{table.HeadingKey(featureID)}, table.IDHeadings[len(table.IDHeadings)-1])
)

// coordinate is a column of positions that is being looked for.
type coordinate struct {
	table.Role
	words string
	axis  *axis // nil in a plane
}

// system is latitude and longitude, or x and y.
type system [2]coordinate

func (o Options) globe() system {
	return system{{table.NewRole("lat", o.lat, table.LatHeadings), latWords, &latitude},
		{table.NewRole("lon", o.lon, table.LonHeadings), lonWords, &longitude}}
}

func (o Options) plane() system {
	return system{{table.NewRole("x", o.x, table.XHeadings), xWords, nil},
		{table.NewRole("y", o.y, table.YHeadings), yWords, nil}}
}

// systems returns those that the options allow, the preferred one first.
func (o Options) systems() []system {
	switch {
	case o.lat+o.lon != "":
		return []system{o.globe()}
	case o.x+o.y != "":
		return []system{o.plane()}
	case o.metric == graph.Euclidean:
		return []system{o.plane(), o.globe()}
	}
	return []system{o.globe(), o.plane()}
}

// namesPosition reports whether a row has the usual or the given headings of a position.
func (o Options) namesPosition(cells []string) bool {
	if o.position != "" {
		return table.NewRole("position", o.position).In(cells)
	}
	return slices.ContainsFunc(o.systems(), func(s system) bool { return table.BothIn(cells, s[0].Role, s[1].Role) })
}

// holdsPosition reports whether a row has a number under a position's first heading. Otherwise "x,y"
// is no header, but an edge between nodes named x and y.
func (o Options) holdsPosition(headings, cells []string) bool {
	return slices.ContainsFunc(o.systems(), func(s system) bool {
		return s[1].In(headings) && slices.ContainsFunc(s[0].Candidates(headings), func(c int) bool {
			return c < len(cells) && strings.ContainsAny(cells[c], "0123456789") &&
				(len(headings[c]) > 1 || table.IsNumber(cells[c]))
		})
	})
}

// fits reports whether a column's values could be the coordinate.
func (t *graphTable) fits(k coordinate, c int) bool {
	if k.axis == nil {
		return t.mostly(c, table.IsNumber)
	}
	return t.mostly(c, func(cell string) bool {
		x, ok := k.axis.read(cell)
		return ok && math.Abs(x) <= k.axis.maxDegrees
	})
}

// worded returns the columns that have one of a coordinate's words in their headings, and values that fit.
// Whole numbers under node_x and node_y are names.
func (t *graphTable) worded(k coordinate, headings []string) (columns []int) {
	for c, heading := range headings {
		if wordIndex(heading, k.words) >= 0 && t.fits(k, c) && (wordIndex(heading, "x y") < 0 || t.hasFractions(c)) {
			columns = append(columns, c)
		}
	}
	return columns
}

// unusualHeader finds the header of a table whose positions have none of the usual headings, by their values.
// Of a table with points and no header, it returns no cells.
func (t *graphTable) unusualHeader() (table.Row, bool) {
	if header, ok := t.FindHeader(func(cells []string) bool {
		return slices.ContainsFunc(t.o.systems(), func(s system) bool {
			first := t.worded(s[0], cells)
			return first != nil && len(table.Where(t.worded(s[1], cells), func(c int) bool { return c != first[0] })) > 0
		})
	}); ok {
		return header, true
	}
	points := t.pointColumns()
	if len(points) != 1 {
		return table.Row{}, false
	}
	var header table.Row
	for _, r := range t.Head[t.First:] {
		if c := points[0]; c < len(r.Cells) && isPoint(r.Cells[c]) || t.NoHeader {
			break
		} else if c < len(r.Cells) && !table.IsMissing(r.Cells[c]) {
			header = r
		}
	}
	return header, true
}

func (t *graphTable) useStationHeader() error {
	if t.Headings != nil {
		return nil
	}
	if header, ok := t.FindHeader(t.o.namesPosition); ok {
		return t.UseHeader(header)
	}
	if header, ok := t.unusualHeader(); ok && header.Cells != nil {
		return t.UseHeader(header)
	}
	return t.UseFirstRow(t.StartsWithHeadings())
}

// stationColumns says where a table has its stations.
type stationColumns struct {
	id, name int   // or -1
	axes     []int // x, y and perhaps z, or longitude and latitude; or the one column of points
	order    string
	degrees  bool
}

func (t *graphTable) findStationColumns() (c stationColumns, err error) {
	if err := t.useStationHeader(); err != nil {
		return c, err
	}
	o := t.o
	given, err := t.Columns(table.NewRole("lat", o.lat), table.NewRole("lon", o.lon), table.NewRole("x", o.x),
		table.NewRole("y", o.y), table.NewRole("z", o.z), table.NewRole("position", o.position), table.NewRole("id", o.id))
	if err != nil {
		return c, err
	}
	if err := t.findPosition(&c, given); err != nil {
		return c, err
	}
	c.degrees = c.degrees || o.metric == graph.Haversine
	if !c.degrees && len(c.axes) == 2 {
		z, err := t.Column(table.NewRole("z", o.z, table.ZHeadings))
		if err != nil {
			return c, err
		}
		if z >= 0 && (o.z != "" || !slices.Contains(given, z) && !t.isBlank(z)) {
			c.axes = append(c.axes, z)
		}
	}
	if c.degrees && o.metric != graph.Euclidean {
		latFirst := slices.Clone(c.axes)
		slices.Reverse(latFirst)
		t.Note("latitude and longitude from %s, with distances along the globe", t.ColumnNames(latFirst))
	} else {
		t.Note("positions from %s, with straight distances", t.ColumnNames(c.axes))
	}
	t.SkipDescriptions(func(cells []string, line int) bool { return t.describesAxes(c, cells, line) })
	if c.id, err = t.idColumn(c.axes); err != nil {
		return c, err
	}
	if c.id >= 0 {
		t.Note("names from %s", t.ColumnName(c.id))
	} else {
		t.noteUnnamed(0)
	}
	c.name, err = t.displayColumn(c.id)
	return c, err
}

// findPosition goes by the values: it takes columns that fit under the usual headings, or else under others with
// the same words, or else a column of points. Last it takes the usual headings whatever they hold, so that the
// error names the first wrong cell.
func (t *graphTable) findPosition(c *stationColumns, given []int) (err error) {
	usual := func(k coordinate) []int { return k.Candidates(t.Headings) }
	fitting := func(k coordinate) []int { return table.Where(usual(k), func(c int) bool { return t.fits(k, c) }) }
	worded := func(k coordinate) []int {
		found := t.worded(k, t.Headings)
		if exact := table.Where(found, t.hasFractions); len(exact) > 0 {
			found = exact
		}
		if first := fitting(k); len(first) > 0 {
			return first
		}
		return found
	}
	if t.o.position != "" {
		column, _ := t.Column(table.NewRole("position", t.o.position))
		c.axes = table.Where([]int{column}, func(c int) bool { return c >= 0 })
	} else {
		for _, candidates := range []func(coordinate) []int{fitting, worded} {
			if err := t.findAxes(c, candidates, given); c.axes != nil {
				return err
			}
		}
		if len(t.o.systems()) > 1 {
			c.axes = t.pointColumns()
		}
	}
	switch len(c.axes) {
	case 0:
		if err := t.findAxes(c, usual, given); len(c.axes) > 0 {
			return err
		}
		return text.InvalidAt(t.TopLine, "lat_column", "the stations' positions were not found%s; name their columns "+
			"with lat_column and lon_column, x_column and y_column, or position_column, by heading or by number%s",
			t.ListHeadings(), t.proposePosition())
	case 1:
		c.order, c.degrees, err = t.pointOrder(c.axes[0])
		return err
	}
	return t.EitherColumn(c.axes, "position_column")
}

// findAxes sets the axes of the first system that has a candidate, or an option, for both its coordinates.
func (t *graphTable) findAxes(c *stationColumns, candidates func(coordinate) []int, given []int) error {
	for _, s := range t.o.systems() {
		var axes []int
		var ambiguity error
		for _, k := range s {
			found := table.Where(candidates(k), func(c int) bool {
				return !slices.Contains(given, c) && !slices.Contains(axes, c)
			})
			if k.Given != "" {
				column, _ := t.Column(k.Role) // the caller has checked it
				found = table.Where([]int{column}, func(c int) bool { return c >= 0 })
			}
			if len(found) > 1 {
				ambiguity = cmp.Or(ambiguity, t.EitherColumn(found, k.Option()))
			}
			axes = append(axes, found[:min(1, len(found))]...)
		}
		if len(axes) == len(s) {
			if c.axes, c.degrees = axes, s[0].axis != nil; c.degrees {
				slices.Reverse(axes)
			}
			return ambiguity
		}
	}
	return nil
}

// proposePosition returns the end of a message, if two neighbouring columns hold what could be degrees.
func (t *graphTable) proposePosition() string {
	lat, lon := t.o.globe()[0], t.o.globe()[1]
	for c := range t.Width - 1 {
		if t.hasFractions(c) && t.hasFractions(c+1) && t.fits(lon, c) && t.fits(lon, c+1) {
			if !t.fits(lat, c) {
				return fmt.Sprintf(" (lon_column=%d and lat_column=%d would fit)", c+1, c+2)
			}
			return fmt.Sprintf(" (lat_column=%d and lon_column=%d would fit, if latitude comes first)", c+1, c+2)
		}
	}
	return ""
}

// describesAxes reports whether a row has units, formats or dashes, and no number, where the positions are.
func (t *graphTable) describesAxes(c stationColumns, cells []string, line int) bool {
	words := false
	for _, column := range c.axes {
		cell := cells[column]
		mistyped := len(cell) > len("m3/s") && strings.ContainsAny(cell, "0123456789")
		if table.IsNumber(cell) || mistyped || strings.HasPrefix(cell, "#") || table.IsInfinity(cell) {
			return false
		}
		words = words || !table.IsMissing(cell)
	}
	if !words {
		return cells[0] == ""
	}
	_, err := t.readPosition(nil, c, cells, line)
	return err != nil
}

// idColumn takes the column with the likeliest heading whose values tell the stations apart. It falls back on
// the one column that is left, or on the rows' numbers.
func (t *graphTable) idColumn(axes []int) (int, error) {
	if t.o.id != "" {
		return t.Column(table.NewRole("id", t.o.id))
	}
	positions := map[[2]string]bool{}
	for i, x := range t.column(axes[0]) {
		positions[[2]string{x, t.column(axes[len(axes)-1])[i]}] = true
	}
	// A few stations under one name are an error that the rows report. Many make the column a category.
	canName := func(c int) bool { return !slices.Contains(axes, c) && 2*len(distinct(t.column(c))) >= len(positions) }
	for _, headings := range idHeadings {
		if found := table.Where(table.NewRole("id", "", headings).Candidates(t.Headings), canName); len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return 0, t.EitherColumn(found, "id_column")
		}
	}
	if t.o.nodes != nil {
		return -1, nil
	}
	rest := table.Where(t.Others(axes...), func(c int) bool {
		return !t.isBlank(c) && !t.mostly(c, isPoint) && !t.HasHeading(c, table.ZHeadings, table.HeightHeadings,
			table.LatHeadings, table.LonHeadings, table.XHeadings, table.YHeadings)
	})
	likely := table.Where(rest, func(c int) bool {
		if len(rest) == 1 && (t.Headings == nil || c == 0 || !t.HoldsNumbers(c)) {
			return canName(c) && !table.IsFraction(t.FirstCells(c)[0])
		}
		return t.Headings != nil && canName(c) && strings.HasSuffix(table.HeadingKey(t.Headings[c]), "id")
	})
	if len(likely) == 0 { // numbers that happen to differ, such as heights, name nothing unless they come first
		likely = table.Where(rest, func(c int) bool {
			return len(distinct(t.column(c))) >= len(positions) && !t.hasFractions(c) && !t.holdsTimes(c) &&
				(c == 0 || !t.HoldsNumbers(c))
		})
	}
	switch {
	case len(likely) == 1, len(likely) > 1 && likely[0] == 0 && t.Headings == nil:
		return likely[0], nil
	case len(rest) > 0:
		if len(likely) > 0 {
			rest = likely
		}
		return 0, text.Ambiguous(t.TopLine, "id_column", "it is not clear whether %s should name the stations; "+
			"choose with id_column, or set id_column=none to number them from 0", t.ColumnNames(rest))
	case t.IsIndex(0) && !slices.Contains(axes, 0):
		return 0, nil
	}
	return -1, nil
}

// displayColumn returns the column of what people call the stations, or -1.
func (t *graphTable) displayColumn(id int) (c int, err error) {
	role := table.NewRole("name", t.o.name, displayHeadings)
	found := table.Where(role.Candidates(t.Headings), func(c int) bool { return c != id && !t.isBlank(c) })
	if c = append(found, -1)[0]; t.o.name != "" {
		c, err = t.Column(role)
	}
	if c >= 0 && err == nil {
		t.Note("display names from %s", t.ColumnName(c))
	}
	return c, err
}

// checkNamedOnce refuses a nodes option that contradicts the file's own names.
func (f *file) checkNamedOnce(names []string) error {
	if f.o.nodes != nil && !slices.Equal(names, f.o.nodes) {
		return fault.Invalid("nodes",
			"the file names its nodes itself, and the nodes option gives other names or another order; leave the option out")
	}
	return nil
}

// noteUnnamed says where the names come from when the file has none.
func (f *file) noteUnnamed(first int) {
	if f.o.nodes != nil {
		f.Note("names from the nodes option")
	} else {
		f.Note("nodes numbered from %d", first)
	}
}
