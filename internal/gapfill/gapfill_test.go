package gapfill

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// Given the true model, the solver finds the conditional mean of the whole record's joint normal distribution.
func TestSolveGivesTheConditionalMean(t *testing.T) {
	const rows, k, rho = 150, 4, 0.9
	given := blank(simulate(rows, k, rho, 1), func(t, i int) bool { return (t*3+i)%7 == 0 || t/10 == 6 || t == rows-1 })
	given = blank(given, func(t, _ int) bool { return t < order }) // as in a record
	precision := dense.RidgedInverse(linePrior(k).Cov, 0)
	a := &autoregression{b: dense.Zeros(k, (order+1)*k), marginal: precision, precision: &mat.Dense{}}
	a.precision.Scale(1/(1-rho*rho), precision)
	for i := range k {
		a.b.Set(i, (order-1)*k+i, -rho)
		a.b.Set(i, order*k+i, 1)
	}
	unit := &scale{mean: make([]float64, k), spread: slices.Repeat([]float64{1}, k)}
	p := newPanel(t.Context(), given, linalg.Sequence(rows), linalg.Sequence(k), unit)
	testkit.NoError(t, a.solve(t.Context(), p, 1e-20))
	testkit.Close(t, "fills", dense.Entries(p.z)[k:], dense.Entries(exactFill(given, rho).Values)[k:], 1e-8)
}

func TestNearlyAsGoodAsTheTrueModel(t *testing.T) {
	const rows, k, rho, records = 200, 4, 0.9, 6
	var best, withPrior, without float64
	for seed := range uint64(records) {
		truth := simulate(rows, k, rho, seed)
		given := blank(truth, func(t, i int) bool { return (t+11*i)%50 < 6 || (t*t+i)%17 == 0 })
		add := func(sum *float64, f *Filled) { mae, _ := score(f, given, truth); *sum += mae / records }
		add(&best, exactFill(given, rho))
		add(&withPrior, mustFill(t, Readings{Values: given}, Options{Prior: linePrior(k)}))
		add(&without, mustFill(t, Readings{Values: given}, Options{}))
	}
	if max(withPrior, without) > 1.12*best {
		t.Errorf("the error is %.3f with the prior, %.3f without, and at best %.3f", withPrior, without, best)
	}
}

func TestIndependentSnapshotsAreNoWorseThanAlone(t *testing.T) {
	for _, size := range [][2]int{{1, 30}, {3, 30}, {8, 30}, {40, 10}, {200, 20}, {1000, 10}, {20, 150}} {
		truth, prior := simulate(size[0], size[1], 0, 3), linePrior(size[1])
		given := blank(truth, func(t, i int) bool { return (t*t+3*i)%7 == 0 })
		mae, _ := score(mustFill(t, Readings{Values: given}, Options{Prior: prior}), given, truth)
		if alone := aloneError(t, given, truth, prior); mae > 1.01*alone {
			t.Errorf("%v: the error is %.3f, and alone %.3f", size, mae, alone)
		}
	}
}

func TestSpreadGrowsTowardsTheMiddleOfAnOutage(t *testing.T) {
	const rows, k, every, length = 2000, 6, 100, 15
	truth := simulate(rows, k, 0.95, 4)
	for name, sensors := range map[string]int{"one sensor": 1, "all sensors": k} {
		given := blank(truth, func(t, i int) bool { return t%every >= 50 && t%every < 50+length && i < sensors })
		f := mustFill(t, Readings{Values: given}, Options{Prior: linePrior(k)})
		var growth []float64 // the true model's is about 2
		for start := 50; start < rows; start += every {
			std := mat.Col(nil, 0, f.Std)[start:][:length]
			growth = append(growth, std[length/2]/max(std[0], std[length-1]))
		}
		if floats.Min(growth) <= 1 || stat.Mean(growth, nil) < 1.5 {
			t.Errorf("%s: the deviations grow by %.2f", name, growth)
		}
		mae, coverage := score(f, given, truth)
		if alone := aloneError(t, given, truth, linePrior(k)); mae > 0.7*alone {
			t.Errorf("%s: the error is %.3f, and alone %.3f", name, mae, alone)
		}
		wantCoverage(t, coverage)
	}
}

