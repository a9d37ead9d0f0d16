package backend

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
)

func checkDgemm(t *testing.T, s source, m, n, k int) {
	t.Helper()
	tA, tB, alpha, beta := pick(s, transposes), pick(s, transposes), s.scalar(), s.scalar()
	a, opA := s.operand(tA, m, k)
	b, opB := s.operand(tB, k, n)
	c := s.array(m, n)
	want := updated(c, blas.All, alpha, opA.times(opB, k), beta)
	impl.Dgemm(tA, tB, m, n, k, alpha, a.data, a.stride, b.data, b.stride, beta, c.data, c.stride)
	compare(t, c, want, tA, tB, m, n, k, alpha, beta)
}

func TestDgemm(t *testing.T) {
	trials(t, 300, func(t *testing.T, s source) { checkDgemm(t, s, s.size(), s.size(), s.size()) })
}

func TestDgemmOnEveryEdgeOfATile(t *testing.T) {
	trials(t, 4, func(t *testing.T, s source) {
		for m := 1; m <= 9; m++ {
			for n := 1; n <= 49; n++ {
				checkDgemm(t, s, m, n, 1+s.IntN(5))
			}
		}
	})
}

func TestDgemmOnSeveralThreads(t *testing.T) {
	trials(t, 4, func(t *testing.T, s source) {
		checkDgemm(t, s, 601, 37, 151)
		checkDgemm(t, s, 13, 1001, 263)
	})
}

func TestDsyrkAndDsyr2k(t *testing.T) {
	trials(t, 80, func(t *testing.T, s source) {
		part, op := pick(s, triangles), pick(s, transposes)
		n, k, alpha, beta := s.size(), s.size(), s.scalar(), s.scalar()
		a, opA := s.operand(op, n, k)
		b, opB := s.operand(op, n, k)

		c := s.array(n, n)
		want := updated(c, part, alpha, opA.times(opA.T(), k), beta)
		impl.Dsyrk(part, op, n, k, alpha, a.data, a.stride, beta, c.data, c.stride)
		compare(t, c, want, "Dsyrk", part, op, n, k, alpha, beta)

		ab := opA.times(opB.T(), k)
		want = updated(c, part, alpha, func(i, j int) float64 { return ab(i, j) + ab(j, i) }, beta)
		impl.Dsyr2k(part, op, n, k, alpha, a.data, a.stride, b.data, b.stride, beta, c.data, c.stride)
		compare(t, c, want, "Dsyr2k", part, op, n, k, alpha, beta)
	})
}

// fromSide returns A B or B A.
func fromSide(side blas.Side, a entries, b array) entries {
	if side == blas.Left {
		return a.times(b.at, b.rows)
	}
	return entries(b.at).times(a, b.cols)
}

func orderOn(side blas.Side, b array) int {
	if side == blas.Left {
		return b.rows
	}
	return b.cols
}

func TestDsymm(t *testing.T) {
	trials(t, 60, func(t *testing.T, s source) {
		side, part, m, n, alpha, beta := pick(s, sides), pick(s, triangles), s.size(), s.size(), s.scalar(), s.scalar()
		b, c := s.array(m, n), s.array(m, n)
		a, full := s.symmetric(part, orderOn(side, b))
		want := updated(c, blas.All, alpha, fromSide(side, full, b), beta)
		impl.Dsymm(side, part, m, n, alpha, a.data, a.stride, b.data, b.stride, beta, c.data, c.stride)
		compare(t, c, want, side, part, m, n, alpha, beta)
	})
}

func TestDtrmmAndDtrsm(t *testing.T) {
	trials(t, 120, func(t *testing.T, s source) {
		side, part, op, diag := pick(s, sides), pick(s, triangles), pick(s, transposes), pick(s, diagonals)
		m, n, alpha := s.size(), s.size(), pick(s, []float64{1, -0.7})
		original := s.array(m, n)
		a, full := s.triangle(part, op, diag, orderOn(side, original))
		product, b := original.clone(), original.clone()
		plain := fromSide(side, full, original)
		product.set(func(i, j int) float64 { return alpha * plain(i, j) })

		impl.Dtrmm(side, part, op, diag, m, n, alpha, a.data, a.stride, b.data, b.stride)
		compare(t, b, product, "Dtrmm", side, part, op, diag, m, n, alpha)
		impl.Dtrsm(side, part, op, diag, m, n, 1/alpha, a.data, a.stride, product.data, product.stride)
		compare(t, product, original, "Dtrsm", side, part, op, diag, m, n, alpha)
	})
}

// positiveDefinite returns the lower triangle of L Lᵀ, and L.
func positiveDefinite(s source, n int) (a, factor array) {
	factor, l := s.triangle(blas.Lower, blas.NoTrans, blas.NonUnit, n)
	a = factor.clone()
	a.set(l.times(l.T(), n))
	a.keepOnly(blas.Lower)
	return a, factor
}

func TestCholesky(t *testing.T) {
	trials(t, 40, func(t *testing.T, s source) {
		n := s.size()
		a, want := positiveDefinite(s, n)
		spoiled := a.clone()
		if !Cholesky(View(n, n, a.data, a.stride)) {
			t.Fatalf("refused a positive definite matrix of size %d", n)
		}
		compare(t, a, want, n)

		i, j, value := s.IntN(n), s.IntN(n), pick(s, []float64{-100, math.NaN(), math.Inf(1)})
		spoiled.data[max(i, j)*a.stride+min(i, j)] = value
		if Cholesky(View(n, n, spoiled.data, a.stride)) {
			t.Fatalf("accepted %v at (%d, %d) of %d", value, i, j, n)
		}
	})
}
