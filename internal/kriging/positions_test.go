package kriging

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/spatial"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// stationData is a real network made from a table of stations, with the second half of its readings.
type stationData struct {
	name        string
	coordinates [][]float64
	readings    *mat.Dense
}

func stationDatasets(t *testing.T) (sets []stationData) {
	paths := []string{"molene/temperature.csv", "aqi36/pm25.csv", "noaa-tmax/tmax.csv", "de-pm10/pm10.csv"}
	for _, path := range paths {
		name, _, _ := strings.Cut(path, "/")
		table := testkit.DatasetTable(t, name+"/stations.csv")
		lat, rows := slices.Index(table[0], "lat"), testkit.DatasetTable(t, path)[1:]
		var later [][]string
		for i := len(rows) / 2; i < len(rows); i += max(len(rows)/600, 1) { // a few hundred rows keep the tests quick
			later = append(later, rows[i])
		}
		sets = append(sets, stationData{name, testkit.Numbers(table[1:], lat, lat+2),
			testkit.Dense(testkit.Numbers(later, 1, len(table)))})
	}
	return sets
}

func stationNetwork(coordinates [][]float64, metric string) signals.Network {
	return signals.NewNetwork(graphtest.Build(&graph.Spec{Coordinates: coordinates, Metric: metric}), graph.Laplacian)
}

func presentMean(values []float64) float64 {
	return stat.Mean(slices.DeleteFunc(slices.Clone(values), math.IsNaN), nil)
}

// ordinaryKriging is the textbook's: an exponential variogram whose range and nugget best predict each sensor
// from the others. It returns the values at the rest.
func ordinaryKriging(sites *spatial.Sites, d sample.Data, rest []int) *mat.Dense {
	n, mean := sites.Len(), presentMean(dense.Entries(d.Snapshots))
	distances := dense.Zeros(n, n)
	distances.Apply(func(i, j int, _ float64) float64 { return sites.Distance(i, j) }, distances)
	median := dense.Median(slices.Clone(dense.Entries(distances)))
	centred := signals.Changed(d, func(_, _ int, value float64) float64 { return value - mean })
	filled := signals.Changed(centred, func(t, _ int, value float64) float64 {
		if math.IsNaN(value) {
			value = presentMean(centred.Snapshots.RawRowView(t))
		}
		if math.IsNaN(value) {
			return 0
		}
		return value
	}).Snapshots
	var best *mat.Dense
	minError := math.Inf(1)
	for _, reach := range []float64{0.1, 0.3, 1, 3} {
		for _, nugget := range []float64{0.001, 0.02, 0.1, 0.3, 1} {
			cov := &mat.Dense{}
			cov.Apply(func(_, _ int, d float64) float64 { return math.Exp(-d/(reach*median)) + 100 }, distances)
			precision := dense.RidgedInverse(submatrix(dense.AddDiagonal(cov, nugget), d.Nodes), 0)
			residuals := dense.Product(filled, precision)
			residuals.Apply(func(_, i int, value float64) float64 { return value / precision.At(i, i) }, residuals)
			if e := mat.Norm(residuals, 2); e < minError {
				best, minError = cov, e
			}
		}
	}
	values := dense.Zeros(dense.NumRows(filled), len(rest))
	for t := range dense.NumRows(filled) {
		row := centred.Snapshots.RawRowView(t)
		present, _ := dense.Partition(linalg.Sequence(len(row)), func(i int) bool { return !math.IsNaN(row[i]) })
		if nodes := dense.Pick(d.Nodes, present); len(nodes) > 0 {
			var weights mat.VecDense
			_ = weights.SolveVec(submatrix(best, nodes), mat.NewVecDense(len(nodes), dense.Pick(row, present)))
			cross := dense.PickColumns(dense.PickRows(best, rest), nodes)
			values.SetRow(t, dense.Times(cross, weights.RawVector().Data))
		}
	}
	floats.AddConst(mean, dense.Entries(values))
	return values
}

func expectedRMSE(rec *Reconstruction, d sample.Data, targets []int) float64 {
	return *rec.ExpectedRMSE(d, targets, &rec.Warnings)
}

