package linalg

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

func gaussian(random *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	return a
}

// padded returns a copy of a as a view into a wider matrix of NaNs.
func padded(a *mat.Dense) *mat.Dense {
	rows, cols := a.Dims()
	whole := mat.NewDense(rows, cols+3, nil)
	whole.Apply(func(int, int, float64) float64 { return math.NaN() }, whole)
	view := whole.Slice(0, rows, 1, cols+1).(*mat.Dense)
	view.Copy(a)
	return view
}

// withSingularValues returns U diag(values) Vᵀ for random orthonormal U and V.
func withSingularValues(random *rand.Rand, rows, cols int, values []float64) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	for i, value := range values {
		a.Set(i, i, value)
	}
	var product mat.Dense
	product.Product(orthogonal(random, rows), a, orthogonal(random, cols))
	return &product
}

func orthogonal(random *rand.Rand, n int) *mat.Dense {
	var (
		factors mat.QR
		q       mat.Dense
	)
	factors.Factorize(gaussian(random, n, n))
	factors.QTo(&q)
	return &q
}

func tabulate(n int, f func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(i)
	}
	return values
}

// symmetricOf returns the matrix that has entry(i, j) for i ≤ j.
func symmetricOf(n int, entry func(i, j int) float64) *mat.Dense {
	a := mat.NewDense(n, n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			value := entry(i, j)
			a.Set(i, j, value)
			a.Set(j, i, value)
		}
	}
	return a
}

func randomSymmetric(n int) *mat.Dense {
	random := seeded(n)
	return symmetricOf(n, func(int, int) float64 { return random.NormFloat64() })
}

// laplacianOf returns the Laplacian of the graph that has weight(i, j) for i < j.
func laplacianOf(n int, weight func(i, j int) float64) *mat.Dense {
	a := symmetricOf(n, func(i, j int) float64 { return -when(i < j) * weight(i, j) })
	for i := range n {
		a.Set(i, i, -mat.Sum(a.RowView(i)))
	}
	return a
}

func when(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func gridLaplacian(side int) *mat.Dense {
	return laplacianOf(side*side, func(i, j int) float64 { return when(j == i+side || j == i+1 && j%side != 0) })
}

// gluedWilkinson joins copies of W₂₁, whose eigenvalues come in very close pairs.
func gluedWilkinson(copies int, glue float64) *mat.Dense {
	return symmetricOf(21*copies, func(i, j int) float64 {
		switch {
		case i == j:
			return math.Abs(float64(i%21 - 10))
		case j == i+1 && j%21 == 0:
			return glue
		default:
			return when(j == i+1)
		}
	})
}

// mixedBidiagonal draws its entries from a few values of very different sizes,
// which reaches every way to split and to deflate.
func mixedBidiagonal(t *rapid.T) *mat.Dense {
	entry := rapid.SampledFrom([]float64{0, 1, -1, 1 + 1e-15, 1 + 1e-8, 0.3, 1e-4, -1e-8, 1e-13, 3e-15,
		1e-16, 1e-30, 1e-170})
	n, random := rapid.IntRange(25, 120).Draw(t, "n"), seeded(rapid.Int().Draw(t, "seed"))
	a := mat.NewDense(n, n, nil)
	for band := range 2 {
		entries := rapid.SliceOfN(entry, 1, 4).Draw(t, "band")
		for i := range n - band {
			a.Set(i, i+band, entries[random.IntN(len(entries))])
		}
	}
	return a
}

// relabelled returns P A Pᵀ for a random permutation P.
func relabelled(a *mat.Dense) *mat.Dense {
	n, _ := a.Dims()
	order := seeded(n).Perm(n)
	return symmetricOf(n, func(i, j int) float64 { return a.At(order[i], order[j]) })
}
