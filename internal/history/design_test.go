package history

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"graphpsd/internal/graph"
	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func TestTheDesignIsNearTheBestOfAllSets(t *testing.T) {
	w, best := newWorld(16), math.Inf(1)
	for _, set := range combin.Combinations(16, 4) {
		best = min(best, w.oracle(set))
	}
	found, _ := learnOn(w.Spectral, w.draw(2000, 1), nil).design(t, sized(4))
	slices.Sort(found.Nodes) // as the combinations are, so that the same set rounds alike
	between(t, "the error over the best set's", w.oracle(found.Nodes)/best, 1, 1.03)
	between(t, "the objective", found.Objective/(best*best*12/16), 0.9, 1.1)
}

func TestErrorsAreTrueNodeByNodeAndForOnesOwnSet(t *testing.T) {
	w, own := newWorld(25), []int{0, 1, 2, 3}
	s, later := learnOn(w.Spectral, w.draw(2000, 1), nil), w.draw(2000, 2)
	found, errors := s.design(t, sized(4, own...))
	rec, _ := s.reconstruct(t, at(later, found.Nodes), true)
	for i, n := range errors.Nodes {
		rmse, _ := errorAt(rec, later, []int{n.Node})
		between(t, "a node's expected error over the true", n.RMSE/rmse, 0.9, 1.1)
		if slices.Contains(own, n.Node) || i > 0 && n.RMSE > errors.Nodes[i-1].RMSE {
			t.Errorf("the nodes' errors are %v", errors.Nodes)
		}
	}
	for k, point := range errors.Curve {
		between(t, "the curve over the oracle", point.RMSE/w.oracle(own[:k+1]), 0.96, 1.05)
	}
	if scored := testkit.Must(
		s.Score(t.Context(), s.m, own, 0),
	); scored.CurvePoint != errors.CurvePoint ||
		len(errors.Nodes) != 21 {
		t.Errorf("scored %v, designed %v", scored, errors)
	}
}

func TestMaxRMSEFindsTheFewestNodes(t *testing.T) {
	w := newWorld(60)
	s := learnOn(w.Spectral, w.draw(300, 1), nil)
	_, all := s.design(t, sized(50))
	for _, k := range []int{1, 7, 40} { // the last is past the first try
		o := sized(60)
		o.MaxRMSE = all.Curve[k-1].RMSE * (1 + 1e-9)
		found, errors := s.design(t, o)
		want := 1 + slices.IndexFunc(all.Curve, func(p CurvePoint) bool { return p.RMSE <= o.MaxRMSE })
		if len(found.Nodes) != want || errors.RMSE > o.MaxRMSE || found.Warnings != nil {
			t.Errorf(
				"%d nodes for %d, with the error %g for %g and %v",
				len(found.Nodes),
				want,
				errors.RMSE,
				o.MaxRMSE,
				found.Warnings,
			)
		}
	}
	o := sized(5)
	o.MaxRMSE = all.Curve[20].RMSE
	found, _ := s.design(t, o)
	signals.WantWarning(t, found.Warnings, "max_rmse_not_reached", "With 5 nodes")

	o.K, o.MaxRMSE = 60, 2*all.Curve[0].RMSE
	o.Groups = []greedy.Group{{Nodes: []int{1, 2, 3}, Min: 2, Max: 2}, {Nodes: []int{7, 8}, Min: 1, Max: 2}}
	if found, _ = s.design(t, o); len(found.Nodes) != 3 || !o.MeetsGroups(found.Nodes) {
		t.Errorf("under quotas: %v", found.Nodes)
	}

	o.Groups, o.MaxRMSE = nil, 1e-9
	found, _ = s.design(t, o)
	signals.WantWarning(t, found.Warnings, "max_rmse_not_reached", "No node can be left out")
}

