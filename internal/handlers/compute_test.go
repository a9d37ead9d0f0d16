package handlers

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/testkit"
)

var molenePicks = []int{56251001, 56240003, 56159001, 22219003, 22266001, 56185001, 29263002, 29163003, 44184001,
	22282001, 22135001, 29158001}

func TestMoleneEndToEnd(t *testing.T) {
	stations, temperature := testkit.DatasetTable(t, "molene/stations.csv")[1:],
		testkit.DatasetTable(t, "molene/temperature.csv")
	var ids []string
	for _, station := range stations {
		ids = append(ids, station[0])
	}
	s := start(t)
	graph := object{"nodes": ids, "coordinates": testkit.Numbers(stations, 2, 4), "metric": "haversine", "knn": 6}
	design := s.post("/v1/samplers", object{"graph": graph, "k": 12}).ok()
	sameJSON(t, "nodes", design.Nodes, molenePicks)

	var snapshots [][]float64
	for _, all := range testkit.Numbers(temperature[1:], 0, len(temperature[0])) {
		var row []float64
		for _, id := range molenePicks {
			row = append(row, all[slices.Index(temperature[0], strconv.Itoa(id))])
		}
		snapshots = append(snapshots, row)
	}
	got := s.post("/v1/psd", object{"graph": object{"id": design.GraphID}, "nodes": design.Nodes,
		"snapshots": snapshots, "method": "ls"}).ok()
	var want answer
	if err := json.Unmarshal(testkit.Must(os.ReadFile("testdata/molene_ls.json")), &want); err != nil {
		t.Fatal(err)
	}
	testkit.Close(t, "frequencies", got.Frequencies, want.Frequencies, 1e-9)
	testkit.Close(t, "psd", got.PSD, want.PSD, 1e-6)
	if count := s.metric("graphpsd_eigendecompositions_total"); count != 1 {
		t.Errorf("%g eigendecompositions, want 1", count)
	}
}

func TestGoldenResultsInBothDomains(t *testing.T) {
	golden, s := testkit.Golden("sensor100"), start(t)
	graph := object{"edges": golden.Edges}
	for domain, fit := range map[string]testkit.GoldenFit{"spectral": golden.Spectral, "vertex": golden.Vertex} {
		design := s.post("/v1/samplers", object{"graph": graph, "domain": domain, "k": len(fit.Nodes)}).ok()
		sameJSON(t, domain+" nodes", design.Nodes, fit.Nodes)
		testkit.Close(t, "sum of gains", []float64{floats.Sum(design.Gains)}, []float64{design.Objective}, 1e-7)
		testkit.Close(t, "compression", []float64{design.Compression}, []float64{1 - float64(len(fit.Nodes))/100},
			1e-15)
		if d := design.Diagnostics; !d.Identifiable || d.Unknowns != fit.Unknowns || design.Domain != domain ||
			design.Shift != "laplacian" {
			t.Errorf("%s: got %+v", domain, design)
		}
		got := s.post("/v1/psd", object{
			"graph": graph, "domain": domain, "nodes": fit.Nodes, "covariance": fit.Covariance, "method": "ls",
			"frequencies": "eigenvalues",
		}).ok()
		testkit.Close(t, domain+" frequencies", got.Frequencies, golden.Eigenvalues, 1e-10)
		testkit.Close(t, domain+" psd", got.PSD, fit.PSD, 1e-6)
	}
}

func TestVertexDomainDecomposesNothing(t *testing.T) {
	s, graph := start(t), generated("sensor", 3001)
	design := s.post("/v1/samplers", object{"graph": graph, "k": 8, "order": 4}).ok()
	signals := s.post("/v1/simulations", object{"graph": graph, "filter": []float64{1, -0.1}, "num_snapshots": 300,
		"nodes": design.Nodes}).ok()
	data := object{"graph": graph, "nodes": design.Nodes, "snapshots": signals.Snapshots}
	s.post("/v1/reconstructions", with(data, object{"targets": []int{1, 2}})).ok()
	got := s.post("/v1/psd", with(data, object{"method": "ls", "order": 3})).ok()
	if design.Domain != "vertex" || len(got.Frequencies) != 201 || s.metric("graphpsd_eigendecompositions_total") != 0 {
		t.Errorf("domain %s, %d frequencies, %g decompositions", design.Domain, len(got.Frequencies),
			s.metric("graphpsd_eigendecompositions_total"))
	}
	testkit.Close(t, "α of (1 − 0.1λ)²", got.Polynomial.Monomial, []float64{1, -0.2, 0.01}, 0.25)
}

func with(base, more object) object {
	all := object{}
	for _, part := range []object{base, more} {
		for name, value := range part {
			all[name] = value
		}
	}
	return all
}

