package signals

import (
	_ "embed"
	"encoding/json"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
)

//go:embed testdata/reference.json
var referenceJSON []byte

// Reference holds what testdata/make_reference.py wrote.
var Reference = func() (r struct {
	Trials   int
	Designs  map[string][]int           // greedy picks, by graph
	SmoothDB map[string]map[int]float64 `json:"smooth_db"` // by shape and K
}) {
	err := json.Unmarshal(referenceJSON, &r)
	return testkit.Must(r, err)
}()

// A Dataset is a real network with the readings of all its nodes.
type Dataset struct {
	Network
	readings *mat.Dense
}

// Molene returns the Breton weather stations: the 32 without gaps, or with "-all" the 43.
func Molene(t *testing.T, suffix string, shift graph.Shift) Dataset {
	stations := testkit.Numbers(testkit.DatasetTable(t, "molene/stations"+suffix+".csv")[1:], 2, 4)
	readings := testkit.Numbers(testkit.DatasetTable(t, "molene/temperature"+suffix+".csv")[1:], 1, 1+len(stations))
	return Dataset{NewNetwork(graphtest.Build(&graph.Spec{Coordinates: stations, Metric: graph.Haversine}), shift),
		testkit.Dense(readings)}
}

func metrLA(t *testing.T, shift graph.Shift) Dataset {
	adjacency := testkit.Numbers(testkit.DatasetTable(t, "metr-la/adjacency.csv"), 0, 207)
	readings := testkit.Numbers(testkit.DatasetTable(t, "metr-la/speed.csv")[1:], 0, 207)
	return Dataset{NewNetwork(graphtest.Build(&graph.Spec{Adjacency: adjacency}), shift), testkit.Dense(readings)}
}

// RealData returns the data sets without gaps, by name.
func RealData(t *testing.T, shift graph.Shift) map[string]Dataset {
	return map[string]Dataset{"molene": Molene(t, "", shift), "metr-la": metrLA(t, shift)}
}

// Half returns the first (0) or second (1) half of the readings at the nodes.
func (ds Dataset) Half(which int, nodes []int) sample.Data {
	rows := dense.NumRows(ds.readings) / 2
	return sample.Data{Nodes: nodes,
		Snapshots: dense.PickColumns(dense.RowRange(ds.readings, which*rows, (which+1)*rows), nodes)}
}

// NewDataset returns a graph under the Laplacian, with its readings.
func NewDataset(g *graph.Graph, readings [][]float64) Dataset {
	return Dataset{NewNetwork(g, graph.Laplacian), testkit.Dense(readings)}
}
