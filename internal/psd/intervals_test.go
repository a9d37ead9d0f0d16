package psd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// slowModes returns snapshots of a signal with the spectrum p, whose lowest modes are AR(1) with a correlation of 0.95.
func slowModes(n signals.Network, p []float64, nodes []int, slow, count int, seed uint64) sample.Data {
	const rho = 0.95
	modes := mat.NewDense(count, len(p), signals.Normals(seed, count*len(p)))
	for t := 1; t < count; t++ {
		row := modes.RawRowView(t)[:slow]
		floats.Scale(math.Sqrt(1-rho*rho), row)
		floats.AddScaled(row, rho, modes.RawRowView(t - 1)[:slow])
	}
	vectors := dense.PickRows(n.Spectral.Eigen.Vectors, nodes)
	vectors.Apply(func(_, j int, value float64) float64 { return value * math.Sqrt(p[j]) }, vectors)
	return sample.Data{Nodes: nodes, Snapshots: dense.Product(modes, vectors.T())}
}

// realNetworks returns the six public data sets.
func realNetworks(t *testing.T) map[string]signals.Dataset {
	all := signals.RealData(t, graph.Laplacian)
	numbers := func(name string) [][]float64 {
		cells := testkit.DatasetTable(t, name+".csv")
		return testkit.Numbers(cells[1:], 1, len(cells[0]))
	}
	for name, file := range map[string]string{"aqi36": "pm25", "noaa-tmax": "tmax", "de-pm10": "pm10"} {
		g := graphtest.Build(&graph.Spec{Coordinates: numbers(name + "/stations"), Metric: graph.Haversine})
		all[name] = signals.NewDataset(g, numbers(name+"/"+file))
	}
	var tracks [][3]float64
	for _, ends := range testkit.Numbers(testkit.DatasetTable(t, "hangzhou/tracks.csv")[1:], 0, 2) {
		tracks = append(tracks, [3]float64{ends[0], ends[1], 1})
	}
	all["hangzhou"] = signals.NewDataset(graphtest.FromEdges(80, tracks), numbers("hangzhou/passengers"))
	return all
}

func TestIntervalsHoldWhenModesAreSlow(t *testing.T) {
	const trials = 50
	n := signals.NewNetwork(graphtest.Generate("sensor", 40, 1), graph.Laplacian)
	p, nodes := n.Spectrum(signals.Cubic), signals.SomeNodes(40, 14)
	p[0] *= 20 // a common mode, as weather has
	for _, c := range []struct{ domain, method string }{
		{"spectral", "smooth"}, {"vertex", "smooth"}, {"spectral", "ls"}, {"spectral", "ml"},
	} {
		for _, slow := range []int{1, 5, 40} {
			all, lowest := &score{}, &score{}
			for seed := range uint64(trials) {
				if c.method != "smooth" {
					nodes = signals.SomeNodes(40, 24)
				}
				if seed >= trials/2 && (c.domain == "vertex" || c.method == "ml") { // these take the longest
					break
				}
				r := estimate(t, n, n.Domains()[c.domain], c.method, slowModes(n, p, nodes, slow, 1000, seed))
				all.add(r, p)
				lowest.add(&Result{Method: r.Method, PSD: r.PSD[:1], Lower: r.Lower[:1], Upper: r.Upper[:1]}, p[:1])
			}
			t.Logf("%v, %d slow: coverage %.0f%%, and %.0f%% at frequency 0, where it is %.1f times as wide as needed",
				c, slow, 100*all.coverage(), 100*lowest.coverage(), lowest.width())
			if min(all.coverage(), lowest.coverage()) < 0.88 || lowest.width() > 2 ||
				all.warned["autocorrelated"] < int(all.trials) {
				t.Errorf("%v, %d slow: want 88%% at under twice the width, and a warning; got %v", c, slow, all.warned)
			}
		}
	}
}

func TestIntervalsFollowTheTimes(t *testing.T) {
	n, p, d := signals.Small(2)
	d = slowModes(n, p, d.Nodes, 3, 1000, 1)
	at := func(rows []int) sample.Data {
		picked := sample.Data{Nodes: d.Nodes, Snapshots: dense.PickRows(d.Snapshots, rows)}
		for _, row := range rows {
			picked.Times = append(picked.Times, time.Unix(3600*int64(row), 0))
		}
		return picked
	}
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(1000)
	testkit.Close(t, "shuffled rows", estimate(t, n, n.Spectral, "smooth", at(shuffled)).Upper,
		estimate(t, n, n.Spectral, "smooth", d).Upper, 1e-6)

	// Rows that are absent must count as rows that are blank do.
	absent, present := dense.Partition(linalg.Sequence(1000), func(row int) bool { return row%100 >= 30 })
	for _, row := range absent {
		floats.AddConst(math.NaN(), d.Snapshots.RawRowView(row))
	}
	slowest := func(d sample.Data) []float64 {
		return []float64{testkit.Must(sample.New(t.Context(), d)).Autocorrelation.Max()}
	}
	testkit.Close(t, "absent rows", slowest(at(present)), slowest(d), 1e-6)
}

func TestIntervalsCoverTheEstimateFromAllNodes(t *testing.T) {
	const trials = 10
	networks, mean := realNetworks(t), map[string]float64{}
	for name, ds := range networks {
		size := ds.Graph.NumNodes()
		for domain, m := range ds.Domains() {
			want, s := estimate(t, ds.Network, m, "smooth", ds.Half(1, linalg.Sequence(size))).PSD, &score{}
			for seed := range uint64(trials) {
				nodes := rand.New(rand.NewPCG(seed, 2)).Perm(size)[:max(10, size/6)]
				s.add(estimate(t, ds.Network, m, "smooth", ds.Half(1, nodes)), want)
			}
			t.Logf("%s, %s: coverage %.0f%%, %.1f times as wide as needed, log error %.2f; warned of %v", name, domain,
				100*s.coverage(), s.width(), s.logError(), s.warned)
			if s.coverage() < 0.75 || s.width() > 3 {
				t.Errorf("%s, %s: want 75%% coverage, at most 3 times as wide as needed", name, domain)
			}
			mean[domain] += s.coverage() / float64(len(networks))
		}
	}
	if min(mean["spectral"], mean["vertex"]) < 0.88 {
		t.Errorf("the mean coverage is %v, want 88%%", mean)
	}
}

func TestLikelihoodLeavesOutWhatTheBandsCannotHold(t *testing.T) {
	n, p, d := signals.Small(500)
	for _, size := range []int{5, 12, 16} { // eigenvectors, for 16 sensors
		spec := n.Spectral.Spec()
		spec.Bands = [][2]float64{{0, n.Spectral.Frequencies()[size-1]}}
		m := testkit.Must(model.NewSpectral(spec, n.Spectral.Eigen))
		r := estimate(t, n, m, "ml", d)
		if size == 5 {
			if got := logError(r.PSD[:size], p[:size]); got > 0.7 || r.Dispersion > 100 {
				t.Errorf("log error %.2f in the band, dispersion %g", got, r.Dispersion)
			}
			reversed := sample.Data{Nodes: slices.Clone(d.Nodes)}
			slices.Reverse(reversed.Nodes) // changes the rounding alone
			reversed.Snapshots = dense.PickColumns(d.Snapshots, reversed.Nodes)
			testkit.Close(t, "psd", estimate(t, n, m, "ml", reversed).PSD, r.PSD, 1e-5)
		}
		signals.WantWarning(t, r.Warnings, "power_outside_bands", "Widen the bands")
	}
}