func TestSensorsInstalledLateHaveWideIntervalsBefore(t *testing.T) {
	const rows, k, seeds = 500, 8, 4
	coverage := 0.0
	for seed := range uint64(seeds) {
		truth := simulate(rows, k, 0.95, seed)
		given := blank(truth, func(t, i int) bool { return i%4 == 1 && t < rows-20 })
		_, covered := score(mustFill(t, Readings{Values: given}, Options{}), given, truth)
		coverage += covered / seeds
	}
	if !dense.Within(coverage, 0.92, 0.995) { // eight outages are few; the trials alone would give 0.87
		t.Errorf("the 95%% intervals cover %.3f", coverage)
	}
}

func TestRainIsNeverNegative(t *testing.T) {
	truth := simulate(3000, 10, 0.7, 5)
	truth.Apply(func(_, _ int, v float64) float64 { return math.Pow(max(v-0.8, 0), 2) }, truth)
	given := withOutages(truth)
	f := mustFill(t, Readings{Values: given}, Options{})
	mae, coverage := score(f, given, truth)
	dry, _ := score(&Filled{Values: dense.Zeros(truth.Dims()), Std: f.Std}, given, truth)
	if lowest := mat.Min(f.Values); lowest < 0 || mae > 0.85*dry {
		t.Errorf("the lowest value is %g, and the error %.4f against %.4f for no rain", lowest, mae, dry)
	}
	wantCoverage(t, coverage)
}

func TestCycleIsFoundAndUsed(t *testing.T) {
	const rows, k, period = 1500, 4, 37
	truth := simulate(rows, k, 0.5, 6)
	peak := func(t int) float64 { return 20 * math.Pow(math.Sin(math.Pi*float64(t)/period), 8) }
	truth.Apply(func(t, i int, v float64) float64 { return v + peak(t+i) }, truth)
	given := blank(truth, func(t, _ int) bool { return t%250 > 200 })
	steps := linalg.Sequence(rows)
	if got := detectPeriod(given, steps, newScale(t.Context(), given)); got != period {
		t.Errorf("the period is %d", got)
	}
	if noise := simulate(rows, k, 0.9, 6); detectPeriod(noise, steps, newScale(t.Context(), noise)) != 0 {
		t.Error("found a cycle in noise")
	}
	// The noise alone gives an error of 0.8, and the mean of the cycle 5.
	if mae, _ := score(mustFill(t, Readings{Values: given}, Options{}), given, truth); mae > 1.2 {
		t.Errorf("the error is %.3f", mae)
	}
}

func TestOrderOfRowsAndCoresDoNotMatter(t *testing.T) {
	const rows = 200
	given, times := withOutages(simulate(rows, maxGroup+6, 0.9, 7)), hours(0, rows)
	want := mustFill(t, Readings{given, times}, Options{})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	shuffle := rand.New(rand.NewPCG(1, 1)).Perm(rows)
	got := mustFill(t, Readings{dense.PickRows(given, shuffle), dense.Pick(times, shuffle)}, Options{})
	testkit.Close(t, "values", dense.Entries(got.Values), dense.Entries(dense.PickRows(want.Values, shuffle)), 1e-9)
}

// A gap just after a long hole in time is like the rows that follow, and not like the row before.
func TestAbsentRowsAreTimePassing(t *testing.T) {
	const k, stretch, stretches = 3, 30, 30
	truth, times := dense.Zeros(stretch*stretches, k), hours(0, 0)
	for s := range stretches {
		dense.RowRange(truth, s*stretch, (s+1)*stretch).Copy(simulate(stretch, k, 0.99, uint64(s)))
		times = append(times, hours(s*50000, stretch)...)
	}
	given := blank(truth, func(t, _ int) bool { return t%stretch == 0 })
	timed, _ := score(mustFill(t, Readings{given, times}, Options{}), given, truth)
	untimed, _ := score(mustFill(t, Readings{Values: given}, Options{}), given, truth)
	if timed > 0.4*untimed {
		t.Errorf("the error is %.3f with times, and %.3f without", timed, untimed)
	}
}

