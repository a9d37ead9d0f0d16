package criterion

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

var compare = flag.Bool("compare", false, "print the tables of docs/samplers.md")

// contenders are the columns of the tables for the default estimators. The last is given no positions.
var contenders = []request{
	{Criterion: "random"}, {Criterion: "logdet"}, {Criterion: "frame_potential"}, {Criterion: "smooth"},
	{Criterion: "reconstruction"}, {Criterion: "reconstruction"},
}

// compete returns contender i's set.
func compete(i int, m, withoutPositions model.Model, k int, seed uint64) []int {
	o := contenders[i]
	if o.K, o.Seed = k, seed; i == len(contenders)-1 {
		m = withoutPositions
	}
	return design(m, o).Nodes
}

// report collects each row's samples for each contender.
type report struct {
	columns []request
	rows    []string
	samples map[string][][]float64
}

func (t *report) record(row string, column int, value float64) {
	if t.samples[row] == nil {
		t.rows, t.samples[row] = append(t.rows, row), make([][]float64, len(t.columns))
	}
	t.samples[row][column] = append(t.samples[row][column], value)
}

func (t *report) String() string {
	var text strings.Builder
	text.WriteString("| Median of |")
	for _, o := range t.columns {
		fmt.Fprintf(&text, " `%s`%s |", o.Criterion, map[bool]string{true: " refined"}[o.Refine])
	}
	text.WriteString("\n|---|" + strings.Repeat("--:|", len(t.columns)))
	for _, row := range t.rows {
		fmt.Fprintf(&text, "\n| %s |", row)
		for _, values := range t.samples[row] {
			slices.Sort(values)
			fmt.Fprintf(&text, " %.3g |", values[len(values)/2])
		}
	}
	return text.String()
}

// spectrumError is 10 log₁₀ of ‖p̂ − p‖² / ‖p‖², and +Inf if the method has no answer. Least squares may give
// negative powers, so it has no log error.
func spectrumError(m model.Model, method string, draw *model.Signals, nodes []int) float64 {
	truth := draw.Spectrum
	o := psd.Options{Method: method}
	if _, ok := m.(*model.Vertex); ok {
		o.Frequencies = truth.Frequencies
	}
	estimate, err := psd.Estimate(background, m, sample.Data{Nodes: nodes,
		Snapshots: columns(draw.Snapshots, nodes)}, o)
	if err != nil {
		if testkit.Must(model.Diagnose(background, m, nodes)).Identifiable() {
			panic(err)
		}
		return math.Inf(1)
	}
	return 20 * math.Log10(floats.Distance(estimate.PSD, truth.PSD, 2)/floats.Norm(truth.PSD, 2))
}

// logError is the root mean square of ln(p̂ / p).
func logError(got, want []float64) float64 {
	var squares float64
	for n := range want {
		squares += math.Pow(math.Log(got[n]/want[n]), 2)
	}
	return math.Sqrt(squares / float64(len(want)))
}

func smoothSpectrum(m model.Model, readings *mat.Dense, nodes []int) []float64 {
	data := sample.Data{Nodes: nodes, Snapshots: columns(readings, nodes)}
	return testkit.Must(psd.Estimate(background, m, data, psd.Options{})).PSD
}

// signalError is the root mean squared error at the other nodes, with a covariance fitted to the readings.
func signalError(m model.Model, readings *mat.Dense, nodes []int) float64 {
	others := allBut(m.NumNodes(), nodes)
	got := testkit.Must(kriging.Reconstruct(background, m,
		sample.Data{Nodes: nodes, Snapshots: columns(readings, nodes)},
		kriging.Options{Targets: others})).Values
	got.Sub(got, columns(readings, others))
	errors := slices.DeleteFunc(dense.Entries(got), math.IsNaN)
	return floats.Norm(errors, 2) / math.Sqrt(float64(len(errors)))
}

func (t *report) simulated(seed uint64) {
	g := graphtest.Generate("sensor", 100, seed)
	m, bare := spectral(g), spectral(unplaced(g))
	var draws []*model.Signals
	for _, shape := range signals.Shapes[:4] {
		spectrum := curve(m.Eigen.Values, func(f float64) float64 { return shape.At(f / m.Range()[1]) })
		draws = append(draws, testkit.Must(model.Simulate(background, m,
			model.Simulation{Spectrum: spectrum, NumSnapshots: 1000, Seed: seed})))
	}
	for i := range contenders {
		few, more := compete(i, m, bare, 10, seed), compete(i, m, bare, 20, seed)
		for j, draw := range draws {
			t.record("`smooth`, log error, "+signals.Shapes[j].Name, i,
				logError(smoothSpectrum(m, draw.Snapshots, few), draw.Spectrum.PSD))
		}
		t.record("Signal, RMSE", i, signalError(m, draws[0].Snapshots, more))
	}
}

