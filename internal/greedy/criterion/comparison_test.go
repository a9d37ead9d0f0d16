package criterion

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/kriging"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
)

var compare = flag.Bool("compare", false, "print the table of docs/samplers.md")

// contenders are the table's columns.
var contenders = []request{
	{Criterion: "random"}, {Criterion: "logdet"}, {Criterion: "logdet", Refine: true},
	{Criterion: "min_eigenvalue"}, {Criterion: "frame_potential"}, {Criterion: "reconstruction"},
}

// report collects each row's samples for each contender.
type report struct {
	rows    []string
	samples map[string][][]float64
}

func (t *report) record(row string, column int, value float64) {
	if t.samples[row] == nil {
		t.rows, t.samples[row] = append(t.rows, row), make([][]float64, len(contenders))
	}
	t.samples[row][column] = append(t.samples[row][column], value)
}

func (t *report) String() string {
	var text strings.Builder
	text.WriteString("| Median of |")
	for _, o := range contenders {
		fmt.Fprintf(&text, " `%s`%s |", o.Criterion, map[bool]string{true: " refined"}[o.Refine])
	}
	text.WriteString("\n|---|" + strings.Repeat("--:|", len(contenders)))
	for _, row := range t.rows {
		fmt.Fprintf(&text, "\n| %s |", row)
		for _, values := range t.samples[row] {
			slices.Sort(values)
			digits := 3
			if strings.Contains(row, "log det") {
				digits = 4
			}
			fmt.Fprintf(&text, " %.*g |", digits, values[len(values)/2])
		}
	}
	return text.String()
}

// spectrumError is 10 log₁₀ of ‖p̂ − p‖² / ‖p‖², and +Inf if the method has no answer.
func spectrumError(m model.Model, method string, signals *model.Signals, nodes []int) float64 {
	truth := signals.Spectrum
	o := psd.Options{Method: method}
	if _, ok := m.(*model.Vertex); ok {
		o.Frequencies = truth.Frequencies
	}
	estimate, err := psd.Estimate(background, m, sample.Data{Nodes: nodes,
		Snapshots: columns(signals.Snapshots, nodes)}, o)
	if err != nil {
		if testkit.Must(model.Diagnose(background, m, nodes)).Identifiable() {
			panic(err)
		}
		return math.Inf(1)
	}
	return 20 * math.Log10(floats.Distance(estimate.PSD, truth.PSD, 2)/floats.Norm(truth.PSD, 2))
}

// signalError is the root mean squared error at the other nodes, with a spectrum fitted to the readings.
func signalError(g *graph.Graph, m model.Model, signals *mat.Dense, nodes []int) float64 {
	others := allBut(g.NumNodes(), nodes)
	got := testkit.Must(kriging.Reconstruct(background, m,
		sample.Data{Nodes: nodes, Snapshots: columns(signals, nodes)},
		kriging.Options{Targets: others})).Values
	got.Sub(got, columns(signals, others))
	rows, _ := got.Dims()
	return mat.Norm(got, 2) / math.Sqrt(float64(rows*len(others)))
}

func (t *report) simulated(seed uint64) {
	g := graphtest.Generate("sensor", 100, seed)
	m, v := spectral(g), vertex(g, 12)
	top := slices.Max(m.Eigen.Values)
	spectrum := curve(m.Eigen.Values, func(f float64) float64 { return math.Exp(-6 * f / top) })
	signals := testkit.Must(model.Simulate(background, m,
		model.Simulation{Spectrum: spectrum, NumSnapshots: 1000, Seed: seed}))
	for i, o := range contenders {
		o.K, o.Seed = 20, seed
		r := design(m, o)
		t.record("log det(I + T/ε) ↑", i, plainLogDet(m, defaultEpsilon)(r.Nodes))
		t.record("λ_min(T) ↑", i, plainLeastEigenvalue(m)(r.Nodes))
		t.record("frame potential", i, 1/plainEffectiveRank(m)(r.Nodes))
		t.record("`ls` error, dB", i, spectrumError(m, "ls", signals, r.Nodes))
		t.record("`ls` error, vertex domain, dB", i, spectrumError(v, "ls", signals, design(v, o).Nodes))
		t.record("`smooth` error, dB", i, spectrumError(m, "smooth", signals, r.Nodes))
		t.record("signal RMSE", i, signalError(g, m, signals.Snapshots, r.Nodes))
	}
}

func (t *report) measured(row string, g *graph.Graph, readings [][]float64, k int) {
	m, signals := spectral(g), testkit.Dense(readings)
	for i, o := range contenders {
		for o.K = k; o.Seed == 0 || o.Criterion == "random" && o.Seed < trials; o.Seed++ {
			t.record(row, i, signalError(g, m, signals, design(m, o).Nodes))
		}
	}
}

const trials = 21

func TestComparison(t *testing.T) {
	if !*compare {
		t.Skip("give -compare to print the table")
	}
	temperatures, speeds := testkit.DatasetTable(t, "molene/temperature.csv"),
		testkit.DatasetTable(t, "metr-la/speed.csv")
	roads := graphtest.Build(&graph.Spec{Adjacency: testkit.Numbers(testkit.DatasetTable(t, "metr-la/adjacency.csv"),
		0, 207)})
	stations := molene(t)
	for i, name := range temperatures[0][1:] {
		if name != stations.Name(i) {
			t.Fatalf("column %d is %s, not %s", i, name, stations.Name(i))
		}
	}
	results := &report{samples: map[string][][]float64{}}
	for seed := range uint64(trials) {
		results.simulated(seed)
	}
	results.measured("Molène RMSE, kelvin (12 of 32)", stations, testkit.Numbers(temperatures[1:], 1, 33), 12)
	results.measured("METR-LA RMSE, mph (40 of 207)", roads, testkit.Numbers(speeds[1:], 0, 207), 40)
	fmt.Println(results)
}
