package smooth

import (
	"math"
	"testing"

	"graphpsd/internal/testkit"
)

// Lanczos may find no frequency near 0, and then no data hold a steep decay down there.
func TestTrendIsNotExtrapolatedFar(t *testing.T) {
	ms := &Measure{axis: axis{meanRoughness: 1},
		Points: []point{{x: 0.01, continuous: true}, {x: 0.5, continuous: true}}, weights: []float64{0.5, 0.5}}
	tr := ms.newTrend(trendParameters{maternKnee: -9, maternOrder: 2, whitePower: math.Inf(-1)})
	atZero, _ := tr.at(point{continuous: true})
	lowest, _ := tr.at(ms.Points[0])
	testkit.Close(t, "the trend at 0 and at the lowest frequency", []float64{atZero, lowest}, []float64{4, 2}, 1e-9)
}
