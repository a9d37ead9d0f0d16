package linalg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"graphpsd/internal/testkit"
)

// checkEigen decomposes a, and holds ‖A U − U Λ‖₁ / ‖A‖₁ and ‖UᵀU − I‖₁ to 4 N ε.
// LAPACK's own tests allow 50 N ε.
func checkEigen(t rapid.TB, a *mat.Dense) *Eigen {
	t.Helper()
	n, _ := a.Dims()
	e, err := SymmetricEigen(context.Background(), padded(a))
	if err != nil {
		t.Fatal(err)
	}
	if !slices.IsSorted(e.Values) {
		t.Error("the eigenvalues do not ascend")
	}
	var residual, gram mat.Dense
	residual.Mul(a, e.Vectors)
	residual.Apply(func(i, j int, au float64) float64 { return au - e.Values[j]*e.Vectors.At(i, j) }, &residual)
	gram.Mul(e.Vectors.T(), e.Vectors)
	gram.Apply(func(i, j int, dot float64) float64 { return dot - when(i == j) }, &gram)
	unit := float64(n) * 0x1p-52
	errs := []float64{mat.Norm(&residual, 1) / max(mat.Norm(a, 1), math.SmallestNonzeroFloat64) / unit,
		mat.Norm(&gram, 1) / unit}
	t.Logf("N = %d: residual %.2g N ε, orthogonality %.2g N ε", n, errs[0], errs[1])
	if accurate := slices.Max(errs) <= 4; !accurate {
		t.Error("the decomposition is not accurate")
	}
	return e
}

func TestEigenAgreesWithGonumOnBothSidesOfEveryBlock(t *testing.T) {
	for _, n := range []int{1, 2, 3, 7, 24, 25, 26, 32, 33, 34, 48, 49, 65, 66, 97, 193, 401} {
		a := randomSymmetric(n)
		var plain mat.EigenSym
		if !plain.Factorize(mat.NewSymDense(n, a.RawMatrix().Data), false) {
			t.Fatal("gonum did not converge")
		}
		testkit.Close(t, fmt.Sprint("eigenvalues at ", n), checkEigen(t, a).Values, plain.Values(nil), 1e-13)
	}
}

