package psd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func wellAboveZero(x float64) float64 { return 0.3 + signals.LowPass(x) }

// cramerRao returns the least error of an unbiased estimate, in dB, on a graph without repeated eigenvalues.
func cramerRao(t *testing.T, n signals.Network, p []float64, nodes []int, count int) float64 {
	var solved, information, bound mat.Dense
	u := dense.PickRows(n.Spectral.Eigen.Vectors, nodes)
	if err := solved.Solve(n.Covariance(p, nodes), u); err != nil {
		t.Fatal(err)
	}
	information.Apply(func(_, _ int, x float64) float64 { return float64(count) / 2 * x * x },
		dense.Product(u.T(), &solved))
	if err := bound.Inverse(&information); err != nil {
		t.Fatal(err)
	}
	return decibels(mat.Trace(&bound) / dense.Dot(p, p))
}

// The paper takes full rank to be enough. Near that limit no unbiased estimate is of any use.
func TestFullRankDoesNotMeanAccurate(t *testing.T) {
	n, p := signals.Sensor100(), testkit.Golden("sensor100").TruePSD
	for _, c := range []struct {
		k    int
		want float64
	}{{14, 60}, {20, 6}, {50, -23}} {
		const trials = 20
		nodes := signals.Reference.Designs["sensor100"][:c.k]
		ls, bound := scoreTrials(t, n, n.Spectral, "ls", p, nodes, trials), cramerRao(t, n, p, nodes, 1000)
		smooth := scoreTrials(t, n, n.Spectral, "smooth", p, nodes, trials)
		t.Logf("K = %d: ls %+.1f dB, Cramér–Rao bound %+.1f dB, smooth %v", c.k, ls.decibels(), bound, smooth)
		if math.Abs(ls.decibels()-c.want) > 3 || bound < c.want-8 || !smooth.within(-27, maxLogError) {
			t.Errorf("K = %d: want ls and the bound near %g dB, and smooth below −27 dB", c.k, c.want)
		}
		if warned := ls.warned["too_uncertain"]; (c.want > 0 && warned < trials) || (c.want < 0 && warned > 0) {
			t.Errorf("K = %d: %d of %d estimates were called too uncertain", c.k, warned, trials)
		}
	}
}

func TestMaximumLikelihoodReachesTheBound(t *testing.T) {
	n, nodes := signals.Sensor100(), signals.Reference.Designs["sensor100"]
	p := n.Spectrum(wellAboveZero)
	s, bound := scoreTrials(t, n, n.Spectral, "ml", p, nodes, 12), cramerRao(t, n, p, nodes, 1000)
	t.Logf("K = 50: ml %v, Cramér–Rao bound %.1f dB", s, bound)
	if math.Abs(s.decibels()-bound) > 1 || s.logError() > maxLogError ||
		!dense.Within(s.coverage(), 0.93, 0.97) || len(s.warned) > 0 {
		t.Errorf("want ml within 1 dB of the bound; its intervals cover %.3f, and it warned of %v", s.coverage(),
			s.warned)
	}
}

func TestLinearIntervalsCover(t *testing.T) {
	n := signals.NewNetwork(graphtest.Generate("grid", 36, 1), graph.Laplacian)
	p := n.Spectrum(signals.Cubic)
	for domain, m := range n.Domains() {
		for _, method := range []string{"ls", "ml"} {
			s := scoreTrials(t, n, m, method, p, signals.SomeNodes(36, 20), 100)
			if !dense.Within(s.coverage(), 0.92, 0.975) || s.warned["not_stationary"] > 0 {
				t.Errorf("%s %s: the 95%% intervals cover %.3f; warned of %v", domain, method, s.coverage(), s.warned)
			}
		}
	}
}

func TestSevenNodesRecoverABand(t *testing.T) {
	n, nodes := signals.Sensor100(), signals.Reference.Designs["sensor100"][:7]
	values, p := n.Spectral.Eigen.Values, make([]float64, 100)
	floats.Span(p[30:50], 1, 3)
	spec := n.Spectral.Spec()
	spec.Bands = [][2]float64{{values[30], values[49]}}
	band := testkit.Must(model.NewSpectral(spec, n.Spectral.Eigen))
	for _, method := range []string{"ls", "nnls", "ml"} {
		testkit.Close(t, method,
			estimate(t, n, band, method, sample.Data{Nodes: nodes, Covariance: n.Covariance(p, nodes)}).PSD, p, 1e-8)
	}

	nodes = signals.Reference.Designs["sensor100"][:14]
	r := estimate(t, n, band, "smooth", n.Observe(p, nodes, 1000, 1))
	if got := decibels(squaredError(r.PSD, p)); got > -20 ||
		floats.Max(slices.Concat(r.Upper[:30], r.Upper[50:])) > 0 || len(r.Warnings) > 0 {
		t.Errorf("smooth in a band: %.1f dB and warnings %v; want −20 dB, and zero outside", got, r.Warnings)
	}
	r = estimate(t, n, band, "smooth", n.Observe(n.Spectrum(signals.LowPass), nodes, 1000, 1))
	signals.WantWarning(t, r.Warnings, "power_outside_bands", "Widen")
}

