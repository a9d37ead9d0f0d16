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
