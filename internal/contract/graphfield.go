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
	return []Field{{Name: "graph", File: true, Options: graphfile.OptionNames()}, stationsField("positions")}
}

// IsGraphID reports whether data is a graph's id.
func IsGraphID(data []byte) bool { return graph.IsID(head(data)) }

// Graph reads a form whose only fields are a graph and its positions.
func (f *Form) Graph(ctx context.Context) (*graph.Graph, error) {
	if err := f.bind(ctx, graphFields()); err != nil {
		return nil, err
	}
	g, _, err := f.readGraphField(ctx)
	return g, err
}

// GraphFile reads a graph's file that is no field of the form.
func (f *Form) GraphFile(ctx context.Context, data []byte, options map[string]string) (*graph.Graph, error) {
	g, _, err := f.readGraph(ctx, value{data: data, file: true}, options, nil)
	return g, err
}

// graph returns an operation's graph, and caches one that came inline so that its id works.
func (f *Form) graph(ctx context.Context) (*graph.Graph, error) {
	g, inline, err := f.readGraphField(ctx)
	if inline && err == nil {
		f.Notes.Warnings = append(f.Notes.Warnings, f.engine.Remember(ctx, g)...)
	}
	return g, err
}

func (f *Form) readGraphField(ctx context.Context) (g *graph.Graph, inline bool, err error) {
	v := f.values["graph"]
	if !v.given() {
		return nil, false, fault.WithHint(fault.Invalid("graph", "is missing"), fault.HintMissingGraph)
	}
	positions, err := f.stations(ctx, "positions")
	if err != nil {
		return nil, false, err
	}
	if err = v.checkFile("graph"); err == nil {
		g, inline, err = f.readGraph(ctx, v, f.options("graph"), positions)
	}
	if err != nil || positions == nil {
		return g, inline, fault.Within(err, "graph")
	}
	g, err = f.place(ctx, g, positions)
	return g, inline, err
}

// readGraph builds a graph, or finds it by id. The fields of its errors are relative to the graph.
// Positions, if not nil, may name the rows of a matrix.
func (f *Form) readGraph(
	ctx context.Context, v value, options map[string]string, positions *graphfile.Stations,
) (*graph.Graph, bool, error) {
	var g *graph.Graph
	var inline bool
	err := f.withReadCost(ctx, v.data, func() (int, error) {
		end := f.engine.Stages.Start("read")
		source, err := f.graphSource(ctx, v, options)
		end()
		if err != nil {
			return 0, err
		}
		if inline = source.Spec != nil; !inline {
			g, err = f.engine.Graph(ctx, source.ID)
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
	return g, inline, err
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

// optionalGraph is nil if the request has no graph.
func (f *Form) optionalGraph(ctx context.Context) (*graph.Graph, error) {
	if f.has("graph") {
		return f.graph(ctx)
	}
	if f.has("positions") {
		return nil, fault.Invalid("positions", "places the nodes of graph, which is missing; "+
			"send that too, or send the stations as the graph")
	}
	return nil, cmp.Or(f.refuseOptions("graph"), f.refuseOptions("positions"))
}
