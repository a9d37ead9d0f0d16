package backend

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/blas"
)

func randomSlice(n int) []float64 { return newSource().fill(array{rows: 1, cols: n, stride: n}).data }

// rate benchmarks a call of so many flops.
func rate(b *testing.B, name string, flops int, call func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			call()
		}
		b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
	})
}

func benchmarkDgemm(b *testing.B, ops string, m, n, k int) {
	x, y, z := randomSlice(m*k), randomSlice(k*n), randomSlice(m*n)
	tA, tB, lda, ldb := blas.Transpose(ops[0]), blas.Transpose(ops[1]), k, n
	if tA == blas.Trans {
		lda = m
	}
	if tB == blas.Trans {
		ldb = k
	}
	rate(b, fmt.Sprintf("%s/%dx%dx%d", ops, m, n, k), 2*m*n*k, func() {
		impl.Dgemm(tA, tB, m, n, k, 1, x, lda, y, ldb, 0, z, n)
	})
}

func BenchmarkDgemm(b *testing.B) {
	for _, size := range [][3]int{
		{12, 12, 12}, {30, 30, 30}, {60, 60, 60}, {160, 160, 160}, {300, 300, 300},
		{1000, 1000, 1000}, {2000, 2000, 2000},
		{1000, 1000, 12}, {1000, 1000, 60}, {1000, 20, 1000}, {1000, 60, 1000}, {60, 1000, 1000},
		{60, 1000, 60}, {60, 60, 1000},
	} {
		for _, ops := range []string{"NN", "NT", "TN"} {
			benchmarkDgemm(b, ops, size[0], size[1], size[2])
		}
	}
}

func BenchmarkLevels(b *testing.B) {
	atEveryLevel(b, func(b *testing.B) { benchmarkDgemm(b, "NN", 1000, 1000, 1000) })
}

func BenchmarkRoutines(b *testing.B) {
	for _, n := range []int{10, 20, 60, 200, 1000, 2000} {
		a, out := randomSlice(n*n), make([]float64, n*n)
		for i := range n {
			a[i*n+i] = float64(n)
		}
		name := func(routine string) string { return fmt.Sprint(routine, "/", n) }
		rate(b, name("Dgemv"), 2*n*n, func() { impl.Dgemv(blas.NoTrans, n, n, 1, a, n, a, 1, 0, out, 1) })
		rate(b, name("Dsymv"), 2*n*n, func() { impl.Dsymv(blas.Upper, n, 1, a, n, a, 1, 0, out, 1) })
		rate(b, name("Dsyrk"), n*n*n, func() { impl.Dsyrk(blas.Lower, blas.NoTrans, n, n, 1, a, n, 0, out, n) })
		rate(b, name("Dtrsm"), n*n*n, func() {
			copy(out, a)
			impl.Dtrsm(blas.Left, blas.Lower, blas.NoTrans, blas.NonUnit, n, n, 1, a, n, out, n)
		})
		rate(b, name("Cholesky"), n*n*n/3, func() {
			copy(out, a)
			Cholesky(View(n, n, out, n))
		})
	}
}