func TestRealPositionsBeatOrdinaryKriging(t *testing.T) {
	all := map[string][]float64{}
	for _, ds := range stationDatasets(t) {
		n, size := stationNetwork(ds.coordinates, graph.Haversine), len(ds.coordinates)
		for _, k := range []int{size / 5, 3 * size / 4} {
			ratios, calibration := map[string][]float64{}, []float64{}
			for seed := range uint64(max(2, 60/k)) { // the fewer the sensors, the more their choice matters
				order := rand.New(rand.NewPCG(seed, 13)).Perm(size)
				d := sample.Data{Nodes: order[:k], Snapshots: dense.PickColumns(ds.readings, order[:k])}
				rest := order[k:]
				truth := dense.PickColumns(ds.readings, rest)
				baseline := rmse(ordinaryKriging(spatial.NewSites(ds.coordinates, graph.Haversine), d, rest), truth)
				for domain, m := range n.Domains() {
					rec := reconstruct(t, m, d, Options{Targets: rest})
					ratios[domain] = append(ratios[domain], rmse(rec.Values, truth)/baseline)
					calibration = append(calibration, expectedRMSE(rec, d, rest)/rmse(rec.Values, truth))
				}
			}
			for domain, list := range ratios {
				ratio := stat.GeometricMean(list, nil)
				all[domain] = append(all[domain], ratio)
				t.Logf("%s, K = %d, %s: %.3f of ordinary kriging's RMSE; expected over true %.2f",
					ds.name, k, domain, ratio, stat.GeometricMean(calibration, nil))
				if ratio > 1.05 {
					t.Error("want at most 1.05")
				}
			}
		}
	}
	for domain, list := range all {
		ratio := stat.GeometricMean(list, nil)
		if t.Logf("%s: %.3f in the geometric mean", domain, ratio); ratio > 1 {
			t.Error("want at most 1")
		}
	}
}

func unitSquare(n int) [][]float64 {
	random, coordinates := rand.New(rand.NewPCG(1, 1)), make([][]float64, n)
	for i := range coordinates {
		coordinates[i] = []float64{random.Float64(), random.Float64()}
	}
	return coordinates
}

// fieldOfDistance returns the covariance of a kernel that is none of the candidates.
func fieldOfDistance(t *testing.T, sites *spatial.Sites, reach float64, smooth bool) *mat.Dense {
	all := linalg.Sequence(sites.Len())
	return testkit.Must(spatial.Covariance{Sites: sites, Kernel: spatial.Kernel{
		Terms: []spatial.Term{{Variance: 1, Range: reach, Smooth: smooth}}, Nugget: 0.02,
	}}.Block(t.Context(), all, all))
}

func TestExpectedRMSEHoldsForSpreadAndClusteredSensors(t *testing.T) {
	const size, k, count = 150, 15, 300
	coordinates, all := unitSquare(size), linalg.Sequence(size)
	sites, placed := spatial.NewSites(coordinates, graph.Euclidean), stationNetwork(coordinates, graph.Euclidean)
	var edges [][3]float64
	for _, e := range placed.Graph.Edges() {
		edges = append(edges, [3]float64{float64(e.From), float64(e.To), e.Weight})
	}
	bare := signals.NewNetwork(graphtest.FromEdges(size, edges), graph.Laplacian)
	heat := placed.Covariance(placed.Spectrum(signals.LowPass), all)
	matern := placed.Covariance(placed.Spectrum(func(x float64) float64 { return 1 / (0.01 + x) }), all)
	sharp := placed.Covariance(placed.Spectrum(func(x float64) float64 { return math.Pow(0.01+x, -2) }), all)
	for _, c := range []struct {
		name, predictor string
		network         signals.Network
		cov             *mat.Dense
	}{
		{"Matérn, no positions", "spectrum", bare, matern},
		{"sharp, no positions", "spectrum", bare, sharp},
		{"heat", "spectrum", placed, heat},
		{"sharp", "spectrum", placed, sharp},
		{"rough field", "distance", placed, fieldOfDistance(t, sites, 0.35, false)},
		{"short field", "distance", placed, fieldOfDistance(t, sites, 0.09, false)},
		{"smooth field", "distance", placed, fieldOfDistance(t, sites, 0.18, true)},
	} {
		for seed := range 3 {
			signal := signals.Draw(c.cov, count, uint64(seed))
			for layout, nodes := range map[string][]int{
				"spread": all[seed*k:][:k], "clustered": sites.Nearest(seed, all, k),
			} {
				d, rest := sample.Data{Nodes: nodes, Snapshots: dense.PickColumns(signal, nodes)}, placed.Others(nodes)
				for domain, m := range c.network.Domains() {
					rec := reconstruct(t, m, d, Options{Targets: rest})
					ratio := expectedRMSE(rec, d, rest) / rmse(rec.Values, dense.PickColumns(signal, rest))
					t.Logf("%s, %s, %s: %.2f by %s", c.name, layout, domain, ratio, rec.Predictor)
					if !dense.Within(ratio, 0.75, 1.33) || !strings.Contains(rec.Predictor, c.predictor) {
						t.Errorf("want 0.75 to 1.33 by %s", c.predictor)
					}
				}
			}
		}
	}
}

