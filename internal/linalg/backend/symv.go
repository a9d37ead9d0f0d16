package backend

import (
	"math"

	"gonum.org/v1/gonum/blas"
)

// maxBands is the most tasks of a symmetric product with a vector.
const maxBands = 16

// Dsymv sets y = alpha A x + beta y, for a symmetric A of which it reads one triangle, once.
func (impl Implementation) Dsymv(part blas.Uplo, n int, alpha float64, a []float64, lda int, x []float64, incX int,
	beta float64, y []float64, incY int) {
	m, in, out := View(n, n, a, lda), column(n, x, incX), column(n, y, incY)
	switch {
	case !isTriangle(part) || !m.valid() || !in.valid() || !out.valid() || alpha == 0:
		impl.Implementation.Dsymv(part, n, alpha, a, lda, x, incX, beta, y, incY)
	case incX == 1 && incY == 1:
		MultiplySymmetric(part, alpha, m, x[:n], beta, y[:n])
	default:
		spare, scratch := Borrow(2 * n)
		defer scratch.Release()
		result := out.gather(spare[n:])
		MultiplySymmetric(part, alpha, m, in.gather(spare[:n]), beta, result)
		out.scatter(result)
	}
}

// MultiplySymmetric is Dsymv on a view that is not transposed.
func MultiplySymmetric(part blas.Uplo, alpha float64, a Matrix, x []float64, beta float64, y []float64) {
	rescale(beta, y)
	if bands := min(a.Rows*a.Rows/parallelEntries, maxBands) &^ 1; bands > 0 {
		addBandsParallel(part, alpha, a, x, y, bands)
	} else {
		a.addBand(part, alpha, x, y, 0, a.Rows)
	}
}

// addBandsParallel cuts the triangle into bands of rows with equal areas. Each
// band has its own sum, and their number depends on the size alone.
func addBandsParallel(part blas.Uplo, alpha float64, a Matrix, x, y []float64, bands int) {
	n := a.Rows
	start := func(band int) int {
		share := math.Sqrt(float64(band) / float64(bands))
		if part == blas.Upper {
			share = 1 - math.Sqrt(float64(bands-band)/float64(bands))
		}
		return min(roundUp(int(share*float64(n)), 4), n)
	}
	stride := roundUp(n, 8)
	memory, scratch := Borrow(bands * stride)
	defer scratch.Release()
	sums := View(bands, n, memory, stride)
	split(bands, 1, func(band, _ int) {
		clear(sums.Row(band))
		a.addBand(part, alpha, x, sums.Row(band), start(band), start(band+1))
	})
	for band := range bands {
		axpy(1, sums.Row(band), y)
	}
}

// addBand adds to y the terms of alpha M x that use rows [top, bottom) of a
// triangle: each entry counts once in its row and once in its column.
func (m *Matrix) addBand(part blas.Uplo, alpha float64, x, y []float64, top, bottom int) {
	i := top
	for ; i+4 <= bottom; i += 4 {
		lo, hi := 0, i
		if part == blas.Upper {
			lo, hi = i+4, m.Cols
		}
		var dots [4]float64
		x0, x1, x2, x3 := x[i], x[i+1], x[i+2], x[i+3]
		if lo < hi {
			weights := [4]float64{alpha * x0, alpha * x1, alpha * x2, alpha * x3}
			dotAxpyRows(m.data[i*m.stride+lo:], m.stride, x[lo:hi], &dots, &weights, y[lo:hi])
		}
		// The 4 × 4 block on the diagonal, by its upper triangle.
		d, down, right := m.data[i*m.stride+i:], m.stride, 1
		if part == blas.Lower {
			down, right = right, down
		}
		a00, a01, a02, a03 := d[0], d[right], d[2*right], d[3*right]
		a11, a12, a13 := d[down+right], d[down+2*right], d[down+3*right]
		a22, a23, a33 := d[2*down+2*right], d[2*down+3*right], d[3*down+3*right]
		y[i] += alpha * (dots[0] + a00*x0 + a01*x1 + a02*x2 + a03*x3)
		y[i+1] += alpha * (dots[1] + a01*x0 + a11*x1 + a12*x2 + a13*x3)
		y[i+2] += alpha * (dots[2] + a02*x0 + a12*x1 + a22*x2 + a23*x3)
		y[i+3] += alpha * (dots[3] + a03*x0 + a13*x1 + a23*x2 + a33*x3)
	}
	for ; i < bottom; i++ {
		row, lo, hi := m.Row(i), 0, i
		if part == blas.Upper {
			lo, hi = i+1, m.Cols
		}
		y[i] += alpha * (row[i]*x[i] + dot(row[lo:hi], x[lo:hi]))
		axpy(alpha*x[i], row[lo:hi], y[lo:hi])
	}
}
