package engine

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/psd"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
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
	data, err := r.checkedData(ctx, p)
	if err != nil {
		return nil, err
	}
	text, err := e.checkFrequencies(ctx, p, r)
	if err != nil {
		return nil, err
	}
	if r.History != nil {
		return e.planLearnedEstimate(ctx, p, r, data, text)
	}
	options := psd.Options{Method: r.Method, Penalty: r.Penalty, Frequencies: r.Frequencies}
	cost, err := psd.Plan(ctx, p.spec, data, options)
	if err != nil {
		return nil, err
	}
	cost = cost.Plus(text)
	if err := e.check(ctx, p, cost, "use fewer nodes or snapshots"); err != nil {
		return nil, err
	}
	return func(ctx context.Context) (_ *Estimate, err error) {
		if options.Frequencies, err = e.frequencies(ctx, p, r); err != nil {
			return nil, err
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

// decomposes reports whether the eigenvalues are asked for in the vertex domain, whose model has none.
func (r EstimateRequest) decomposes(p *plan) bool { return r.AtEigenvalues && p.Domain == Vertex }

// checkFrequencies refuses eigenvalues that could never be computed, and returns the cost of the reply's text.
func (e *Engine) checkFrequencies(ctx context.Context, p *plan, r EstimateRequest) (text work.Cost, err error) {
	const columns = 4 // frequency, psd, lower and upper
	points := len(r.Frequencies)
	if r.decomposes(p) || p.Domain == Spectral {
		points = max(points, r.Graph.NumNodes())
	}
	if r.decomposes(p) {
		err = e.Limiter.Check(e.eigenCost(ctx, p),
			`"eigenvalues" needs an eigendecomposition; leave frequencies out, or list some`)
	}
	return TextCost(columns * float64(points)), fault.Within(err, "frequencies")
}

// frequencies returns where to report the spectrum; nil leaves that to the model.
func (e *Engine) frequencies(ctx context.Context, p *plan, r EstimateRequest) ([]float64, error) {
	if r.decomposes(p) {
		return e.eigenvalues(ctx, p)
	}
	return r.Frequencies, nil
}

func (r EstimateRequest) checkedData(ctx context.Context, p *plan) (sample.Data, error) {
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
	data, err := r.data(ctx, r.Graph)
	data.Covariance, data.NumSnapshots, data.Center = r.Covariance, valueOf(r.NumSnapshots), r.Center
	return data, err
}