// lines returns a spectrum of five seeded lines among 100 frequencies.
func lines(seed uint64) []float64 {
	random, p := rand.New(rand.NewPCG(seed, 5)), make([]float64, 100)
	for _, at := range random.Perm(100)[:5] {
		p[at] = 0.5 + random.Float64()
	}
	return p
}

func TestSparseRecoversLines(t *testing.T) {
	const trials = 30
	n, found := signals.Sensor100(), 0
	for seed := range uint64(trials) {
		p, nodes := lines(seed), signals.Reference.Designs["sensor100"][:12]
		r := estimate(t, n, n.Spectral, "l1", sample.Data{Nodes: nodes, Covariance: n.Covariance(p, nodes)})
		testkit.Close(t, "from the exact covariance", r.PSD, p, 1e-6)

		r = estimate(t, n, n.Spectral, "l1", n.Observe(p, signals.Reference.Designs["sensor100"][:30], 1000, seed))
		if slices.EqualFunc(r.PSD, p, func(got, want float64) bool { return (got > 0) == (want > 0) }) &&
			!signals.Doubtful(r.Warnings) {
			found++
		}
	}
	t.Logf("l1 found exactly the five lines in %d of %d trials", found, trials)
	if found < trials*9/10 {
		t.Error("want at least 9 of 10")
	}
}

func TestSparseWarnsOfADenseSpectrum(t *testing.T) {
	n := signals.Sensor100()
	for k, code := range map[int]string{10: "unidentifiable", 20: "too_uncertain"} {
		d := n.Observe(n.Spectrum(signals.LowPass), signals.Reference.Designs["sensor100"][:k], 1000, 1)
		signals.WantWarning(t, estimate(t, n, n.Spectral, "l1", d).Warnings, code, "")
		r := testkit.Must(Estimate(t.Context(), n.Spectral, d, Options{Method: "l1", Penalty: new(1e9)}))
		if len(r.Warnings) != 1 || !r.Warnings.Has("no_lines") {
			t.Errorf("under a huge penalty: got warnings %v, want only no_lines", r.Warnings)
		}
	}
}

// At the optimum, no column that may still move lies closer to the residual than the penalty allows.
func TestNonNegativeFitsAreOptimal(t *testing.T) {
	n := signals.Sensor100()
	for _, k := range []int{8, 14, 30} {
		nodes := signals.Reference.Designs["sensor100"][:k]
		x := n.Observe(n.Spectrum(signals.LowPass), nodes, 100, 1).Snapshots
		d, a := sample.Data{Nodes: nodes,
			Covariance: dense.Product(x.T(), x)}, testkit.Must(n.Spectral.Matrix(t.Context(), nodes))
		for _, o := range []Options{{Method: "nnls"}, {Method: "l1", Penalty: new(2.0)}} {
			r := testkit.Must(Estimate(t.Context(), n.Spectral, d, o))
			residual := floats.SubTo(make([]float64, dense.NumRows(a)), model.Vectorize(d.Covariance),
				dense.Times(a, r.PSD))
			for j, power := range r.PSD {
				column := mat.Col(nil, j, a)
				slope := dense.Dot(column, residual) / floats.Norm(column, 2)
				if o.Penalty != nil {
					slope -= *o.Penalty
				}
				if power < 0 || slope > 1e-7 || (power > 0 && slope < -1e-7) {
					t.Fatalf("K = %d, %s: unknown %d is %g with slope %g", k, o.Method, j, power, slope)
				}
			}
			if k == 8 {
				signals.WantWarning(t, r.Warnings, "unidentifiable", "at least 14 nodes")
			}
		}
	}
}

func TestVertexFitsStayNonNegative(t *testing.T) {
	n := signals.Sensor100()
	p := n.Spectrum(func(x float64) float64 { return signals.Bump(x, 0, 0.2) + 1e-4 })
	d := n.Observe(p, signals.Reference.Designs["sensor100"][:10], 200, 1)
	ls, fine := estimate(t, n, n.Vertex, "ls", d), estimator.EvenPoints(n.Vertex.Interval, 10001)
	signals.WantWarning(t, ls.Warnings, "negative_psd", "negative")
	for _, method := range []string{"nnls", "ml"} {
		r := estimate(t, n, n.Vertex, method, d)
		curve := n.Vertex.Evaluate(r.Polynomial.Chebyshev, fine)
		if floats.Min(curve) < -1e-4*floats.Max(curve) || r.Residual < ls.Residual ||
			squaredError(r.PSD, p) > squaredError(ls.PSD, p) || !r.Converged {
			t.Errorf("%s: least value %g, residual %g and error %g, against %g and %g for ls; warnings %v",
				method, floats.Min(curve), r.Residual, squaredError(r.PSD, p), ls.Residual, squaredError(ls.PSD,
					p), r.Warnings)
		}
	}
}
