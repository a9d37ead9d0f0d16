package contract

import (
	"context"
	"errors"
	"math"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/model"
)

// Reply is a successful answer, before it is encoded.
type Reply struct {
	Body  any   // what JSON writes
	Notes Notes // which CSV cannot hold, so that the transport must pass them on
	// Result is the engine's answer to an Operation, and Times the labels of its snapshots, for a summary.
	Result any
	Times  []string
	sheet  sheet
	// lastMember is a member of the body that is already written. The encoder would check it, at half the cost.
	lastMember []byte
}

// JSON encodes the reply's body. It writes a nil slice as null, and refuses NaN and the infinities.
func (r *Reply) JSON(ctx context.Context) ([]byte, error) {
	out := newReplyBuffer(ctx)
	err := json.MarshalWrite(out, r.Body, json.FormatNilSliceAsNull(true), jsontext.AllowInvalidUTF8(true))
	if e, ok := errors.AsType[*json.SemanticError](err); ok && e.GoType != nil && e.GoType.Name() == "float64" {
		return nil, fault.Uncomputable("not_computable", "", "the answer's %s is beyond the range of floating point; "+
			"use other units for the weights or the data", e.JSONPointer)
	}
	if err == nil && r.lastMember != nil {
		out.text.Truncate(out.text.Len() - len("}"))
		out.text.WriteByte(',')
		out.text.Write(r.lastMember)
		out.text.WriteByte('}')
	}
	out.text.WriteByte('\n')
	return out.finish(), err
}

// Notes tells the client what was done with its input.
type Notes struct {
	Warnings fault.Warnings `json:"warnings"`
	Files    []text.Report  `json:"files,omitzero"`
}

// add notes how a field was read. An empty report is that of plain JSON.
func (n *Notes) add(field string, report text.Report, warnings fault.Warnings) {
	if report.Format != "" {
		report.Field = field
		n.Files = append(n.Files, report)
	}
	n.Warnings = append(n.Warnings, warnings...)
}

// with returns the notes and more warnings, in a list that is never null.
func (n Notes) with(warnings fault.Warnings) Notes {
	n.Warnings = append(append(fault.Warnings{}, n.Warnings...), warnings...)
	return n
}

// computed starts every computed reply.
type computed struct {
	GraphID string      `json:"graph_id"`
	Shift   graph.Shift `json:"shift"`
	Domain  string      `json:"domain,omitzero"`
	Notes
}

func newComputed(o engine.Outcome, input Notes) computed {
	return computed{GraphID: o.Graph.ID(), Shift: o.Shift, Domain: o.Domain, Notes: input.with(o.Warnings)}
}

type diagnostics struct {
	Unknowns     int      `json:"unknowns"`
	Equations    int      `json:"equations"`
	Rank         int      `json:"rank"`
	Identifiable bool     `json:"identifiable"`
	Condition    *float64 `json:"condition_number"`
}

func newDiagnostics(d model.Diagnostics) diagnostics {
	r := diagnostics{Unknowns: d.Unknowns, Equations: d.Equations, Rank: d.Rank, Identifiable: d.Identifiable()}
	if !math.IsInf(d.Condition, 0) {
		r.Condition = &d.Condition
	}
	return r
}

func writeArray(out *jsontext.Encoder, length int, item func(i int) error) error {
	if err := out.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for i := range length {
		if err := item(i); err != nil {
			return err
		}
	}
	return out.WriteToken(jsontext.EndArray)
}
