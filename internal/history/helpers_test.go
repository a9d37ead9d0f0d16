package history

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/criterion"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
	"graphpsd/internal/timeline"
)

// A world is a Gaussian network whose nodes have their own means and spreads.
type world struct {
	signals.Network
	mean []float64
	cov  *mat.Dense
}

func newWorld(n int) world {
	w := world{Network: signals.NewNetwork(graphtest.Generate("sensor", n, 1), graph.Laplacian)}
	w.cov = w.Covariance(w.Spectrum(func(x float64) float64 { return math.Pow(1+40*x, -2) + 0.002 }), linalg.Sequence(n))
	scale := signals.Normals(1, n)
	w.cov.Apply(func(i, j int, c float64) float64 { return 100 * c * math.Exp(0.3*(scale[i]+scale[j])) }, w.cov)
	w.mean = dense.Scaled(5, signals.Normals(2, n))
	return w
}

func (w world) draw(rows int, seed uint64) *mat.Dense {
	x := signals.Draw(w.cov, rows, seed)
	for t := range rows {
		floats.Add(x.RawRowView(t), w.mean)
	}
	return x
}

// oracle returns the RMSE at the other nodes of kriging under the true covariance.
func (w world) oracle(sensors []int) float64 {
	cross := dense.PickColumns(w.cov, sensors)
	explained := dense.RowDots(dense.Product(cross, dense.RidgedInverse(dense.PickRows(cross, sensors), 0)), cross)
	return math.Sqrt((mat.Trace(w.cov) - floats.Sum(explained)) / float64(len(w.mean)-len(sensors)))
}

// A student is what was learned, with its model.
type student struct {
	*Learned
	m model.Model
}

func recordOf(g *graph.Graph, x *mat.Dense, times timeline.Times) *Record {
	return testkit.Must(NewRecord(g, linalg.Sequence(g.NumNodes()), mat.DenseCopyOf(x), times))
}

// learnOn takes a nil model for no graph.
func learnOn(m model.Model, x *mat.Dense, times timeline.Times) student {
	g := graphtest.FromEdges(dense.NumCols(x), nil)
	if m != nil {
		g = m.Spec().Graph
	}
	return student{testkit.Must(Learn(context.Background(), m, recordOf(g, x, times))), m}
}

func sized(k int, include ...int) DesignOptions {
	return DesignOptions{Options: criterion.Options{Constraints: greedy.Constraints{K: k, Include: include}}}
}

func (s student) design(t *testing.T, o DesignOptions) (*criterion.Result, *Errors) {
	t.Helper()
	found, errors, err := s.Design(t.Context(), s.m, o)
	testkit.NoError(t, err)
	return found, errors
}

func at(x *mat.Dense, sensors []int) sample.Data {
	return sample.Data{Nodes: sensors, Snapshots: dense.PickColumns(x, sensors)}
}

func (s student) reconstruct(t *testing.T, d sample.Data, useTime bool) (*kriging.Reconstruction, []Sensor) {
	t.Helper()
	rec, sensors, err := s.Reconstruct(t.Context(), s.m, d,
		ReconstructionOptions{Targets: linalg.Sequence(s.numNodes()), UseTime: useTime})
	testkit.NoError(t, err)
	return rec, sensors
}

// errorAt returns the RMSE at some nodes, and the coverage of the 95% intervals.
func errorAt(rec *kriging.Reconstruction, truth *mat.Dense, nodes []int) (rmse, coverage float64) {
	cells := float64(dense.NumRows(truth) * len(nodes))
	for t := range dense.NumRows(truth) {
		for _, node := range nodes {
			miss := rec.Values.At(t, node) - truth.At(t, node)
			if rmse += miss * miss / cells; math.Abs(miss) <= 1.96*rec.Std[node] {
				coverage += 1 / cells
			}
		}
	}
	return math.Sqrt(rmse), coverage
}

// trial returns the RMSE and the coverage at the other nodes, from the sensors' columns of the truth.
func (s student) trial(t *testing.T, truth *mat.Dense, sensors []int) (rmse, coverage float64) {
	t.Helper()
	rec, _ := s.reconstruct(t, at(truth, sensors), true)
	return errorAt(rec, truth, others(sensors, s.numNodes()))
}

func between(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if !dense.Within(got, low, high) {
		t.Errorf("%s is %.4g, want %.4g to %.4g", what, got, low, high)
	}
}

// changed returns a copy of x with one column changed.
func changed(x *mat.Dense, node int, change func(t int, value float64) float64) *mat.Dense {
	x = mat.DenseCopyOf(x)
	for t := range dense.NumRows(x) {
		x.Set(t, node, change(t, x.At(t, node)))
	}
	return x
}
