package formats

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

func TestPublicGraphs(t *testing.T) {
	for _, c := range []struct {
		file, options, format                string
		nodes, edges, components, positioned int // 0 edges or components: no count is published
		warnings                             string
	}{
		{"molene/stations.csv", "", "stations", 32, 124, 1, 32, ""},
		{"molene/stations-all.csv", "", "stations", 43, 0, 0, 43, ""},
		{"aqi36/stations.csv", "", "stations", 36, 0, 0, 36, ""},
		{"de-pm10/stations.csv", "", "stations", 37, 0, 0, 37, ""},
		{"noaa-tmax/stations.csv", "", "stations", 133, 0, 0, 133, ""},
		{"hangzhou/tracks.csv", "", "edges", 80, 84, 1, 0, ""},
		{"metr-la/adjacency.csv", "", "adjacency", 207, 1313, 2, 0, "self_loops"},
		{"metr-la/locations.csv", "", "stations", 207, 0, 0, 207, ""},
		{"graphs/minnesota.csv", "", "edges", 2642, 3303, 2, 0, ""},
		{"graphs/bcspwr05.mtx", "", "matrix_market", 443, 590, 1, 0, "self_loops"},
		{"graphs/1138_bus.mtx", "weights=absolute", "matrix_market", 1138, 1458, 1, 0, "self_loops"},
		{"graphs/CA-GrQc.txt", "", "edges", 5242, 14484, 355, 0, "self_loops"},
		{"graphs/PEMS08.csv", "", "edges", 170, 274, 1, 0, "distance_as_affinity"},
		{"graphs/PEMS08.csv", "weights=distance", "edges", 170, 274, 1, 0, ""},
		{"graphs/germany50_edges.json", "", "node_link", 50, 88, 1, 50, "unused_distances"},
		{"graphs/germany50_edges.json", "weights=distance", "node_link", 50, 88, 1, 50, ""},
		{"graphs/Cogentco.graphml", "", "graphml", 197, 243, 1, 186, ""},
		{"graphs/Kdl.gml", "", "gml", 754, 895, 1, 726, ""},
		{"graphs/pems_bay_stations.csv", "", "stations", 325, 0, 0, 325, ""},
	} {
		t.Run(c.file+"?"+c.options, func(t *testing.T) {
			g, source := formatstest.MustLoad(t, testkit.Dataset(t, c.file), c.options)
			t.Log(source.Report.Description)
			if g.NumNodes() != c.nodes || c.edges > 0 && (g.NumEdges() != c.edges || g.NumComponents() != c.components) {
				t.Errorf("got %d nodes, %d edges and %d components", g.NumNodes(), g.NumEdges(), g.NumComponents())
			}
			positioned := len(slices.DeleteFunc(g.Coordinates(), func(point []float64) bool { return point == nil }))
			if source.Report.Format != c.format || positioned != c.positioned ||
				formatstest.Codes(source.Warnings) != c.warnings {
				t.Errorf("got format %s, %d positions and warnings %v", source.Report.Format, positioned, source.Warnings)
			}
		})
	}
}

func TestPublicDistancesWithoutTheirHeaderAreWarnedOf(t *testing.T) {
	_, rows, _ := strings.Cut(string(testkit.Dataset(t, "graphs/PEMS08.csv")), "\n")
	if _, source := formatstest.MustLoad(t, []byte(rows), ""); !source.Warnings.Has("distance_as_affinity") {
		t.Errorf("got %v", source.Warnings)
	}
}

func TestAdmittanceMatrixPointsToAbsolute(t *testing.T) {
	_, _, err := formatstest.LoadGraph(testkit.Dataset(t, "graphs/1138_bus.mtx"), "", text.Limits{})
	formatstest.WantFault(t, err, fault.KindInvalid, "line 16", "weights=absolute")
}

func TestPublicReadings(t *testing.T) {
	for _, c := range []struct {
		graph, file       string
		skip, times, gaps int
	}{
		{"molene/stations.csv", "molene/temperature.csv", 1, 744, 0},
		{"molene/stations-all.csv", "molene/temperature-all.csv", 1, 744, 117},
		{"metr-la/locations.csv", "metr-la/speed.csv", 0, 2016, 0},
	} {
		t.Run(c.file, func(t *testing.T) {
			g, _ := formatstest.MustLoad(t, testkit.Dataset(t, c.graph), "")
			got := testkit.Must(readings.Snapshots(context.Background(), testkit.Dataset(t, c.file),
				readings.Options{}, g, nil, text.Limits{}))
			t.Log(got.Report.Description)
			cells := testkit.DatasetTable(t, c.file)
			want := slices.Concat(testkit.Numbers(cells[1:], c.skip, len(cells[0]))...)
			gaps := 0
			same := slices.EqualFunc(got.Values.RawMatrix().Data, want, func(a, b float64) bool {
				if math.IsNaN(a) {
					gaps++
				}
				return a == b || math.IsNaN(a) && math.IsNaN(b)
			})
			if rows, columns := got.Values.Dims(); !same || rows != c.times || columns != g.NumNodes() ||
				gaps != c.gaps || len(got.Warnings) > 0 {
				t.Errorf("got %d by %d with %d gaps, same values %v, warnings %v", rows, columns, gaps, same, got.Warnings)
			}
		})
	}
}

func TestMETRLAMatrixTakesItsNamesFromAnOption(t *testing.T) {
	matrix, speeds := testkit.Dataset(t, "metr-la/adjacency.csv"), testkit.Dataset(t, "metr-la/speed.csv")
	g, _ := formatstest.MustLoad(t, matrix, "")
	_, err := readings.Snapshots(context.Background(), speeds, readings.Options{}, g, nil, text.Limits{})
	formatstest.WantFault(t, err, fault.KindInvalid, "line 1", "graph.nodes")

	header, _, _ := strings.Cut(string(speeds), "\n")
	g, _ = formatstest.MustLoad(t, matrix, "nodes="+header)
	table := testkit.Must(readings.Snapshots(context.Background(), speeds, readings.Options{}, g, nil, text.Limits{}))
	for i, name := range table.Nodes {
		if name != g.Name(i) {
			t.Fatalf("column %d is %s, but row %[1]d is %[3]s", i, name, g.Name(i))
		}
	}
	if start := g.Adjacency().Start; len(table.Nodes) != 207 || start[26] != start[27] {
		t.Errorf("got %d columns, and row 26 has %d edges", len(table.Nodes), start[27]-start[26])
	}
}
