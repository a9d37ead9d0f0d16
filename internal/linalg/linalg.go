// Package linalg holds the linear algebra that gonum lacks or does slowly.
// Importing it installs a vector BLAS under all of gonum.
package linalg

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/gonum"

	"graphpsd/internal/linalg/backend"
)

//go:generate go run -C _gen . -pkg backend -out ../backend/vector_amd64.s -stubs ../backend/vector_amd64.go
//go:generate go run -C _gen ./neon -out ../backend/vector_arm64

var (
	vector backend.Implementation
	lapack gonum.Implementation
)

func init() { blas64.Use(vector) }

// roundoff is the largest relative error of one operation.
const roundoff = 0x1p-53

var (
	errNoConvergence = errors.New("linalg: the iteration did not converge")
	errNotFinite     = errors.New("linalg: a matrix holds a NaN or an infinity, or its norm overflows")
)

// Kernel names the vector instructions in use: "avx512", "avx2", "neon" or "portable".
func Kernel() string { return backend.Kernel() }

// CheckKernel returns an error if GRAPHPSD_KERNEL, which caps Kernel, names no level.
func CheckKernel() error { return backend.CheckKernel() }

// Cholesky overwrites the lower triangle of a with L, where a = L Lᵀ. It reports
// whether a is positive definite and finite.
func Cholesky(a blas64.General) (ok bool) {
	return backend.Cholesky(backend.ViewOf(a))
}

// newMatrix returns a matrix of zeros.
func newMatrix(rows, cols int) backend.Matrix {
	return backend.View(rows, cols, make([]float64, rows*cols), cols)
}

// normalize divides a by the power of two that brings its largest entry near one,
// and returns that power. No digit changes, and squares can no longer overflow.
func normalize(a backend.Matrix) (unit float64, err error) {
	var bits uint64 // without the sign, they sort as the magnitudes do, with NaN last
	for i := range a.Rows {
		for _, value := range a.Row(i) {
			bits = max(bits, math.Float64bits(value)<<1)
		}
	}
	largest := math.Float64frombits(bits >> 1)
	if math.IsNaN(largest) || math.IsInf(largest, 0) {
		return 0, errNotFinite
	}
	unit = math.Ldexp(1, max(math.Ilogb(largest), -1022))
	for i := range a.Rows {
		vector.Dscal(a.Cols, 1/unit, a.Row(i), 1)
	}
	return unit, nil
}
