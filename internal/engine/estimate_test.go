package engine

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

// An error from PlanEstimate comes before there is a Task, and so before any eigendecomposition or job.
func TestEstimatesAreRefusedAtPlanning(t *testing.T) {
	type request = EstimateRequest
	nan, some := math.NaN(), []float64{1}
	good := signals.Pair(1, 2, 3, 5, 4, 4)
	plan := func(r request, domain string, order int, snapshots *mat.Dense) error {
		r.Setting = Setting{Graph: graphtest.Generate("path", 5, 1), Domain: domain, Order: &order}
		r.Readings = Readings{Nodes: []string{"0", "1"}, Snapshots: snapshots}
		_, err := (&Engine{}).PlanEstimate(t.Context(), r)
		return err
	}
	covariance := func(entries ...float64) error {
		return plan(request{Covariance: signals.Pair(entries...)}, "spectral", 3, nil)
	}
	for _, method := range []string{"ls", "nnls", "ml", "l1"} {
		err := plan(request{Method: method, Frequencies: some}, "spectral", 3, good)
		signals.WantError(t, err, fault.KindInvalid, "frequencies", "eigenvalues only")
	}
	signals.WantError(t, plan(request{Method: "l1"}, "vertex", 3, good), fault.KindInvalid, "method", "to spectral")
	for _, method := range []string{"ls", "ml"} {
		for order, remedy := range map[int]string{4: "at least 3 nodes", 6: "order to at most 3"} {
			signals.WantError(t, plan(request{Method: method}, "vertex", order, good), fault.KindUncomputable, "nodes",
				remedy)
		}
		testkit.NoError(t, plan(request{Method: method, Frequencies: some}, "vertex", 3, good))
	}
	testkit.NoError(t, plan(request{Method: "nnls"}, "vertex", 6, good))
	testkit.NoError(t, plan(request{Frequencies: some}, "spectral", 3, good))

	byNode, global, constant := request{}, request{Center: "global"}, signals.Pair(1, 2, 1, 2)
	signals.WantError(t, plan(byNode, "", 3, signals.Pair(1, 2)), fault.KindInvalid, "snapshots", "two readings")
	signals.WantError(t, plan(global, "", 3, signals.Pair(nan, nan)), fault.KindInvalid, "snapshots", "is missing")
	signals.WantError(t, plan(byNode, "", 3, constant), fault.KindUncomputable, "snapshots", "do not vary")
	testkit.NoError(t, plan(global, "", 3, constant))

	signals.WantError(t, covariance(0, 0, 0, 0), fault.KindUncomputable, "covariance", "do not vary")
	signals.WantError(t, covariance(0, 1, 1, 0), fault.KindInvalid, "covariance", "diagonal is zero")
	signals.WantError(t, covariance(1, 3, 3, 1), fault.KindInvalid, "covariance", "negative eigenvalue")
	testkit.NoError(t, covariance(1, 1.01, 1.01, 1))
}
