package handlers

import (
	"encoding/json"
	"testing"

	"graphpsd/internal/testkit"
)

// annotations returns the positions and the display names of a stored graph.
func (s *service) annotations(id string) []any {
	var detail struct {
		Coordinates  [][]float64
		DisplayNames []string `json:"display_names"`
	}
	testkit.NoError(s.t, json.Unmarshal(s.get("/v1/graphs/"+id).body, &detail))
	return []any{detail.Coordinates, detail.DisplayNames}
}

func TestKnownGraphGainsPositionsAndDisplayNames(t *testing.T) {
	s, edges := start(t), [][]string{{"a", "b"}}
	id := s.post("/v1/graphs", object{"edges": edges}).want(201).ID
	s.upload("/v1/graphs", map[string]string{"graph": id, "positions": "id,lat,lon\nb,60,11\na,61,10\nc,0,0\n"}).ok()
	sameJSON(t, "placed", s.annotations(id), []any{[][]int{{61, 10}, {60, 11}}, nil})

	s.post("/v1/graphs", object{"edges": edges, "display_names": []string{"Alder", ""}}).ok()
	sameJSON(t, "named", s.annotations(id), []any{[][]int{{61, 10}, {60, 11}}, []string{"Alder", ""}})

	s.upload("/v1/graphs", map[string]string{"graph": "a,b\n", "positions": "p;1;2\nb;3;4\n",
		"positions.x_column": "2", "positions.y_column": "3"}).ok()
	s.post("/v1/graphs", json.RawMessage(s.get("/v1/graphs/"+id).body)).ok()
	sameJSON(t, "moved", s.annotations(id), []any{[][]int{nil, {3, 4}}, []string{"Alder", ""}})

	s.post("/v1/graphs", object{"edges": edges, "display_names": []string{"x"}}).refused(400, "display_names", "2 nodes")
	s.upload("/v1/graphs", map[string]string{"graph": id, "positions": "id,x,y\np,1,2\n"}).
		refused(400, "positions.id_column", "no station is a node")
	s.upload("/v1/graphs", map[string]string{"graph": id, "positions": "id,x,y\na,1,2\n", "positions.knn": "2"}).
		refused(400, "positions.knn", "unknown option")
}

func TestPositionsInJSONPlaceAnInlineGraph(t *testing.T) {
	s := start(t)
	id := s.post("/v1/samplers", object{"k": 2, "graph": object{"edges": [][]string{{"a", "b"}}},
		"positions": object{"nodes": []string{"b", "a"}, "coordinates": [][]int{{1, 2}, {3, 4}}}}).ok().GraphID
	sameJSON(t, "cached", s.annotations(id), []any{[][]int{{3, 4}, {1, 2}}, nil})
}

func TestMETRLALocationsNameAndPlaceItsMatrix(t *testing.T) {
	s := start(t)
	g := s.upload("/v1/graphs", map[string]string{"graph": string(testkit.Dataset(t, "metr-la/adjacency.csv")),
		"positions": string(testkit.Dataset(t, "metr-la/locations.csv"))}).want(201)
	detail := s.get("/v1/graphs/" + g.ID).ok()
	sameJSON(t, "second sensor", []any{g.NumEdges, detail.Nodes[1], detail.Coordinates[1]},
		[]any{1313, 767541, []float64{34.11621, -118.23799}})
}

// pathAt returns a path of six nodes. With a spacing they stand on a line, in two groups that far apart.
func pathAt(spacing float64) object {
	g := object{"edges": [][]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}}}
	if spacing > 0 {
		g["coordinates"] = [][]float64{{0, 0}, {1, 0}, {spacing, 0}, {spacing + 1, 0}, {spacing + 2, 0}, {spacing + 3, 0}}
	}
	return g
}

