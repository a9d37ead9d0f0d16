package history

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestAFoldEqualsThePlainAlgorithm(t *testing.T) {
	w, sensors := newWorld(20), []int{7, 2, 11}
	s := learnOn(w.Spectral, w.draw(60, 1), nil)
	f := &s.Folds[1]
	training := dense.PickRows(s.z, others(linalg.Sequence(f.Hi)[f.Lo:], 60))
	var correlation mat.SymDense
	stat.CorrelationMatrix(&correlation, training, nil)
	got, _, _ := s.newPanel(t.Context(), s.m, linalg.Sequence(20)).covariance(f, 0)
	for i := range 20 {
		for j := range i {
			testkit.Close(t, "covariance", []float64{got.At(i, j)},
				[]float64{correlation.At(i, j) * f.Deviation[i] * f.Deviation[j]}, 1e-9)
		}
	}

	cov, heldOut, _ := s.newPanel(t.Context(), s.m, sensors).covariance(f, 0.3)
	block := mat.DenseCopyOf(dense.RowRange(s.z, f.Lo, f.Hi))
	block.Apply(func(_, i int, z float64) float64 { return z - stat.Mean(mat.Col(nil, i, training), nil) }, block)
	f.heldOutErrors(t.Context(), sensors, cov, heldOut, nil, func(k int, sums []float64) {
		var gain mat.Dense
		testkit.NoError(t, gain.Solve(dense.PickColumns(dense.RowRange(cov, 0, k), sensors[:k]), dense.RowRange(cov, 0, k)))
		miss := dense.Product(dense.PickColumns(block, sensors[:k]), &gain)
		miss.Sub(miss, block)
		testkit.Close(t, "squared errors", sums, dense.RowDots(dense.Transposed(miss), dense.Transposed(miss)), 1e-4)
	})
}

func TestALongHistoryNearlyReachesTheOracle(t *testing.T) {
	w := newWorld(40)
	past, later := w.draw(1500, 1), w.draw(2000, 2)
	var greedy []int
	for range 8 {
		greedy = append(greedy, slices.MinFunc(others(greedy, 40), func(a, b int) int {
			return cmp.Compare(w.oracle(append(greedy, a)), w.oracle(append(greedy, b)))
		}))
	}
	for name, m := range map[string]model.Model{"spectral": w.Spectral, "vertex": w.Vertex, "no graph": nil} {
		s := learnOn(m, past, nil)
		found, errors := s.design(t, sized(8))
		rmse, coverage := s.trial(t, later, found.Nodes)
		between(t, name+": the error over the oracle's", rmse/w.oracle(found.Nodes), 0.98, 1.03)
		between(t, name+": the expected error over plain greedy's", errors.RMSE/w.oracle(greedy), 0.95, 1.05)
		between(t, name+": the error over plain greedy's", rmse/w.oracle(greedy), 0.8, 1)
		between(t, name+": the coverage", coverage, 0.94, 0.96)
		between(t, name+": the error over a random set's", rmse/errors.Random, 0.5, 0.85)
	}
}

func TestTheGraphFillsInAShortHistory(t *testing.T) {
	w := newWorld(100) // more nodes than rows
	past, later, sensors := w.draw(30, 1), w.draw(500, 2), signals.SomeNodes(100, 20)
	alone, _ := learnOn(nil, past, nil).trial(t, later, sensors)
	for name, m := range w.Domains() {
		rmse, coverage := learnOn(m, past, nil).trial(t, later, sensors)
		between(t, name+": the error over that without a graph", rmse/alone, 0.6, 0.92)
		between(t, name+": the coverage", coverage, 0.92, 0.98)
	}
}

func TestNoisePromisesNoGain(t *testing.T) {
	w := newWorld(30)
	for seed, rows := range []int{30, 200, 1000} {
		s := learnOn(w.Spectral, signals.Draw(dense.Identity(30), rows, uint64(seed)), nil)
		_, errors := s.design(t, sized(6))
		between(t, "the expected error", errors.RMSE, 1-2/math.Sqrt(24*float64(rows)), 1.1)
		later := signals.Draw(dense.Identity(30), 500, 9)
		rec, _ := s.reconstruct(t, at(later, []int{0, 1, 2, 3, 4, 5}), true)
		between(t, "the stated error", floats.Norm(rec.Std, 2)/math.Sqrt(24), 1-2/math.Sqrt(24*float64(rows)), 1.15)
	}
}

