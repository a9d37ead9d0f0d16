package handlers

import (
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"slices"
	"sync"
	"testing"

	"graphpsd/internal/linalg"
)

// simulated returns snapshots of the graph at some nodes, as the fields of a request.
func (s *service) simulated(graph object, rows, seed int, nodes []int) object {
	var reply struct{ Nodes, Snapshots any }
	body := s.post("/v1/simulations", object{
		"graph": graph, "filter": []float64{1, -0.2}, "num_snapshots": rows, "seed": seed, "nodes": nodes,
	}).body
	_ = json.Unmarshal(body, &reply)
	return object{"nodes": reply.Nodes, "snapshots": reply.Snapshots}
}

func plus(fields, more object) object {
	all := maps.Clone(fields)
	maps.Copy(all, more)
	return all
}

func TestAHistoryAnswersEveryQuestion(t *testing.T) {
	s, graph := start(t), generated("sensor", 20)
	past := s.simulated(graph, 200, 1, linalg.Sequence(20))
	id := object{"id": s.post("/v1/histories", plus(past, object{"graph": graph})).want(http.StatusCreated).ID}
	type reply struct {
		Criterion, Predictor, Method string
		Nodes                        []int
		ExpectedRMSE                 float64  `json:"expected_rmse"`
		RandomRMSE                   float64  `json:"random_rmse"`
		NodeRMSE                     []object `json:"node_rmse"`
		Curve, Sensors               []object
		Lower                        []float64
	}
	ask := func(route string, fields object) (r reply) {
		got := s.post("/v1/"+route, fields)
		got.ok()
		_ = json.Unmarshal(got.body, &r)
		return r
	}
	design := ask("samplers", object{"history": id, "k": 6})
	if design.Criterion != "reconstruction" || len(design.Curve) != 6 || len(design.NodeRMSE) != 14 ||
		design.ExpectedRMSE >= design.RandomRMSE {
		t.Errorf("the design is %+v", design)
	}
	sameJSON(t, "inline", ask("samplers", object{"graph": graph, "history": past, "k": 6}), design)
	if got := ask("samplers", object{"history": id, "max_rmse": design.ExpectedRMSE}); len(got.Nodes) != 6 {
		t.Errorf("max_rmse gave %v", got.Nodes)
	}
	paper := ask("samplers", object{"history": id, "k": 6, "criterion": "logdet"})
	sameJSON(t, "logdet's nodes", paper.Nodes, ask("samplers", object{"graph": graph, "k": 6}).Nodes)
	sameJSON(t, "their score", paper.Curve, ask("samplers", object{"history": id, "k": 6, "include": paper.Nodes}).Curve)
	sameJSON(t, "without k", paper.Curve, ask("samplers", object{"history": id, "include": paper.Nodes}).Curve)
	if all := s.post("/v1/samplers", object{"history": id, "max_rmse": 1e-9}).ok(); len(all.Nodes) != 20 ||
		!all.warns("max_rmse_not_reached") {
		t.Errorf("an error that only all nodes reach gave %v and %v", all.Nodes, all.Warnings)
	}

	today := s.simulated(graph, 50, 2, design.Nodes)
	for _, history := range []object{id, past} { // the second has no graph
		got := ask("reconstructions", plus(today, object{"history": history}))
		if got.Predictor != "history" || len(got.Sensors) != 6 || math.Abs(got.ExpectedRMSE/design.ExpectedRMSE-1) > 0.15 {
			t.Errorf("the reconstruction is %+v", got)
		}
	}
	if got := ask("psd", plus(today, object{"history": id})); got.Method != "history" || len(got.Lower) != 20 {
		t.Errorf("the spectrum is %+v", got)
	}

	flat := object{"frequencies": []int{0}, "psd": []int{1}}
	for _, c := range []struct {
		route       string
		fields      object
		field, says string
	}{
		{"samplers", object{"graph": graph, "max_rmse": 1}, "max_rmse", "needs a history"},
		{"samplers", object{"history": id, "k": 3, "criterion": "logdet", "relative": true}, "relative", "reconstruction"},
		{"samplers", object{"history": id, "criterion": "smooth", "max_rmse": 1}, "max_rmse", "leave out criterion"},
		{"samplers", object{"history": id}, "k", "max_rmse"},
		{"samplers", object{"graph": graph, "k": 3, "snapshots": past}, "snapshots", "past readings as history"},
		{"histories", object{"history": past}, "history", "past readings as snapshots"},
		{"samplers", object{"history": id, "max_rmse": 0}, "max_rmse", "positive"},
		{"samplers", object{"history": id, "k": 3, "spectrum": flat}, "spectrum", "history"},
		{"samplers", object{"history": id, "k": 3, "bands": [][]int{{0, 1}}}, "bands", "history"},
		{"samplers", object{"history": past, "k": 3, "criterion": "logdet"}, "criterion", "give a graph"},
		{"reconstructions", plus(today, object{"history": id, "mean": 0}), "mean", "history"},
		{"reconstructions", plus(today, object{"history": id, "spectrum": flat}), "spectrum", "history"},
		{"psd", plus(today, object{"history": id, "method": "ls"}), "method", "history"},
	} {
		s.post("/v1/"+c.route, c.fields).refused(400, c.field, c.says)
	}
	s.upload("/v1/samplers", map[string]string{"@history": "a,b\n1,2\n", "history.node": "a"}).
		refused(400, "history.node", `did you mean "nodes"`)
	given := plus(today, object{"graph": graph, "spectrum": flat})
	if s.post("/v1/reconstructions", given).ok().warns("unused_option") ||
		!s.post("/v1/reconstructions", plus(given, object{"use_time": true})).ok().warns("unused_option") {
		t.Error("use_time beside a spectrum is reported only if it is given")
	}
}