func TestConstraintsHold(t *testing.T) {
	w := newWorld(30)
	s := learnOn(w.Spectral, w.draw(200, 1), nil)
	free, _ := s.design(t, sized(5))
	o := sized(0, 11)
	o.Exclude, o.Budget, o.Costs = slices.DeleteFunc(
		free.Nodes,
		func(n int) bool { return n == 11 },
	), 9, make(
		[]float64,
		30,
	)
	for i := range o.Costs {
		o.Costs[i] = float64(1 + i%3)
	}
	found, errors := s.design(t, o)
	excluded := slices.ContainsFunc(found.Nodes, func(n int) bool { return slices.Contains(o.Exclude, n) })
	if found.Nodes[0] != 11 || excluded || o.TotalCost(found.Nodes) > 9 || len(errors.Curve) != len(found.Nodes) {
		t.Errorf("the nodes %v cost %g", found.Nodes, o.TotalCost(found.Nodes))
	}
	between(t, "the expected error over the oracle's", errors.RMSE/w.oracle(found.Nodes), 0.9, 1.2)

	s.m, o = w.Vertex, sized(30)
	s = learnOn(w.Vertex, w.draw(200, 1), nil)
	o.MaxCondition = 1e4
	if found, _ = s.design(t, o); len(found.Nodes) < 5 || len(found.Nodes) > 20 || found.Warnings != nil {
		t.Errorf("under max_condition: %v, %v", found.Nodes, found.Warnings)
	}
}

func TestRelativeErrorsCountSmallNodes(t *testing.T) {
	w := newWorld(30)
	x := w.draw(500, 1)
	plain := learnOn(w.Spectral, x, nil)
	large := linalg.Sequence(6)
	for _, node := range large {
		x = changed(x, node, func(_ int, value float64) float64 { return 100 * value })
	}
	s, o := learnOn(w.Spectral, x, nil), sized(5)
	if found, _ := s.design(t, o); slices.Max(found.Nodes) > 5 {
		t.Errorf("in the readings' unit, the large nodes should be picked, not %v", found.Nodes)
	}
	o.Relative = true
	got, _ := s.design(t, o)
	want, _ := plain.design(t, o)
	between(t, "the relative error, over that without large nodes", got.Objective/want.Objective, 0.97, 1.03)
}

// Above maxGramNodes the folds score a sample of the nodes, and the design takes a pool of them.
func TestALargeNetworkGetsATrueError(t *testing.T) {
	const n, rows, factors = 4000, 80, 12
	x := mat.NewDense(rows+200, n, signals.Normals(1, (rows+200)*n))
	x.Add(x, dense.Product(mat.NewDense(rows+200, factors, signals.Normals(2, (rows+200)*factors)),
		mat.NewDense(factors, n, signals.Normals(3, factors*n))))
	s := learnOn(nil, dense.RowRange(x, 0, rows), nil)
	found, errors := s.design(t, sized(20))
	rmse, _ := s.trial(t, dense.RowRange(x, rows, rows+200), found.Nodes)
	between(t, "the error, where the noise is 1 and the spread 3.6", rmse, 1, 1.5)
	between(t, "the expected error over the true", errors.RMSE/rmse, 0.95, 1.15)
	between(t, "the error over a random set's", rmse/errors.Random, 0.5, 0.9)
}

// The bounds are the NumPy reference's errors in bench/baseline/history.py, under the protocol of `make accuracy`.
func TestRealNetworks(t *testing.T) {
	for name, data := range signals.RealData(t, graph.Laplacian) {
		n := data.Graph.NumNodes()
		s := learnOn(data.Spectral, data.Half(0, linalg.Sequence(n)).Snapshots, nil)
		found, errors := s.design(t, sized(n/5))
		rmse, coverage := s.trial(t, data.Half(1, linalg.Sequence(n)).Snapshots, found.Nodes)
		between(
			t,
			name+": the error over the reference's",
			rmse/map[string]float64{"molene": 0.897, "metr-la": 5.57}[name],
			0.8,
			1,
		)
		between(t, name+": the expected error over the true", errors.RMSE/rmse, 0.7, 1.3)
		between(t, name+": the coverage", coverage, 0.85, 0.97)
	}
}