func TestPastReadingsHelp(t *testing.T) {
	const past, k = 600, 8
	all := simulate(past+2, k, 0.98, 8)
	truth := mat.DenseCopyOf(dense.RowRange(all, past, past+2))
	given, prior := blank(truth, func(_, i int) bool { return i < k/2 }), linePrior(k)
	before := &Readings{dense.RowRange(all, 0, past), hours(0, past)}
	f := mustFill(t, Readings{given, hours(past, 2)}, Options{prior, before})
	// Two steps on, the true model has a deviation of at most √(1 − 0.98⁴) = 0.28.
	mae, _ := score(f, given, truth)
	if mae > 0.28 || mat.Max(f.Std) > 0.4 {
		t.Errorf("the error is %.3f, and the deviations reach %.3f", mae, mat.Max(f.Std))
	}
}

func TestPastIsJoinedByTime(t *testing.T) {
	column := func(values ...float64) *mat.Dense { return mat.NewDense(len(values), 1, values) }
	past := &Readings{column(1, 2, 99), hours(0, 3)}
	r := newRecord(t.Context(), Readings{column(5, 3), append(hours(4, 1), hours(2, 1)...)}, &Readings{column(1), hours(1, 1)})
	if got := fmt.Sprint(dense.Entries(r.x), r.source); got != "[NaN NaN 1 3 NaN 5] [-1 -1 -1 1 -1 0]" {
		t.Errorf("with an absent row: %s", got)
	}
	if r = newRecord(t.Context(), Readings{column(3, 4), hours(2, 2)}, past); fmt.Sprint(dense.Entries(r.x)) != "[NaN NaN 1 2 3 4]" {
		t.Errorf("with a repeated time: %v", dense.Entries(r.x))
	}
	if r = newRecord(t.Context(), Readings{column(3, 4), append(hours(5, 1), hours(29, 1)...)}, past); len(r.steps) != order+2 {
		t.Errorf("with another step: %v", dense.Entries(r.x))
	}
}

func TestManySensorsAreFilledInGroups(t *testing.T) {
	const rows, k, rho = 150, 300, 0.9
	shuffle := rand.New(rand.NewPCG(1, 1)).Perm(k)
	truth, prior := dense.PickColumns(simulate(rows, k, rho, 9), shuffle), linePrior(k).restrict(shuffle)
	given := blank(truth, func(t, i int) bool { return (t+i)%10 == 0 })
	mae, coverage := score(mustFill(t, Readings{Values: given}, Options{Prior: prior}), given, truth)
	// With all four neighbours, the true model's error is 0.8·√((1−ρ²)/(1+ρ²)·0.36/1.64) = 0.121.
	if mae > 0.15 {
		t.Errorf("the error is %.3f", mae)
	}
	wantCoverage(t, coverage)
}

// The first reading of a sensor that was installed late is no guide to its level in the years before.
func TestLateSensorIsNotTiedToItsFirstReading(t *testing.T) {
	const rows, installed, sensor = 1000, 700, 2
	truth := simulate(rows, 6, 0.5, 14)
	truth.Set(installed, sensor, truth.At(installed, sensor)+3)
	given := blank(truth, func(t, i int) bool { return i == sensor && t < installed })
	f := mustFill(t, Readings{Values: given}, Options{})
	early := func(x *mat.Dense) float64 { return stat.Mean(mat.Col(nil, sensor, x)[:installed/2], nil) }
	if bias := early(f.Values) - early(truth); math.Abs(bias) > 0.3 {
		t.Errorf("a first reading that is 3 too high leaves a bias of %.2f", bias)
	}
}