// Requests share a history's model and its predictors, which the race detector watches here.
func TestConcurrentRequestsOnOneHistoryGetTheAnswersOfLoneOnes(t *testing.T) {
	shared, graph := start(t), generated("sensor", 12)
	past := shared.simulated(graph, 60, 1, linalg.Sequence(12))
	type request struct {
		route  string
		fields object
	}
	requests := []request{{"/v1/samplers", object{"k": 3}}}
	for seed, nodes := range [][]int{{0, 3, 6, 9}, {0, 3, 6, 9}, {1, 5, 7}} {
		today := shared.simulated(graph, 20, 2+seed, nodes)
		requests = append(requests, request{"/v1/reconstructions", today}, request{"/v1/psd", today})
	}
	ask := func(s *service, r request) response {
		return s.post(r.route, plus(r.fields, object{"graph": graph, "history": past}))
	}
	var want []response
	for _, r := range requests {
		want = append(want, ask(start(t), r))
		want[len(want)-1].ok()
	}
	for range 2 { // with nothing cached, and then with everything
		var clients sync.WaitGroup
		for i, r := range slices.Repeat(requests, 2) {
			clients.Go(func() {
				if got, want := ask(shared, r).body, want[i%len(want)].body; !slices.Equal(got, want) {
					t.Errorf("%s gives %s, and alone %s", r.route, got, want)
				}
			})
		}
		clients.Wait()
	}
	if got := shared.metric("graphpsd_histories_learned_total"); got != 1 {
		t.Errorf("the history was learned %v times", got)
	}
}

func TestDeletingAHistoryRemovesWhatWasLearnedOnOtherGraphs(t *testing.T) {
	s, own := start(t), generated("sensor", 8)
	past := plus(s.simulated(own, 40, 1, linalg.Sequence(8)), object{"graph": own})
	graphs := []object{own, generated("sensor", 9), generated("sensor", 7)} // with every node, and without one
	for round := 1; round <= 2; round++ {
		id := s.post("/v1/histories", past).want(http.StatusCreated).ID
		for _, graph := range slices.Repeat(graphs, 2) {
			s.post("/v1/samplers", object{"history": object{"id": id}, "graph": graph, "k": 2}).ok()
		}
		if got := s.metric("graphpsd_histories_learned_total"); got != float64(round*len(graphs)) {
			t.Errorf("after round %d, %v models were learned", round, got)
		}
		if got := s.do(http.MethodDelete, "/v1/histories/"+id, nil); got.status != http.StatusNoContent {
			t.Fatalf("deleting gave %s", got.body)
		}
	}
}