// forLeastSquares are the columns of the table of least squares.
var forLeastSquares = []request{
	{Criterion: "random"}, {Criterion: "logdet"}, {Criterion: "logdet", Refine: true},
	{Criterion: "min_eigenvalue"}, {Criterion: "frame_potential"},
}

func (t *report) leastSquares(seed uint64) {
	g := graphtest.Generate("sensor", 100, seed)
	m := spectral(g)
	spectrum := curve(m.Eigen.Values, func(f float64) float64 { return signals.LowPass(f / m.Range()[1]) })
	draw := testkit.Must(model.Simulate(background, m,
		model.Simulation{Spectrum: spectrum, NumSnapshots: 1000, Seed: seed}))
	for _, m := range []model.Model{m, vertex(g, 12)} {
		for i, o := range forLeastSquares {
			o.K, o.Seed = 20, seed
			domain := cmp.Or(m.Spec().Domain, model.SpectralDomain)
			t.record(string(domain), i, spectrumError(m, "ls", draw, design(m, o).Nodes))
		}
	}
}

// measured records each design's errors over the median of random sets, with 15%, 25% and 35% of the nodes.
// The spectrum is held against that from all nodes.
func (t *report) measured(name string, g *graph.Graph, readings *mat.Dense) {
	m, bare, n := spectral(g), spectral(unplaced(g)), g.NumNodes()
	whole := smoothSpectrum(m, readings, linalg.Sequence(n))
	errorOf := []func([]int) float64{
		func(nodes []int) float64 { return signalError(m, readings, nodes) },
		func(nodes []int) float64 { return logError(smoothSpectrum(m, readings, nodes), whole) },
	}
	for percent := 15; percent <= 35; percent += 10 {
		k, sets := (n*percent+50)/100, [][]int(nil)
		for i := range contenders {
			sets = append(sets, compete(i, m, bare, k, 0))
		}
		for j, row := range []string{", RMSE", ", log error"} {
			random := make([]float64, trials)
			for seed := range random {
				random[seed] = errorOf[j](rand.New(rand.NewPCG(uint64(seed), 0)).Perm(n)[:k])
			}
			t.record(name+row, 0, 1)
			for i := 1; i < len(sets); i++ {
				t.record(name+row, i, errorOf[j](sets[i])/dense.Median(random))
			}
		}
	}
}

// network returns a public network with its positions, and up to 200 evenly spaced rows of its readings.
func network(t *testing.T, name, file string) (*graph.Graph, *mat.Dense) {
	const maxRows = 200
	table, spec, places := testkit.DatasetTable(t, name+"/"+file), &graph.Spec{Metric: graph.Haversine}, "/stations.csv"
	if name == "metr-la" {
		spec.Adjacency = testkit.Numbers(testkit.DatasetTable(t, name+"/adjacency.csv"), 0, 207)
		places = "/locations.csv"
	}
	stations := testkit.DatasetTable(t, name+places)
	at := slices.IndexFunc(stations[0], func(heading string) bool { return strings.HasPrefix(heading, "lat") })
	spec.Coordinates = testkit.Numbers(stations[1:], at, at+2)
	first := len(table[0]) - len(spec.Coordinates)
	for i, station := range stations[1:] {
		if !slices.Contains(station, table[0][first+i]) {
			t.Fatalf("%s: column %d is not station %v", name, i, station)
		}
	}
	var rows [][]float64
	for i, row := range testkit.Numbers(table[1:], first, len(table[0])) {
		if i%(len(table)/maxRows+1) == 0 && 2*floats.Count(math.IsNaN, row) < len(row) {
			rows = append(rows, row)
		}
	}
	return graphtest.Build(spec), testkit.Dense(rows)
}

const trials = 11

func TestComparison(t *testing.T) {
	if !*compare {
		t.Skip("give -compare to print the tables")
	}
	t.Run("simulated", func(*testing.T) {
		results := &report{columns: contenders, samples: map[string][][]float64{}}
		for seed := range uint64(trials) {
			results.simulated(seed)
		}
		fmt.Println(results)
	})
	t.Run("ls", func(*testing.T) {
		const graphs = 21
		results := &report{columns: forLeastSquares, samples: map[string][][]float64{}}
		for seed := range uint64(graphs) {
			results.leastSquares(seed)
		}
		fmt.Println(results)
	})
	t.Run("real", func(t *testing.T) {
		results := &report{columns: contenders, samples: map[string][][]float64{}}
		for _, path := range []string{
			"molene/temperature.csv", "aqi36/pm25.csv", "noaa-tmax/tmax.csv", "de-pm10/pm10.csv", "metr-la/speed.csv",
		} {
			name, file, _ := strings.Cut(path, "/")
			g, readings := network(t, name, file)
			results.measured(name, g, readings)
		}
		fmt.Println(results)
	})
}