func TestConstantAndEmptySensors(t *testing.T) {
	const rows, k = 300, 6
	truth := simulate(rows, k, 0.9, 10)
	truth.SetCol(0, slices.Repeat([]float64{3}, rows))
	given := blank(withOutages(truth), func(_, i int) bool { return i == 3 })
	f := mustFill(t, Readings{Values: given}, Options{Prior: linePrior(k)})
	testkit.Close(t, "the constant sensor", mat.Col(nil, 0, f.Values), mat.Col(nil, 0, truth), 0)
	rmse := floats.Distance(mat.Col(nil, 3, f.Values), mat.Col(nil, 3, truth), 2) / math.Sqrt(rows)
	std := floats.Norm(mat.Col(nil, 3, f.Std), 2) / math.Sqrt(rows)
	if rmse > 0.6 || !dense.Within(std/rmse, 0.7, 1.4) {
		t.Errorf("the empty sensor errs by %.2f, and claims %.2f", rmse, std)
	}
}

func TestAnyShapeAndUnitGivesFiniteValues(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 0))
	for run := range 300 {
		rows, k, share := 1+random.IntN(40), 1+random.IntN(5), random.Float64()
		unit, x := math.Pow(10, float64(random.IntN(3)-1)*90), simulate(rows, k, 0.8, uint64(run))
		shapes := []func(float64) float64{math.Exp, math.Round, math.Sin, func(float64) float64 { return 0 }}
		x.Apply(func(_, _ int, v float64) float64 { return unit * shapes[run%len(shapes)](v) }, x)
		given := blank(x, func(t, i int) bool { return t+i > 0 && random.Float64() < share })
		r, o := Readings{Values: given}, Options{}
		for row := 0; row < rows && run%3 == 0; row++ {
			r.Times = append(r.Times, hours(row+rows*random.IntN(1+run%2*1000), 1)...)
		}
		if random.IntN(2) == 0 {
			o.Prior = linePrior(k)
			o.Prior.Cov.Scale(unit*unit, o.Prior.Cov)
		}
		mustFill(t, r, o)
	}
}

func TestFillCancels(t *testing.T) {
	given := withOutages(simulate(100, 4, 0.9, 12))
	testkit.Cancels(t, func(ctx context.Context) error {
		_, err := Fill(ctx, Readings{Values: given}, Options{Prior: linePrior(4)})
		return err
	})
}

// Without fills, Propagate gives the textbook variance of a target given the readings that each snapshot has.
func TestPropagateMatchesTheConditionalVariance(t *testing.T) {
	const rows, k = 6, 4 // the target is one more sensor on the line
	all, cov := simulate(rows, k+1, 0, 13), linePrior(k+1).Cov
	given := blank(all, func(t, i int) bool { return i == k || i > 0 && i >= k-t })
	gain := mat.NewDense(1, k, []float64{0, 0, 0, 0.8})
	e := Estimate{linePrior(k), gain, []float64{1 - 0.8*0.8}, dense.Zeros(rows, 1)}
	want := make([]float64, rows)
	for row := range rows {
		mean, left := conditional(cov, given.RawRowView(row))
		e.Values.Set(row, 0, mean[len(mean)-1])
		want[row] = math.Sqrt(left.At(len(mean)-1, len(mean)-1))
	}
	readings, got := dense.PickColumns(given, linalg.Sequence(k)), dense.Zeros(rows, 1)
	std := testkit.Must(e.Propagate(t.Context(), readings, nil, got))
	testkit.Close(t, "each value's deviation", dense.Entries(got), want, 1e-12)
	testkit.Close(t, "their mean square", std, []float64{floats.Norm(want, 2) / math.Sqrt(rows)}, 1e-12)

	// Fills that are the truth give what complete snapshots would.
	filled := &Filled{Values: dense.PickColumns(all, linalg.Sequence(k)), Std: dense.Zeros(rows, k)}
	std = testkit.Must(e.Propagate(t.Context(), readings, filled, nil))
	testkit.Close(t, "values", dense.Entries(e.Values), dense.Times(filled.Values, gain.RawRowView(0)), 1e-12)
	testkit.Close(t, "deviation", std, []float64{0.6}, 1e-12)
}

func BenchmarkFill(b *testing.B) {
	for _, size := range [][2]int{{8000, 200}, {80000, 200}, {200, 2000}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			r := Readings{Values: withOutages(simulate(size[0], size[1], 0.9, 1))}
			o := Options{Prior: linePrior(size[1])}
			for b.Loop() {
				testkit.Must(Fill(b.Context(), r, o))
			}
		})
	}
}
