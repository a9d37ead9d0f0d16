package handlers

import (
	"net/http"
	"strings"
	"testing"
)

func TestBadInputNamesTheFieldAndTheRemedy(t *testing.T) {
	const (
		path = `"graph": {"generate": {"kind": "path", "num_nodes": 4}}`
		data = path + `, "nodes": [0, 1], "covariance": [[2, 1], [1, 2]]`
	)
	s := start(t)
	for _, c := range []struct{ route, members, field, says string }{
		{"samplers", `"k": 2`, "graph", "is missing"},
		{"samplers", path, "k", "budget"},
		{"samplers", path + `, "k": null`, "k", "budget"},
		{"samplers", path + `, "k": 5`, "k", "4 or fewer"},
		{"samplers", path + `, "k": 0, "budget": 2`, "k", "positive"},
		{"samplers", path + `, "k": 2.5`, "k", "whole number"},
		{"samplers", path + `, "k": "2"`, "k", "whole number"},
		{"samplers", path + `, "k": 1e300`, "k", "smaller"},
		{"samplers", path + `, "k": 2, "k": 3`, "k", "twice"},
		{"samplers", path + `, "k": 2, "epsilom": 1`, "epsilom", `did you mean "epsilon"`},
		{"samplers", path + `, "k": 2, "graph.knn": 1`, "graph.knn", "unknown field"},
		{"samplers", path + `, "k": 2, "epsilon": 0`, "epsilon", "positive"},
		{"samplers", path + `, "k": 2, "epsilon": 1e999`, "epsilon", "finite"},
		{"samplers", path + `, "k": 2, "refine": 1`, "refine", "true or false"},
		{"samplers", path + `, "k": 2, "seed": -1`, "seed", "whole number"},
		{"samplers", path + `, "k": 2, "shift": "Laplace"`, "shift", "laplacian"},
		{"samplers", path + `, "k": 2, "shift": 1`, "shift", "a string"},
		{"samplers", path + `, "k": 2, "domain": "time"`, "domain", "spectral or vertex"},
		{"samplers", path + `, "k": 2, "domain": "vertex", "order": 0`, "order", "0"},
		{"samplers", path + `, "k": 2, "domain": "vertex", "bands": [[0, 1]]`, "bands", "spectral"},
		{"samplers", path + `, "k": 2, "bands": [0, 1]`, "bands", "pairs"},
		{"samplers", path + `, "k": 2, "bands": []`, "bands", "pairs"},
		{"samplers", path + `, "k": 2, "bands": [[1, 0]]`, "bands[0]", "low ≤ high"},
		{"samplers", path + `, "k": 2, "include": [9, "x"]`, "include", `"9", "x"`},
		{"samplers", path + `, "k": 2, "include": [1, "1"]`, "include", "twice"},
		{"samplers", path + `, "k": 2, "include": [1.5]`, "include[0]", "integer"},
		{"samplers", path + `, "k": 2, "include": [1], "exclude": [1]`, "exclude", "both list 1"},
		{"samplers", path + `, "budget": 2, "costs": {"7": 1}`, "costs", `"7"`},
		{"samplers", path + `, "budget": 2, "costs": {"1": 1, "1": 2}`, "costs", "twice"},
		{"samplers", path + `, "budget": 2, "costs": {"1": null}`, "costs", "finite number"},
		{"samplers", path + `, "budget": 2, "costs": [1, 2, 3, 4]`, "costs", "by node name"},
		{"samplers", `"graph": {"edges": [[0, 1, -2]]}, "k": 1`, "graph.edges[0]", "absolute"},
		{"samplers", `"graph": {"edge": [[0, 1]]}, "k": 1`, "graph.edge", `did you mean "edges"`},
		{"psd", path + `, "nodes": [0, 1]`, "snapshots", "exactly one"},
		{"psd", data + `, "snapshots": [[1, 2]]`, "snapshots", "exactly one"},
		{"psd", path + `, "covariance": [[1]]`, "nodes", "is missing"},
		{"psd", path + `, "nodes": [0], "covariance": [[2, 1], [1, 2]]`, "covariance", "2 × 2 for 1"},
		{"psd", path + `, "nodes": [0, 1], "covariance": [[2, 1], [0, 2]]`, "covariance", "not symmetric"},
		{"psd", path + `, "nodes": [0, 0], "covariance": [[2, 1], [1, 2]]`, "nodes", "twice"},
		{"psd", path + `, "nodes": [0, 1], "snapshots": [[1, 2], [3]]`, "snapshots[1]", "same length"},
		{"psd", path + `, "nodes": [0, 1], "snapshots": [[1, NaN]]`, "snapshots", "write null"},
		{"psd", data + `, "method": "best"`, "method", "smooth"},
		{"psd", data + `, "num_snapshots": 0`, "num_snapshots", "positive"},
		{"psd", data + `, "frequencies": "all"`, "frequencies", "eigenvalues"},
		{"psd", data + `, "frequencies": [1, null]`, "frequencies", "item 2"},
		{"reconstructions", path + `, "nodes": [0]`, "snapshots", "is missing"},
		{"reconstructions", path + `, "nodes": [0], "snapshots": [[1]], "targets": [4]`, "targets",
			`such as "0" or "3"`},
		{"reconstructions", path + `, "nodes": [0], "snapshots": [[1]], "spectrum": [1]`, "spectrum", "frequencies"},
		{"reconstructions", path + `, "nodes": [0], "snapshots": [[1]], "spectrum": {"pds": [1]}`, "spectrum.pds",
			`did you mean "psd"`},
		{"reconstructions", path + `, "nodes": [0], "snapshots": [[1]], "spectrum": {"psd": [1], "mean": 2}`,
			"spectrum.mean", "field of the request"},
		{"simulations", path + `, "num_snapshots": 2`, "filter", "spectrum"},
		{"simulations", path + `, "filter": [1]`, "num_snapshots", "1"},
	} {
		t.Run(c.members[max(0, len(c.members)-30):], func(t *testing.T) {
			r := s.post("/v1/"+c.route, "{"+c.members+"}")
			r.t = t
			r.refused(400, c.field, c.says)
		})
	}
	if count := s.metric("graphpsd_eigendecompositions_total"); count != 0 {
		t.Errorf("bad requests cost %g eigendecompositions", count)
	}
}