func TestSensorsThatSayNothingAreReported(t *testing.T) {
	coordinates, all := unitSquare(150), linalg.Sequence(150)
	sites, n := spatial.NewSites(coordinates, graph.Euclidean), stationNetwork(coordinates, graph.Euclidean)
	signal, byDistance := signals.Draw(fieldOfDistance(t, sites, 0.1, true), 300, 1), sites.Nearest(0, all, 150)
	sensors := byDistance[2:17]
	d := sample.Data{Nodes: sensors, Snapshots: dense.PickColumns(signal, sensors)}
	for want, targets := range map[bool][]int{false: byDistance[:2], true: byDistance[100:]} {
		rec := reconstruct(t, n.Spectral, d, Options{Targets: targets})
		expectedRMSE(rec, d, targets)
		uninformative := func(w fault.Warning) bool { return w.Code == "uninformative_sensors" }
		if slices.ContainsFunc(rec.Warnings, uninformative) != want {
			t.Errorf("a warning: want %v, got %v", want, rec.Warnings)
		}
	}
	rec := reconstruct(t, n.Spectral, d, Options{Targets: sensors})
	if got := rec.ExpectedRMSE(d, sensors, nil); got != nil {
		t.Errorf("expected an RMSE of %g with no unobserved target", *got)
	}
}

// atPoints reconstructs at the sites past the network's nodes, with the first node as the only target.
func atPoints(t *testing.T, n signals.Network, sites *spatial.Sites, d sample.Data, o Options) *Reconstruction {
	carrier := testkit.Must(NewCarrier(t.Context(), sites, n.Graph.NumNodes(), d.Nodes, []int{0}, false))
	o.Targets = carrier.Nodes
	rec := reconstruct(t, n.Spectral, d, o)
	testkit.NoError(t, carrier.Carry(t.Context(), rec, d))
	rec.Values, rec.Std = mat.DenseCopyOf(dense.ColumnRange(rec.Values, 1, len(rec.Std))), rec.Std[1:]
	return rec
}

func TestPointsAreNearlyAsGoodAsUnderTheTrueCovariance(t *testing.T) {
	const nodes, size, count = 100, 130, 300
	coordinates, points := unitSquare(size), linalg.Sequence(size)[nodes:]
	sites, n := spatial.NewSites(coordinates, graph.Euclidean), stationNetwork(coordinates[:nodes], graph.Euclidean)
	cov := fieldOfDistance(t, sites, 0.18, true)
	signal := signals.Draw(cov, count, 1)
	truth := dense.PickColumns(signal, points)
	for _, k := range []int{12, 50, 100} {
		d := sample.Data{Nodes: linalg.Sequence(k), Snapshots: dense.PickColumns(signal, linalg.Sequence(k))}
		_, variances := condition(cov, d.Nodes, make([]float64, k), 0)
		best, rec := math.Sqrt(stat.Mean(variances[nodes:], nil)), atPoints(t, n, sites, d, Options{})
		if got := rmse(rec.Values, truth); got > 1.05*best || !dense.Within(rec.coverage(truth), 0.92, 0.97) {
			t.Errorf("K = %d: RMSE %.3f against %.3f, coverage %.3f", k, got, best, rec.coverage(truth))
		}
		// The filter describes the points too.
		centred := signals.Changed(d, func(_, _ int, value float64) float64 { return value - rec.Mean }).Snapshots
		byGain := dense.Product(centred, dense.RowRange(rec.Filter.Gain, 1, 1+len(points)).T())
		floats.AddConst(rec.Mean, dense.Entries(byGain))
		testkit.Close(t, "values by the gain", dense.Entries(byGain), dense.Entries(rec.Values), 1e-9)
		testkit.Close(t, "the filter's variance", dense.SquareRoots(rec.Filter.Variance[1:]), rec.Std, 1e-9)
	}
}

// A fifth of the real stations is taken out of the graph, and asked for as points.
func TestRealPoints(t *testing.T) {
	for _, ds := range stationDatasets(t) {
		size := len(ds.coordinates)
		nodes := size - size/5
		var ratios, covered []float64
		for seed := range uint64(6) {
			order := rand.New(rand.NewPCG(seed, 13)).Perm(size)
			coordinates, readings := dense.Pick(ds.coordinates, order), dense.PickColumns(ds.readings, order)
			sites, points := spatial.NewSites(coordinates, graph.Haversine), linalg.Sequence(size)[nodes:]
			sensors := linalg.Sequence(cmp.Or(int(seed%2)*size/5, size/2))
			d, truth := sample.Data{Nodes: sensors, Snapshots: dense.PickColumns(readings, sensors)},
				dense.PickColumns(readings, points)
			rec := atPoints(t, stationNetwork(coordinates[:nodes], graph.Haversine), sites, d, Options{})
			ratios = append(ratios, rmse(rec.Values, truth)/rmse(ordinaryKriging(sites, d, points), truth))
			covered = append(covered, rec.coverage(truth))
		}
		ratio, coverage := stat.GeometricMean(ratios, nil), stat.Mean(covered, nil)
		t.Logf("%s: %.3f of ordinary kriging's RMSE, coverage %.1f%%", ds.name, ratio, 100*coverage)
		if ratio > 1.05 || !dense.Within(coverage, 0.88, 0.99) {
			t.Error("want at most 1.05, and 88 to 99%")
		}
	}
}
