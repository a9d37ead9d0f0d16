package spatial

import (
	"math"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/testkit"
)

func TestDistances(t *testing.T) {
	globe := NewSites([][]float64{{0, 40}, {90, 0}}, graph.Haversine)
	plane := NewSites([][]float64{{1, 1}, {4, 5}}, graph.Euclidean)
	testkit.Close(t, "equator to pole, its chord, and a hypotenuse",
		[]float64{globe.Distance(0, 1), globe.Chord(0, 1), plane.Distance(0, 1)},
		[]float64{earthRadius * math.Pi / 2, earthRadius * math.Sqrt2, 5}, 1e-12)
	if NewSites([][]float64{{1, 1}, nil}, graph.Euclidean) != nil {
		t.Error("a place without a position was accepted")
	}
}
