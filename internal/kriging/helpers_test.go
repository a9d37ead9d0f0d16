package kriging

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/psd/estimator"
	"graphpsd/internal/sample"
)

func reconstruct(t testing.TB, m model.Model, d sample.Data, o Options) *Reconstruction {
	t.Helper()
	rec, err := Reconstruct(t.Context(), m, d, o)
	if err != nil {
		t.Fatal(err)
	}
	return rec
}

// rmse skips the true values that are missing.
func rmse(got, want *mat.Dense) float64 {
	errors := slices.Clone(dense.Entries(got))
	errors = slices.DeleteFunc(floats.SubTo(errors, errors, dense.Entries(want)), math.IsNaN)
	return math.Sqrt(dense.Dot(errors, errors) / float64(len(errors)))
}

// coverage returns the share of the true values within their 95% intervals.
func (rec *Reconstruction) coverage(want *mat.Dense) float64 {
	inside := 0
	for i, value := range dense.Entries(want) {
		if math.Abs(dense.Entries(rec.Values)[i]-value) <= estimator.Z95*rec.Std[i%len(rec.Std)] {
			inside++
		}
	}
	return float64(inside) / float64(len(dense.Entries(want))-floats.Count(math.IsNaN, dense.Entries(want)))
}
