package handlers

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
)

type reconstructed struct {
	Nodes        []any
	Values       [][]float64
	Std          []float64
	ValueStd     [][]float64 `json:"value_std"`
	ExpectedRMSE *float64    `json:"expected_rmse"`
	Predictor    string
	Validation   struct{ RMSE, MAE, Count float64 }
}

func (r response) reconstructed() (rec reconstructed) {
	r.ok()
	if err := json.Unmarshal(r.body, &rec); err != nil {
		r.t.Fatal(err)
	}
	return rec
}

// slope returns readings of a signal that is linear along the street, at places counted in nodes.
func slope(rows int, places ...float64) (snapshots [][]float64) {
	for t := range rows {
		var row []float64
		for _, x := range places {
			row = append(row, 10*math.Sin(float64(t))+x*math.Cos(2.3*float64(t)))
		}
		snapshots = append(snapshots, row)
	}
	return snapshots
}

func TestPointsFollowTheTargetsUnderEveryPredictor(t *testing.T) {
	s := start(t)
	for name, more := range map[string]object{
		"fitted":   {"per_value_std": true},
		"spectrum": {"spectrum": object{"frequencies": []float64{0, 0.1, 1, 4}, "psd": []float64{400, 15, 0.1, 0.01}}},
		"history": {"history": object{"nodes": []int{0, 1, 2, 3, 4, 5, 6},
			"snapshots": slope(60, 0, 1, 2, 3, 4, 5, 6)}},
	} {
		more["graph"], more["nodes"], more["snapshots"] = street(), []int{0, 2, 4, 6}, slope(40, 0, 2, 4, 6)
		more["targets"] = []int{3, 0}
		without := s.post("/v1/reconstructions", more).reconstructed()
		more["points"] = object{"nodes": []any{"school", 70}, "coordinates": [][]float64{{0, 0.15}, {0, 0.45}}}
		got := s.post("/v1/reconstructions", more).reconstructed()
		sameJSON(t, name+": nodes", got.Nodes, []any{3, 0, "school", 70})
		for row, want := range slope(40, 1.5, 4.5) {
			values := got.Values[row]
			if math.Abs(values[0]-without.Values[row][0]) > 1e-9 ||
				math.Hypot(values[2]-want[0], values[3]-want[1]) > 0.3 {
				t.Fatalf("%s: %v, want %v at the targets and %v at the points", name, values, without.Values[row], want)
			}
		}
		if want := math.Hypot(got.Std[0], math.Hypot(got.Std[2], got.Std[3])) / math.Sqrt(3); got.Std[2] <= 0 ||
			math.Abs(*got.ExpectedRMSE-want) > 1e-12 {
			t.Errorf("%s: expected_rmse %g from std %v", name, *got.ExpectedRMSE, got.Std)
		}
		more["targets"] = []int{}
		sameJSON(t, name+": the points alone", s.post("/v1/reconstructions", more).reconstructed().Nodes, got.Nodes[2:])
	}
}

const (
	cornerStations = "id,lat,lon\na,48,2\nb,48.1,2\nc,48,2.1\nd,48.1,2.1\ne,48.05,2.05\n"
	cornerReadings = "a,b,c,d,e\n1,2,3,4,2\n5,3,,1,4\n2,2,7,3,\n4,1,2,6,3\n"
)

func TestPointsFromAFileReachTheCSV(t *testing.T) {
	s := start(t)
	form := map[string]string{"@graph": cornerStations, "@snapshots": cornerReadings, "targets": "e",
		"@points": "name,lat,lon\npark,48.02,2.03\nswapped,2.03,48.02\n", "per_value_std": "true"}
	if !s.upload("/v1/reconstructions", form).ok().warns("far_point") {
		t.Error("no warning of the point with latitude and longitude swapped")
	}
	table := string(s.upload("/v1/reconstructions", form, "Accept", "text/csv").body)
	if !strings.HasPrefix(table, "e,park,swapped,e_std,park_std,swapped_std\n2,") {
		t.Errorf("got %s", table)
	}
}

func TestWithheldTargetsValidate(t *testing.T) {
	got := start(t).upload("/v1/reconstructions", map[string]string{"@graph": cornerStations,
		"@snapshots": cornerReadings, "nodes": "a,b,c,d", "targets": "a,e"}).reconstructed()
	var squares, misses float64
	for row, reading := range map[int]float64{0: 2, 1: 4, 3: 3} {
		miss := math.Abs(got.Values[row][1] - reading)
		squares, misses = squares+miss*miss, misses+miss
	}
	if v := got.Validation; v.Count != 3 || math.Abs(v.RMSE-math.Sqrt(squares/3))+math.Abs(v.MAE-misses/3) > 1e-12 {
		t.Errorf("got %+v for the values %v", v, got.Values)
	}
}

func TestBadPointsAreRefused(t *testing.T) {
	s, unplaced := start(t), street()
	unplaced["coordinates"].([][]float64)[4] = nil
	here := [][]float64{{0, 0.15}}
	for _, c := range []struct {
		graph, points object
		field, says   string
	}{
		{object{"edges": street()["edges"]}, object{"coordinates": here}, "points", "no positions"},
		{unplaced, object{"coordinates": here}, "points", `have none: "4"`},
		{street(), object{"nodes": []int{5}, "coordinates": here}, "points", "already a node"},
		{street(), object{"coordinates": [][]float64{{0, 0.15, 30}}}, "points", "3 coordinates"},
		{street(), object{"coordinates": here, "metric": "euclidean"}, "points", "the graph's is haversine"},
		{street(), object{"coordinates": [][]float64{{120, 0}}}, "points.coordinates[0]", "not on the globe"},
	} {
		s.post("/v1/reconstructions", object{"graph": c.graph, "nodes": []int{0, 6}, "snapshots": slope(5, 0, 6),
			"points": c.points}).refused(400, c.field, c.says)
	}
}

func TestAFormMayGivePointsByTheirCoordinates(t *testing.T) {
	s := start(t)
	at := func(field, points string) response {
		return s.upload("/v1/reconstructions", map[string]string{
			"@graph": "id,x,y\na,0,0\nb,1,0\nc,0,1\nd,1,1\n", "@snapshots": "a,b,c\n1,2,4\n3,5,4\n0,1,2\n2,2,5\n",
			"targets": "[]", field: points,
		})
	}
	got := at("points", "-0.2, 0.7;1,0.5").ok()
	sameJSON(t, "names", got.Nodes, []string{"-0.2,0.7", "1,0.5"})
	sameJSON(t, "values", got.Values, at("@points", "x,y\n-0.2,0.7\n1,0.5\n").ok().Values)
	at("points", "1,2,3").refused(400, "points", "has 3 coordinates")
	at("points", "1.2.3,4").refused(400, "points", "is no position")
}
