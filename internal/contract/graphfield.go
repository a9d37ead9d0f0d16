package contract

import (
	"cmp"
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// graphFields are read by Form.graph.
func graphFields() []Field {
	return []Field{{Name: "graph", File: true, Options: graphOptions}, stationsField("positions")}
}

// IsGraphID reports whether data is a graph's id.
func IsGraphID(data []byte) bool { return graph.IsID(head(data)) }

// origin says where a request's graph came from.
type origin int

const (
	inline origin = iota
	registered
	cached // an earlier request sent it inline
)

// Graph reads a form whose only fields are a graph and its positions.
func (f *Form) Graph(ctx context.Context) (*graph.Graph, error) {
	if err := f.bind(ctx, graphFields()); err != nil {
		return nil, err
	}
	g, _, positions, err := f.readGraphField(ctx)
	if err != nil {
		return nil, err
	}
	return f.place(ctx, g, positions)
}

// GraphFile reads a graph's file that is no field of the form.
func (f *Form) GraphFile(ctx context.Context, data []byte, options map[string]string) (*graph.Graph, error) {
	g, _, err := f.readGraph(ctx, value{data: data, file: true}, options, nil)
	return g, err
}

// graph returns the graph to compute on, and caches one that came inline so that its id works.
//
// A graph that is only cached lends what its id covers and no more. Its positions and display names are those of
// whoever sent these edges last, and must not decide another request's answer. If the answer would have used
// positions, a warning says that they are left out.
func (f *Form) graph(ctx context.Context, usesPositions bool) (*graph.Graph, error) {
	g, from, positions, err := f.readGraphField(ctx)
	if err != nil {
		return nil, err
	}
	if from == cached {
		if usesPositions && positions == nil && g.Metric() != "" {
			f.Notes.Warnings.Add("positions_not_used", "The graph is only cached, and its id does not cover its "+
				"positions, so the answer rests on its edges alone. To use them, register the graph, or send it again.")
		}
		g = g.WithoutStations()
	}
	if g, err = f.place(ctx, g, positions); err == nil && from == inline {
		f.Notes.Warnings = append(f.Notes.Warnings, f.engine.Remember(ctx, g)...)
	}
	return g, err
}

// readGraphField returns the graph, and the positions that the caller is to give it, if there are any.
func (f *Form) readGraphField(
	ctx context.Context,
) (g *graph.Graph, from origin, positions *graphfile.Stations, err error) {
	v := f.values["graph"]
	if !v.given() {
		return nil, from, nil, fault.WithHint(fault.Invalid("graph", "is missing"), fault.HintMissingGraph)
	}
	if positions, err = f.stations(ctx, "positions"); err != nil {
		return nil, from, nil, err
	}
	if err = v.checkFile("graph"); err == nil {
		g, from, err = f.readGraph(ctx, v, f.options("graph"), positions)
	}
	return g, from, positions, fault.Within(err, "graph")
}

// readGraph builds a graph, or finds it by id. The fields of its errors are relative to the graph.
// Positions, if not nil, may name the rows of a matrix.
func (f *Form) readGraph(
	ctx context.Context, v value, options map[string]string, positions *graphfile.Stations,
) (g *graph.Graph, from origin, err error) {
	err = f.withReadCost(ctx, v.data, func() (int, error) {
		end := f.engine.Stages.Start("read")
		source, err := f.graphSource(ctx, v, options)
		end()
		if err != nil {
			return 0, err
		}
		if source.Spec == nil {
			var isRegistered bool
			if g, isRegistered, err = f.engine.Graph(ctx, source.ID); isRegistered {
				from = registered
			} else {
				from = cached
			}
			return 0, err
		}
		if positions != nil {
			positions.NameRows(source)
		}
		var warnings fault.Warnings
		g, warnings, err = f.engine.Build(ctx, source.Spec)
		f.Notes.add("graph", source.Report, append(source.Warnings, warnings...))
		return 0, err
	})
	return g, from, err
}

func (f *Form) graphSource(ctx context.Context, v value, options map[string]string) (*graphfile.Source, error) {
	if v.json {
		source, err := graphfile.FromJSON(ctx, v.data, f.limits)
		if err == nil {
			source.Report = text.Report{} // it was no file
		}
		return source, err
	}
	parsed, err := graphfile.ParseOptions(options)
	if err != nil {
		return nil, err
	}
	if id, ok := v.id(); ok {
		return &graphfile.Source{ID: id}, refuseOptionsOfID("a graph that is already built", options)
	}
	return graphfile.Read(ctx, v.data, parsed, f.limits)
}

// optionalGraph is the graph beside a history, which uses positions. It is nil if the request has none.
func (f *Form) optionalGraph(ctx context.Context) (*graph.Graph, error) {
	if f.has("graph") {
		return f.graph(ctx, true)
	}
	if f.has("positions") {
		return nil, fault.Invalid("positions", "places the nodes of graph, which is missing; "+
			"send that too, or send the stations as the graph")
	}
	return nil, cmp.Or(f.refuseOptions("graph"), f.refuseOptions("positions"))
}
