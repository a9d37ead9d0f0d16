package criterion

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
	"graphpsd/internal/spatial"
	"graphpsd/internal/testkit"
)

func curve(frequencies []float64, power func(frequency float64) float64) *model.Curve {
	psd := make([]float64, len(frequencies))
	for i, frequency := range frequencies {
		psd[i] = power(frequency)
	}
	return testkit.Must(model.NewCurve(frequencies, psd))
}

// covarianceOf returns U diag(p) Uᵀ.
func covarianceOf(e *linalg.Eigen, power func(frequency float64) float64) *mat.Dense {
	var scaled, c mat.Dense
	scaled.Apply(func(_, j int, u float64) float64 { return u * power(e.Values[j]) }, e.Vectors)
	c.Mul(&scaled, e.Vectors.T())
	return &c
}

// defaultCovariance restates the documented default prior, for a Laplacian.
func defaultCovariance(e *linalg.Eigen) *mat.Dense {
	n := float64(len(e.Values))
	mean := floats.Sum(e.Values) / n
	c := covarianceOf(e, func(f float64) float64 { return math.Pow(1+10*f/mean, -2) + 0.001 })
	c.Scale(n/mat.Trace(c), c)
	return c
}

func columns(a *mat.Dense, nodes []int) *mat.Dense {
	rows, _ := a.Dims()
	picked := mat.NewDense(rows, len(nodes), nil)
	picked.Apply(func(i, j int, _ float64) float64 { return a.At(i, nodes[j]) }, picked)
	return picked
}

// wienerFilter returns (C[X,X] + σ²I)⁻¹ C[X,:].
func wienerFilter(c *mat.Dense, noise float64, nodes []int) *mat.Dense {
	cross := mat.DenseCopyOf(columns(c, nodes).T())
	observed := columns(cross, nodes)
	dense.AddDiagonal(observed, noise)
	var filter mat.Dense
	if err := filter.Solve(observed, cross); err != nil {
		panic(err)
	}
	return &filter
}

// plainWiener is minus the mean error of the Wiener estimate.
func plainWiener(c *mat.Dense, noise float64) measure {
	n, _ := c.Dims()
	return func(nodes []int) float64 {
		if len(nodes) == 0 {
			return -mat.Trace(c) / float64(n)
		}
		var explained mat.Dense
		explained.MulElem(wienerFilter(c, noise, nodes), columns(c, nodes).T())
		return (mat.Sum(&explained) - mat.Trace(c)) / float64(n)
	}
}

// measuredError returns the mean squared error of the Wiener estimate on signals, a row for each.
func measuredError(c, signals *mat.Dense, nodes []int) float64 {
	var misfit mat.Dense
	misfit.Mul(columns(signals, nodes), wienerFilter(c, 0, nodes))
	misfit.Sub(&misfit, signals)
	data := misfit.RawMatrix().Data
	return floats.Dot(data, data) / float64(len(data))
}

func TestReconstructionEqualsThePlainAlgorithm(t *testing.T) {
	g := unplaced(graphtest.Generate("sensor", 50, 8))
	e := graphtest.Eigen(g, graph.Laplacian)
	ramp := testkit.Must(model.NewCurve([]float64{-1, 30}, []float64{7e100, 1e100}))
	decay := curve(floats.Span(make([]float64, 4000), 0, 12), func(f float64) float64 { return 3*math.Exp(-f) + 0.01 })
	cases := map[string]struct {
		options    request
		covariance *mat.Dense
	}{
		"default":       {request{}, defaultCovariance(e)},
		"next sensors":  {request{Include: []int{4, 9, 1}, NoiseVariance: 0.2}, defaultCovariance(e)},
		"given":         {request{Spectrum: decay, NoiseVariance: 0.05}, covarianceOf(e, decay.At)},
		"in huge units": {request{Spectrum: ramp, NoiseVariance: 1e100}, covarianceOf(e, ramp.At)},
	}
	for domain, m := range bothDomains(g, 6) {
		// The series is good to 1e-7 of the peak.
		tolerance := map[string]float64{"spectral": 1e-8, "vertex": 1e-4}[domain]
		for name, c := range cases {
			t.Run(domain+" "+name, func(t *testing.T) {
				o, f := c.options, plainWiener(c.covariance, c.options.NoiseVariance)
				o.K, o.Criterion = 10, "reconstruction"
				nodes, gains := plainGreedy(f, 50, o.K, o.Include...)
				got := design(m, o)
				wantNodes(t, got.Nodes, nodes)
				testkit.Close(t, "gains", got.Gains, gains, tolerance)
				wantNear(t, "objective", got.Objective, -f(nodes), tolerance)

				o.Exclude = slices.DeleteFunc([]int{0, 2, 3, 5, 6, 7},
					func(s int) bool { return slices.Contains(nodes, s) })
				wantNear(t, "objective over the excluded nodes too", design(m, o).Objective, got.Objective, 1e-9)
			})
		}
	}
}

