package history

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
	"graphpsd/internal/timeline"
)

// hourly returns readings at a sensor that wanders, and at three nodes that kriging cannot follow: one that
// repeats the sensor an hour later, one with a daily cycle, and one that takes its size. Each has noise of 0.1.
func hourly(first, rows int) (*mat.Dense, timeline.Times) {
	x, times, noise := dense.Zeros(rows, 4), make(timeline.Times, rows), signals.Normals(uint64(first), 4*rows)
	last := 0.0
	for t := range rows {
		e := noise[4*t:]
		sensor := 0.7*last + 0.7*e[0]
		x.SetRow(
			t,
			[]float64{sensor, last + e[1]/10, math.Sin(float64(first+t)*math.Pi/12) + e[2]/10, math.Abs(sensor) + e[3]/10},
		)
		last, times[t] = sensor, time.Unix(3600*int64(first+t), 0).UTC()
	}
	return x, times
}

func TestTheCorrectionLearnsLagsCyclesAndCurves(t *testing.T) {
	past, times := hourly(0, 1500)
	s := learnOn(nil, past, times)
	later, times := hourly(2005, 500)
	d := at(later, []int{0})
	d.Times = times
	timed, _ := s.reconstruct(t, d, true)
	alone, _ := s.reconstruct(t, d, false)
	for node, limits := range map[int][2]float64{1: {0.3, 0.6}, 2: {0.13, 0.6}, 3: {0.15, 0}} {
		with, coverage := errorAt(timed, later, []int{node})
		without, _ := errorAt(alone, later, []int{node})
		between(t, "the error with time", with, 0.09, limits[0])
		between(t, "its coverage", coverage, 0.92, 0.98)
		between(t, "the error without", without, limits[1], max(1.3*limits[1], limits[0]))
	}

	order := rand.New(rand.NewPCG(1, 1)).Perm(500)
	d.Snapshots, d.Times = dense.PickRows(d.Snapshots, order), dense.Pick(times, order)
	for useTime, want := range map[bool]*mat.Dense{true: timed.Values, false: alone.Values} {
		got, _ := s.reconstruct(t, d, useTime)
		testkit.Close(t, "shuffled rows", dense.Entries(got.Values), dense.Entries(dense.PickRows(want, order)), 1e-12)
	}
	d.Times = nil // nothing says that these rows are neighbours, and they do not look it
	got, _ := s.reconstruct(t, d, true)
	testkit.Close(
		t,
		"rows without times",
		dense.Entries(got.Values),
		dense.Entries(dense.PickRows(alone.Values, order)),
		1e-12,
	)
	d.Snapshots = dense.RowRange(d.Snapshots, 0, 1)
	got, _ = s.reconstruct(t, d, false)
	testkit.Close(t, "one snapshot", dense.Entries(got.Values), alone.Values.RawRowView(order[0]), 1e-12)
}

func TestReadingsUnlikeTheHistoryWidenTheErrors(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 8)
	s := learnOn(w.Spectral, w.draw(500, 1), nil)
	for _, factor := range []float64{1, 3} {
		w.cov.Scale(factor*factor, w.cov)
		later := w.draw(200, 2)
		rec, checks := s.reconstruct(t, at(later, sensors), true)
		_, coverage := errorAt(rec, later, others(sensors, 30))
		between(t, "the coverage", coverage, 0.93, 0.97)
		between(t, "a sensor's error over the expected", checks[0].RMSE/checks[0].ExpectedRMSE, 0.8*factor, 1.2*factor)
		if rec.Warnings.Has("unlike_history") != (factor > 1) || rec.Warnings.Has("suspect_sensor") {
			t.Errorf("at %g times the spread: %v", factor, rec.Warnings)
		}
	}
}

