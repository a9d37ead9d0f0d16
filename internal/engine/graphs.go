package engine

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// Build makes a graph of what a client sent. The graph's own memory stays reserved.
func (e *Engine) Build(ctx context.Context, spec *graph.Spec) (*graph.Graph, fault.Warnings, error) {
	cost := spec.Cost()
	if err := e.Limiter.Check(cost, "Send a smaller graph"); err != nil {
		return nil, nil, err
	}
	if err := work.Reserve(ctx, cost); err != nil {
		return nil, nil, err
	}
	defer e.Stages.Start("graph")()
	g, warnings, err := graph.Build(ctx, spec)
	if err != nil {
		return nil, nil, err
	}
	work.Free(ctx, work.Cost{Bytes: max(0, cost.Bytes-float64(g.Bytes())), Flops: cost.Flops})
	return g, warnings, nil
}

// Graph returns the stored graph that has an id, and whether it is registered or only remembered.
func (e *Engine) Graph(ctx context.Context, id string) (g *graph.Graph, registered bool, err error) {
	if e.Graphs == nil {
		return nil, false, fault.Invalid("id", "no graphs are stored here; give the graph itself")
	}
	return e.Graphs.FindGraph(ctx, id)
}

// Remember makes a graph's id work in later requests, if there is a store.
func (e *Engine) Remember(ctx context.Context, g *graph.Graph) fault.Warnings {
	if e.Graphs == nil {
		return nil
	}
	return e.Graphs.Remember(ctx, g)
}

// Eigenvalues returns those of a graph's shift, ascending.
func (e *Engine) Eigenvalues(ctx context.Context, g *graph.Graph, shift string) ([]float64, Outcome, error) {
	p, err := newPlan(Setting{Graph: g, Shift: shift, Domain: Spectral})
	if err != nil {
		return nil, Outcome{}, err
	}
	const remedy = "Design and estimation in the vertex domain need no eigenvalues"
	if err := e.Limiter.Check(e.eigenCost(ctx, p), remedy); err != nil {
		return nil, Outcome{}, err
	}
	values, err := e.eigenvalues(ctx, p)
	return values, p.Outcome, err
}

// eigenCost is what fetching the plan's eigendecomposition will take.
func (e *Engine) eigenCost(ctx context.Context, p *plan) work.Cost {
	n := p.Graph.NumNodes()
	if e.Eigens != nil && e.Eigens.HasEigen(ctx, p.Graph.ID(), p.Shift) {
		return work.Cost{Bytes: float64(linalg.EigenBytes(n))}
	}
	return linalg.EigenCost(n)
}

// eigen fetches the plan's eigendecomposition from the cache, or computes it if there is no cache.
func (e *Engine) eigen(ctx context.Context, p *plan) (*linalg.Eigen, error) {
	if e.Eigens != nil {
		eigen, warnings, err := e.Eigens.Eigen(ctx, p.Graph, p.Shift)
		p.warn(warnings)
		return eigen, err
	}
	cost := e.eigenCost(ctx, p)
	if err := work.Reserve(ctx, cost); err != nil {
		return nil, err
	}
	cost.Bytes -= float64(linalg.EigenBytes(p.Graph.NumNodes())) // the result stays reserved
	defer work.Free(ctx, cost)
	return linalg.SymmetricEigen(ctx, p.Graph.Operator(p.Shift).Dense())
}
