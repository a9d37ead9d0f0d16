package model

import (
	"fmt"
	"testing"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
)

// BenchmarkVertex times what a vertex design asks of the model, at order 12.
// Where the work is linear, ns/node stays level as the graph grows.
func BenchmarkVertex(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000, 2_000_000} {
		b.Run(fmt.Sprint("sensor/", n), func(b *testing.B) {
			benchmarkVertex(b, graphtest.Generate("sensor", n, 1), nil)
		})
	}
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("preferential/", n), func(b *testing.B) {
			benchmarkVertex(b, graphtest.Preferential(n), linalg.Sequence(64))
		})
	}
}

func benchmarkVertex(b *testing.B, g *graph.Graph, pool []int) {
	s, v, ctx := g.Operator(graph.Laplacian), vertexOf(g, graph.Laplacian, 12), b.Context()
	run := func(name string, body func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				body()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*s.N), "ns/node")
		})
	}
	run("Operator", func() { g.Operator(graph.Laplacian) })
	run("NewVertex", func() { testkit.Must(NewVertex(ctx, v.Spec())) })
	run("Diagonal", func() { testkit.Must(v.Diagonal(ctx, pool)) })
	run("Column", func() {
		nodes, _, err := v.Column(ctx, s.N/2)
		testkit.Must(nodes, err)
	})
}