func TestSimulateEstimateReconstruct(t *testing.T) {
	golden, s := testkit.Golden("sensor100"), start(t)
	graph, nodes := object{"edges": golden.Edges}, golden.Spectral.Nodes
	simulation := object{"graph": graph, "filter": golden.Filter, "num_snapshots": 400, "seed": 3}
	all := s.post("/v1/simulations", simulation).ok()
	testkit.Close(t, "true spectrum", all.Spectrum.PSD, golden.TruePSD, 1e-9)

	data := object{"graph": graph, "nodes": nodes,
		"snapshots": s.post("/v1/simulations", with(simulation, object{"nodes": nodes})).ok().Snapshots}
	estimate := s.post("/v1/psd", data)
	got := estimate.ok()
	if miss := floats.Distance(got.PSD, golden.TruePSD, 2) / floats.Norm(golden.TruePSD, 2); got.Method != "smooth" ||
		miss > 0.15 || len(got.Upper) != 100 {
		t.Errorf("%s misses by %.3g, with %d upper ends", got.Method, miss, len(got.Upper))
	}

	rec := s.post("/v1/reconstructions", with(data, object{"spectrum": json.RawMessage(estimate.body)})).ok()
	var squares float64
	for at, truth := range all.Snapshots {
		squares += math.Pow(floats.Distance(rec.Values[at], truth, 2), 2) / 400
	}
	testkit.Close(t, "squared error against the stated variances", []float64{squares},
		[]float64{floats.Dot(rec.Std, rec.Std)}, 0.15)

	s.post("/v1/reconstructions", with(data, object{"spectrum": json.RawMessage(estimate.body), "shift": "adjacency"})).
		refused(400, "shift", "laplacian")
	other := with(data, object{"spectrum": json.RawMessage(estimate.body), "graph": generated("ring", 100)})
	if !s.post("/v1/reconstructions", other).ok().warns("other_graph") {
		t.Error("no warning of a spectrum from another graph")
	}
}

func TestMissingValuesAreNulls(t *testing.T) {
	s := start(t)
	rows := func(gap any) [][]any {
		return [][]any{{1, 2, 3}, {2, gap, 1}, {4, 1, 2}, {gap, 3, 5}, {2, 2, 6}, {5, 4, 3}}
	}
	request := object{"graph": generated("path", 6), "nodes": []int{0, 2, 5}}
	want := s.post("/v1/reconstructions", with(request, object{"snapshots": rows(nil)})).ok()
	got := s.post("/v1/reconstructions", with(request,
		object{"snapshots": rows(-9999), "missing_values": []int{7, -9999}})).ok()
	sameJSON(t, "values", got.Values, want.Values)
}

func TestConstraintsUseNames(t *testing.T) {
	got := start(t).post("/v1/samplers", object{
		"graph":   object{"edges": [][]any{{"a", "b"}, {"b", "c"}, {"c", "d", 2}, {"d", 17}}},
		"include": []any{17}, "exclude": []string{"a"}, "costs": object{"17": 0, "b": 5, "c": 1.5}, "budget": 3,
	}).ok()
	slices.SortFunc(got.Nodes, func(a, b any) int { return int(a.(string)[0]) - int(b.(string)[0]) })
	sameJSON(t, "nodes and cost", []any{got.Nodes, got.Cost}, []any{[]string{"17", "c", "d"}, 2.5})
}

func TestTooFewNodesWarnInDesignAndFailInLeastSquares(t *testing.T) {
	s, graph := start(t), object{"edges": testkit.Golden("sensor100").Edges}
	design := s.post("/v1/samplers", object{"graph": graph, "k": 2}).ok()
	if !design.warns("unidentifiable") || design.Diagnostics.Condition != nil || design.Diagnostics.Rank != 3 {
		t.Errorf("got %+v", design)
	}
	request := object{"graph": graph, "nodes": design.Nodes, "covariance": [][]int{{2, 0}, {0, 1}}, "method": "ls"}
	if p := s.post("/v1/psd", request).refused(422, "nodes", "14"); p.Code != "unidentifiable" {
		t.Errorf("code %q", p.Code)
	}
}

func TestUnusedFieldsWarn(t *testing.T) {
	s := start(t)
	request := object{"graph": generated("path", 3), "nodes": []int{0, 1}, "covariance": [][]int{{2, 1}, {1, 2}},
		"num_snapshots": 50}
	if s.post("/v1/psd", request).ok().warns("unused_option") {
		t.Fatal("a warning without cause")
	}
	for _, unused := range []object{{"order": 2}, {"order": 2, "domain": "vertex"}, {"center": "none"},
		{"missing_values": []int{0}}} {
		if !s.post("/v1/psd", with(request, unused)).ok().warns("unused_option") {
			t.Errorf("no warning of %v", unused)
		}
	}
}
