package linalg

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"graphpsd/internal/testkit"
)

// shapes lie on both sides of the leaves and panels of QR and of bidiagonalization.
var shapes = [][2]int{
	{1, 1}, {5, 1}, {1, 5}, {8, 8}, {30, 9}, {17, 17}, {41, 41}, {48, 48}, {49, 49}, {200, 47},
	{65, 65}, {97, 96}, {301, 150}, {9, 30}, {48, 100}, {101, 230},
}

// geometric returns n values that fall from 1 to least.
func geometric(n int, least float64) []float64 {
	return tabulate(n, func(i int) float64 { return math.Pow(least, float64(i)/float64(max(n-1, 1))) })
}

func TestSingularValuesAreThosePutIn(t *testing.T) {
	for _, shape := range shapes {
		want := geometric(min(shape[0], shape[1]), 1e-6)
		a := withSingularValues(seeded(1), shape[0], shape[1], want)
		testkit.Close(t, fmt.Sprint(shape), testkit.Must(SingularValues(t.Context(), padded(a))), want, 1e-14)
	}
}

// The eigenvalues of [0 A; Aᵀ 0] are plus and minus the singular values of A.
func TestSingularValuesOfMixedScales(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		a := mixedBidiagonal(r)
		n, _ := a.Dims()
		doubled := mat.NewDense(2*n, 2*n, nil)
		doubled.Slice(0, n, n, 2*n).(*mat.Dense).Copy(a)
		want := testkit.Must(SymmetricEigen(t.Context(), doubled)).Values[n:]
		slices.Reverse(want)
		got := testkit.Must(SingularValues(t.Context(), padded(a)))
		if !(floats.Distance(got, want, math.Inf(1)) <= 1e-13*want[0]) {
			r.Errorf("got %v, want %v", got, want)
		}
		s := testkit.Must(Extremes(t.Context(), a))
		if !(max(math.Abs(s.Largest-want[0]), math.Abs(s.Smallest-want[n-1])) <= 1e-8*want[0]) {
			r.Errorf("got %+v, want %v and %v", s, want[0], want[n-1])
		}
	})
}

func TestLeastSquaresAgreesWithGonum(t *testing.T) {
	for _, shape := range shapes {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			rows, cols, random := shape[0], shape[1], seeded(2)
			a, b := gaussian(random, rows, cols), gaussian(random, rows, 1)
			ls, rhs := testkit.Must(NewLeastSquares(t.Context(), padded(a))), b.RawMatrix().Data
			if ls.Rank() != min(rows, cols) || math.IsInf(ls.Condition(), 1) != (rows < cols) {
				t.Errorf("rank %d, condition number %v", ls.Rank(), ls.Condition())
			}

			// With A = Q R: RᵀR = AᵀA, and Rᵀ(Qᵀb) = Aᵀb.
			r, reduced := ls.R(), mat.NewDense(min(rows, cols), 1, ls.Reduce(rhs))
			testkit.Close(t, "RᵀR", crossProduct(r, r), crossProduct(a, a), 1e-14)
			testkit.Close(t, "RᵀQᵀb", crossProduct(r, reduced), crossProduct(a, b), 1e-13)
			if rows < cols {
				return
			}
			var want mat.Dense
			if err := want.Solve(a, b); err != nil {
				t.Fatal(err)
			}
			testkit.Close(t, "x", ls.Solve(rhs), want.RawMatrix().Data, 1e-11)
			testkit.Close(t, "condition number", []float64{ls.Condition()}, []float64{svdCondition(t, a)}, 1e-10)
		})
	}
}

func crossProduct(a, b *mat.Dense) []float64 {
	var product mat.Dense
	product.Mul(a.T(), b)
	return product.RawMatrix().Data
}

func svdCondition(t *testing.T, a *mat.Dense) float64 {
	t.Helper()
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDNone) {
		t.Fatal("gonum did not converge")
	}
	return svd.Cond()
}

func TestRankAndCondition(t *testing.T) {
	const n = 300
	ones := func(count int, rest ...float64) []float64 { return append(slices.Repeat([]float64{1}, count), rest...) }
	for _, c := range []struct {
		name      string
		values    []float64
		rank      int
		condition float64
	}{
		{"orthogonal", ones(n), n, 1},
		{"two values", ones(n-1, 0.5), n, 2},
		{"close pairs at the ends", append([]float64{2, 2 - 1e-6}, ones(n-4, 0.1+1e-7, 0.1)...), n, 20},
		{"crowded ends", tabulate(n, func(i int) float64 { return 2 + math.Cos(math.Pi*float64(i)/(n-1)) }), n, 3},
		{"past the reach of a Gram matrix", geometric(n, 1e-9), n, 1e9},
		{"just of full rank", ones(n-1, 1.1e-10), n, 1 / 1.1e-10},
		{"just short of full rank", ones(n-1, 0.9e-10), n - 1, math.Inf(1)},
		{"half the rank", ones(n / 2), n / 2, math.Inf(1)},
		{"zero", nil, 0, math.Inf(1)},
	} {
		a := withSingularValues(seeded(3), n+20, n, c.values)
		for _, unit := range []float64{1, 1e-200, 1e200} {
			var scaled mat.Dense
			scaled.Scale(unit, a)
			ls := testkit.Must(NewLeastSquares(t.Context(), &scaled))
			// Rounding A moves its least singular value by about ε times the largest.
			agrees := math.Abs(1/ls.Condition()-1/c.condition) <= 1e-8/c.condition+1e-15
			if ls.Rank() != c.rank || !agrees {
				t.Errorf("%s, times %v: rank %d and condition number %v, want %d and %v",
					c.name, unit, ls.Rank(), ls.Condition(), c.rank, c.condition)
			}
		}
	}
}

// Kahan's matrix is nearly singular, though nothing on its diagonal is small.
func TestExtremesSeeWhatTheDiagonalHides(t *testing.T) {
	const n = 100
	r := mat.NewDense(n, n, nil)
	r.Apply(func(i, j int, _ float64) float64 {
		return math.Pow(math.Sin(1.2), float64(i)) * (when(i == j) - math.Cos(1.2)*when(i < j))
	}, r)
	if s := testkit.Must(Extremes(t.Context(), r)); s.Rank != n-1 {
		t.Errorf("got %+v, want rank %d", s, n-1)
	}
}

func TestLanczosSettlesOnAnOrdinaryMatrix(t *testing.T) {
	r := testkit.Must(factorizeQR(t.Context(), gaussian(seeded(4), 500, 300).RawMatrix())).upper()
	s, ok := iterateExtremes(t.Context(), r.RawMatrix())
	if !ok {
		t.Fatal("the iteration gave up")
	}
	all := testkit.Must(SingularValues(t.Context(), r))
	testkit.Close(t, "ends", []float64{s.Largest, s.Smallest}, []float64{all[0], all[299]}, 1e-12)
}

func TestFactorizationsRefuseNaNAndInfinity(t *testing.T) {
	for _, shape := range shapes {
		for _, value := range []float64{math.NaN(), math.Inf(1)} {
			random := seeded(5)
			a := gaussian(random, shape[0], shape[1])
			a.Set(random.IntN(shape[0]), random.IntN(shape[1]), value)
			_, singularErr := SingularValues(t.Context(), padded(a))
			_, qrErr := NewLeastSquares(t.Context(), a)
			if !errors.Is(singularErr, errNotFinite) || !errors.Is(qrErr, errNotFinite) {
				t.Errorf("%v in %v gave the errors %v and %v", value, shape, singularErr, qrErr)
			}
		}
	}
}