func TestPositionsAreBlendedIntoTheDefaultPrior(t *testing.T) {
	const n = 50
	g := graphtest.Generate("sensor", n, 8)
	c, at := defaultCovariance(graphtest.Eigen(g, graph.Laplacian)), g.Coordinates()
	reach := spatial.NewSites(at, g.Metric()).TypicalChord()
	c.Apply(func(i, j int, ofGraph float64) float64 {
		return ofGraph/2 + 0.95*math.Exp(-floats.Distance(at[i], at[j], 2)/reach)/2
	}, c)
	f := plainWiener(dense.AddDiagonal(c, 0.05/2), 0.1)
	nodes, _ := plainGreedy(f, n, 10)
	for domain, m := range bothDomains(g, 6) {
		for _, exclude := range [][]int{nil, allBut(n, nodes)[:20]} {
			got := design(m, request{K: 10, Criterion: "reconstruction", NoiseVariance: 0.1, Exclude: exclude})
			wantNodes(t, got.Nodes, nodes)
			wantNear(t, domain+" objective", got.Objective, -f(nodes), 1e-4)
		}
	}
}

func TestRefinedReconstructionIsALocalOptimum(t *testing.T) {
	g := unplaced(graphtest.Generate("sensor", 40, 2))
	f := plainWiener(defaultCovariance(graphtest.Eigen(g, graph.Laplacian)), 0)
	for _, m := range bothDomains(g, 6) {
		got := design(m, request{K: 8, Include: []int{3}, Criterion: "reconstruction", Refine: true})
		wantLocalOptimum(t, f, got.Nodes, 40)
		wantNear(t, "objective", got.Objective, -f(got.Nodes), 1e-3)
	}
}

func TestReconstructionLowersTheMeasuredError(t *testing.T) {
	g := goldenGraph()
	truth := spectral(g)
	spectrum := curve(truth.Eigen.Values, func(f float64) float64 { return math.Exp(-3*f) + 0.002 })
	signals := testkit.Must(model.Simulate(background, truth,
		model.Simulation{Spectrum: spectrum, NumSnapshots: 2000, Seed: 1})).Snapshots
	c := covarianceOf(truth.Eigen, spectrum.At)
	for domain, m := range bothDomains(g, 12) {
		errorOf := func(o request) float64 {
			o.K = 20
			return measuredError(c, signals, design(m, o).Nodes)
		}
		random := make([]float64, 51)
		for seed := range random {
			random[seed] = errorOf(request{Criterion: "random", Seed: uint64(seed)})
		}
		slices.Sort(random)
		given := request{K: 20, Criterion: "reconstruction", Spectrum: spectrum}
		known, guessed, logDet := errorOf(given), errorOf(request{Criterion: "reconstruction"}), errorOf(request{})
		t.Logf("%s: true spectrum %.4f, default %.4f, logdet %.4f, median random %.4f", domain, known, guessed,
			logDet, random[25])
		if max(known, guessed) >= min(logDet, random[25]) {
			t.Errorf("%s: reconstruction is no better", domain)
		}
		wantNear(t, domain+": the predicted error", design(m, given).Objective, known, 0.03)
	}
}

