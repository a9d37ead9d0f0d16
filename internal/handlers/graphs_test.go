package handlers

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/testkit"
)

func TestGraphLifeCycle(t *testing.T) {
	s := start(t)
	created := s.post("/v1/graphs", object{"edges": [][]any{{2, 1, 0.5}, {10, 2}, {1, 1}}, "nodes": []int{1, 2, 10},
		"coordinates": [][]int{{0, 0}, {1, 0}, {1, 1}}})
	g := created.want(201)
	path := created.header.Get("Location")
	if !g.warns("self_loops") || g.NumEdges != 2 {
		t.Errorf("got %s", created.body)
	}
	if again := s.post("/v1/graphs", object{"edges": [][]any{{"2", "10"}, {1, 2, 0.5}}}).ok(); again.ID != g.ID {
		t.Errorf("one graph has the ids %s and %s", g.ID, again.ID)
	}
	detail := s.get(path).ok()
	sameJSON(t, "graph", []any{detail.Nodes, detail.Edges, detail.Coordinates},
		[]any{[]int{1, 2, 10}, [][]any{{1, 2, 0.5}, {2, 10, 1}}, [][]int{{0, 0}, {1, 0}, {1, 1}}})
	sameJSON(t, "CSV", string(s.get(path, "Accept", "text/csv").body), "source,target,weight\n1,2,0.5\n2,10,1\n")

	root := math.Sqrt(1.25)
	testkit.Close(t, "eigenvalues", s.get(path+"/eigenvalues?shift=adjacency").ok().Eigenvalues,
		[]float64{-root, 0, root}, 1e-14)
	s.get(path+"/eigenvalues?shfit=adjacency").refused(400, "shfit", "shift")

	s.do(http.MethodDelete, path+"?shift=adjacency", nil).refused(400, "shift", "query string")
	s.do(http.MethodDelete, path, nil).want(204)
	s.get(path).refused(404, "id", "deleted")
	s.do(http.MethodDelete, path, nil).refused(404, "id", "deleted")
}

func TestInlineGraphIsCachedButNotListed(t *testing.T) {
	s := start(t)
	id := s.post("/v1/samplers", object{"graph": generated("ring", 5), "k": 2}).ok().GraphID
	if s.get("/v1/graphs/"+id).ok().NumEdges != 5 || len(s.get("/v1/graphs").ok().Graphs) != 0 {
		t.Error("an inline graph must be readable, and not listed")
	}
	s.post("/v1/graphs", object{"id": id}).want(201)
	sameJSON(t, "list", s.get("/v1/graphs").ok().Graphs, []struct{ ID string }{{id}})
}

func TestGraphsComeInPages(t *testing.T) {
	s := start(t)
	var want, got []string
	for n := 3; n < 8; n++ {
		want = append(want, s.post("/v1/graphs", generated("path", n)).want(201).ID)
	}
	for query, pages := "", 0; pages < 3; pages++ {
		page := s.get("/v1/graphs?limit=2" + query).ok()
		for _, g := range page.Graphs {
			got = append(got, g.ID)
		}
		if query = "&after=" + page.Next; (page.Next == "") != (pages == 2) {
			t.Errorf("page %d has next %q", pages, page.Next)
		}
	}
	sameJSON(t, "ids", got, slices.Sorted(slices.Values(want)))
	s.get("/v1/graphs?limit=0").refused(400, "limit", "1 to 1000")
	s.get("/v1/graphs?after=x").refused(400, "after", "next")
}

func TestEdgeTableNamesTheNodesThatItLeavesOut(t *testing.T) {
	s := start(t)
	for want, nodes := range map[string][]string{"": {"a", "b"}, "lone, stray.": {"lone", "a", "b", "stray"}} {
		id := s.post("/v1/graphs", object{"edges": [][]string{{"a", "b"}}, "nodes": nodes}).want(201).ID
		_, got, _ := strings.Cut(s.get("/v1/graphs/"+id, "Accept", "text/csv").header.Get("Graphpsd-Warning"), ": ")
		sameJSON(t, "nodes in the warning", got, want)
	}
}

func TestTableWithoutItsLineBreaks(t *testing.T) {
	s := start(t)
	asCurl := func(body string) response {
		return s.do(http.MethodPost, "/v1/graphs", []byte(body), "Content-Type", "application/x-www-form-urlencoded")
	}
	asCurl(strings.ReplaceAll(edgesFile, "\n", "")).refused(400, "format", "--data-binary")
	for body, want := range map[string]bool{"0 11 2": true, "0 1\n1 2": false, `{"edges": [[3, 4]]}`: false} {
		if got := asCurl(body).want(201).warns("single_line"); got != want {
			t.Errorf("%q: warned is %v", body, got)
		}
	}
}

func TestGraphThatWasReadBackCanBeSentAgain(t *testing.T) {
	for _, graph := range []object{
		{"edges": [][]any{{"b", "a", 0.1}}, "nodes": []string{"b", "alone", "a"}},
		{"coordinates": [][]float64{{48, -3}, {48.5, -2}, {47, -4.25}}, "knn": 1, "metric": "haversine"},
	} {
		from, to := start(t), start(t)
		want := from.get(from.post("/v1/graphs", graph).header.Get("Location")).body
		sent := to.post("/v1/graphs", string(want))
		if got := to.get(sent.header.Get("Location")).body; string(got) != string(want) ||
			len(sent.want(201).Warnings) > 0 {
			t.Errorf("got %s after %s, want %s", got, sent.body, want)
		}
	}
	start(t).post("/v1/graphs", object{"edges": [][]int{{0, 1}}, "num_nodes": 5}).refused(400, "", "isolated nodes")
}

func TestEigenvaluesAreTheFrequenciesOfAnEstimate(t *testing.T) {
	s := start(t)
	for _, domain := range []string{"spectral", "vertex"} {
		estimate := s.post("/v1/psd", object{
			"graph": generated("ring", 12), "nodes": []int{0, 1}, "covariance": [][]int{{2, 1}, {1, 2}},
			"domain": domain, "frequencies": "eigenvalues",
		}).ok()
		got := s.get("/v1/graphs/" + estimate.GraphID + "/eigenvalues").ok().Eigenvalues
		if !slices.Equal(got, estimate.Frequencies) || got[0] != 0 || got[1] != got[2] {
			t.Errorf("%s: eigenvalues %v, frequencies %v", domain, got, estimate.Frequencies)
		}
	}
}
