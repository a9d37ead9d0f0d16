package history

import (
	"fmt"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func BenchmarkHistory(b *testing.B) {
	for _, size := range [][2]int{{2000, 8760}, {20000, 1000}} {
		b.Run(fmt.Sprint(size[0]), func(b *testing.B) {
			g := graphtest.Generate("sensor", size[0], 1)
			spec := model.Spec{Graph: g, Shift: graph.Laplacian, Order: 12}
			m := model.Model(testkit.Must(model.NewVertex(b.Context(), spec)))
			x := testkit.Must(model.Simulate(b.Context(), m, model.Simulation{
				Filter: []float64{1, -0.4, 0.06, -0.004, 0.0001}, NumSnapshots: size[1],
			})).Snapshots
			if size[0] <= maxGramNodes {
				m = signals.NewNetwork(g, graph.Laplacian).Spectral
			}
			r := recordOf(g, x, nil)
			l, sensors := testkit.Must(Learn(b.Context(), m, r)), signals.SomeNodes(size[0], 100)
			b.Run("learn", func(b *testing.B) {
				for b.Loop() {
					testkit.Must(Learn(b.Context(), m, r))
				}
			})
			b.Run("design", func(b *testing.B) {
				for b.Loop() {
					_, _, err := l.Design(b.Context(), m, sized(100))
					testkit.NoError(b, err)
				}
			})
			b.Run("predictor", func(b *testing.B) {
				for b.Loop() {
					l.predictors.latest = nil
					_, _, err := l.Reconstruct(
						b.Context(),
						m,
						at(x, sensors),
						ReconstructionOptions{Targets: linalg.Sequence(10), UseTime: true},
					)
					testkit.NoError(b, err)
				}
			})
		})
	}
}
