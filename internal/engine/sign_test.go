package engine_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// The summit is 10 degrees colder than the valley, where it never freezes.
func TestOnlyASignalThatIsNeverNegativeIsRaisedToZero(t *testing.T) {
	for lowest, want := range map[float64]float64{12: 0, 2: -9} { // the valley's, in the history
		e, past, today := new(engine.Engine), dense.Zeros(50, 2), dense.Zeros(40, 1)
		past.Apply(func(t, node int, _ float64) float64 { return lowest + float64(t%10-10*node) }, past)
		today.Apply(func(t, _ int, _ float64) float64 { return 1 + float64(t%10) }, today)
		record := testkit.Must(e.NewHistory(t.Context(), nil,
			engine.Readings{Nodes: []string{"valley", "summit"}, Snapshots: past}))
		task := testkit.Must(e.PlanReconstruction(t.Context(), engine.ReconstructionRequest{
			Setting:  engine.Setting{Graph: record.Graph, History: record},
			Readings: engine.Readings{Nodes: []string{"valley"}, Snapshots: today},
		}))
		if got := mat.Min(testkit.Must(task(t.Context())).Signal.Values); math.Abs(got-want) > 0.1 {
			t.Errorf("the least value is %g, want %g", got, want)
		}
	}
}
