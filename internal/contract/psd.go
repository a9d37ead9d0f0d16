package contract

import (
	"context"
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/readings"
)

type estimateReply struct {
	computed
	Method string   `json:"method"`
	Nodes  nodeList `json:"nodes"`
	Times  []string `json:"times,omitzero"`
	curve
	Lower       []float64      `json:"lower"`
	Upper       []float64      `json:"upper"`
	Polynomial  *polynomial    `json:"polynomial,omitzero"`
	Diagnostics fitDiagnostics `json:"diagnostics"`
}

type polynomial struct {
	Interval  [2]float64 `json:"interval"`
	Chebyshev []float64  `json:"chebyshev"`
	Monomial  []float64  `json:"monomial"`
}

type fitDiagnostics struct {
	diagnostics
	Residual           float64  `json:"residual"`
	Dispersion         float64  `json:"dispersion"`
	EffectiveSnapshots float64  `json:"effective_snapshots,omitzero"`
	Penalty            *float64 `json:"penalty,omitzero"`
	Iterations         int      `json:"iterations"`
	Converged          bool     `json:"converged"`
}

type estimateRequest struct {
	engine.EstimateRequest
	times []string
}

func (r *estimateRequest) fields() []Field {
	return withSetting(&r.Setting, append(readingsFields(&r.Readings, &r.times),
		historyField(),
		optional("order", &r.Order, integer),
		plain("bands", &r.Bands, bands),
		tableField("covariance"),
		optional("num_snapshots", &r.NumSnapshots, integer),
		plain("center", &r.Center, word),
		optional("screen", &r.Screen, boolean),
		plain("method", &r.Method, word),
		optional("penalty", &r.Penalty, number),
		plain("frequencies", &r.Frequencies, r.frequencies),
	)...)
}

func (r *estimateRequest) plan(ctx context.Context, f *Form) (_ Task, err error) {
	if f.has("snapshots") == f.has("covariance") {
		return nil, fault.Invalid("snapshots",
			"give exactly one of snapshots (a row of readings for each time) and covariance (K × K)")
	}
	if err := f.setting(ctx, &r.Setting, r.MissingValues, false); err != nil {
		return nil, err
	}
	if !f.has("graph") && r.Graph.NumEdges() == 0 {
		return nil, fault.Invalid("graph", "is missing, and the history brings none; "+
			"a spectrum is that of a graph, so give one here, or register the history with it")
	}
	if _, err := f.snapshots(ctx, "snapshots", r.Graph, &r.Readings, r.times, false); err != nil {
		return nil, err
	}
	covariance, err := f.table(ctx, "covariance", readings.Covariance, r.Graph, r.Nodes)
	if err != nil {
		return nil, err
	}
	r.Nodes, r.Covariance = covariance.Nodes, covariance.Values
	r.Disposable = true // nothing else holds the table that was just read
	run, err := f.engine.PlanEstimate(ctx, r.EstimateRequest)
	return newTask(run, f.Notes, func(e *engine.Estimate, input Notes) *Reply {
		return presentEstimate(e, r.times, input)
	}), err
}

// frequencies reads a list, or the word "eigenvalues".
func (r *estimateRequest) frequencies(v value) ([]float64, error) {
	r.AtEigenvalues = strings.Trim(string(v.data), `"`) == "eigenvalues"
	switch {
	case r.AtEigenvalues:
		return nil, nil
	case v.json && !v.opens('['):
		return nil, v.wrong(`"eigenvalues", or a list of numbers`)
	}
	return numbers(v)
}

func presentEstimate(e *engine.Estimate, times []string, input Notes) *Reply {
	s := e.Spectrum
	body := estimateReply{
		computed:   newComputed(e.Outcome, input),
		Method:     s.Method,
		Nodes:      nodeList{e.Graph, e.Nodes},
		Times:      times,
		curve:      curve{s.Frequencies, s.PSD},
		Lower:      s.Lower,
		Upper:      s.Upper,
		Polynomial: (*polynomial)(s.Polynomial),
		Diagnostics: fitDiagnostics{
			diagnostics: newDiagnostics(s.Diagnostics), Residual: s.Residual, Dispersion: s.Dispersion,
			EffectiveSnapshots: s.EffectiveSnapshots, Penalty: s.Penalty,
			Iterations: s.Iterations, Converged: s.Converged,
		},
	}
	table := sheet{[]string{"frequency", "psd", "lower", "upper"}, len(s.PSD), func(i int, row []string) {
		for j, column := range [][]float64{s.Frequencies, s.PSD, s.Lower, s.Upper} {
			row[j] = cellAt(column, i)
		}
	}}
	return &Reply{Body: body, sheet: table, Notes: body.Notes}
}
