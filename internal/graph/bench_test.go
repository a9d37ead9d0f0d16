package graph

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"graphpsd/internal/testkit"
)

// BenchmarkScale times each way to a graph of about 3.5 edges a node. Where the
// work is linear, ns/node stays level as the graph grows.
func BenchmarkScale(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000, 2_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			run := func(name string, body func()) {
				b.Run(name, func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						body()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/node")
				})
			}
			g := built(generator(sensor, n))
			numbered, named, stored := listOf(g, ""), listOf(g, "node "), testkit.Must(g.MarshalBinary())
			edges := testkit.Must(numbered.resolve(b.Context(), nil))
			half := testkit.Must(edges.merge(b.Context(),
				func(pair []listing) (float64, bool, error) { return pair[0].weight, true, nil }))
			run("Neighbours", func() { built(generator(sensor, n)) })
			run("NumberedEdges", func() { built(&Spec{Edges: numbered}) })
			run("NamedEdges", func() { built(&Spec{Edges: named}) })
			run("Hash", func() { contentHash(edges.names, half) })
			run("Unmarshal", func() { testkit.Must(Unmarshal(stored)) })
		})
	}
}

// BenchmarkNeighbours times the search on the kinds of points that slow a k-d tree.
func BenchmarkNeighbours(b *testing.B) {
	const n = 400_000
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name, metric string
		point        func(i int) []float64
	}{
		{"plane", Euclidean, func(int) []float64 { return []float64{random.Float64(), random.Float64()} }},
		{"globe", Haversine,
			func(int) []float64 { return []float64{180*random.Float64() - 90, 360 * random.Float64()} }},
		{"lattice", Euclidean, func(i int) []float64 { return []float64{float64(i % 640), float64(i / 640)} }},
		{"one place", Euclidean, func(int) []float64 { return []float64{1, 1} }},
		{"half at the origin", Euclidean, func(i int) []float64 {
			return []float64{float64(i%2) * random.NormFloat64(), float64(i%2) * random.NormFloat64()}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			spec := &Spec{Metric: c.metric, Coordinates: make([][]float64, n)}
			for i := range n {
				spec.Coordinates[i] = c.point(i)
			}
			for b.Loop() {
				built(spec)
			}
		})
	}
}
