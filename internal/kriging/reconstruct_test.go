package kriging

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// Under any spectrum a value lies within a few times the readings' range.
func TestExtremeReconstructionsStayInRange(t *testing.T) {
	signals.EachExtreme(func(name string, n signals.Network, _ []float64, d sample.Data) {
		for domain, m := range n.Domains() {
			rec := reconstruct(t, m, d, Options{})
			if largest := max(mat.Max(rec.Values), -mat.Min(rec.Values), slices.Max(rec.Std)); largest > 8 &&
				!signals.Doubtful(rec.Warnings) {
				t.Errorf("%s, %s: a value or std of %g, from a variance below 1.1; warnings %v", name, domain, largest,
					rec.Warnings)
			}
		}
	})
}

// condition returns the mean and variance of every node of a zero-mean signal,
// given noisy readings of some, straight from the definition.
func condition(cov *mat.Dense, nodes []int, readings []float64, noise float64) (mean, variance []float64) {
	mean, variance = make([]float64, dense.NumRows(cov)), dense.RowDots(cov, dense.Identity(dense.NumRows(cov)))
	present, _ := dense.Partition(linalg.Sequence(len(nodes)), func(i int) bool { return !math.IsNaN(readings[i]) })
	if len(present) == 0 {
		return mean, variance
	}
	nodes = dense.Pick(nodes, present)
	var inverse mat.Dense
	cross := dense.PickColumns(cov, nodes)
	gain := dense.Product(cross, testkit.Must(&inverse,
		inverse.Inverse(dense.AddDiagonal(dense.PickRows(cross, nodes), noise))))
	floats.Sub(variance, dense.RowDots(gain, cross))
	return dense.Times(gain, dense.Pick(readings, present)), variance
}

func curveOf(n signals.Network, p []float64) *model.Curve {
	return testkit.Must(model.NewCurve(n.Spectral.Frequencies(), p))
}

func TestEachSnapshotIsConditionedOnItsOwnReadings(t *testing.T) {
	const count = 30
	for _, shift := range graph.Shifts {
		n, nodes := signals.NewNetwork(signals.Islands(), shift), []int{3, 9, 14, 20, 27, 31, 36}
		p := n.Spectrum(func(x float64) float64 { return 1.1 - x }) // a line, which a curve holds exactly
		d, cov := n.Observe(p, nodes, count, 1), n.Covariance(p, linalg.Sequence(40))
		d.Snapshots = signals.WithGaps(d.Snapshots, 0.3)
		d.Snapshots.SetRow(4, slices.Repeat([]float64{math.NaN()}, len(nodes)))
		for _, noise := range []float64{0, 0.2} {
			var values, errors []float64
			variances := make([]float64, 40)
			for at := range count {
				row := d.Snapshots.RawRowView(at)
				mean, variance := condition(cov, nodes, row, noise)
				values = append(values, mean...)
				floats.AddScaled(variances, 1.0/count, variance)
				for i, value := range row {
					if others := slices.Clone(row); !math.IsNaN(value) {
						others[i] = math.NaN()
						mean, _ = condition(cov, nodes, others, noise)
						errors = append(errors, mean[nodes[i]]-value)
					}
				}
			}
			for domain, m := range n.Domains() {
				rec := reconstruct(t, m, d, Options{Spectrum: curveOf(n, p), Mean: new(0.0), NoiseVariance: &noise})
				testkit.Close(t, domain+" values", dense.Entries(rec.Values), values, 1e-6)
				testkit.Close(t, domain+" std", rec.Std, dense.SquareRoots(slices.Clone(variances)), 1e-6)
				testkit.Close(t, domain+" leave-one-out", []float64{*rec.LOORMSE},
					[]float64{floats.Norm(errors, 2) / math.Sqrt(float64(len(errors)))}, 1e-6)
				signals.WantWarning(t, rec.Warnings, "unobserved_component", ": 39.")
				signals.WantWarning(t, rec.Warnings, "empty_snapshot", "1 of")
			}
		}
	}
}

