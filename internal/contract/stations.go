package contract

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/work"
)

// stationsField is read by Form.stations.
func stationsField(name string) Field {
	return Field{Name: name, File: true, Options: graphfile.StationOptionNames()}
}

// stations reads a field that is a file of stations, or {"nodes": …, "coordinates": …}. It is nil if left out.
func (f *Form) stations(ctx context.Context, field string) (*graphfile.Stations, error) {
	s, err := f.readStations(ctx, field)
	if s != nil && err == nil {
		f.Notes.add(field, s.Report, s.Warnings)
	}
	return s, err
}

func (f *Form) readStations(ctx context.Context, field string) (s *graphfile.Stations, err error) {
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

// place gives a graph the positions of the field of that name.
func (f *Form) place(ctx context.Context, g *graph.Graph, positions *graphfile.Stations) (*graph.Graph, error) {
	const perNode = 200 // bytes
	if err := work.Reserve(ctx, work.Cost{Bytes: perNode * float64(g.NumNodes())}); err != nil {
		return nil, err
	}
	placed, err := positions.Place(g)
	f.Notes.add("positions", positions.Report, positions.Warnings)
	return placed, fault.Within(err, "positions")
}
