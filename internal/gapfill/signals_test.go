package gapfill

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/timeline"
)

// linePrior is that of k sensors on a line, with unit variances and a correlation that falls with distance.
func linePrior(k int) *Prior {
	cov := dense.Zeros(k, k)
	cov.Apply(func(i, j int, _ float64) float64 { return math.Pow(0.8, math.Abs(float64(i-j))) }, cov)
	return &Prior{make([]float64, k), cov}
}

// simulate draws rows from linePrior, each correlated by rho with the one before.
func simulate(rows, k int, rho float64, seed uint64) *mat.Dense {
	random, x := rand.New(rand.NewPCG(seed, 0)), dense.Zeros(rows, k)
	for t := range rows {
		shock := random.NormFloat64()
		for i := range k {
			shock = 0.8*shock + 0.6*random.NormFloat64()
			if x.Set(t, i, shock); t > 0 {
				x.Set(t, i, rho*x.At(t-1, i)+math.Sqrt(1-rho*rho)*shock)
			}
		}
	}
	return x
}

// blank returns a copy of x without the cells where the test holds.
func blank(x *mat.Dense, test func(t, i int) bool) *mat.Dense {
	var given mat.Dense
	given.Apply(func(t, i int, v float64) float64 {
		if test(t, i) {
			return math.NaN()
		}
		return v
	}, x)
	return &given
}

// withOutages hides 5% of the readings at random, and starts outages of 12 to 48 steps at 0.3% of the cells.
func withOutages(x *mat.Dense) *mat.Dense {
	random, until := rand.New(rand.NewPCG(7, 0)), make([]int, dense.NumCols(x))
	return blank(x, func(t, i int) bool {
		if random.Float64() < 0.003 {
			until[i] = max(until[i], t+12+random.IntN(37))
		}
		return random.Float64() < 0.05 || t < until[i]
	})
}

func hours(from, count int) (times timeline.Times) {
	for hour := range count {
		times = append(times, time.Unix(int64(from+hour)*3600, 0))
	}
	return times
}

// mustFill also checks what always holds: readings are kept, and only they are certain.
func mustFill(t *testing.T, r Readings, o Options) *Filled {
	t.Helper()
	f := testkit.Must(Fill(t.Context(), r, o))
	values, std := dense.Entries(f.Values), dense.Entries(f.Std)
	if !dense.Finite(values, std) {
		t.Fatal("a value or a standard deviation is not finite")
	}
	for cell, reading := range dense.Entries(r.Values) {
		if gap := math.IsNaN(reading); gap != (std[cell] > 0) || !gap && values[cell] != reading {
			t.Fatalf("cell %d: the reading %g became %g ± %g", cell, reading, values[cell], std[cell])
		}
	}
	return f
}

// score returns the mean absolute error at the gaps whose truth is known, and the 95% intervals' coverage.
func score(f *Filled, given, truth *mat.Dense) (mae, coverage float64) {
	count := 0.0
	for cell, want := range dense.Entries(truth) {
		if math.IsNaN(dense.Entries(given)[cell]) && !math.IsNaN(want) {
			miss := math.Abs(dense.Entries(f.Values)[cell] - want)
			if mae, count = mae+miss, count+1; miss <= 1.96*dense.Entries(f.Std)[cell] {
				coverage++
			}
		}
	}
	return mae / count, coverage / count
}

func wantCoverage(t *testing.T, coverage float64) {
	t.Helper()
	if !dense.Within(coverage, 0.9, 0.98) {
		t.Errorf("the 95%% intervals cover %.3f", coverage)
	}
}

// aloneError returns the error of kriging each snapshot from the prior.
func aloneError(t *testing.T, given, truth *mat.Dense, prior *Prior) float64 {
	f := &Filled{Values: mat.DenseCopyOf(given), Std: dense.Zeros(given.Dims())}
	testkit.NoError(t, (&filler{prior: prior, scale: &scale{lowest: math.Inf(-1)}}).fillAlone(t.Context(), f))
	mae, _ := score(f, given, truth)
	return mae
}

// conditional returns the mean and covariance of the NaN entries of y ~ N(0, cov), by the textbook formula.
func conditional(cov *mat.Dense, y []float64) ([]float64, *mat.Dense) {
	var gaps, seen []int
	for i, v := range y {
		if math.IsNaN(v) {
			gaps = append(gaps, i)
		} else {
			seen = append(seen, i)
		}
	}
	block := func(rows, columns []int) *mat.Dense { return dense.PickColumns(dense.PickRows(cov, rows), columns) }
	var weights, left mat.Dense
	if err := weights.Solve(block(seen, seen), block(seen, gaps)); err != nil {
		panic(err)
	}
	left.Sub(block(gaps, gaps), dense.Product(block(gaps, seen), &weights))
	return dense.Times(dense.Transposed(&weights), dense.Pick(y, seen)), &left
}

// exactFill is the conditional mean and deviation under the very model that simulate draws from.
func exactFill(given *mat.Dense, rho float64) *Filled {
	rows, k := given.Dims()
	inTime := dense.Zeros(rows, rows)
	inTime.Apply(func(a, b int, _ float64) float64 { return math.Pow(rho, math.Abs(float64(a-b))) }, inTime)
	var cov mat.Dense
	cov.Kronecker(inTime, linePrior(k).Cov)
	mean, left := conditional(&cov, dense.Entries(given))
	f := &Filled{Values: mat.DenseCopyOf(given), Std: dense.Zeros(rows, k)}
	for at, cell := range sample.FindGaps(make([]int, rows*k), dense.Entries(given)) {
		dense.Entries(f.Values)[cell], dense.Entries(f.Std)[cell] = mean[at], math.Sqrt(left.At(at, at))
	}
	return f
}