func TestFittedSpectrumPredictsAsWellAsTheTrueOne(t *testing.T) {
	for i, shape := range signals.Shapes {
		n, nodes := signals.NewNetwork(graphtest.Generate("sensor", 60, 1), graph.Shifts[i%len(graph.Shifts)]),
			signals.SomeNodes(60, 20)
		p, rest := n.Spectrum(shape.At), n.Others(nodes)
		all := n.Observe(p, linalg.Sequence(60), 300, 1).Snapshots
		d, truth := sample.Data{Nodes: nodes, Snapshots: dense.PickColumns(all, nodes)}, dense.PickColumns(all, rest)
		best := rmse(reconstruct(t, n.Spectral, d, Options{Targets: rest, Spectrum: curveOf(n, p)}).Values, truth)
		for domain, m := range n.Domains() {
			rec := reconstruct(t, m, d, Options{Targets: rest})
			if got := rmse(rec.Values, truth); got > 1.03*best || !dense.Within(rec.coverage(truth), 0.92, 0.97) ||
				len(rec.Warnings) > 0 {
				t.Errorf("%s, %s: RMSE %g against %g, coverage %.3f, warnings %v", shape.Name, domain, got, best,
					rec.coverage(truth), rec.Warnings)
			}
			again := reconstruct(t, m, d, Options{Targets: rest, Spectrum: &rec.Spectrum})
			testkit.Close(t, "from the returned spectrum", dense.Entries(again.Values), dense.Entries(rec.Values),
				1e-12)
		}
	}
}

// Sensors far apart cannot rank spectra by predicting each other, so a sharp one must not win by chance.
func TestDistantSensorsPredictTheirNeighbours(t *testing.T) {
	n := signals.LargeNetwork(t, "small-world", 5000)
	d, targets := n.Simulate(t, 20, 50)
	truth := n.LowPassSignals(t, targets, 50)
	rec := reconstruct(t, n.Vertex, d, Options{Targets: targets})
	if got, byMean := rmse(rec.Values, truth), rmse(dense.Zeros(truth.Dims()), truth); got > 1.02*byMean ||
		len(rec.Warnings) > 0 {
		t.Errorf("RMSE %g against %g for the true mean; warnings %v", got, byMean, rec.Warnings)
	}
}

func TestNoiseIsTakenOffAFittedSpectrum(t *testing.T) {
	const noise = 0.3
	n, p, d := signals.Small(2000)
	noisy := signals.Changed(d, func(_, _ int, value float64) float64 { return value })
	floats.AddScaled(dense.Entries(noisy.Snapshots), math.Sqrt(noise), signals.Normals(9, 2000*16))
	rec := reconstruct(t, n.Spectral, noisy, Options{NoiseVariance: new(noise), Targets: d.Nodes})
	testkit.Close(t, "spectrum", rec.Spectrum.PSD, p, 0.15)
	if got := rmse(rec.Values, d.Snapshots); got > 0.8*math.Sqrt(noise) ||
		!dense.Within(rec.coverage(d.Snapshots), 0.92, 0.97) {
		t.Errorf("the sensors' own signal has RMSE %g and coverage %.3f", got, rec.coverage(d.Snapshots))
	}
	signals.WantWarning(t, reconstruct(t, n.Spectral, noisy, Options{NoiseVariance: new(50.0)}).Warnings,
		"no_signal", "noise_variance")
}

func TestUnsuitableSpectraAreReported(t *testing.T) {
	n, p, d := signals.Small(200)
	band := make([]float64, 24)
	band[1], band[2] = 1, 1
	for code, spectrum := range map[string][]float64{
		"miscalibrated":     dense.Scaled(100, p),
		"poor_fit":          n.Spectrum(func(x float64) float64 { return signals.LowPass(2 * (1 - x)) }),
		"singular_spectrum": band,
	} {
		signals.WantWarning(t, reconstruct(t, n.Spectral, d, Options{Spectrum: curveOf(n, spectrum)}).Warnings, code,
			"")
	}
	comb := &model.Curve{Frequencies: estimator.EvenPoints(n.Vertex.Interval, 3000),
		PSD: slices.Repeat([]float64{0.01, 1}, 1500)}
	signals.WantWarning(t, reconstruct(t, n.Vertex, d, Options{Spectrum: comb}).Warnings, "approximate_spectrum",
		"spectral domain")
}

func TestConstantReadingsGiveThatConstant(t *testing.T) {
	n, _, d := signals.Small(20)
	rec := reconstruct(t, n.Spectral, signals.Changed(d, func(int, int, float64) float64 { return 0.1 }), Options{})
	testkit.Close(t, "values", dense.Entries(rec.Values), slices.Repeat([]float64{0.1}, 20*24), 1e-15)
	signals.WantWarning(t, rec.Warnings, "no_signal", "equal")
}