// For the adjacency shift smooth signals sit at the top. On a regular graph W = 2I − L.
func TestTheDefaultPriorFollowsTheShift(t *testing.T) {
	g := unplaced(graphtest.Generate("ring", 24, 0))
	o := request{K: 4, Criterion: "reconstruction"}
	want := design(spectral(g), o)
	wantNear(t, "spectral", design(spectralUnder(graph.Adjacency, g), o).Objective, want.Objective, 1e-9)
	wantNear(t, "vertex", design(vertexUnder(graph.Adjacency, g, 4), o).Objective, want.Objective, 1e-2)
}

func TestABandLimitedSignalIsRecoveredExactly(t *testing.T) {
	g := graphtest.Generate("sensor", 40, 1)
	m := spectral(g, [2]float64{0, graphtest.Eigen(g, graph.Laplacian).Values[5]})
	for k, exact := range map[int]bool{5: false, 6: true, 40: true} {
		if got := design(m, request{K: k, Criterion: "reconstruction"}); (got.Objective < 1e-7) != exact {
			t.Errorf("the error is %g with %d nodes for 6 frequencies", got.Objective, k)
		}
	}
}

// An estimated spectrum has its common mode at frequency 0, and its next value either at the next
// eigenvalue or, from the vertex domain, right beside 0.
func TestAStrongCommonModeGivesTheSameDesignInBothDomains(t *testing.T) {
	g := graphtest.Generate("sensor", 300, 1)
	s, v := spectral(g), vertex(g, 12)
	grid := append(floats.Span(make([]float64, 201), 0, v.Interval[1]), model.PastCommonMode(v.Interval))
	for name, frequencies := range map[string][]float64{"eigenvalues": s.Frequencies(), "grid": grid} {
		spectrum := curve(frequencies, func(f float64) float64 {
			if f == 0 {
				return 300
			}
			return math.Pow(1+2*f, -2) + 0.01
		})
		o := request{K: 20, Criterion: "reconstruction", Spectrum: spectrum}
		want, got := design(s, o), design(v, o)
		truth := -plainWiener(covarianceOf(s.Eigen, spectrum.At), 0)(got.Nodes)
		t.Logf("%s: spectral %.5f; vertex predicts %.5f and has %.5f", name, want.Objective, got.Objective, truth)
		wantNear(t, name+": the predicted error", got.Objective, truth, 0.01)
		wantNear(t, name+": the true error", truth, want.Objective, 0.01)
	}
}

func TestASpectrumBeyondTheGraphIsRefusedAtPlanning(t *testing.T) {
	spec := model.Spec{Graph: graphtest.Generate("ring", 9, 0), Shift: graph.Laplacian}
	for zeroUpTo, refused := range map[float64]bool{3.5: false, 4.5: true} {
		spectrum := testkit.Must(model.NewCurve([]float64{zeroUpTo, 9}, []float64{0, 1}))
		err := request{K: 3, Criterion: "reconstruction", Spectrum: spectrum}.options().Validate(spec)
		if (err != nil) != refused {
			t.Errorf("0 up to %v: error %v", zeroUpTo, err)
		}
	}
}

func TestSpectraThatCannotServe(t *testing.T) {
	g := graphtest.Generate("sensor", 30, 1)
	elsewhere := testkit.Must(model.NewCurve([]float64{100, 200}, []float64{0, 1}))
	for domain, m := range bothDomains(g, 6) {
		_, err := Design(background, m, request{K: 3, Criterion: "reconstruction", Spectrum: elsewhere}.options())
		if e := fault.As(err); e == nil || e.Field != "spectrum" {
			t.Errorf("%s: error %v, want one about the spectrum", domain, err)
		}
	}
	step := testkit.Must(model.NewCurve([]float64{0, 1, 1}, []float64{1, 1, 0}))
	got := design(vertex(g, 6), request{K: 3, Criterion: "reconstruction", Spectrum: step})
	if !got.Warnings.Has("approximate_spectrum") {
		t.Errorf("a step gave the warnings %v", got.Warnings)
	}
}
