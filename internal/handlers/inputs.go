package handlers

import (
	"bytes"
	"context"
	"regexp"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/graph"
)

var fileName = regexp.MustCompile(`^[^\n{\[<]{1,200}\.[A-Za-z]{2,7}$`)

// isGraphID looks at the length first, so that a large file is not copied.
func isGraphID(data []byte) bool { return len(data) < 256 && graph.IsID(string(data)) }

// forgottenAt refuses a file's name where its content belongs. Like a decoder's, its error names no field.
func forgottenAt(field string, v value) error {
	if !v.json && !v.file && len(v.data) < 256 && fileName.Match(v.data) {
		return fault.Invalid("", "is the text %q, not a file; with curl, write -F %s=@%s", v.data, field, v.data)
	}
	return nil
}

// graphField returns a request's graph, and caches one that came inline so that its id works.
func (s *Server) graphField(ctx context.Context, f *form) (*graph.Graph, error) {
	g, inline, err := s.formGraph(ctx, f)
	if inline && err == nil {
		f.notes.Warnings = append(f.notes.Warnings, s.engine.Remember(ctx, g)...)
	}
	return g, err
}

func (s *Server) formGraph(ctx context.Context, f *form) (g *graph.Graph, inline bool, err error) {
	v := f.fields["graph"]
	if !v.given() {
		return nil, false, fault.Invalid("graph", `is missing; give {"edges": […]} or another of its forms, the {"id": …} of one sent before, or a file in a multipart form`)
	}
	if err := forgottenAt("graph", v); err != nil {
		return nil, false, fault.Within(err, "graph")
	}
	g, inline, err = s.readGraph(ctx, f, v, f.options("graph"))
	return g, inline, fault.Within(err, "graph")
}

// readGraph builds a graph, or finds it by id. The fields of its errors are relative to the graph.
func (s *Server) readGraph(ctx context.Context, f *form, v value, options map[string]string) (g *graph.Graph, inline bool, err error) {
	err = f.reading(ctx, v.data, func() (int, error) {
		end := s.config.Stages.Start("read")
		source, err := graphSource(ctx, v, options, f.limits)
		end()
		if err != nil {
			return 0, err
		}
		if source.Spec == nil {
			g, err = s.engine.Graph(ctx, source.ID)
			return 0, err
		}
		var warnings fault.Warnings
		g, warnings, err = s.engine.Build(ctx, source.Spec)
		inline = true
		f.notes.add("graph", source.Report, append(source.Warnings, warnings...))
		return 0, err
	})
	return g, inline, err
}

func graphSource(ctx context.Context, v value, options map[string]string, limits formats.Limits) (*formats.GraphSource, error) {
	if v.json {
		source, err := formats.GraphFromJSON(ctx, v.data, limits)
		if err == nil {
			source.Report = formats.Report{} // it was no file
		}
		return source, err
	}
	parsed, err := formats.ParseGraphOptions(options)
	if err != nil {
		return nil, err
	}
	if id := bytes.TrimSpace(v.data); isGraphID(id) {
		if len(options) > 0 {
			return nil, fault.Invalid("", "is the id of a graph that is already built, so options cannot change it; leave them out, or send the file")
		}
		return &formats.GraphSource{ID: string(id)}, nil
	}
	return formats.ReadGraph(ctx, v.data, parsed, limits)
}

// tableReader is formats.ReadSnapshots or formats.ReadCovariance.
type tableReader func(context.Context, []byte, formats.TableOptions, formats.NodeSet, []string, formats.Limits) (*formats.Table, error)

// tableField reads snapshots or a covariance. A file names its own nodes, among which
// nodes picks; JSON takes nodes as they are. A field left out has no Values.
func (s *Server) tableField(ctx context.Context, f *form, field string, read tableReader, g *graph.Graph, nodes []string) (*formats.Table, error) {
	v, table := f.fields[field], &formats.Table{Nodes: nodes}
	if !v.given() {
		for option := range f.options(field) {
			return nil, fault.Invalid(fault.Clip(field+"."+option), "is an option of %s, which is missing; send that file, or leave the option out", field)
		}
		return table, nil
	}
	if err := forgottenAt(field, v); err != nil {
		return nil, fault.Within(err, field)
	}
	defer s.config.Stages.Start("read")()
	err := f.reading(ctx, v.data, func() (_ int, err error) {
		if v.json {
			table.Values, err = formats.MatrixFromJSON(ctx, v.data, field, f.limits)
		} else if table, err = f.readTable(ctx, field, read, g, nodes); err == nil {
			f.notes.add(field, table.Report, table.Warnings)
		}
		if err != nil {
			return 0, err
		}
		return tableBytes(table.Values), nil
	})
	return table, err
}

func (f *form) readTable(ctx context.Context, field string, read tableReader, g *graph.Graph, nodes []string) (*formats.Table, error) {
	options, err := formats.ParseTableOptions(f.options(field))
	if err != nil {
		return nil, fault.Within(err, field)
	}
	table, err := read(ctx, f.fields[field].data, options, g, nodes, f.limits)
	if e := fault.As(err); e != nil && e.Field == "nodes" { // the request's; a table has no such option
		return nil, err
	}
	return table, fault.Within(err, field)
}

// tableBytes allows for the spare capacity of the values, and a label on each row.
func tableBytes(m *mat.Dense) int {
	rows, columns := m.Dims()
	return rows * (16*columns + 48)
}
