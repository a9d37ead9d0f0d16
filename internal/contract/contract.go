// Package contract turns the fields of a request into a call of the engine, and its result
// into JSON or CSV, as api/openapi.yaml describes them. It knows no transport: a caller puts
// what it received into a Form, plans an Operation with it, runs the Task and encodes the Reply.
//
// Each operation has one file, with its fields and its reply. A new field is one line
// in that file's fields method.
package contract

import (
	"context"

	"graphpsd/internal/engine"
)

// Operations holds the computing operations, by the names of their routes.
var Operations = map[string]Operation{
	"samplers":        {func() request { return new(samplerRequest) }},
	"psd":             {func() request { return new(estimateRequest) }},
	"reconstructions": {func() request { return new(reconstructionRequest) }},
	"simulations":     {func() request { return new(simulationRequest) }},
}

// Operation is one kind of computation.
type Operation struct {
	newRequest func() request
}

// request is what an operation's fields are decoded into.
type request interface {
	// fields lists the operation's fields, each bound to its place in the request.
	fields() []Field
	// plan runs once the plain fields are decoded. It reads the files, and has the engine check the whole.
	plan(ctx context.Context, f *Form) (Task, error)
}

// Task computes the reply to a checked request. It may be run once.
type Task func(ctx context.Context) (*Reply, error)

// Fields lists all that the operation takes.
func (o Operation) Fields() []Field { return o.newRequest().fields() }

// Plan decodes and checks a request.
func (o Operation) Plan(ctx context.Context, f *Form) (Task, error) {
	r := o.newRequest()
	if err := f.bind(ctx, r.fields()); err != nil {
		return nil, err
	}
	return r.plan(ctx, f)
}

// newTask joins the engine's task to the function that presents its result.
// It takes the form's notes and not the form, so that the request's bytes can be collected.
func newTask[R any](run engine.Task[R], input Notes, present func(*R, Notes) *Reply) Task {
	return func(ctx context.Context) (*Reply, error) {
		result, err := run(ctx)
		if err != nil {
			return nil, err
		}
		reply := present(result, input)
		reply.Result = result
		return reply, nil
	}
}