func TestAnAnswerDoesNotDependOnWhatOthersLeftInTheCache(t *testing.T) {
	s := start(t)
	design := func(g object) answer {
		return s.post("/v1/samplers", object{"graph": g, "k": 2, "criterion": "reconstruction"}).ok()
	}
	bare := design(pathAt(0))
	byID := object{"id": bare.GraphID}
	near, far := design(pathAt(2)), design(pathAt(30))
	if bare.Objective == near.Objective || near.Objective == far.Objective || bare.Objective == far.Objective {
		t.Fatalf("the positions should matter: %v, %v, %v", bare.Objective, near.Objective, far.Objective)
	}
	for _, spacing := range []float64{2, 30, 0} {
		design(pathAt(spacing))
		if got := design(byID); got.Objective != bare.Objective || !got.warns("positions_not_used") {
			t.Errorf("after a request with the spacing %g, the id gives %v, and the edges %v; warnings %v",
				spacing, got.Objective, bare.Objective, got.Warnings)
		}
	}
	if s.post("/v1/samplers", object{"graph": byID, "k": 2}).ok().warns("positions_not_used") {
		t.Error("logdet uses no positions, so it should miss none")
	}
	placed := s.post("/v1/samplers", object{"graph": byID, "k": 2, "criterion": "reconstruction",
		"positions": object{"nodes": []int{0, 1, 2, 3, 4, 5}, "coordinates": pathAt(2)["coordinates"]}}).ok()
	if placed.Objective != near.Objective || placed.warns("positions_not_used") {
		t.Errorf("positions beside the id give %v, want %v; warnings %v", placed.Objective, near.Objective, placed.Warnings)
	}

	s.post("/v1/graphs", pathAt(2)).want(201)
	sameJSON(t, "inline beside a registered copy, and then by id",
		[]float64{design(pathAt(30)).Objective, design(pathAt(0)).Objective, design(byID).Objective},
		[]float64{far.Objective, bare.Objective, near.Objective})
}

func TestPreviewsShowWhatWasSentAndKeepNothing(t *testing.T) {
	s := start(t)
	s.post("/v1/graphs", pathAt(2)).want(201)
	var preview struct {
		Graph   struct{ Coordinates [][]float64 }
		History struct{ Snapshots [][]*float64 }
	}
	for _, spacing := range []float64{30, 0} {
		testkit.NoError(t, json.Unmarshal(s.post("/v1/previews/graph", pathAt(spacing)).body, &preview))
		sameJSON(t, "the positions", preview.Graph.Coordinates, pathAt(spacing)["coordinates"])
	}
	s.post("/v1/previews/graph", generated("ring", 4)).ok()
	got := s.upload("/v1/previews/history", map[string]string{"snapshots": "b;a\n1,5;2\n3;NA\n5;6\n7;8\n"})
	sameJSON(t, "the files", got.ok().Files, []object{{"Field": "snapshots", "Format": "wide"}})
	testkit.NoError(t, json.Unmarshal(got.body, &preview))
	sameJSON(t, "the readings", preview.History.Snapshots, [][]any{{2, 1.5}, {nil, 3}, {6, 5}, {8, 7}})
	if kept := string(s.get("/v1/histories").body); len(s.get("/v1/graphs").ok().Graphs) != 1 || kept != "{\"histories\":[]}\n" {
		t.Errorf("a preview was kept: %s", kept)
	}
}

func TestADisplayNameMayStandForItsNode(t *testing.T) {
	s := start(t)
	const stations = "id,name,x,y\n1,Brest,0,0\n2,Twin,1,0\n3,Twin,0,2\n4,1,3,3\n"
	got := s.upload("/v1/samplers", map[string]string{"graph": stations, "graph.id_column": "id", "include": "brest,4"}).ok()
	sameJSON(t, "included", got.Nodes, []int{1, 4})
	s.upload("/v1/samplers", map[string]string{"graph": stations, "include": "Twin"}).refused(400, "include", "only one node")
	s.upload("/v1/samplers", map[string]string{"graph": stations, "include": "Brest,1"}).refused(400, "include", "twice")
	got = s.upload("/v1/reconstructions", map[string]string{"graph": stations, "nodes": "Brest,2", "targets": "Brest",
		"snapshots": "time,2,1,3\n2024-01-01,1,2.5,9\n", "spectrum": "frequency,psd\n0,2\n9,1\n"}).ok()
	testkit.Close(t, "Brest's own reading", got.Values[0], []float64{2.5}, 1e-6)
}

func TestAHistoryOnAnotherGraphTakesThatRequestsDisplayNames(t *testing.T) {
	s := start(t)
	id := s.upload("/v1/histories", map[string]string{
		"snapshots": "a,b,c,z\n1,2,3,1\n2,2,4,5\n4,5,5,2\n3,3,4,1\n0,1,2,7\n"}).want(201).ID
	for want, names := range map[string][]string{"a": {"Alder", "", ""}, "c": {"", "", "Alder"}} {
		got := s.post("/v1/samplers", object{"history": object{"id": id}, "include": []string{"Alder"},
			"graph": object{"edges": [][]string{{"a", "b"}, {"b", "c"}}, "display_names": names}}).ok()
		sameJSON(t, "Alder", got.Nodes, []string{want})
	}
}
