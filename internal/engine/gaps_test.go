package engine_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// A slow wave travels round the ring. Every second node has a sensor, and all of them fail for a few steps in twenty.
const waveRows, outageEvery, outageFrom, outageTo = 400, 20, 8, 13

func inOutage(t int) bool { return t%outageEvery >= outageFrom && t%outageEvery < outageTo }

func reconstructWave(t *testing.T, r engine.ReconstructionRequest) (rec *engine.Reconstruction, truth *mat.Dense) {
	random, truth := rand.New(rand.NewPCG(1, 0)), dense.Zeros(waveRows, ringNodes)
	truth.Apply(func(t, node int, _ float64) float64 {
		return math.Sin(float64(t)/9+2*math.Pi*float64(node)/ringNodes) + 0.05*random.NormFloat64()
	}, truth)
	r.Setting, r.Snapshots = ring(), dense.Zeros(waveRows, ringNodes/2)
	for node := 0; node < ringNodes; node += 2 {
		r.Nodes = append(r.Nodes, r.Graph.Name(node))
	}
	r.Snapshots.Apply(func(t, sensor int, _ float64) float64 {
		if inOutage(t) {
			return math.NaN()
		}
		return truth.At(t, 2*sensor)
	}, r.Snapshots)
	return testkit.Must(testkit.Must(new(engine.Engine).PlanReconstruction(t.Context(), r))(t.Context())), truth
}

func TestFillsReachNodesWithoutASensor(t *testing.T) {
	rec, truth := reconstructWave(t, engine.ReconstructionRequest{PerValueStd: true})
	for node := range ringNodes {
		var miss, squares float64
		for row := range waveRows {
			got, std := rec.Signal.Values.At(row, node), rec.ValueStd.At(row, node)
			if squares += std * std; inOutage(row) {
				miss += math.Abs(got-truth.At(row, node)) / (waveRows / outageEvery * (outageTo - outageFrom))
			} else if node%2 == 0 && (got != truth.At(row, node) || std != 0) {
				t.Fatalf("a reading became %g ± %g", got, std)
			}
		}
		if miss > 0.15 { // the mean would miss by 0.64
			t.Errorf("node %d errs by %.3f in the outages", node, miss)
		}
		if rec.ValueStd.At(outageFrom+2, node) <= rec.ValueStd.At(0, node) {
			t.Errorf("node %d is no less certain in an outage", node)
		}
		testkit.Close(t, "std", rec.Signal.Std[node:node+1], []float64{math.Sqrt(squares / waveRows)}, 1e-9)
	}
	for _, w := range rec.Warnings {
		if strings.Contains(w.Message, "gets the mean") || strings.Contains(w.Message, "Each snapshot was used") {
			t.Errorf("untrue warning: %s", w.Message)
		}
	}
}

func TestEmptySnapshotsAskForPerValueStdOnlyIfUnset(t *testing.T) {
	for set, want := range map[bool]string{false: "Set per_value_std", true: "Each value's standard deviation"} {
		rec, _ := reconstructWave(t, engine.ReconstructionRequest{PerValueStd: set})
		signals.WantWarning(t, rec.Warnings, "empty_snapshot", "other times alone. "+want)
	}
}

func TestSnapshotsCanBeKeptAlone(t *testing.T) {
	white := &engine.Spectrum{Frequencies: []float64{0, 4}, PSD: []float64{1, 1}}
	requests := map[string]engine.ReconstructionRequest{
		"use_time": {UseTime: new(false), PerValueStd: true}, "spectrum": {Spectrum: white, PerValueStd: true},
	}
	for name, r := range requests {
		rec, _ := reconstructWave(t, r)
		// Nothing is known of a blank snapshot, so it gets the mean and at least the signal's own spread.
		got, std := rec.Signal.Values.At(outageFrom, 0), rec.ValueStd.At(outageFrom, 0)
		if math.Abs(got-rec.Signal.Mean) > 1e-9 || std < 0.3 {
			t.Errorf("%s: a blank snapshot got %g ± %g", name, got, std)
		}
	}
}

func TestFillsAtASuspectSensorAllowForItsFault(t *testing.T) {
	const past, rows, faulty, sound, offset = 1000, 300, 3, 6, 10
	e, setting := new(engine.Engine), ring()
	all := mat.NewDense(past+rows, ringNodes, signals.Normals(1, (past+rows)*ringNodes))
	for row := 1; row < past+rows; row++ { // slow signals, with a level in common
		dense.Axpy(0.9, all.RawRowView(row-1), all.RawRowView(row))
		floats.AddConst(all.At(row, 0)-0.9*all.At(row-1, 0), all.RawRowView(row)[1:])
	}
	var nodes []string
	for node := range ringNodes {
		nodes = append(nodes, setting.Graph.Name(node))
	}
	setting.History = testkit.Must(e.NewHistory(t.Context(), setting.Graph,
		engine.Readings{Nodes: nodes, Snapshots: mat.DenseCopyOf(dense.RowRange(all, 0, past))}))
	truth, given := dense.RowRange(all, past, past+rows), &mat.Dense{}
	given.Apply(func(row, node int, value float64) float64 {
		switch {
		case node == faulty && row%5 == 1 || node == sound && row%5 == 3:
			return math.NaN()
		case node == faulty:
			return value + offset
		}
		return value
	}, truth)
	rec := testkit.Must(testkit.Must(e.PlanReconstruction(t.Context(), engine.ReconstructionRequest{
		Setting: setting, Readings: engine.Readings{Nodes: nodes, Snapshots: given}, PerValueStd: true,
	}))(t.Context()))
	signals.WantWarning(t, rec.Warnings, "suspect_sensor", "3 (offset)")
	for _, node := range []int{faulty, sound} {
		var errors, promised float64
		for row := range rows {
			if std := rec.ValueStd.At(row, node); math.IsNaN(given.At(row, node)) {
				errors, promised = errors+math.Pow(rec.Signal.Values.At(row, node)-truth.At(row, node), 2), promised+std*std
			} else if std != 0 {
				t.Fatalf("a reading has the std %g", std)
			}
		}
		if ratio := math.Sqrt(errors / promised); !dense.Within(ratio, 0.75, 1.25) {
			t.Errorf("the fills of node %d err by %.2f times their std", node, ratio)
		}
	}
}