func TestEigenOnHardMatrices(t *testing.T) {
	const side, n = 20, 400
	random := seeded(1)
	path := func(k, nodes int) float64 { return 2 - 2*math.Cos(math.Pi*float64(k)/float64(nodes)) }
	decades := func() float64 { return math.Pow(10, 12*random.Float64()-6) }
	for _, c := range []struct {
		name  string
		a     *mat.Dense
		value func(k int) float64 // in any order; nil without a closed form
	}{
		{"zero", mat.NewDense(n, n, nil), func(int) float64 { return 0 }},
		{"diagonal", symmetricOf(n, func(i, j int) float64 { return when(i == j) * float64(i%7) }),
			func(k int) float64 { return float64(k % 7) }},
		{"path", laplacianOf(n, func(i, j int) float64 { return when(j == i+1) }),
			func(k int) float64 { return path(k, n) }},
		{"ring", laplacianOf(n, func(i, j int) float64 { return when(j == i+1 || j-i == n-1) }),
			func(k int) float64 { return path(2*k, n) }},
		{"grid", gridLaplacian(side), func(k int) float64 { return path(k/side, side) + path(k%side, side) }},
		{"star", laplacianOf(n, func(i, _ int) float64 { return when(i == 0) }),
			func(k int) float64 { return when(k > 1) + n*when(k == 1) }},
		{"complete", laplacianOf(n, func(int, int) float64 { return 1 }),
			func(k int) float64 { return n * when(k > 0) }},
		{"rank one", symmetricOf(n, func(int, int) float64 { return 1 }),
			func(k int) float64 { return n * when(k == 0) }},
		{"Clement", symmetricOf(n, func(i, j int) float64 { return when(j == i+1) * math.Sqrt(float64(j*(n-j))) }),
			func(k int) float64 { return float64(2*k - n + 1) }},
		{"200 triangles", laplacianOf(600, func(i, j int) float64 { return when(i/3 == j/3) }),
			func(k int) float64 { return 3 * when(k >= 200) }},
		{"200 weighted components",
			laplacianOf(600, func(i, j int) float64 { return when(i/3 == j/3) * decades() }), nil},
		{"Wilkinson", symmetricOf(n+1,
			func(i, j int) float64 { return when(i == j)*math.Abs(float64(i-n/2)) + when(j == i+1) }), nil},
		{"Wilkinson glued by 1e-4", gluedWilkinson(20, 1e-4), nil},
		{"Wilkinson glued by 1e-8", gluedWilkinson(20, 1e-8), nil},
		{"Wilkinson glued by 1e-14", gluedWilkinson(20, 1e-14), nil},
		{"path across 12 decades", laplacianOf(n, func(i, j int) float64 { return when(j == i+1) * decades() }), nil},
		{"graph across 12 decades",
			laplacianOf(n, func(int, int) float64 { return when(random.IntN(80) == 0) * decades() }), nil},
		{"graded down to underflow",
			symmetricOf(n, func(i, j int) float64 { return random.NormFloat64() * math.Pow(0.3, float64(i+j)) }), nil},
		{"one tight cluster",
			symmetricOf(n, func(i, j int) float64 { return when(i == j) + 1e-15*random.NormFloat64() }), nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, a := range []*mat.Dense{c.a, relabelled(c.a)} {
				e := checkEigen(t, a)
				if c.value != nil {
					want := slices.Sorted(slices.Values(tabulate(len(e.Values), c.value)))
					testkit.Close(t, "eigenvalues", e.Values, want, 1e-13)
				}
			}
		})
	}
}

func TestEigenOnTridiagonalsOfMixedScales(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		a := mixedBidiagonal(t)
		checkEigen(t, symmetricOf(a.RawMatrix().Rows, a.At))
	})
}

// gonum's Dsteqr alone gets the second block wrong.
func TestEigenOfABlockAfterOneNearUnderflow(t *testing.T) {
	e := checkEigen(t, mat.NewDense(4, 4, []float64{0, 1e-170, 0, 0, 1e-170, 0, 0, 0, 0, 0, 2, 1, 0, 0, 1, 2}))
	testkit.Close(t, "eigenvalues", e.Values, []float64{0, 0, 1, 3}, 1e-15)
}

func TestEigenScalesExactly(t *testing.T) {
	a := randomSymmetric(60)
	want := checkEigen(t, a)
	for _, unit := range []float64{0x1p-900, 0x1p900} {
		var scaled mat.Dense
		scaled.Scale(unit, a)
		got := checkEigen(t, &scaled)
		testkit.Close(t, "eigenvalues", got.Values,
			tabulate(60, func(i int) float64 { return unit * want.Values[i] }), 0)
		testkit.Close(t, "eigenvectors", got.Vectors.RawMatrix().Data, want.Vectors.RawMatrix().Data, 0)
	}
}

// The size is past those at which each stage starts to use threads.
func TestEigenGivesTheSameBitsOnAnyThreadCount(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	a := randomSymmetric(801)
	want := checkEigen(t, a)
	runtime.GOMAXPROCS(5)
	got := testkit.Must(SymmetricEigen(t.Context(), a))
	if !slices.Equal(got.Values, want.Values) || !mat.Equal(got.Vectors, want.Vectors) {
		t.Error("the decomposition differs on five threads")
	}
}

func TestEigenRefusesWhatItCannotRepresent(t *testing.T) {
	for _, value := range []float64{math.NaN(), math.Inf(-1), math.MaxFloat64} {
		a := symmetricOf(3, func(int, int) float64 { return value })
		if _, err := SymmetricEigen(t.Context(), a); !errors.Is(err, errNotFinite) {
			t.Errorf("entries of %v gave the error %v", value, err)
		}
	}
}
