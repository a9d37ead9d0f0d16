package contract

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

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

// setting reads an operation's graph and its history, which can stand in for the graph.
// The request's missing values also hold for a history that comes with it and lists none.
// usesPositions says whether they bear on an answer that has no history.
func (f *Form) setting(
	ctx context.Context, s *engine.Setting, missingValues []float64, usesPositions bool,
) (err error) {
	if !f.has("history") {
		s.Graph, err = f.graph(ctx, usesPositions)
		return cmp.Or(err, f.refuseOptions("history"))
	}
	g, err := f.optionalGraph(ctx)
	if err != nil {
		return err
	}
	r := historyRequest{Readings: engine.Readings{MissingValues: missingValues}}
	v := f.values["history"]
	if id, ok := v.id(); ok {
		s.History, err = f.registeredHistory(ctx, id, g)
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
	if err := refuseOptionsOfID("a history that is already read", f.options("history")); err != nil {
		return nil, err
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
	if err := members.bind(ctx, append(r.fields(), plain("id", &id, anyText))); err != nil {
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
	known := slices.Sorted(slices.Values(historyField().Options))
	for _, option := range slices.Sorted(maps.Keys(f.options("history"))) {
		if !slices.Contains(known, option) {
			return nil, fault.Within(fault.Unknown("option", option, known), "history")
		}
	}
	for _, field := range descriptors("history.", &r.Readings, &r.times) {
		if f.has(field.Name) {
			if err := f.decode(ctx, field); err != nil {
				return nil, fault.Within(err, field.Name)
			}
		}
		delete(f.values, field.Name)
	}
	record, err := r.read(ctx, f, "history", g)
	if e := fault.As(err); e != nil && e.Field == "snapshots" {
		renamed := *e
		renamed.Field = "history"
		return nil, &renamed
	} else if e != nil && (e.Field == "nodes" || e.Field == "times") {
		return nil, fault.Within(err, "history")
	}
	return record, err
}