func TestAFaultySensorIsNamedAndDiscounted(t *testing.T) {
	w, noise := newWorld(30), signals.Normals(3, 300)
	s, later, sensors := learnOn(w.Spectral, w.draw(500, 1), nil), w.draw(300, 2), signals.SomeNodes(30, 20)
	node := sensors[4]
	spread := math.Sqrt(w.cov.At(node, node))
	for fault, change := range map[string]func(t int, x float64) float64{
		"":         func(_ int, x float64) float64 { return x },
		"offset":   func(_ int, x float64) float64 { return x + 20*spread },
		"noisy":    func(t int, x float64) float64 { return x + 2*spread*noise[t] },
		"drifting": func(t int, x float64) float64 { return x + 3*spread*float64(t)/300 },
		"stuck":    func(t int, _ float64) float64 { return later.At(min(t, 150), node) },
	} {
		faulty := changed(later, node, change)
		rec, checks := s.reconstruct(t, at(faulty, sensors), true)
		for _, check := range checks {
			if want := check.Node == node && fault != ""; check.Suspect != want || want && check.Fault != fault {
				t.Errorf("%q at node %d: %+v", fault, node, check)
			}
		}
		rmse, coverage := errorAt(rec, later, others(sensors, 30))
		between(t, fault+": the error over the oracle's", rmse/w.oracle(sensors), 0.9, 1.3)
		between(t, fault+": the coverage", coverage, 0.93, 0.97)
		testkit.Close(t, "its own readings", mat.Col(nil, node, rec.Values), mat.Col(nil, node, faulty), 0)
		if fault == "offset" {
			between(t, "the bias", checks[4].Bias/spread, 19.8, 20.2)
		}
	}
}

func TestAnOffsetThatStartsLateIsNoDrift(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 20)
	s, later := learnOn(w.Spectral, w.draw(500, 1), nil), w.draw(300, 2)
	for _, start := range []int{60, 150, 250} {
		faulty := changed(later, sensors[4], func(t int, x float64) float64 {
			if t >= start {
				x += 5 * math.Sqrt(w.cov.At(sensors[4], sensors[4]))
			}
			return x
		})
		if _, checks := s.reconstruct(t, at(faulty, sensors), true); checks[4].Fault != "offset" {
			t.Errorf("from row %d: %+v", start, checks[4])
		}
	}
}

func TestSuspectsAmongMarkersPointToThem(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 20)
	later := w.draw(300, 2)
	later.Set(7, sensors[4], -9999)
	rec, _ := learnOn(w.Spectral, w.draw(500, 1), nil).reconstruct(t, at(later, sensors), true)
	signals.WantWarning(t, rec.Warnings, "suspect_sensor", "outliers first")
}

func TestGapsAndNoiseRaiseTheStatedErrors(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 8)
	s, later := learnOn(w.Spectral, w.draw(1000, 1), nil), w.draw(2000, 2)
	gappy, noisy := at(later, sensors), at(later, sensors)
	gappy.Snapshots = signals.WithGaps(gappy.Snapshots, 0.5)
	floats.AddScaled(dense.Entries(noisy.Snapshots), 2, signals.Normals(4, 2000*8))
	withGaps, _ := s.reconstruct(t, gappy, false)
	withNoise, _, err := s.Reconstruct(
		t.Context(),
		s.m,
		noisy,
		ReconstructionOptions{Targets: linalg.Sequence(30), NoiseVariance: 4},
	)
	testkit.NoError(t, err)
	for node := range 30 {
		rmse, _ := errorAt(withGaps, later, []int{node})
		between(t, "with gaps, std over the error", withGaps.Std[node]/rmse, 0.88, 1.14)
		rmse, _ = errorAt(withNoise, later, []int{node})
		between(t, "with noise, std over the error", withNoise.Std[node]/rmse, 0.88, 1.14)
	}
}

func TestADryGaugeIsNotStuck(t *testing.T) {
	w, sensors := newWorld(20), signals.SomeNodes(20, 6)
	rain := func(x *mat.Dense) *mat.Dense {
		x.Apply(func(_, i int, value float64) float64 { return max(value-w.mean[i]-2, 0) }, x)
		return x
	}
	s := learnOn(w.Spectral, rain(w.draw(600, 1)), nil)
	later := rain(w.draw(40, 2))
	dense.RowRange(later, 10, 40).Zero()
	rec, _ := s.reconstruct(t, at(later, sensors), true)
	if rec.Warnings.Has("suspect_sensor") || rec.Warnings.Has("unlike_history") {
		t.Errorf("a dry spell: %v", rec.Warnings)
	}
}

