package kriging

import (
	"fmt"
	"testing"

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
