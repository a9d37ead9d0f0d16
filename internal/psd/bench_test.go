package psd

import (
	"fmt"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func BenchmarkSpectral(b *testing.B) {
	for _, c := range []struct {
		method string
		n, k   int
	}{{"smooth", 100, 20}, {"smooth", 1000, 60}, {"ls", 500, 100}, {"nnls", 500, 100}, {"l1", 500, 100}, {"ml", 500,
		100}} {
		b.Run(fmt.Sprintf("%s/N=%d/K=%d", c.method, c.n, c.k), func(b *testing.B) {
			n := signals.NewNetwork(graphtest.Generate("sensor", c.n, 1), graph.Laplacian)
			x := n.Observe(n.Spectrum(signals.LowPass), signals.SomeNodes(c.n, c.k), 1000, 1).Snapshots
			d := sample.Data{Nodes: signals.SomeNodes(c.n, c.k), Covariance: dense.Product(x.T(), x),
				NumSnapshots: 1000}
			b.ReportAllocs()
			for b.Loop() {
				estimate(b, n, n.Spectral, c.method, d)
			}
		})
	}
}

func BenchmarkVertex(b *testing.B) {
	for _, kind := range []string{"sensor", "small-world"} {
		for _, size := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/N=%d", kind, size), func(b *testing.B) {
				n := signals.LargeNetwork(b, kind, size)
				d, _ := n.Simulate(b, 20, 100)
				for _, method := range []string{"smooth", "nnls"} {
					b.Run(method, func(b *testing.B) {
						b.ReportAllocs()
						for b.Loop() {
							testkit.Must(Estimate(b.Context(), n.Vertex, d, Options{Method: method}))
						}
					})
				}

			})
		}
	}
}

func BenchmarkLongRecord(b *testing.B) {
	n := signals.NewNetwork(graphtest.Generate("sensor", 200, 1), graph.Laplacian)
	d := n.Observe(n.Spectrum(signals.LowPass), linalg.Sequence(200), 80_000, 1)
	for _, share := range []float64{0, 0.1} {
		b.Run(fmt.Sprint("gaps=", share), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				b.StopTimer()
				own := sample.Data{Nodes: d.Nodes, Snapshots: signals.WithGaps(d.Snapshots, share), Disposable: true}
				b.StartTimer()
				testkit.Must(Plan(b.Context(), n.Spectral.Spec(), own, Options{}))
				estimate(b, n, n.Spectral, "smooth", own)
			}
		})
	}
}
