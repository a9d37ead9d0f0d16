package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/psd"
	"graphpsd/internal/sample"
)

// EstimateRequest asks for the power spectrum. Zero values are fields left out.
type EstimateRequest struct {
	Setting
	Readings
	Covariance    *mat.Dense
	NumSnapshots  *int
	Center        string
	Method        string
	Penalty       *float64
	Frequencies   []float64
	AtEigenvalues bool // in place of Frequencies
	Disposable    bool // the task may overwrite Snapshots, which saves a copy; it can then run only once
}

// Estimate is a power spectrum, and the nodes that it came from.
type Estimate struct {
	Outcome
	Nodes    []int
	Spectrum *psd.Result
}

// PlanEstimate checks an estimation request.
func (e *Engine) PlanEstimate(ctx context.Context, r EstimateRequest) (Task[Estimate], error) {
	p, err := newPlan(r.Setting)
	if err != nil {
		return nil, err
	}
	data, err := r.checkedData(p)
	if err != nil {
		return nil, err
	}
	if r.History != nil {
		return e.planLearnedEstimate(ctx, p, r, data)
	}
	options := psd.Options{Method: r.Method, Penalty: r.Penalty, Frequencies: r.Frequencies}
	cost, err := psd.Plan(ctx, p.spec, data, options)
	if err != nil {
		return nil, err
	}
	// The vertex model has no eigenvalues of its own.
	decompose := r.AtEigenvalues && p.Domain == Vertex
	points := len(r.Frequencies)
	if decompose || p.Domain == Spectral {
		points = max(points, r.Graph.NumNodes())
	}
	if decompose {
		if err := e.Limiter.Check(e.eigenCost(ctx, p),
			`"eigenvalues" needs an eigendecomposition; leave frequencies out, or list some`); err != nil {
			return nil, fault.Within(err, "frequencies")
		}
	}
	cost = cost.Plus(TextCost(4 * float64(points)))
	if err := e.check(ctx, p, cost, "use fewer nodes or snapshots"); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (*Estimate, error) {
		if decompose {
			values, err := e.eigenvalues(ctx, p)
			if err != nil {
				return nil, err
			}
			options.Frequencies = values
		}
		m, err := e.prepare(ctx, p, cost)
		if err != nil {
			return nil, err
		}
		defer e.Stages.Start("estimate")()
		data.Disposable = r.Disposable
		spectrum, err := psd.Estimate(ctx, m, data, options)
		if err != nil {
			return nil, err
		}
		if r.Order != nil && p.Domain == Vertex && spectrum.Polynomial == nil {
			p.warnUnused("order", "the method "+spectrum.Method+" fits no polynomial; ls, nnls and ml do")
		}
		p.warn(spectrum.Warnings)
		return &Estimate{Outcome: p.Outcome, Nodes: data.Nodes, Spectrum: spectrum}, nil
	}, nil
}

func (r EstimateRequest) checkedData(p *plan) (sample.Data, error) {
	if err := notZero("num_snapshots", r.NumSnapshots); err != nil {
		return sample.Data{}, err
	}
	if r.Snapshots == nil {
		const reason = "it applies to snapshots, not to a covariance"
		if r.Center != "" {
			p.warnUnused("center", reason)
		}
		if len(r.MissingValues) > 0 {
			p.warnUnused("missing_values", reason)
		}
	}
	data, err := r.data(r.Graph)
	data.Covariance, data.NumSnapshots, data.Center = r.Covariance, valueOf(r.NumSnapshots), r.Center
	return data, err
}
