package contract

import (
	"context"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
)

type reconstructionReply struct {
	computed
	Nodes         placeList     `json:"nodes"`
	Times         []string      `json:"times,omitzero"`
	Values        [][]float64   `json:"values"`
	Std           []float64     `json:"std"`
	ValueStd      [][]float64   `json:"value_std,omitzero"`
	Spectrum      curve         `json:"spectrum,omitzero"` // or the reply's lastMember
	Mean          float64       `json:"mean"`
	NoiseVariance float64       `json:"noise_variance"`
	LOORMSE       *float64      `json:"loo_rmse"`
	ExpectedRMSE  *float64      `json:"expected_rmse"`
	Predictor     string        `json:"predictor"`
	Validation    *validation   `json:"validation,omitzero"`
	Sensors       []sensorCheck `json:"sensors,omitzero"`
}

type validation struct {
	RMSE     float64 `json:"rmse"`
	MAE      float64 `json:"mae"`
	Coverage float64 `json:"coverage"`
	Count    int     `json:"count"`
}

type reconstructionRequest struct {
	engine.ReconstructionRequest
	times []string
}

func (r *reconstructionRequest) fields() []Field {
	return withSetting(&r.Setting, append(readingsFields(&r.Readings, &r.times),
		historyField(),
		optional("screen", &r.Screen, boolean),
		spectrumField(&r.Spectrum),
		optional("noise_variance", &r.NoiseVariance, number),
		optional("mean", &r.Mean, number),
		plain("targets", &r.Targets, names),
		stationsField("points"),
		optional("use_time", &r.UseTime, boolean),
		plain("per_value_std", &r.PerValueStd, boolean),
	)...)
}

func (r *reconstructionRequest) plan(ctx context.Context, f *Form) (_ Task, err error) {
	if !f.has("snapshots") {
		return nil, fault.Invalid("snapshots", "is missing; give a row of readings for each time")
	}
	if err := f.setting(ctx, &r.Setting, r.MissingValues, r.Spectrum == nil); err != nil {
		return nil, err
	}
	times, err := f.snapshots(ctx, "snapshots", r.Graph, &r.Readings, r.times, true)
	if err != nil {
		return nil, err
	}
	if r.Points, err = f.points(ctx); err != nil {
		return nil, err
	}
	run, err := f.engine.PlanReconstruction(ctx, r.ReconstructionRequest)
	return newTask(run, f.Notes, func(rec *engine.Reconstruction, input Notes) *Reply {
		return presentReconstruction(rec, times, input)
	}), err
}

func presentReconstruction(rec *engine.Reconstruction, times []string, input Notes) *Reply {
	s := rec.Signal
	body := reconstructionReply{
		computed:      newComputed(rec.Outcome, input),
		Nodes:         placeList{nodeList{rec.Graph, rec.Targets}, rec.Points},
		Times:         times,
		Values:        linalg.Rows(s.Values),
		Std:           s.Std,
		Spectrum:      curve{s.Spectrum.Frequencies, s.Spectrum.PSD},
		Mean:          s.Mean,
		NoiseVariance: s.NoiseVariance,
		LOORMSE:       s.LOORMSE,
		ExpectedRMSE:  rec.ExpectedRMSE,
		Predictor:     s.Predictor,
		Validation:    (*validation)(rec.Validation),
		Sensors:       newSensorChecks(rec.Graph, rec.Sensors),
	}
	table := signalSheet(body.Nodes.nodeList, times, body.Values)
	table.headings = append(table.headings, rec.Points...)
	if rec.ValueStd != nil {
		body.ValueStd = linalg.Rows(rec.ValueStd)
		table = withStdColumns(table, body.ValueStd)
	}
	reply := &Reply{Body: &body, sheet: table, Notes: body.Notes, Times: times}
	if rec.Sensors != nil { // from a history
		if reply.lastMember = body.Spectrum.spectrumMember(); reply.lastMember != nil {
			body.Spectrum = curve{}
		}
	}
	return reply
}

// withStdColumns follows a signal's columns with one more for each, of standard deviations.
func withStdColumns(values sheet, std [][]float64) sheet {
	width, headings := len(values.headings), values.headings
	for _, name := range values.headings[width-len(std[0]):] {
		headings = append(headings, name+"_std")
	}
	return sheet{headings, values.rows, func(t int, row []string) {
		values.fill(t, row)
		for j, x := range std[t] {
			row[width+j] = numberCell(x)
		}
	}}
}
