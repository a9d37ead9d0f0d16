package kriging

import (
	"fmt"
	"testing"

	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func BenchmarkVertex(b *testing.B) {
	for _, kind := range []string{"sensor", "small-world"} {
		for _, size := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/N=%d", kind, size), func(b *testing.B) {
				n := signals.LargeNetwork(b, kind, size)
				d, targets := n.Simulate(b, 20, 100)
				for name, targets := range map[string][]int{
					"reconstruct-20": targets, "reconstruct-1000": signals.SomeNodes(size, 1000), "reconstruct-all": nil,
				} {
					b.Run(name, func(b *testing.B) {
						b.ReportAllocs()
						for b.Loop() {
							reconstruct(b, n.Vertex, d, Options{Targets: targets})
						}
					})
				}
			})
		}
	}
}

// BenchmarkSmallWorld is the request of the row reconstruction in make bench, its model included. The rate is that of
// the estimated work, so it should be near that of a matrix product.
func BenchmarkSmallWorld(b *testing.B) {
	const size, sensors, targets = 1_000_000, 20, 1000
	n := signals.LargeNetwork(b, "small-world", size)
	d, _ := n.Simulate(b, sensors, 100)
	spec, o := n.Vertex.Spec(), Options{Targets: signals.SomeNodes(size, sensors+targets)[sensors:]}
	for b.Loop() {
		reconstruct(b, testkit.Must(model.NewVertex(b.Context(), spec)), d, o)
	}
	flops := Cost(spec, d, o, targets).Plus(model.VertexCost(spec)).Flops
	b.ReportMetric(flops*float64(b.N)/b.Elapsed().Seconds()/1e9, "estimated-GFLOP/s")
}
