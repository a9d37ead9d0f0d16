package contract

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/history"
)

// historyField is read by Form.setting.
func historyField() Field {
	field := tableField("history")
	field.Options = append(field.Options, "nodes", "times", "missing_values")
	return field
}

// historyRequest is past readings: the field history, or a request to register them.
type historyRequest struct {
	engine.Readings
	times []string
}

// descriptors are the fields that say what a table holds. prefix comes before their names.
func (r *historyRequest) descriptors(prefix string) []Field {
	return []Field{
		plain(prefix+"nodes", &r.Nodes, names),
		plain(prefix+"times", &r.times, timeLabels),
		plain(prefix+"missing_values", &r.MissingValues, numbers),
	}
}

func (r *historyRequest) fields() []Field { return append(r.descriptors(""), tableField("snapshots")) }

// read makes a record of the table in a field. g may be nil.
func (r *historyRequest) read(ctx context.Context, f *Form, field string, g *graph.Graph) (*history.Record, error) {
	if !f.has(field) {
		return nil, fault.Invalid(field, "is missing; give a row of past readings for each time")
	}
	if _, err := f.snapshots(ctx, field, g, &r.Readings, r.times, false); err != nil {
		return nil, err
	}
	return f.engine.NewHistory(ctx, g, r.Readings)
}

// History reads a request to register a history. It passes over the summary in one that PresentHistory wrote.
func (f *Form) History(ctx context.Context) (_ *history.Record, err error) {
	var r historyRequest
	fields := append(r.fields(), graphFields()...)
	for _, name := range jsonNames(history.Summary{}) {
		fields = append(fields, Field{Name: name})
	}
	if err := f.bind(ctx, fields); err != nil {
		return nil, err
	}
	g, err := f.optionalGraph(ctx)
	if err != nil {
		return nil, err
	}
	return r.read(ctx, f, "snapshots", g)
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

// setting reads an operation's graph and its history, which can stand in for the graph.
// The request's missing values also hold for a history that comes with it and lists none.
func (f *Form) setting(ctx context.Context, s *engine.Setting, missingValues []float64) (err error) {
	if !f.has("history") {
		s.Graph, err = f.graph(ctx)
		return cmp.Or(err, f.refuseOptions("history"))
	}
	g, err := f.optionalGraph(ctx)
	if err != nil {
		return err
	}
	r := historyRequest{Readings: engine.Readings{MissingValues: missingValues}}
	v := f.values["history"]
	if id := bytes.TrimSpace(v.data); !v.json && IsGraphID(id) {
		s.History, err = f.registeredHistory(ctx, string(id), g)
		err = fault.Within(err, "history")
	} else if v.json || r.takesMembers(v) {
		s.History, err = r.readObject(ctx, f, v, g)
		err = fault.Within(err, "history")
	} else {
		s.History, err = r.readFile(ctx, f, g)
	}
	if err != nil {
		return err
	}
	if s.Graph = s.History.Graph; g == nil { // so that the reply's graph_id works
		f.Notes.Warnings = append(f.Notes.Warnings, f.engine.Remember(ctx, s.Graph)...)
	}
	return nil
}

func (f *Form) registeredHistory(ctx context.Context, id string, g *graph.Graph) (*history.Record, error) {
	if len(f.options("history")) > 0 {
		return nil, fault.Invalid("", "is the id of a history that is already read, so options cannot change it; "+
			"leave them out, or send the file")
	}
	record, warnings, err := f.engine.History(ctx, id, g)
	f.Notes.Warnings = append(f.Notes.Warnings, warnings...)
	return record, err
}

// takesMembers reports whether a form's text or file is the field's JSON object, and not another readings file.
func (r *historyRequest) takesMembers(v value) bool {
	fields := append(r.fields(), Field{Name: "id"})
	return v.opens('{') && len(v.form.options("history")) == 0 && v.eachMember(func(name string, _ value) error {
		if !slices.ContainsFunc(fields, func(field Field) bool { return field.Name == name }) {
			return errors.ErrUnsupported
		}
		return nil
	}) == nil
}

// readObject reads {"nodes": …, "snapshots": …} or {"id": …}, as a form within the form.
func (r *historyRequest) readObject(ctx context.Context, f *Form, v value, g *graph.Graph) (*history.Record, error) {
	if !v.opens('{') {
		return nil, v.wrong(`{"nodes": […], "snapshots": [[…]]}, or the {"id": …} of a registered history`)
	}
	members, id := NewForm(f.engine, f.limits), ""
	if err := v.eachMember(members.add); err != nil {
		return nil, err
	}
	if err := members.bind(ctx, append(r.fields(), plain("id", &id, contentID))); err != nil {
		return nil, err
	}
	if !members.has("id") {
		return r.read(ctx, members, "snapshots", g)
	}
	for _, field := range r.fields() {
		if members.has(field.Name) {
			return nil, fault.Invalid(field.Name, "cannot change a registered history; leave out this or id")
		}
	}
	return f.registeredHistory(ctx, id, g)
}

// readFile reads the field as a readings file, whose descriptors stand among its options.
func (r *historyRequest) readFile(ctx context.Context, f *Form, g *graph.Graph) (*history.Record, error) {
	for _, field := range r.descriptors("history.") {
		if f.has(field.Name) {
			if err := f.decode(ctx, field); err != nil {
				return nil, fault.Within(err, field.Name)
			}
		}
		delete(f.values, field.Name)
	}
	record, err := r.read(ctx, f, "history", g)
	if e := fault.As(err); e != nil && e.Field == "snapshots" {
		return nil, fault.New(e.Kind, e.Code, "history", "%s", e.Detail)
	} else if e != nil && (e.Field == "nodes" || e.Field == "times") {
		return nil, fault.Within(err, "history")
	}
	return record, err
}

// contentID reads a JSON string. The store says whether it has the form of an id.
func contentID(v value) (id string, err error) {
	if json.Unmarshal(v.data, &id) != nil {
		return "", v.wrong("a string")
	}
	return id, nil
}
