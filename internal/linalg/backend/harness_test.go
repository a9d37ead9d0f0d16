package backend

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
)

var (
	impl       Implementation
	transposes = []blas.Transpose{blas.NoTrans, blas.Trans}
	triangles  = []blas.Uplo{blas.Upper, blas.Lower}
	sides      = []blas.Side{blas.Left, blas.Right}
	diagonals  = []blas.Diag{blas.NonUnit, blas.Unit}
)

// atEveryLevel runs a test or a benchmark at the level in use and each below it.
func atEveryLevel[T interface{ Run(string, func(T)) bool }](t T, body func(T)) {
	defer func(highest level) { active = highest }(active)
	for ; active != portable; active = active.below() {
		t.Run(Kernel(), body)
	}
	t.Run(Kernel(), body)
}

// source draws test cases.
type source struct{ *rand.Rand }

func newSource() source { return source{rand.New(rand.NewPCG(1, 2))} }

func pick[T any](s source, from []T) T { return from[s.IntN(len(from))] }

// size is mostly within a few tiles, and now and then past the cache blocks.
func (s source) size() int {
	if s.IntN(6) == 0 {
		return pick(s, []int{97, 129, 241, 257, 301})
	}
	return 1 + s.IntN(50)
}

func (s source) scalar() float64 { return pick(s, []float64{0, 1, -1, 0.7, -2.5}) }

// array is a matrix by rows. The gaps between its rows, and the memory past its
// end, hold NaN: a stray read spoils the result, and a stray write shows.
type array struct {
	rows, cols, stride int
	data               []float64
}

func (s source) array(rows, cols int) array {
	a := array{rows: rows, cols: cols, stride: cols + pick(s, []int{0, 0, 1, 5, 300})}
	return s.fill(a)
}

// vector returns a column whose stride is its increment.
func (s source) vector(n int) array {
	return s.fill(array{rows: n, cols: 1, stride: pick(s, []int{1, 1, 1, 3})})
}

func (s source) fill(a array) array {
	end := (a.rows-1)*a.stride + a.cols
	a.data = slices.Repeat([]float64{math.NaN()}, end+8)[:end]
	a.set(func(int, int) float64 { return 2*s.Float64() - 1 })
	return a
}

// operand returns an A for which op(A) is rows × cols, and the entries of op(A).
func (s source) operand(op blas.Transpose, rows, cols int) (array, entries) {
	if op == blas.NoTrans {
		a := s.array(rows, cols)
		return a, a.at
	}
	a := s.array(cols, rows)
	return a, entries(a.at).T()
}

func (a array) at(i, j int) float64 { return a.data[i*a.stride+j] }

func (a array) set(f entries) {
	for i := range a.rows {
		for j := range a.cols {
			a.data[i*a.stride+j] = f(i, j)
		}
	}
}

func (a array) clone() array {
	a.data = slices.Clone(a.data[:len(a.data)+8])[:len(a.data)]
	return a
}

// keepOnly turns all but a part into NaN.
func (a array) keepOnly(part blas.Uplo) {
	a.set(func(i, j int) float64 {
		if inside(part, i, j) {
			return a.at(i, j)
		}
		return math.NaN()
	})
}

func inside(part blas.Uplo, i, j int) bool {
	return part == blas.All || i == j || (part == blas.Upper) == (i < j)
}

// entries is a matrix as a function.
type entries func(i, j int) float64

func (e entries) T() entries { return func(i, j int) float64 { return e(j, i) } }

// times is the plain product, with k terms an entry.
func (e entries) times(f entries, k int) entries {
	return func(i, j int) (sum float64) {
		for l := range k {
			sum += e(i, l) * f(l, j)
		}
		return sum
	}
}

// symmetric returns a random symmetric matrix that holds only one triangle.
func (s source) symmetric(part blas.Uplo, n int) (array, entries) {
	a := s.array(n, n)
	a.keepOnly(part)
	return a, func(i, j int) float64 {
		if inside(part, i, j) {
			return a.at(i, j)
		}
		return a.at(j, i)
	}
}

// triangle returns a well-conditioned triangular A, and the entries of op(A).
func (s source) triangle(part blas.Uplo, op blas.Transpose, diag blas.Diag, n int) (array, entries) {
	a := s.array(n, n)
	a.set(func(i, j int) float64 {
		switch {
		case !inside(part, i, j) || i == j && diag == blas.Unit:
			return math.NaN()
		case i == j:
			return 2 + a.at(i, j)
		default:
			return a.at(i, j) / float64(n)
		}
	})
	full := entries(func(i, j int) float64 {
		switch {
		case i == j && diag == blas.Unit:
			return 1
		case inside(part, i, j):
			return a.at(i, j)
		default:
			return 0
		}
	})
	if op == blas.Trans {
		full = full.T()
	}
	return a, full
}

// updated returns a copy of C with a part set to alpha product + beta C. If beta
// is zero it first fills that part of C with NaN, which must not be read.
func updated(c array, part blas.Uplo, alpha float64, product entries, beta float64) array {
	want := c.clone()
	want.set(func(i, j int) float64 {
		old := c.at(i, j)
		if !inside(part, i, j) {
			return old
		}
		if beta == 0 {
			c.data[i*c.stride+j] = math.NaN()
		}
		return alpha*product(i, j) + beta*old
	})
	return want
}

// compare checks the entries and the gaps.
func compare(t *testing.T, got, want array, call ...any) {
	t.Helper()
	for i, w := range want.data[:len(want.data)+8] {
		g := got.data[:len(got.data)+8][i]
		if agree := math.Abs(g-w) <= 1e-12 || math.IsNaN(g) && math.IsNaN(w); !agree {
			t.Fatalf("entry (%d, %d) = %v, want %v, in the call %s",
				i/want.stride, i%want.stride, g, w, fmt.Sprintln(call...))
		}
	}
}

// trials runs a randomized test at every level.
func trials(t *testing.T, count int, trial func(*testing.T, source)) {
	if testing.Short() {
		count /= 4
	}
	atEveryLevel(t, func(t *testing.T) {
		s := newSource()
		for range count {
			trial(t, s)
		}
	})
}
