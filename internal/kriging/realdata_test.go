package kriging

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

// harmonic returns the values at the rest that minimise the Laplacian's quadratic
// form. The faint ridge gives a component without sensors the mean.
func harmonic(g *graph.Graph, d sample.Data, rest []int) *mat.Dense {
	rows, mean := dense.PickRows(g.Operator(graph.Laplacian).Dense(), rest), stat.Mean(dense.Entries(d.Snapshots), nil)
	centred := mat.DenseCopyOf(d.Snapshots)
	floats.AddConst(-mean, dense.Entries(centred))
	values := dense.Product(centred, dense.Product(dense.RidgedInverse(dense.PickColumns(rows, rest), 1e-9),
		dense.PickColumns(rows, d.Nodes)).T())
	values.Apply(func(_, _ int, value float64) float64 { return mean - value }, values)
	return values
}

// snapshotMeans gives each of the rest the mean of its snapshot.
func snapshotMeans(d sample.Data, rest []int) *mat.Dense {
	values := dense.Zeros(dense.NumRows(d.Snapshots), len(rest))
	values.Apply(func(t, _ int, _ float64) float64 { return stat.Mean(d.Snapshots.RawRowView(t), nil) }, values)
	return values
}

func TestRealReconstruction(t *testing.T) {
	data := signals.RealData(t, graph.Laplacian)
	for _, c := range []struct {
		name string
		k    int
	}{{"molene", 12}, {"molene", 20}, {"metr-la", 21}, {"metr-la", 40}, {"metr-la", 80}} {
		ds, nodes := data[c.name], signals.Reference.Designs[c.name][:c.k]
		d, rest := ds.Half(1, nodes), ds.Others(nodes)
		truth := ds.Half(1, rest).Snapshots
		byHarmonic, byMean := rmse(harmonic(ds.Graph, d, rest), truth), rmse(snapshotMeans(d, rest), truth)
		for domain, m := range ds.Domains() {
			rec := reconstruct(t, m, d, Options{Targets: rest})
			got, covered := rmse(rec.Values, truth), rec.coverage(truth)
			t.Logf("%s, K = %d, %s: RMSE %.2f, coverage %.1f%%; harmonic %.2f, mean %.2f", c.name, c.k, domain, got,
				100*covered, byHarmonic, byMean)
			if got > 1.03*min(byHarmonic, byMean) || !dense.Within(covered, 0.88, 0.99) {
				t.Errorf("%s, K = %d, %s: want at most 1.03 times the better baseline, and 88 to 99%%", c.name, c.k,
					domain)
			}
		}
	}
}

func TestRealGaps(t *testing.T) {
	ds, nodes := signals.Molene(t, "-all", graph.Laplacian), signals.Reference.Designs["molene-all"]
	d, rest := ds.Half(1, nodes), ds.Others(nodes)
	rec, truth := reconstruct(t, ds.Spectral, d, Options{Targets: rest}), ds.Half(1, rest).Snapshots
	signals.WantWarning(t, rec.Warnings, "missing_readings", "")
	got, byHarmonic := rmse(rec.Values, truth),
		rmse(harmonic(ds.Graph, signals.Changed(d, func(t, i int, _ float64) float64 {
			for math.IsNaN(d.Snapshots.At(t, i)) { // the baseline needs every reading: hold the last
				t--
			}
			return d.Snapshots.At(t, i)
		}), rest), truth)
	t.Logf("molene with gaps, K = 20: RMSE %.2f, coverage %.1f%%; harmonic %.2f", got, 100*rec.coverage(truth),
		byHarmonic)
	if got > 1.03*byHarmonic || !dense.Within(rec.coverage(truth), 0.88, 0.99) {
		t.Error("want at most 1.03 times the baseline, and 88 to 99%")
	}
}
