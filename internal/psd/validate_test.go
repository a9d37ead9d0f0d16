package psd

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

func TestBadEstimateRequests(t *testing.T) {
	n, nodes, nan := signals.NewNetwork(graphtest.Generate("path", 3, 1), graph.Laplacian), []int{0, 1}, math.NaN()
	good := sample.Data{Nodes: nodes, Covariance: signals.Pair(2, 1, 1, 2)}
	for _, c := range []struct {
		d             sample.Data
		o             Options
		field, phrase string
	}{
		{good, Options{Method: "lsq"}, "method", "use smooth"},
		{good, Options{Penalty: new(1.0)}, "penalty", "only the l1"},
		{good, Options{Method: "l1", Penalty: new(-1.0)}, "penalty", "at least 0"},
		{good, Options{Frequencies: []float64{}}, "frequencies", "at least one"},
		{good, Options{Method: "ls", Frequencies: []float64{1}}, "frequencies", "eigenvalues only"},
		{sample.Data{Covariance: good.Covariance}, Options{}, "nodes", "empty"},
		{sample.Data{Nodes: nodes}, Options{}, "snapshots", "no data"},
		{sample.Data{Nodes: nodes, Covariance: good.Covariance, Snapshots: good.Covariance}, Options{}, "covariance",
			"not both"},
		{sample.Data{Nodes: nodes, Covariance: good.Covariance, NumSnapshots: -1}, Options{}, "num_snapshots",
			"positive"},
		{sample.Data{Nodes: nodes[:1], Covariance: good.Covariance}, Options{}, "covariance", "2 × 2 for 1 nodes"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(2, 1, 0.9, 2)}, Options{}, "covariance", "not symmetric"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(2, nan, nan, 2)}, Options{}, "covariance",
			"[0][1] is missing"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(2, 0, 0, -1)}, Options{}, "covariance",
			"variance of node 1"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(1, 3, 3, 1)}, Options{}, "covariance",
			"not positive semidefinite"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(0, 1, 1, 0)}, Options{}, "covariance",
			"not positive semidefinite"},
		{sample.Data{Nodes: nodes, Covariance: signals.Pair(1e300, 0, 0, 1)}, Options{}, "covariance", "larger units"},
		{sample.Data{Nodes: nodes, Snapshots: signals.Pair(1, 2, 3, 5), Center: "mean"}, Options{}, "center",
			"node, global or none"},
		{sample.Data{Nodes: nodes, Snapshots: signals.Pair(1, 2, 3, 5), NumSnapshots: 9}, Options{}, "num_snapshots",
			"2 rows"},
		{sample.Data{Nodes: nodes[:1], Snapshots: signals.Pair(1, 2, 3, 5)}, Options{}, "snapshots",
			"2 columns for 1 nodes"},
		{sample.Data{Nodes: nodes, Snapshots: &mat.Dense{}}, Options{}, "snapshots", "empty"},
		{sample.Data{Nodes: nodes, Snapshots: signals.Pair(1, 2)}, Options{}, "snapshots", "set center"},
		{sample.Data{Nodes: nodes, Snapshots: signals.Pair(nan, nan), Center: sample.CenterNone}, Options{},
			"snapshots", "every reading is missing"},
		{sample.Data{Nodes: nodes, Snapshots: signals.Pair(1, 2, 3, math.Inf(1))}, Options{}, "snapshots",
			"missing_values"},
	} {
		_, err := Estimate(t.Context(), n.Spectral, c.d, c.o)
		signals.WantError(t, err, fault.KindInvalid, c.field, c.phrase)
	}
	_, err := Estimate(t.Context(), n.Vertex, good, Options{Method: "l1"})
	signals.WantError(t, err, fault.KindInvalid, "method", "domain to spectral")
	_, err = Estimate(t.Context(), n.Spectral, sample.Data{Nodes: nodes, Snapshots: signals.Pair(1, 2, 1, 2, 1, 2)},
		Options{})
	signals.WantError(t, err, fault.KindUncomputable, "snapshots", "do not vary")
}
