package history

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func logError(got, want []float64) (rms float64) {
	for n := range want {
		rms += math.Pow(math.Log(got[n]/want[n]), 2) / float64(len(want))
	}
	return math.Sqrt(rms)
}

// The network gains a strong common mode after the history, so the history's own periodogram is no answer.
func TestTheSpectrumFollowsTodaysReadings(t *testing.T) {
	w, sensors := newWorld(40), signals.SomeNodes(40, 12)
	past, later := w.draw(600, 1), w.draw(600, 2)
	for t, level := range signals.Normals(3, 600) {
		floats.AddScaled(later.RawRowView(t), level/2, w.cov.RawRowView(sensors[0]))
	}
	for name, m := range w.Domains() {
		s := learnOn(m, past, nil)
		for _, center := range []string{sample.CenterNode, sample.CenterGlobal, sample.CenterNone} {
			centred := mat.DenseCopyOf(later)
			means := meanRow(later, linalg.Sequence(600))
			centred.Apply(func(_, i int, x float64) float64 {
				return x - map[string]float64{sample.CenterNode: means[i], sample.CenterGlobal: floats.Sum(means) / 40}[center]
			}, centred)
			truth, d := testkit.Must(m.Periodogram(t.Context(), centred)).PSD, at(later, sensors)
			d.Center = center
			r, covered := testkit.Must(s.Spectrum(t.Context(), m, d, nil)), 0.0
			for n, p := range truth {
				if dense.Within(p, r.Lower[n], r.Upper[n]) {
					covered += 1 / float64(len(truth))
				}
			}
			between(t, name+" "+center+": the log error", logError(r.PSD, truth), 0, 0.2)
			between(t, name+" "+center+": the coverage", covered, 0.85, 1.001)
			between(t, name+" "+center+": the intervals' log width", logError(r.Upper, r.Lower), 0, 1.2)
			if center == sample.CenterNode {
				between(t, "the history's log error", logError(testkit.Must(s.ownSpectrum(t.Context(), m)).PSD, truth), 0.3, 9)
			}
		}
	}
}

func TestTheSpectrumFromAnExactCovariance(t *testing.T) {
	w, sensors := newWorld(40), signals.SomeNodes(40, 12)
	s, u := learnOn(w.Spectral, w.draw(3000, 1), nil), dense.Transposed(w.Spectral.Eigen.Vectors)
	d := sample.Data{Nodes: sensors, Covariance: dense.PickColumns(dense.PickRows(w.cov, sensors), sensors)}
	r := testkit.Must(s.Spectrum(t.Context(), s.m, d, nil))
	between(t, "the log error", logError(r.PSD, dense.RowDots(dense.Product(u, w.cov), u)), 0, 0.05)
	asked := testkit.Must(s.Spectrum(t.Context(), s.m, d, r.Frequencies[3:5]))
	testkit.Close(t, "at given frequencies", asked.Upper, r.Upper[3:5], 1e-12)
}

// One snapshot has no spread about its own mean, but kriging leaves as much of it as of any other.
func TestTheSpectrumOfOneSnapshotHasWhatKrigingLeaves(t *testing.T) {
	w, sensors := newWorld(40), signals.SomeNodes(40, 6)
	clear(w.mean)
	s, later := learnOn(w.Spectral, w.draw(300, 1), nil), w.draw(40, 2)
	got, want := 0.0, 0.0
	for row := range 40 {
		snapshot := dense.RowRange(later, row, row+1)
		d := at(snapshot, sensors)
		d.Center = sample.CenterNone
		got += floats.Sum(testkit.Must(s.Spectrum(t.Context(), s.m, d, nil)).PSD[20:])
		want += floats.Sum(testkit.Must(s.m.Periodogram(t.Context(), snapshot)).PSD[20:])
	}
	between(t, "the power at high frequencies over the true", got/want, 0.8, 1.2)
}

// The nodes' means differ far more than their readings vary. Not knowing a mean adds no power about that mean.
func TestNodesWithoutHistoryDoNotLiftTheSpectrum(t *testing.T) {
	w := newWorld(60)
	past, later, nodes := w.draw(400, 1), w.draw(400, 2), signals.SomeNodes(60, 40)
	record := testkit.Must(NewRecord(w.Graph, nodes, dense.PickColumns(past, nodes), nil))
	l := testkit.Must(Learn(t.Context(), w.Spectral, record))
	for _, center := range []string{sample.CenterNode, sample.CenterNone} {
		d, signal := at(later, nodes[:12]), mat.DenseCopyOf(later)
		if d.Center = center; center == sample.CenterNode {
			signal.Apply(func(_, i int, x float64) float64 { return x - w.mean[i] }, signal)
		}
		got := testkit.Must(l.Spectrum(t.Context(), w.Spectral, d, nil)).PSD
		want := testkit.Must(w.Spectral.Periodogram(t.Context(), signal)).PSD
		ratio := floats.Sum(got[30:]) / floats.Sum(want[30:])
		between(t, center+": the power at high frequencies over the true", ratio, 0.6, 1.5)
	}
}