func TestRenumberingAndUnitsChangeOnlyWhatTheyShould(t *testing.T) {
	const n = 24
	w := newWorld(n)
	base := graphtest.Relabelled(w.Graph, linalg.Sequence(n), 1)
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		place, factor, shift := random.Perm(n), math.Pow(10, float64(random.IntN(60)-30)), 100*random.NormFloat64()
		move := func(x *mat.Dense) *mat.Dense {
			moved := dense.Zeros(x.Dims())
			x.Apply(func(t, i int, value float64) float64 { moved.Set(t, place[i], factor*(value+shift)); return value }, x)
			return moved
		}
		past, later := w.draw(40+60*int(seed), seed), w.draw(20, 99)
		one := learnOn(signals.NewNetwork(base, graph.Laplacian).Spectral, past, nil)
		other := learnOn(signals.NewNetwork(graphtest.Relabelled(base, place, 1), graph.Laplacian).Spectral, move(past), nil)
		found, errors := one.design(t, sized(5))
		moved, movedErrors := other.design(t, sized(5))
		if !slices.Equal(dense.Pick(place, found.Nodes), moved.Nodes) {
			t.Fatalf("seed %d: the nodes %v became %v", seed, found.Nodes, moved.Nodes)
		}
		testkit.Close(t, "errors", []float64{movedErrors.RMSE, movedErrors.Random},
			[]float64{factor * errors.RMSE, factor * errors.Random}, 1e-7)
		rec, _ := one.reconstruct(t, at(later, found.Nodes), true)
		movedRec, _ := other.reconstruct(t, at(move(later), moved.Nodes), true)
		testkit.Close(t, "values", dense.Entries(movedRec.Values), dense.Entries(move(rec.Values)), 1e-7)
		testkit.Close(t, "std", dense.Pick(movedRec.Std, place), dense.Scaled(factor, rec.Std), 1e-6)
	}
}

func TestANodeThatStoodStillMayMoveLater(t *testing.T) {
	w, sensors := newWorld(30), []int{3, 8, 12, 20, 25, 29}
	later, jitter := w.draw(300, 2), signals.Normals(5, 300)
	for _, rows := range []int{30, 300} {
		for _, size := range []float64{0, 1e-6, 1e-3, 0.03, 0.3} {
			past := changed(w.draw(rows, 1), 3, func(t int, _ float64) float64 { return 4 + size*jitter[t] })
			rmse, _ := learnOn(w.Spectral, past, nil).trial(t, later, sensors)
			between(t, "the error over the oracle's without that sensor", rmse/w.oracle(sensors[1:]), 0.8, 1.35)
		}
	}
}

func TestNodesWithoutAHistoryFollowTheirNeighbours(t *testing.T) {
	w, sensors, blank := newWorld(60), signals.SomeNodes(60, 24)[:14], signals.SomeNodes(60, 24)[14:]
	for i := range w.mean {
		w.mean[i] = 20 + w.mean[i]/10
	}
	past, later := w.draw(300, 1), w.draw(500, 2)
	for _, node := range blank {
		past = changed(past, node, func(int, float64) float64 { return math.NaN() })
	}
	s := learnOn(w.Spectral, past, nil)
	rec, _ := s.reconstruct(t, at(later, sensors), true)
	rmse, coverage := errorAt(rec, later, blank)
	spread := math.Sqrt(floats.Sum(dense.Pick(dense.RowDots(w.cov, dense.Identity(60)), blank)) / 10)
	between(t, "the error over their spread", rmse/spread, 0.2, 0.75)
	between(t, "the coverage", coverage, 0.88, 0.995)
	signals.WantWarning(t, s.Warnings, "no_history", w.Graph.Name(blank[0]))
}

func TestGapsInTheHistoryCostLittle(t *testing.T) {
	w, sensors := newWorld(20), []int{1, 5, 9, 14}
	s := learnOn(w.Spectral, signals.WithGaps(w.draw(400, 1), 0.25), nil)
	rmse, coverage := s.trial(t, w.draw(2000, 2), sensors)
	between(t, "the error over the oracle's", rmse/w.oracle(sensors), 0.97, 1.06)
	between(t, "the coverage", coverage, 0.92, 0.97)
}