func TestMalformedBodies(t *testing.T) {
	s := start(t)
	for body, says := range map[string]string{
		"":                   "neither a JSON object",
		"k=2":                "neither a JSON object",
		"[1]":                "neither a JSON object",
		"{} {}":              "one object",
		"{\n\n  'k': 2}":     "line 3, column 3",
		"{\"k\": 2, \"se":    "send all of it",
		"{\"k\": \"\xff\"} ": "UTF-8",
	} {
		s.post("/v1/samplers", body).refused(400, "", says)
	}
	s.post("/v1/samplers", "--x\r\n", "Content-Type", "multipart/form-data").refused(400, "", "boundary")
	s.post("/v1/samplers?k=2", "{}").refused(400, "k", "query string")
}

func TestUnknownRoutesMethodsAndIDs(t *testing.T) {
	s, id := start(t), strings.Repeat("0", 64)
	s.get("/v2/psd").refused(404, "", "/openapi.yaml")
	wrong := s.get("/v1/psd")
	if wrong.refused(405, "", "POST"); wrong.header.Get("Allow") != http.MethodPost {
		t.Errorf("Allow: %q", wrong.header.Get("Allow"))
	}
	allowed := s.post("/v1/graphs/"+id, "").header.Get("Allow")
	sameJSON(t, "Allow", allowed, "GET, HEAD, DELETE")
	s.post("/v1/samplers", object{"graph": object{"id": id}, "k": 1}).refused(404, "graph.id", "POST /v1/graphs")
	s.get("/v1/graphs/..%2F..%2Fx").refused(404, "id", "not a graph id")
	s.get("/v1/jobs/"+id).refused(404, "id", "job")
}
