package graph

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/testkit"
)

func euclidean(a, b []float64) float64 {
	sum := 0.0 // exact for small integers, so that their ties are ties
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return math.Sqrt(sum)
}

func haversine(a, b []float64) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((a[0]-b[0])*radians/2), math.Sin((a[1]-b[1])*radians/2)
	return 2 * math.Asin(math.Sqrt(north*north+math.Cos(a[0]*radians)*math.Cos(b[0]*radians)*east*east))
}

// bruteForce returns the N² weights of the nearest-neighbour graph. The earlier node wins a tie.
func bruteForce(points [][]float64, k int, distance func(a, b []float64) float64) []float64 {
	n, total := len(points), 0.0
	var chosen []edge
	for i := range n {
		var others []edge
		for j := range n {
			if j != i {
				others = append(others, edge{i, j, distance(points[i], points[j])})
			}
		}
		slices.SortStableFunc(others, func(a, b edge) int { return cmp.Compare(a.weight, b.weight) })
		chosen = append(chosen, others[:k]...)
	}
	for _, e := range chosen {
		total += e.weight
	}
	weights, scale := make([]float64, n*n), cmp.Or(total/float64(n*k), 1)
	for _, e := range chosen {
		w := math.Exp(-e.weight * e.weight / (scale * scale))
		weights[e.from*n+e.to], weights[e.to*n+e.from] = w, w
	}
	return weights
}

func drawPoints(n, dim int, coordinate func() float64) [][]float64 {
	points := make([][]float64, n)
	for i := range n * dim {
		points[i/dim] = append(points[i/dim], coordinate())
	}
	return points
}

func TestNeighboursMatchBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, coordinate := range map[string]func() float64{
		"scattered":  random.NormFloat64,
		"ties":       func() float64 { return float64(random.IntN(20)) },
		"duplicates": func() float64 { return float64(random.IntN(3)) },
		"one place":  func() float64 { return 0 },
	} {
		for _, size := range [][2]int{{2, 1}, {leafSize, 6}, {leafSize + 1, leafSize}, {97, 1}, {97, 30}, {260, 6}} {
			for _, dim := range []int{1, 2, 3, 9} {
				points, k := drawPoints(size[0], dim, coordinate), size[1]
				testkit.Close(t, name, weightsOf(built(&Spec{Coordinates: points, KNN: k})),
					bruteForce(points, k, euclidean), 1e-13)
			}
		}
	}
}

func TestHaversineMatchesBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for name, point := range map[string]func() []float64{
		"globe": func() []float64 { return []float64{180*random.Float64() - 90, 360*random.Float64() - 180} },
		"pole":  func() []float64 { return []float64{90 - random.Float64(), 360 * random.Float64()} },
		"date line": func() []float64 {
			return []float64{random.Float64(), math.Remainder(179.5+random.Float64(), 360)}
		},
		"one field": func() []float64 { return []float64{48 + random.Float64()/1000, -4 + random.Float64()/1000} },
	} {
		points := make([][]float64, 150)
		for i := range points {
			points[i] = point()
		}
		testkit.Close(t, name, weightsOf(built(&Spec{Coordinates: points, Metric: Haversine})),
			bruteForce(points, 6, haversine), 1e-8)
	}
}

func TestMolene(t *testing.T) {
	points := testkit.Numbers(testkit.DatasetTable(t, "molene/stations.csv")[1:], 2, 4)
	g := built(&Spec{Coordinates: points, Metric: Haversine})
	if g.NumEdges() != 124 || g.NumComponents() != 1 {
		t.Errorf("got %d edges in %d components, want 124 in 1", g.NumEdges(), g.NumComponents())
	}
	testkit.Close(t, "weights", weightsOf(g), bruteForce(points, 6, haversine), 1e-12)
	testkit.Close(t, "total weight, against NumPy", []float64{floats.Sum(weightsOf(g))},
		[]float64{88.59177702311226}, 1e-12)
}

// On a lattice most choices are ties, which the rounding of a new unit must not break.
func TestNeighboursDoNotDependOnTheUnit(t *testing.T) {
	lattice := func(unit, origin float64) []float64 {
		var points [][]float64
		for i := range 144 {
			points = append(points, []float64{origin + unit*float64(i%12), origin + unit*float64(i/12)})
		}
		return weightsOf(built(&Spec{Coordinates: points}))
	}
	for _, unit := range []float64{1e-300, 1e-9, 0.1, 1e9, 1e300} {
		testkit.Close(t, "weights", lattice(unit, -7*unit), lattice(1, 0), 1e-13)
	}
}

func TestNeighboursDoNotDependOnTheThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	alone := built(generator(sensor, 40_000))
	runtime.GOMAXPROCS(5)
	if built(generator(sensor, 40_000)).ID() != alone.ID() {
		t.Error("the graphs differ")
	}
}

func TestDoubtfulCoordinatesAreReported(t *testing.T) {
	expect(t, &Spec{Coordinates: [][]float64{{0}, {1}, {3}}, Weights: Unweighted},
		"0 1 2: 0 1 1, 0 2 1, 1 2 1", "few_nodes")
	expect(t, &Spec{Coordinates: [][]float64{{2}, {2}, {2}}, KNN: 1}, "0 1 2: 0 1 1, 0 2 1", "coincident_nodes")
	g, warnings, err := Build(t.Context(),
		&Spec{Coordinates: append(built(generator(sensor, 99)).Coordinates(), []float64{-9999, -9999})})
	if cols, _ := testkit.Must(g, err).Adjacency().Row(99); len(cols) != 0 || !warnings.Has("distant_edges") {
		t.Errorf("the stray node has the neighbours %v, with the warnings %v", cols, warnings)
	}
}