func TestAStuckSensorIsNamedAcrossItsGaps(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 20)
	s, later := learnOn(w.Spectral, w.draw(90, 1), nil), w.draw(300, 2)
	faulty := changed(later, sensors[4], func(t int, _ float64) float64 {
		if t%7 == 0 {
			return math.NaN()
		}
		return later.At(min(t, 151), sensors[4])
	})
	if _, checks := s.reconstruct(t, at(faulty, sensors), true); checks[4].Fault != "stuck" {
		t.Errorf("got %+v", checks[4])
	}
}

func TestDailyMeansDoNotGetTheCycleAtMidnight(t *testing.T) {
	past, times := hourly(6, 240)
	for t := range times { // the cycle at node 2 now peaks at midnight
		times[t] = times[t].Add(-6 * time.Hour)
	}
	d := at(dense.Zeros(5, 4), []int{0})
	for day := range 5 {
		d.Times = append(d.Times, time.Unix(86400*int64(20+day), 0).UTC())
	}
	rec, _ := learnOn(nil, past, times).reconstruct(t, d, true)
	between(t, "the daily mean", rec.Values.At(2, 2), -0.2, 0.2)
}

func TestReadingsInAnotherUnitAreReported(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 8)
	s := learnOn(w.Spectral, w.draw(90, 1), nil)
	for _, rows := range []int{1, 50} {
		kelvin := w.draw(rows, 2)
		floats.AddConst(273, dense.Entries(kelvin))
		rec, _ := s.reconstruct(t, at(kelvin, sensors), true)
		signals.WantWarning(t, rec.Warnings, "unlike_history", "same unit")
		if rec.Warnings.Has("suspect_sensor") {
			t.Errorf("every sensor is sound, but: %v", rec.Warnings)
		}
		rmse, _ := errorAt(rec, kelvin, others(sensors, 30))
		expected := rec.ExpectedRMSE(at(kelvin, sensors), linalg.Sequence(30), &rec.Warnings)
		between(t, "the expected error over the true", *expected/rmse, 0.8, 1.6)
	}
}

func TestSensorsThatSayNothingAreReported(t *testing.T) {
	w, sensors := newWorld(30), signals.SomeNodes(30, 8)
	for want, x := range map[bool]*mat.Dense{false: w.draw(90, 1), true: mat.NewDense(90, 30, signals.Normals(1, 2700))} {
		d := at(dense.RowRange(x, 80, 90), sensors)
		rec, _ := learnOn(w.Spectral, dense.RowRange(x, 0, 80), nil).reconstruct(t, d, true)
		rec.ExpectedRMSE(d, linalg.Sequence(30), &rec.Warnings)
		if rec.Warnings.Has("uninformative_sensors") != want {
			t.Errorf("a warning: want %v, got %v", want, rec.Warnings)
		}
	}
}

// slow returns rows with the autocorrelation 0.9.
func (w world) slow(rows int, seed uint64) *mat.Dense {
	x := w.draw(rows, seed)
	for t := 1; t < rows; t++ {
		for i, mean := range w.mean {
			x.Set(t, i, mean+0.9*(x.At(t-1, i)-mean)+math.Sqrt(1-0.9*0.9)*(x.At(t, i)-mean))
		}
	}
	return x
}

func TestASensorInstalledLateDoesNoHarm(t *testing.T) {
	w, sensors := newWorld(20), signals.SomeNodes(20, 5)
	past, later := w.slow(600, 1), w.slow(600, 2)
	for t := range 600 { // a lag, so that the correction has something to learn
		for _, x := range []*mat.Dense{past, later} {
			x.Set(t, others(sensors, 20)[0], x.At(max(t-1, 0), sensors[1]))
		}
	}
	s := learnOn(w.Spectral, changed(past, sensors[0], func(t int, x float64) float64 {
		if t < 594 {
			return math.NaN()
		}
		return x
	}), nil)
	with, _ := s.reconstruct(t, at(later, sensors), true)
	without, _ := s.reconstruct(t, at(later, sensors[1:]), true)
	rmse, coverage := errorAt(with, later, others(sensors, 20))
	limit, _ := errorAt(without, later, others(sensors, 20))
	between(t, "the error over that without the sensor", rmse/limit, 0.7, 1.1)
	between(t, "the coverage", coverage, 0.88, 0.98)
	_, coverage = errorAt(without, later, sensors[:1])
	between(t, "the coverage at its node", coverage, 0.85, 1.001)
}