func TestHistoriesThatTeachNothing(t *testing.T) {
	g, nan := graphtest.FromEdges(2, nil), math.NaN()
	_, err := Learn(t.Context(), nil, recordOf(g, signals.Pair(1, 2, 1, 2, 1, 2, 1, 2), nil))
	testkit.WantCode(t, err, "no_signal")
	_, err = Learn(t.Context(), nil, recordOf(g, signals.Pair(1, nan, 2, nan, nan, 3, nan, 4), nil))
	signals.WantError(t, err, fault.KindInvalid, "history", "no node has 4 readings")
	signals.WantWarning(t, learnOn(nil, signals.Pair(1, 2, 3, 3, 0, 1, 5, 9), nil).Warnings, "short_history", "only 4")
}

func TestAFewRowsOfASlowSignalAreShort(t *testing.T) {
	x := signals.Draw(dense.Identity(10), 30, 1)
	if warnings := learnOn(nil, x, nil).Warnings; warnings != nil {
		t.Errorf("independent rows gave %v", warnings)
	}
	for row := 1; row < 30; row++ {
		floats.Add(x.RawRowView(row), x.RawRowView(row-1)) // a random walk
	}
	signals.WantWarning(t, learnOn(nil, x, nil).Warnings, "short_history", "differ little")
}

func TestWhatIsLearnedSurvivesItsEncoding(t *testing.T) {
	w := newWorld(20)
	r, later := recordOf(w.Graph, w.draw(150, 1), nil), at(w.draw(9, 2), []int{4, 7, 9})
	recipe := NewRecipe(w.Spectral.Spec(), r, w.Spectral)
	learned := testkit.Must(recipe.Learn(t.Context()))
	var stored bytes.Buffer
	size, write, err := recipe.Encode(learned)
	testkit.NoError(t, cmp.Or(err, write(&stored)))
	data := stored.Bytes()
	between(t, "the size that was declared", float64(size), float64(len(data)), float64(len(data)))
	between(t, "the encoding over its bound", float64(len(data))/float64(recipe.Bytes), 0, 1)
	want, _ := student{learned, w.Spectral}.reconstruct(t, later, true)
	got, _ := student{testkit.Must(recipe.Decode(data)), w.Spectral}.reconstruct(t, later, true)
	testkit.Close(t, "values", dense.Entries(got.Values), dense.Entries(want.Values), 0)
	if _, err := recipe.Decode(data[:len(data)-1]); err == nil {
		t.Error("a cut encoding was decoded")
	}
}

// requests learns from the data, which the other nodes are given too, and then uses what was learned.
func requests(_ signals.Network, m model.Model, d sample.Data) map[string]signals.Request {
	n, spec := m.NumNodes(), m.Spec()
	x := testkit.Must(
		model.Simulate(context.Background(), m, model.Simulation{Filter: []float64{1, -0.1}, NumSnapshots: 100}),
	)
	r := recordOf(spec.Graph, x.Snapshots, nil)
	recipe, o := NewRecipe(spec, r, m), sized(len(d.Nodes)/2)
	l := testkit.Must(recipe.Learn(context.Background()))
	return map[string]signals.Request{
		"learn": {Cost: recipe.Cost, Run: func(ctx context.Context) error { _, err := recipe.Learn(ctx); return err }},
		"design": {Cost: DesignCost(spec, r, o), Run: func(ctx context.Context) error {
			_, _, err := l.Design(ctx, m, o)
			return err
		}},
		"reconstruct": {
			Cost: ReconstructionCost(spec, r, dense.NumRows(d.Snapshots), len(d.Nodes), n),
			Run: func(ctx context.Context) error {
				l.predictors.latest = nil
				_, _, err := l.Reconstruct(ctx, m, d, ReconstructionOptions{Targets: linalg.Sequence(n), UseTime: true})
				return err
			},
		},
		"spectrum": {
			Cost: testkit.Must(PlanSpectrum(context.Background(), spec, r, d, nil)),
			Run: func(ctx context.Context) error {
				_, err := l.Spectrum(ctx, m, d, nil)
				return err
			},
		},
	}
}

func TestCancellation(t *testing.T) { signals.Requests(requests).Cancel(t) }

func TestCostsBoundTheMemory(t *testing.T) { signals.Requests(requests).StayWithinCost(t) }

func TestConstantNodesAreNamed(t *testing.T) {
	s := learnOn(nil, signals.Pair(1, 7, 3, 7, 0, 7, 5, 7), nil)
	signals.WantWarning(t, s.Warnings, "constant_history", "history: 1.")
}
