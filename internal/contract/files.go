package contract

import (
	"bytes"
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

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
	positions, err := f.readStations(ctx, "positions")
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
	if id := bytes.TrimSpace(v.data); IsGraphID(id) {
		if len(options) > 0 {
			return nil, fault.Invalid("", "is the id of a graph that is already built, so options cannot change it; "+
				"leave them out, or send the file")
		}
		return &graphfile.Source{ID: string(id)}, nil
	}
	return graphfile.Read(ctx, v.data, parsed, f.limits)
}

// tableReader is readings.Snapshots or readings.Covariance.
type tableReader func(
	context.Context, []byte, readings.Options, readings.NodeSet, []string, formats.Limits,
) (*readings.Result, error)

// snapshots reads the table in a field into r, and returns the labels of its rows. times is the field of that name.
func (f *Form) snapshots(
	ctx context.Context, field string, g *graph.Graph, r *engine.Readings, times []string, withhold bool,
) ([]string, error) {
	var known readings.NodeSet // nil without a graph
	if g != nil {
		known = g
	}
	read := func(
		ctx context.Context, data []byte, o readings.Options, known readings.NodeSet, nodes []string, l formats.Limits,
	) (*readings.Result, error) {
		o.MissingValues, o.KeepOthers = r.MissingValues, withhold
		return readings.Snapshots(ctx, data, o, known, nodes, l)
	}
	table, err := f.table(ctx, field, read, known, r.Nodes)
	if err == nil && times != nil {
		err = f.addTimes(table, times)
	}
	if err != nil {
		return nil, err
	}
	r.Nodes, r.Snapshots, r.Times = table.Nodes, table.Values, table.Instants
	r.Withheld = engine.Withheld{Nodes: table.OtherNodes, Values: table.Others}
	return table.Times, nil
}

// table reads snapshots or a covariance. A file names its own nodes, among which
// nodes picks; JSON takes nodes as they are. A field left out has no Values.
func (f *Form) table(
	ctx context.Context, field string, read tableReader, known readings.NodeSet, nodes []string,
) (*readings.Result, error) {
	v, table := f.values[field], &readings.Result{Nodes: nodes}
	if !v.given() {
		return table, f.refuseOptions(field)
	}
	if err := v.checkFile(field); err != nil {
		return nil, fault.Within(err, field)
	}
	defer f.engine.Stages.Start("read")()
	err := f.withReadCost(ctx, v.data, func() (_ int, err error) {
		if v.json {
			table.Values, err = jsonwalk.Matrix(ctx, v.data, field, f.limits)
			if err != nil {
				return 0, err
			}
			return tableBytes(table.Values), nil
		}
		options, err := readings.ParseOptions(f.options(field))
		if err == nil {
			table, err = read(ctx, v.data, options, known, nodes, f.limits)
			if e := fault.As(err); e != nil && e.Field == "nodes" { // the request's field, not an option of the file
				return 0, err
			}
		}
		if err != nil {
			return 0, fault.Within(err, field)
		}
		f.Notes.add(field, table.Report, table.Warnings)
		return tableBytes(table.Values) + tableBytes(table.Others), nil
	})
	return table, err
}

// refuseOptions refuses the options of a file that was left out.
func (f *Form) refuseOptions(field string) error {
	for option := range f.options(field) {
		return fault.Invalid(fault.Clip(field+"."+option),
			"is an option of %s, which is missing; send that file, or leave the option out", field)
	}
	return nil
}

// tableBytes allows 16 bytes for a value, whose slice grew by doubling, and 72 for the time that labels a row.
func tableBytes(m *mat.Dense) int {
	if m == nil {
		return 0
	}
	rows, columns := m.Dims()
	return rows * (16*columns + 72)
}