func TestSimulatedErrorsMatchExactOnes(t *testing.T) {
	n, nodes, rest := signals.NewNetwork(signals.Islands(), graph.NormalizedLaplacian), []int{3, 9, 31},
		[]int{0, 4, 12, 33, 39}
	p := n.Spectrum(signals.Cubic)
	p[0], p[1], p[2] = 20, 20, 20
	curve, cov, rec := curveOf(n, p), n.Covariance(p, linalg.Sequence(40)), &Reconstruction{}
	cross := dense.PickColumns(dense.PickRows(cov, rest), nodes)
	gain := dense.Product(cross, dense.RidgedInverse(n.Covariance(p, nodes), 0))
	signal, _ := n.Vertex.Covariance(curve.At, 1e8)
	got := testkit.Must(rec.drawnErrors(t.Context(), signal.(model.Filtered), rest, nodes, gain))
	_, want := condition(cov, nodes, make([]float64, len(nodes)), 0)
	for at, node := range rest {
		testkit.Close(t, "variance", got[at:at+1], want[node:node+1], 3*math.Sqrt(2.0/drawnSignals))
	}
	signals.WantWarning(t, rec.Warnings, "sampled_std", "fewer targets")
}

func TestBadReconstructionRequests(t *testing.T) {
	good := sample.Data{Nodes: []int{0, 1}, Snapshots: signals.Pair(1, 2, 3, 5)}
	for field, o := range map[string]Options{
		"targets":        {Targets: []int{}},
		"mean":           {Mean: new(1e300)},
		"noise_variance": {NoiseVariance: new(-1.0)},
		"spectrum.psd":   {Spectrum: testkit.Must(model.NewCurve([]float64{0}, []float64{1e300}))},
	} {
		signals.WantError(t, Validate(good, o), fault.KindInvalid, field, "")
	}
	signals.WantError(t, Validate(sample.Data{Nodes: good.Nodes}, Options{}), fault.KindInvalid, "snapshots",
		"no readings")
}

func TestALongRecordWithGapsIsFittedOnASample(t *testing.T) {
	n, p, d := signals.Small(12_000)
	d.Snapshots, d.Center = signals.WithGaps(d.Snapshots, 0.1), sample.CenterGlobal
	r := testkit.Must(sample.NewReadings(t.Context(), d, nil, new(fault.Warnings)))
	if rows := dense.NumRows(rowsToFit(t.Context(), d, r).Values); rows != 5000 {
		t.Errorf("fitted to %d rows", rows)
	}
	testkit.Close(t, "spectrum", reconstruct(t, n.Spectral, d, Options{}).Spectrum.PSD, p, 0.1)
}

func TestAStuckSensorIsKeptWithoutScreening(t *testing.T) {
	n, _, d := signals.Small(100)
	d = signals.Changed(d, func(_, i int, value float64) float64 { return value * float64(min(i, 1)) })
	for _, d.Unscreened = range []bool{false, true} {
		if std := reconstruct(t, n.Spectral, d, Options{Targets: []int{0}}).Std[0]; (std == 0) != d.Unscreened {
			t.Errorf("unscreened %v: a std of %g", d.Unscreened, std)
		}
	}
}

// On this graph the spectrum is fitted near the sensors only. The peer is the same fit on the whole graph.
func TestFitNearTheSensorsMatchesTheWholeGraph(t *testing.T) {
	const size, k, snapshots = 100_000, 6, 200
	n := signals.Network{Graph: graphtest.Preferential(size), Shift: graph.NormalizedLaplacian}
	v, d := testkit.Must(model.NewVertex(t.Context(), n.VertexSpec(2))), sample.Data{Nodes: signals.SomeNodes(size, k/2)}
	for _, node := range d.Nodes {
		neighbours, _ := n.Graph.Adjacency().Row(node)
		d.Nodes = append(d.Nodes, int(neighbours[len(neighbours)-1]))
	}
	d.Snapshots = testkit.Must(model.Simulate(t.Context(), v,
		model.Simulation{Filter: []float64{1.1, -1, 0.25}, NumSnapshots: snapshots, Nodes: d.Nodes})).Snapshots
	near := testkit.Must(v.Near(t.Context(), d.Nodes, fitHops))
	if near == v {
		t.Fatal("the whole graph was used")
	}
	s := testkit.Must(sample.New(t.Context(), d))
	fit, whole := testkit.Must(smooth.NewFit(t.Context(), near, s)), testkit.Must(smooth.NewFit(t.Context(), v, s))
	covariance := func(on, of *smooth.Fit) *mat.Dense { return on.Covariance(t.Context(), of.At(on.Points)) }
	testkit.Close(t, "the fitted spectrum's covariance",
		dense.Entries(covariance(fit, fit)), dense.Entries(covariance(whole, fit)), 1e-3)

	// A search ends within 0.1 of the best log likelihood, so two searches agree in that, not in every digit.
	loss := func(of *smooth.Fit) float64 {
		return snapshots / 2 * s.Compare(t.Context(), covariance(whole, of)).Deviance
	}
	if gap := loss(fit) - loss(whole); !dense.Within(gap, -0.1, 0.1) {
		t.Errorf("on the whole graph, its log likelihood is %g from that graph's own fit", gap)
	}
}
