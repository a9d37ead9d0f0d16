package sample

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// chain returns snapshots in which each node has a correlation of 0.9 with the one before, and a share is missing.
func chain(rows, k int, missing float64) Data {
	d, random := Data{Nodes: linalg.Sequence(k), Snapshots: dense.Zeros(rows, k)}, rand.New(rand.NewPCG(1, 1))
	for t := range rows {
		value := random.NormFloat64()
		for i := range k {
			value = 0.9*value + math.Sqrt(1-0.9*0.9)*random.NormFloat64()
			if d.Snapshots.Set(t, i, value); random.Float64() < missing {
				d.Snapshots.Set(t, i, math.NaN())
			}
		}
	}
	return d
}

func TestFillingInPartsReachesTheLimitOfThePlainAlgorithm(t *testing.T) {
	for _, missing := range []float64{0.1, 0.3} {
		s := testkit.Must(New(t.Context(), chain(6000, 40, missing)))
		testkit.NoError(t, s.Refill(t.Context(), func() (*Comparison, error) { return s.Compare(t.Context(), s.Cov), nil }))
		f, r, limit := s.filling, s.Readings, mat.DenseCopyOf(s.Cov)
		for range 12 {
			var assumed mat.Dense
			assumed.Apply(func(i, j int, c float64) float64 { return c + f.priorWeight()*(f.prior.At(i, j)-c) }, limit)
			limit = testkit.Must(r.Impute(t.Context(), dense.RidgedInverse(&assumed, 0), nil))
			limit.Scale(5999.0/6000, limit)
			limit.Add(limit, dense.Product(r.Values.T(), r.Values))
			limit.Scale(1.0/5999, limit)
		}
		if len(f.parts) < 2 || !f.alike(t.Context(), s.Cov, limit, dense.Whitener(limit, 0), 0.03) {
			t.Errorf("%g missing, %d parts: over 3%% of the sampling error from the limit", missing, len(f.parts))
		}
	}
}

func TestDisposableSnapshotsGiveTheSameSample(t *testing.T) {
	d := chain(200, 6, 0.05)
	d.Snapshots.SetCol(2, make([]float64, 200))
	want := testkit.Must(New(t.Context(), d))
	d.Disposable = true
	got := testkit.Must(New(t.Context(), d))
	if len(got.Nodes) != 5 || !mat.Equal(got.Cov, want.Cov) ||
		&dense.Entries(got.Readings.Values)[0] != &dense.Entries(d.Snapshots)[0] {
		t.Error("want the same covariance of five nodes, in the snapshots' own memory")
	}
}

func TestOctavesSumToTheScatter(t *testing.T) {
	d := chain(777, 5, 0)
	d.Center = CenterNone
	random := rand.New(rand.NewPCG(3, 3))
	for range 777 {
		d.Times = append(d.Times, time.Unix(random.Int64N(1e6), 0))
	}
	s := testkit.Must(New(t.Context(), d))
	testkit.Close(t, "covariance", dense.Scaled(777*s.MeanVariance, dense.Entries(s.Cov)),
		dense.Entries(dense.Product(d.Snapshots.T(), d.Snapshots)), 1e-12)
}
