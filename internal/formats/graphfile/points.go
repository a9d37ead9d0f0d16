package graphfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// The values of the axis_order option.
const latLon, lonLat = "lat_lon", "lon_lat"

// point is a position that was written in one cell.
type point struct {
	first, second float64
	order         string // if the notation fixes it
	bracketed     bool   // a list, which programs write in either order
}

var (
	wktPoint = regexp.MustCompile(
		`^(?i)(?:SRID=\d+;)?\s*(?:MULTI)?POINT\s*(?:ZM?|M)?\s*\(+\s*([^\s,()]+)[\s,]+([^\s,()]+)(?:\s+[^\s,()]+){0,2}\s*\)+$`)
	jsonPoint = regexp.MustCompile(`^\{.*coordinates["']\s*:\s*[\[(]\s*([^\s,\[(]+)\s*,\s*([^\s,\])]+)`)
	// pairSeparators are tried in turn. A comma before a space goes first, since another may be a decimal mark.
	pairSeparators = []string{";", ", ", ",", "/", " "}
)

// parsePoint reads POINT (10.7 60.8), a GeoJSON geometry, or a pair such as "60.8, 10.7" or 60°45'N 10°41'E.
func parsePoint(cell string) (p point, ok bool) {
	const maxLength = 200
	mayBeNumber := !strings.Contains(cell, ", ") && strings.Count(cell, ".") < 2 // which spares most the slow test
	if len(cell) > maxLength || mayBeNumber && table.IsNumber(cell) {
		return p, false
	}
	for _, pattern := range []*regexp.Regexp{wktPoint, jsonPoint} {
		if match := pattern.FindStringSubmatch(cell); match != nil {
			x, okX := table.PlainNumber(match[1])
			y, okY := table.PlainNumber(match[2])
			return point{first: x, second: y, order: lonLat}, okX && okY
		}
	}
	p.bracketed, cell = strings.HasPrefix(cell, "["), strings.Trim(cell, "()[] ")
	halves := make([][2]string, 0, 2)
	for _, separator := range pairSeparators {
		if a, b, found := strings.Cut(cell, separator); found {
			halves = append(halves, [2]string{a, b})
			break
		}
	}
	if i := strings.IndexAny(cell, "NSEW"); i > 0 { // angles with spaces in them
		halves = append(halves, [2]string{cell[:i+1], strings.TrimLeft(cell[i+1:], ",;")})
	}
	for _, half := range halves {
		a, b := text.Trim(half[0]), text.Trim(half[1])
		for _, order := range []struct {
			name          string
			first, second axis
		}{{latLon, latitude, longitude}, {lonLat, longitude, latitude}} {
			var okA, okB bool
			p.first, okA = order.first.read(a)
			if p.second, okB = order.second.read(b); okA && okB {
				if strings.ContainsAny(cell, "NSW") {
					p.order = order.name
				}
				return p, true
			}
		}
	}
	return p, false
}

// isPoint leaves out pairs of whole numbers, which name the nodes of a grid, or are times and ranges.
func isPoint(cell string) bool {
	p, ok := parsePoint(cell)
	return ok && (p.order != "" || p.first != math.Trunc(p.first) && p.second != math.Trunc(p.second) && !isTime(cell))
}

// pointColumns returns the columns that hold positions in one cell. Of those that hold the same positions,
// it keeps one, and prefers a notation that fixes their order.
func (t *graphTable) pointColumns() (columns []int) {
	const maxColumns = 3
	var kept point
	for c := 0; c < t.Width && len(columns) < maxColumns; c++ {
		if !t.mostly(c, isPoint) {
			continue
		}
		var p point
		for _, cell := range t.content(c).Examples {
			if next, ok := parsePoint(cell); ok {
				p = next
			}
		}
		const near = 1e-3 // of a degree: they may be rounded differently
		if math.Abs(min(p.first, p.second)-min(kept.first, kept.second)) > near ||
			math.Abs(max(p.first, p.second)-max(kept.first, kept.second)) > near || columns == nil {
			columns, kept = append(columns, c), p
		} else if kept.order == "" && p.order != "" {
			columns[len(columns)-1], kept = c, p
		}
	}
	return columns
}

// xy returns a point's x and y, or its longitude and latitude. The option decides their order, then the point's own
// notation, and then the order of its column's bare pairs.
func (t *graphTable) xy(p point, bareOrder string) (x, y float64) {
	if cmp.Or(t.o.axisOrder, p.order, bareOrder) == latLon {
		return p.second, p.first
	}
	return p.first, p.second
}

// pointOrder returns the order of the bare pairs in a column, and whether its points fit the globe. The heading
// decides, and then the range of a latitude. Otherwise a pair is "lat, lon", as on any map.
func (t *graphTable) pointOrder(c int) (order string, onGlobe bool, err error) {
	var points []point
	var first, second float64
	bracketed := false
	for _, cell := range t.content(c).Examples {
		p, ok := parsePoint(cell)
		if ok {
			points = append(points, p)
		}
		if ok && p.order == "" {
			first, second, bracketed = max(first, math.Abs(p.first)), max(second, math.Abs(p.second)), p.bracketed
		}
	}
	heading := ""
	if t.Headings != nil {
		heading = strings.ToLower(t.Headings[c])
	}
	lat, lon := strings.Index(heading, "lat"), max(strings.Index(heading, "lon"), strings.Index(heading, "lng"))
	switch order = latLon; {
	case t.o.axisOrder != "", lat >= 0 && lon > lat:
	case lon >= 0 && lat > lon, first > latitude.maxDegrees, max(first, second) > longitude.maxDegrees,
		wordIndex(heading, "x xy") >= 0:
		order = lonLat
	case bracketed && second <= latitude.maxDegrees:
		return "", false, text.Ambiguous(t.TopLine, "axis_order", "the lists in %s may be [lat, lon] or [lon, lat]; "+
			"set axis_order=lat_lon or axis_order=lon_lat", t.ColumnName(c))
	}
	return order, !slices.ContainsFunc(points, func(p point) bool {
		x, y := t.xy(p, order)
		return math.Abs(x) > longitude.maxDegrees || math.Abs(y) > latitude.maxDegrees
	}), nil
}

// readPoint reads a cell as x and y, or as longitude and latitude. A missing point is NaN.
func (t *graphTable) readPoint(cells []string, c, line int, order string) (x, y float64, err error) {
	cell := cells[c]
	p, ok := parsePoint(cell)
	switch {
	case ok:
		x, y = t.xy(p, order)
		return x, y, nil
	case strings.Trim(cell, "()[],; ") == "" || table.IsMissing(cell) || strings.HasSuffix(cell, " EMPTY") ||
		strings.Contains(cell, "NaN"):
		return math.NaN(), math.NaN(), nil
	}
	return 0, 0, text.InvalidAt(line, "position_column", `%s in %s is not a point; write it as "60.75, 10.69" or `+
		"POINT (10.69 60.75), or choose another column with position_column", fault.Quote(cell), t.ColumnName(c))
}
