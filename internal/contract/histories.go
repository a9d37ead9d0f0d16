package contract

import (
	"context"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/history"
)

// historyRequest is past readings: the field history, or a request to register them.
type historyRequest struct {
	engine.Readings
	times []string
}

func (r *historyRequest) fields() []Field { return readingsFields(&r.Readings, &r.times) }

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
