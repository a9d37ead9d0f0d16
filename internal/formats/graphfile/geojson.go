package graphfile

import (
	"io"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// isGeoJSON looks for a member that GeoJSON has and no other graph in JSON.
func isGeoJSON(f *text.File) (found bool) {
	if !jsonwalk.IsJSON(f) {
		return false
	}
	r := jsonwalk.NewReader(f.Ctx, f.Data)
	_ = r.Object("", nil, func(key string) error { // the reader that is chosen reports any fault
		if key == "type" && r.PeekKind() == '"' {
			kind, _ := r.TokenText()
			if found = kind == "FeatureCollection" || kind == "Feature" || kind == "Topology"; !found {
				return nil
			}
		}
		if found = found || key == "features"; found || slices.Contains(graphFields, key) {
			return io.EOF
		}
		return r.Skip()
	})
	return found
}

// featureReader turns GeoJSON's features into the rows of a table of stations: the feature's id, its point in
// WKT, and a column for each property. It also reads ArcGIS's JSON, which differs in two names.
type featureReader struct {
	*jsonwalk.Reader
	headings []string
	columns  map[string]int
	cells    []string
}

func (f *file) readGeoJSON() (*graph.Spec, error) {
	r := &featureReader{headings: []string{featureID, "feature geometry"}, columns: map[string]int{}}
	var ids []string
	// The first pass finds the properties, which head the table.
	if err := r.each(f, func(int) error {
		ids = text.Push(ids, r.cells[0])
		return f.Limits.CheckNodes(len(ids))
	}); err != nil {
		return nil, err
	}
	if len(ids) == 0 {
		return nil, fault.Invalid("", "the GeoJSON has no features; export a FeatureCollection of points")
	}
	headings, grid := slices.Clone(r.headings), table.NewGrid(f.File)
	if table.IsSequence(ids) {
		headings[0] = "index" // as GeoPandas and ArcGIS number them
	}
	err := grid.Add(0, headings)
	if err == nil {
		err = r.each(f, func(i int) error { return grid.Add(i+1, r.cells) })
	}
	if err != nil {
		return nil, err
	}
	t := &graphTable{file: f}
	if t.Table, err = grid.Table(table.Options{}); err != nil {
		return nil, err
	}
	t.Headings, t.Width, t.Body, f.o.position = headings, len(headings), t.Head[0].End, "2"
	f.Note("GeoJSON, with a column for each property")
	spec, err := t.readStations()
	if e := fault.As(err); e != nil && strings.HasPrefix(e.Detail, "line ") {
		detail := strings.NewReplacer("line 0: ", "", "line ", "feature ").Replace(e.Detail)
		err = fault.New(e.Kind, e.Code, e.Field, "%s", detail)
	}
	return spec, err
}

// each reads the features one by one into cells.
func (r *featureReader) each(f *file, visit func(i int) error) error {
	return jsonwalk.Read(f.Ctx, f.Data, "", func(j *jsonwalk.Reader) error {
		r.Reader = j
		return r.Object("a FeatureCollection", nil, func(key string) error {
			if key != "features" {
				return r.Skip()
			}
			_, err := r.Array("a list of features", func(i int) error {
				r.cells = append(r.cells[:0], make([]string, len(r.headings))...)
				if err := r.Object("a feature", nil, r.member); err != nil {
					return err
				}
				return visit(i)
			})
			return err
		})
	})
}

func (r *featureReader) member(key string) (err error) {
	switch {
	case key == "id":
		r.cells[0], err = r.scalar()
	case key == "geometry":
		r.cells[1], err = r.geometry()
	case (key == "properties" || key == "attributes") && r.PeekKind() == '{':
		err = r.Object("", nil, r.property)
	default:
		err = r.Skip()
	}
	return err
}

// scalar returns a string or a number as text, and passes over anything else.
func (r *featureReader) scalar() (string, error) {
	if kind := r.PeekKind(); kind != '"' && kind != '0' {
		return "", r.Skip()
	}
	return r.TokenText()
}

func (r *featureReader) property(key string) (err error) {
	const maxColumns = 256 // so that features with keys of their own cannot make the table huge
	c, known := r.columns[key]
	if !known && len(r.headings) == maxColumns || text.Trim(key) == "" {
		return r.Skip()
	}
	if !known {
		c, r.columns[key] = len(r.headings), len(r.headings)
		r.headings, r.cells = append(r.headings, key), append(r.cells, "")
	}
	r.cells[c], err = r.scalar()
	return err
}

// geometry returns a point in WKT, or "" if it is empty.
func (r *featureReader) geometry() (string, error) {
	var xy [2]string
	kind, points := "Point", 0
	var coordinates func(int) error
	coordinates = func(i int) (err error) {
		switch {
		case r.PeekKind() == '[' && r.StackDepth() < text.MaxDepth:
			_, err = r.Array("", coordinates)
		case i < 2 && points <= 1:
			points += 1 - i
			xy[i], err = r.scalar()
		default:
			err = r.Skip()
		}
		return err
	}
	err := r.Object("a geometry", nil, func(key string) (err error) {
		switch key {
		case "type":
			kind, err = r.Text()
		case "coordinates":
			err = coordinates(2)
		case "x", "y":
			xy[key[0]-'x'], err = r.scalar()
		case "paths", "rings":
			kind, err = "line or polygon", r.Skip()
		default:
			err = r.Skip()
		}
		return err
	})
	switch {
	case err != nil:
		return "", err
	case kind != "Point" && (kind != "MultiPoint" || points > 1):
		return "", fault.Invalid("", "the geometry is a %s, and only points are read; export the stations or the areas' "+
			"centroids as points, and lines as an edge list of their ends", fault.Clip(kind))
	case xy[0] == "" && xy[1] == "":
		return "", nil
	}
	return "POINT (" + xy[0] + " " + xy[1] + ")", nil
}
