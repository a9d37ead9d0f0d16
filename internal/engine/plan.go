package engine

import (
	"cmp"
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// The domains.
const (
	Spectral = "spectral"
	Vertex   = "vertex"
)

const (
	// maxSpectralNodes is the largest graph that is decomposed without being asked.
	maxSpectralNodes = 3000
	defaultOrder     = 12
)

// Setting holds the fields that choose a covariance model. Zero values are fields left out.
type Setting struct {
	Graph   *graph.Graph
	Shift   string
	Domain  string
	Order   *int
	Bands   [][2]float64
	History *history.Record // on Graph
}

// plan is a checked Setting, and the warnings so far.
type plan struct {
	Outcome
	spec  model.Spec
	given *model.Curve // the request's spectrum, if it has one
}

func newPlan(s Setting) (*plan, error) {
	shift, err := graph.ParseShift(s.Shift)
	if err != nil {
		return nil, err
	}
	if s.Order != nil {
		if err := model.CheckOrder(*s.Order); err != nil {
			return nil, err
		}
	}
	usual := Spectral
	if s.Graph.NumNodes() > maxSpectralNodes {
		usual = Vertex
	}
	p := &plan{Outcome: Outcome{Graph: s.Graph, Shift: shift, Domain: cmp.Or(s.Domain, usual)}}
	p.spec = model.Spec{Graph: s.Graph, Shift: shift, Domain: model.Domain(p.Domain), Bands: s.Bands}
	switch p.Domain {
	case Spectral:
		if s.Order != nil {
			p.warnUnused("order", `it belongs to the vertex domain; set domain to "vertex" to use it`)
		}
		return p, model.CheckBands(s.Bands)
	case Vertex:
		if s.Bands != nil {
			return nil, fault.Invalid("bands", `a polynomial cannot be zero outside bands, and the domain is "vertex" `+
				`(the default above %d nodes); set domain to "spectral", or leave bands out`, maxSpectralNodes)
		}
		p.spec.Order = cmp.Or(valueOf(s.Order), defaultOrder)
		return p, nil
	}
	return nil, fault.Invalid("domain", "unknown domain %.40q; use spectral or vertex", s.Domain)
}

func (p *plan) warn(warnings fault.Warnings) { p.Warnings = append(p.Warnings, warnings...) }

func (p *plan) warnUnused(field, reason string) {
	p.Warnings.Add("unused_option", "%s had no bearing on the answer, because %s", field, reason)
}

// eigenvalues are the frequencies that the spectral model reports, free of the solver's noise.
func (e *Engine) eigenvalues(ctx context.Context, p *plan) ([]float64, error) {
	eigen, err := e.eigen(ctx, p)
	if err != nil {
		return nil, err
	}
	m, err := model.NewSpectral(model.Spec{}, eigen)
	if err != nil {
		return nil, err
	}
	return m.Frequencies(), nil
}

// check refuses a plan whose model and own cost could never be admitted. less is
// the use case's way to ask for less, as the end of a sentence.
func (e *Engine) check(ctx context.Context, p *plan, own work.Cost, less string) error {
	if p.Domain == Vertex {
		return e.Limiter.Check(own.Plus(model.VertexCost(p.spec)), "Use a smaller graph, or "+less)
	}
	// The solver's scratch space is free again before the use case needs its own.
	const vertex = `Set domain to "vertex", which needs no eigendecomposition`
	eigen, kept := e.eigenCost(ctx, p), float64(linalg.EigenBytes(p.Graph.NumNodes()))
	if err := e.Limiter.Check(eigen, vertex); err != nil {
		return err
	}
	return e.Limiter.Check(own.Plus(work.Cost{Bytes: kept, Flops: eigen.Flops}), vertex+", or "+less)
}

// prepare returns the plan's model, with the use case's own cost reserved.
func (e *Engine) prepare(ctx context.Context, p *plan, own work.Cost) (model.Model, error) {
	m, err := e.newModel(ctx, p, own)
	if err == nil && p.given != nil {
		p.warn(p.given.RangeWarnings(m))
	}
	return m, err
}

func (e *Engine) newModel(ctx context.Context, p *plan, own work.Cost) (model.Model, error) {
	if p.Domain == Vertex {
		if err := work.Reserve(ctx, own.Plus(model.VertexCost(p.spec))); err != nil {
			return nil, err
		}
		defer e.Stages.Start("model")()
		return model.NewVertex(ctx, p.spec)
	}
	eigen, err := e.eigen(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := work.Reserve(ctx, own); err != nil {
		return nil, err
	}
	return model.NewSpectral(p.spec, eigen)
}
