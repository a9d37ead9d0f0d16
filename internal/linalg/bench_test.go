package linalg

import (
	"context"
	"fmt"
	"runtime"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/work"
)

// benchmarkOn times run on copies of a. It also reports the longest wait between two reports of progress.
func benchmarkOn(b *testing.B, name string, build func() *mat.Dense, run func(context.Context, *mat.Dense) error) {
	b.Run(name, func(b *testing.B) {
		var (
			last    time.Time
			longest time.Duration
		)
		tick := func(work.Progress) { longest, last = max(longest, time.Since(last)), time.Now() }
		a, ctx := build(), work.WithListener(b.Context(), tick)
		input := mat.DenseCopyOf(a)
		for b.Loop() {
			input.Copy(a)
			last = time.Now()
			if err := run(ctx, input); err != nil {
				b.Fatal(err)
			}
			tick(work.Progress{})
		}
		b.ReportMetric(longest.Seconds(), "s-silent")
	})
}

func BenchmarkSymmetricEigen(b *testing.B) {
	run := func(ctx context.Context, a *mat.Dense) error {
		_, err := SymmetricEigen(ctx, a)
		return err
	}
	for _, n := range []int{20, 100, 500, 1000, 2000, 4000} {
		benchmarkOn(b, fmt.Sprint("random/", n), func() *mat.Dense { return randomSymmetric(n) }, run)
	}
	benchmarkOn(b, "grid/2025", func() *mat.Dense { return gridLaplacian(45) }, run)
	benchmarkOn(b, "complete/2000",
		func() *mat.Dense { return laplacianOf(2000, func(int, int) float64 { return 1 }) }, run)
}

// All that a decomposition allocates, garbage included, bounds its peak from above.
func BenchmarkEigenMemory(b *testing.B) {
	for _, n := range []int{2, 10, 30, 100, 300, 1000, 2000, 4000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var most float64
			for b.Loop() {
				var before, after runtime.MemStats
				runtime.GC()
				runtime.GC() // the second empties the pool of scratch memory
				runtime.ReadMemStats(&before)
				if _, err := SymmetricEigen(b.Context(), randomSymmetric(n)); err != nil {
					b.Fatal(err)
				}
				runtime.ReadMemStats(&after)
				most = max(most, float64(after.TotalAlloc-before.TotalAlloc))
			}
			b.ReportMetric(most/8/float64(n*n), "N²-doubles")
			if bound := EigenCost(n).Bytes; most > bound {
				b.Errorf("allocated %.0f bytes, but EigenCost allows %.0f", most, bound)
			}
		})
	}
}

func BenchmarkLeastSquares(b *testing.B) {
	run := func(ctx context.Context, a *mat.Dense) error {
		ls, err := NewLeastSquares(ctx, a)
		if rows, cols := a.Dims(); err == nil && ls.Rank() == cols {
			ls.Solve(make([]float64, rows))
		}
		return err
	}
	for _, shape := range [][2]int{{210, 12}, {210, 100}, {5050, 500}, {1830, 1000}, {820, 1000}, {3240, 2642}} {
		benchmarkOn(b, fmt.Sprintf("%dx%d", shape[0], shape[1]),
			func() *mat.Dense { return gaussian(seeded(1), shape[0], shape[1]) }, run)
	}
	benchmarkOn(b, "1830x1000-deficient", func() *mat.Dense {
		a := gaussian(seeded(1), 1830, 1000)
		a.SetCol(1, mat.Col(nil, 0, a))
		return a
	}, run)
}

func BenchmarkSingularValues(b *testing.B) {
	for _, n := range []int{40, 100, 500, 1000, 3000} {
		benchmarkOn(b, fmt.Sprint(n), func() *mat.Dense { return gaussian(seeded(1), n, n) },
			func(ctx context.Context, a *mat.Dense) error {
				_, err := SingularValues(ctx, a)
				return err
			})
	}
}
