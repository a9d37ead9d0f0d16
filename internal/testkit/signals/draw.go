package signals

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
)

// WithGaps returns a copy of the snapshots that lacks a seeded share of the readings.
func WithGaps(snapshots *mat.Dense, share float64) *mat.Dense {
	random, gapped := rand.New(rand.NewPCG(2, 2)), mat.DenseCopyOf(snapshots)
	for i := range dense.Entries(gapped) {
		if random.Float64() < share {
			dense.Entries(gapped)[i] = math.NaN()
		}
	}
	return gapped
}

// Normals returns standard normal values from a SplitMix64 counter, which testdata/make_reference.py can draw too.
func Normals(seed uint64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		x := (uint64(i+1) + seed<<32) * 0x9e3779b97f4a7c15
		x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		values[i] = math.Sqrt2 * math.Erfinv((float64(x>>12)+0.5)/(1<<51)-1)
	}
	return values
}

// Draw returns seeded Gaussian snapshots with the covariance.
func Draw(cov *mat.Dense, count int, seed uint64) *mat.Dense {
	return dense.Product(mat.NewDense(count, dense.NumRows(cov), Normals(seed, count*dense.NumRows(cov))),
		dense.RidgedCholesky(cov, 0).T())
}

// Observe returns seeded snapshots of a signal with the spectrum p.
func (n Network) Observe(p []float64, nodes []int, count int, seed uint64) sample.Data {
	return sample.Data{Nodes: nodes, Snapshots: Draw(n.Covariance(p, nodes), count, seed)}
}

// SomeNodes returns k seeded nodes of n.
func SomeNodes(n, k int) []int { return rand.New(rand.NewPCG(7, 7)).Perm(n)[:k] }

// Bump is a Gaussian curve of height 1.
func Bump(x, centre, width float64) float64 {
	return math.Exp(-(x - centre) * (x - centre) / (width * width))
}

// LowPass is a spectrum over the roughness that falls by 26 dB.
func LowPass(x float64) float64 { return math.Exp(-6 * x) }

// Shapes are spectra over the roughness, as in testdata/make_reference.py.
var Shapes = []struct {
	Name string
	At   func(x float64) float64
}{
	{"low-pass", LowPass},
	{"band-pass", func(x float64) float64 { return 0.01 + Bump(x, 0.5, 0.15) }},
	{"high-pass", func(x float64) float64 { return LowPass(1 - x) }},
	{"two-peak", func(x float64) float64 { return 0.02 + Bump(x, 0.2, 0.1) + 0.7*Bump(x, 0.7, 0.1) }},
	{"white", func(float64) float64 { return 1 }},
}

// Simulate returns snapshots of a low-pass signal at k nodes, and their neighbours as targets.
func (n Network) Simulate(t testing.TB, k, count int) (sample.Data, []int) {
	d, targets := sample.Data{Nodes: SomeNodes(n.Graph.NumNodes(), k)}, []int{}
	d.Snapshots = n.LowPassSignals(t, d.Nodes, count)
	for _, node := range d.Nodes {
		neighbours, _ := n.Graph.Adjacency().Row(node)
		targets = append(targets, int(neighbours[0]))
	}
	return d, targets
}

// LowPassSignals returns the nodes' columns of one seeded table of snapshots.
func (n Network) LowPassSignals(t testing.TB, nodes []int, count int) *mat.Dense {
	top := n.Vertex.Interval[1]
	filter := []float64{1.1, -2 / top, 1 / top / top}
	return testkit.Must(model.Simulate(t.Context(), n.Vertex,
		model.Simulation{Filter: filter, NumSnapshots: count, Nodes: nodes})).Snapshots
}

// Cubic is a low-pass spectrum over the roughness that a polynomial holds exactly.
func Cubic(x float64) float64 { return 0.1 + (1-x)*(1-x)*(1-x) }

// Small returns a small network, a spectrum, and snapshots of 16 nodes, named "n0" and so on.
func Small(count int) (Network, []float64, sample.Data) {
	n := NewNetwork(graphtest.Generate("sensor", 24, 1), graph.Laplacian)
	p := n.Spectrum(Cubic)
	d := n.Observe(p, linalg.Sequence(16), count, 1)
	d.Name = func(node int) string { return "n" + strconv.Itoa(node) }
	return n, p, d
}

// Changed returns the data with each reading passed through change.
func Changed(d sample.Data, change func(t, i int, value float64) float64) sample.Data {
	snapshots := &mat.Dense{}
	snapshots.Apply(change, d.Snapshots)
	d.Snapshots = snapshots
	return d
}

// Pair returns a matrix of two columns.
func Pair(values ...float64) *mat.Dense { return mat.NewDense(len(values)/2, 2, values) }

// Faults returns copies of the data whose last sensor is faulty, by the code of the warning that should name it.
func Faults(d sample.Data) map[string]sample.Data {
	faulty := func(reading func(t int) float64) sample.Data {
		return Changed(d, func(t, i int, value float64) float64 {
			if i == len(d.Nodes)-1 {
				return reading(t)
			}
			return value
		})
	}
	return map[string]sample.Data{
		"stuck_sensor":     faulty(func(int) float64 { return 21.3 }),
		"empty_sensor":     faulty(func(int) float64 { return math.NaN() }),
		"duplicate_sensor": faulty(func(t int) float64 { return d.Snapshots.At(t, 3) }),
	}
}
