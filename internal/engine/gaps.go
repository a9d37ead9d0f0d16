package engine

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/gapfill"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// usesTime reports whether gaps may be filled from other snapshots.
func (r ReconstructionRequest) usesTime() bool {
	return r.Spectrum == nil && (r.UseTime == nil || *r.UseTime)
}

// gapCost estimates fillGaps, and the text of the standard deviations that it adds to the reply.
func (r ReconstructionRequest) gapCost(d sample.Data, targets int) (cost work.Cost) {
	rows, k := d.Snapshots.Dims()
	gaps, scratch, total, past := make([]int, rows), make([]int, k), 0, 0
	for t := range gaps {
		gaps[t] = len(sample.FindGaps(scratch, d.Snapshots.RawRowView(t)))
		total += gaps[t]
	}
	if r.PerValueStd {
		cost = TextCost(float64(rows) * float64(targets))
	}
	if r.History != nil {
		past = dense.NumRows(r.History.Snapshots)
	}
	fills := r.usesTime() && total > 0
	if fills {
		copies := work.Cost{Bytes: 8 * float64(rows+past) * float64(k)}
		absent := gapfill.AbsentRows(d.Times, rows)
		cost = cost.Plus(gapfill.Cost(rows+absent, past, k, total+absent*k)).Plus(copies)
	}
	if fills || r.PerValueStd {
		cost = cost.Plus(gapfill.PropagateCost(gaps, k, targets, r.PerValueStd))
	}
	return cost
}

// fillGaps improves a signal that was kriged from each snapshot alone. It fills the sensors' gaps from the other
// snapshots, and passes the fills and their uncertainty on to the targets. means has the mean that the predictor took
// for each of Filter.Columns; nil is Signal.Mean for all. It rewords Signal.Warnings, so report those afterwards.
func (rec *Reconstruction) fillGaps(
	ctx context.Context, d sample.Data, r ReconstructionRequest, means []float64,
) error {
	s := rec.Signal
	if r.PerValueStd {
		rec.ValueStd = dense.Zeros(s.Values.Dims())
		for t := 0; t < dense.NumRows(s.Values) && ctx.Err() == nil; t++ {
			rec.ValueStd.SetRow(t, s.Std)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	hasGaps := func(x *mat.Dense) bool { return slices.ContainsFunc(dense.Entries(x), math.IsNaN) }
	if s.Filter == nil || !r.usesTime() && !r.PerValueStd || !hasGaps(d.Snapshots) {
		return nil
	}
	readings, sensors := dense.PickColumns(d.Snapshots, s.Filter.Columns), dense.Pick(d.Nodes, s.Filter.Columns)
	if !hasGaps(readings) { // they were all at sensors that screening left out
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if means == nil {
		means = slices.Repeat([]float64{s.Mean}, len(sensors))
	}
	prior := &gapfill.Prior{Mean: means, Cov: s.Filter.Cov}
	var filled *gapfill.Filled
	if r.usesTime() {
		var err error
		filled, err = gapfill.Fill(ctx, gapfill.Readings{Values: readings, Times: d.Times},
			gapfill.Options{Prior: prior, Past: pastAt(r.History, sensors)})
		if err != nil {
			return err
		}
		if filled.Alone {
			filled = nil
		} else {
			allowForFaults(filled, sensors, rec.Sensors)
		}
	}
	if filled == nil && !r.PerValueStd {
		return nil
	}
	estimate := gapfill.Estimate{Prior: prior, Gain: s.Filter.Gain, Variance: s.Filter.Variance, Values: s.Values}
	std, err := estimate.Propagate(ctx, readings, filled, rec.ValueStd)
	if filled == nil || err != nil {
		return err
	}
	if s.Std = std; s.Filter.Estimate != nil {
		s.Values.Copy(s.Filter.Estimate(filled.Values))
	}
	rec.keepFills(filled, sensors)
	rec.rewordWarnings(r.PerValueStd)
	return ctx.Err()
}

// allowForFaults widens the fills at suspect sensors. A gap is filled from its sensor's readings on both sides, so it
// inherits their fault, and the trials cannot show that: they are scored against those same readings. The fault's mean
// square is what the sensor's errors have beyond those of its history. Kriging alone has it in its covariance already.
func allowForFaults(filled *gapfill.Filled, sensors []int, checks []history.Sensor) {
	columns := positionsOf(sensors)
	for _, check := range checks {
		if !check.Suspect {
			continue
		}
		column := columns[check.Node]
		fault := math.Sqrt(max(check.RMSE*check.RMSE-check.ExpectedRMSE*check.ExpectedRMSE, 0))
		for t := range dense.NumRows(filled.Std) {
			if std := filled.Std.At(t, column); std > 0 {
				filled.Std.Set(t, column, math.Hypot(std, fault))
			}
		}
	}
}

// keepFills gives each target with an exact sensor that sensor's values, free of rounding.
func (rec *Reconstruction) keepFills(filled *gapfill.Filled, sensors []int) {
	if rec.Signal.NoiseVariance > 0 {
		return
	}
	columns := positionsOf(sensors)
	var observed [][2]int // a target's place, and its sensor's
	for at, node := range rec.Targets {
		if column, ok := columns[node]; ok {
			observed = append(observed, [2]int{at, column})
		}
	}
	for t := range dense.NumRows(filled.Values) {
		to, from := rec.Signal.Values.RawRowView(t), filled.Values.RawRowView(t)
		for _, places := range observed {
			to[places[0]] = from[places[1]]
		}
	}
}

// rewordWarnings corrects what kriging said that it did about the gaps.
func (rec *Reconstruction) rewordWarnings(perValueStd bool) {
	for i, w := range rec.Signal.Warnings {
		switch w.Code {
		case "missing_readings":
			const filled = "They were filled from other sensors and times."
			w.Message = strings.Replace(w.Message, sample.GapsSkipped, filled, 1)
		case "empty_snapshot":
			advice := "Set per_value_std to see how uncertain they are."
			if perValueStd {
				advice = "Each value's standard deviation shows how uncertain it is."
			}
			w.Message = "Some snapshots have no readings, so the values there come from other times alone. " + advice
		}
		rec.Signal.Warnings[i] = w
	}
}

// pastAt returns a history's readings at the sensors, or nil without one.
func pastAt(h *history.Record, sensors []int) *gapfill.Readings {
	if h == nil {
		return nil
	}
	columns, past := positionsOf(h.Nodes), dense.Zeros(dense.NumRows(h.Snapshots), len(sensors))
	from := slices.Repeat([]int{-1}, len(sensors))
	for i, node := range sensors {
		if column, known := columns[node]; known {
			from[i] = column
		}
	}
	for t := range dense.NumRows(past) {
		row := past.RawRowView(t)
		for i, column := range from {
			if row[i] = math.NaN(); column >= 0 {
				row[i] = h.Snapshots.At(t, column)
			}
		}
	}
	return &gapfill.Readings{Values: past, Times: h.Times}
}

// positionsOf maps each node of a list to its place in it.
func positionsOf(nodes []int) map[int]int {
	positions := make(map[int]int, len(nodes))
	for at, node := range nodes {
		positions[node] = at
	}
	return positions
}
