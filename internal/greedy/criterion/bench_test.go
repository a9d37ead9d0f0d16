package criterion

import (
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/testkit"
)

func benchmark(b *testing.B, m model.Model, o request) {
	for b.Loop() {
		design(m, o)
	}
}

func seconds(run func()) float64 {
	start := time.Now()
	run()
	return time.Since(start).Seconds()
}

// productRate measures Dgemm at n = 2,000, in flops a second.
func productRate() (best float64) {
	const n = 2000
	a, c := dense.NewGeneral(n, n), dense.NewGeneral(n, n)
	a.AddDiagonal(1)
	for range 3 {
		best = max(best, 2*n*n*n/seconds(func() { c.Mul(1, a, a, 0) }))
	}
	return best
}

// BenchmarkSpectral times a design and its diagnostics, given the eigendecomposition.
// Its share of Dgemm's rate counts only the flops of the two large products of each step.
func BenchmarkSpectral(b *testing.B) {
	const n, k = 1000, 60
	m, rate := spectral(graphtest.Generate("sensor", n, 1)), productRate()
	benchmark(b, m, request{K: k})
	var flops float64
	for size := 1; size < k; size++ {
		flops += 2*n*n*float64(size*size) + 2*n*n*float64(min(size*(size+1), n))
	}
	b.ReportMetric(rate/1e9, "dgemm-GFLOP/s")
	b.ReportMetric(flops*float64(b.N)/b.Elapsed().Seconds()/rate, "share-of-dgemm")
}

// printedLogDet is the objective as the paper prints it, by a Cholesky factorization of T + εI.
func printedLogDet(m model.Model) measure {
	t := dense.NewGeneral(m.Unknowns(), m.Unknowns())
	return func(nodes []int) float64 {
		if len(nodes) == 0 {
			return 0
		}
		rows := testkit.Must(m.Matrix(background, nodes)).RawMatrix()
		blas64.Syrk(blas.Trans, 1/defaultEpsilon, rows, 0,
			blas64.Symmetric{Uplo: blas.Lower, N: t.Rows, Stride: t.Stride, Data: t.Data})
		if t.AddDiagonal(1); !t.Cholesky() {
			panic("T + εI is not positive definite")
		}
		var value float64
		for i := range t.Rows {
			value += 2 * math.Log(t.Row(i)[i])
		}
		return value
	}
}

// BenchmarkAgainstThePaper compares the design with one determinant for each
// candidate at each step, on the same BLAS.
func BenchmarkAgainstThePaper(b *testing.B) {
	const n, k = 300, 30
	m := spectral(graphtest.Generate("sensor", n, 1))
	var ours, printed float64
	for b.Loop() {
		var got, want []int
		ours += seconds(func() { got = design(m, request{K: k}).Nodes })
		printed += seconds(func() { want, _ = plainGreedy(printedLogDet(m), n, k) })
		wantNodes(b, got, want)
	}
	b.ReportMetric(printed/ours, "times-faster")
}

// BenchmarkRefine reports the time with swaps over that of the plain design.
func BenchmarkRefine(b *testing.B) {
	m := spectral(graphtest.Generate("sensor", 500, 1))
	var plain, refined float64
	for b.Loop() {
		plain += seconds(func() { design(m, request{K: 40}) })
		refined += seconds(func() { design(m, request{K: 40, Refine: true}) })
	}
	b.ReportMetric(refined/plain, "times-plain")
}

func BenchmarkCriteria(b *testing.B) {
	g := graphtest.Generate("sensor", 500, 1)
	for domain, m := range bothDomains(g, 12) {
		for _, criterion := range allCriteria {
			b.Run(domain+"/"+criterion, func(b *testing.B) { benchmark(b, m, request{K: 40, Criterion: criterion}) })
		}
	}
}

// BenchmarkVertex times the model, the design and its diagnostics, given the graph.
func BenchmarkVertex(b *testing.B) {
	for _, kind := range []string{"sensor", "attachment"} {
		for _, n := range []int{10_000, 100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", kind, n), func(b *testing.B) {
				g := anyGraph(kind, n)
				for b.Loop() {
					design(vertex(g, 12), request{K: 20})
				}
			})
		}
	}
}

// BenchmarkSmooth reports the time of a design for smooth on 100,000 nodes over that of logdet, models included.
func BenchmarkSmooth(b *testing.B) {
	for _, kind := range []string{"sensor", "attachment"} {
		b.Run(kind, func(b *testing.B) {
			g := anyGraph(kind, 100_000)
			var logDet, smooth float64
			for b.Loop() {
				logDet += seconds(func() { design(vertex(g, 12), request{K: 20}) })
				smooth += seconds(func() { design(vertex(g, 12), request{K: 20, Criterion: "smooth"}) })
			}
			b.ReportMetric(smooth/logDet, "times-logdet")
		})
	}
}

func BenchmarkCollaborations(b *testing.B) {
	g := collaborations(b)
	for b.Loop() {
		design(vertex(g, 12), request{K: 20})
	}
}

// BenchmarkMinnesota times a design on a real road graph, given the eigendecomposition.
func BenchmarkMinnesota(b *testing.B) {
	spec := &graph.Spec{Edges: &graph.EdgeList{}}
	for _, road := range testkit.DatasetTable(b, "graphs/minnesota.csv")[1:] {
		spec.Edges.Add(road[0], road[1], 1)
	}
	var m model.Model
	eigen := seconds(func() { m = spectral(graphtest.Build(spec)) })
	benchmark(b, m, request{K: 80})
	b.ReportMetric(eigen, "eigen-s")
}
