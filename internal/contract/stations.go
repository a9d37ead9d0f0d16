package contract

import (
	"cmp"
	"context"
	"regexp"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/work"
)

// stationsField is read by Form.stations.
func stationsField(name string) Field {
	return Field{Name: name, File: true, Options: stationOptions}
}

// positionList matches places such as 48.1,-2.9;48.3,-3.
var positionList = regexp.MustCompile(`^-?[\d.]+(, ?-?[\d.]+)+(; ?-?[\d.]+(, ?-?[\d.]+)+)*$`)

// IsPositionList reports whether text gives points by their coordinates, in place of a file.
func IsPositionList(text []byte) bool { return positionList.Match(text) }

// points reads the field of that name: stations, or a form's list of positions. It is nil if left out.
func (f *Form) points(ctx context.Context) (places *graph.Stations, _ error) {
	const field = "points"
	if v := f.values[field]; !v.json && !v.file && IsPositionList(v.data) {
		err := fault.Within(f.decode(ctx, plain(field, &places, listedPositions)), field)
		return places, cmp.Or(err, f.refuseOptions(field))
	}
	s, err := f.stations(ctx, field)
	if s == nil || err != nil {
		return nil, err
	}
	f.Notes.add(field, s.Report, s.Warnings)
	return &s.Stations, nil
}

// listedPositions reads a positionList, and names each place by its coordinates.
func listedPositions(v value) (*graph.Stations, error) {
	var places graph.Stations
	for place := range strings.SplitSeq(strings.ReplaceAll(string(v.data), " ", ""), ";") {
		if len(places.Names) >= v.form.limits.Nodes {
			return nil, tooManyItems(len(places.Names))
		}
		position, err := numbers(value{data: []byte(place), form: v.form})
		if err != nil {
			return nil, fault.Invalid("", "%s is no position; write it as 48.1,-2.9", fault.Quote(place))
		}
		places.Names, places.Coordinates = append(places.Names, place), append(places.Coordinates, position)
	}
	return &places, nil
}

// stations reads a field that is a file of stations, or {"nodes": …, "coordinates": …}. It is nil if left out.
func (f *Form) stations(ctx context.Context, field string) (s *graphfile.Stations, err error) {
	const perStation = 200 // bytes that are kept or that joining takes, beside the names
	v := f.values[field]
	if !v.given() {
		return nil, f.refuseOptions(field)
	}
	if v.json && !v.opens('{') {
		return nil, fault.Within(v.wrong(`{"nodes": […], "coordinates": [[…]]}`), field)
	}
	options, err := graphfile.ParseOptions(f.options(field))
	if err == nil {
		err = v.checkFile(field)
	}
	if err == nil {
		defer f.engine.Stages.Start("read")()
		err = f.withReadCost(ctx, v.data, func() (int, error) {
			if s, err = graphfile.ReadStations(ctx, field, v.data, options, f.limits); err != nil {
				return 0, err
			}
			if v.json {
				s.Report = text.Report{} // it was no file
			}
			return len(v.data) + perStation*len(s.Coordinates), nil
		})
	}
	return s, fault.Within(err, field)
}

// place gives a graph the positions of the field of that name, which are nil if it is left out.
func (f *Form) place(ctx context.Context, g *graph.Graph, positions *graphfile.Stations) (*graph.Graph, error) {
	const perNode = 200 // bytes
	if positions == nil {
		return g, nil
	}
	if err := work.Reserve(ctx, work.Cost{Bytes: perNode * float64(g.NumNodes())}); err != nil {
		return nil, err
	}
	placed, err := positions.Place(g)
	f.Notes.add("positions", positions.Report, positions.Warnings)
	return placed, fault.Within(err, "positions")
}
