package linalg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
)

const (
	maxDirectSize = 40  // up to this size, finding every singular value is as fast as iterating
	maxRitzSteps  = 240 // after this many Lanczos steps, it would have been as fast too

	// ritzResidual is the relative residual at which a Ritz value is accepted. The value's error is at most
	// the residual divided by the overlap of the Ritz vector and the eigenvector, and usually near its square.
	ritzResidual = 1e-11
)

// SingularRange describes the singular values of a matrix.
type SingularRange struct {
	Largest, Smallest float64
	Rank              int // how many are above 1e-10 of the largest
}

// Extremes describes the singular values of the square, upper triangular r, and
// overwrites it. It takes O(n²) flops a step of Lanczos iteration on RᵀR and on
// its inverse, neither of which is formed. If the rank is in doubt, or the
// iteration is slow, it finds all the singular values instead, in O(n³).
func Extremes(ctx context.Context, r *mat.Dense) (SingularRange, error) {
	raw := r.RawMatrix()
	unit, err := normalize(backend.ViewOf(raw))
	if err != nil {
		return SingularRange{}, err
	}
	s, ok := iterateExtremes(ctx, raw)
	if !ok {
		values, err := SingularValues(ctx, r)
		if err != nil {
			return SingularRange{}, err
		}
		s = SingularRange{Largest: values[0], Smallest: values[len(values)-1]}
		for s.Rank < len(values) && values[s.Rank] > rankTolerance*s.Largest {
			s.Rank++
		}
	}
	s.Largest, s.Smallest = unit*s.Largest, unit*s.Smallest
	return s, nil
}

// iterateExtremes succeeds only if r, whose largest entry is near one, clearly has full rank.
func iterateExtremes(ctx context.Context, r blas64.General) (s SingularRange, ok bool) {
	const rankMargin = 2 * rankTolerance // closer to the tolerance, the rank needs every singular value
	n := r.Rows
	if n <= maxDirectSize {
		return s, false
	}
	top, ok := largestEigenvalue(ctx, n, math.MaxFloat64, func(dst, x []float64) {
		clear(dst)
		for i := range n {
			row := r.Data[i*r.Stride:][i:n]
			vector.Daxpy(n-i, vector.Ddot(n-i, row, 1, x[i:], 1), row, 1, dst[i:], 1)
		}
	})
	if !ok {
		return s, false
	}
	inverse, ok := largestEigenvalue(ctx, n, 1/(rankMargin*rankMargin*top), func(dst, x []float64) {
		copy(dst, x)
		vector.Dtrsv(blas.Upper, blas.Trans, blas.NonUnit, n, r.Data, r.Stride, dst, 1)
		vector.Dtrsv(blas.Upper, blas.NoTrans, blas.NonUnit, n, r.Data, r.Stride, dst, 1)
	})
	return SingularRange{Largest: math.Sqrt(top), Smallest: 1 / math.Sqrt(inverse), Rank: n}, ok
}

// largestEigenvalue runs Lanczos iteration, with full reorthogonalization, on the
// positive semidefinite operator apply. It gives up if the value passes limit,
// if it does not converge, or if ctx ends.
func largestEigenvalue(ctx context.Context, n int, limit float64,
	apply func(dst, x []float64)) (value float64, ok bool) {
	steps := min(n, maxRitzSteps)
	memory, scratch := backend.Borrow((steps + 1) * n)
	defer scratch.Release()
	basis, overlaps := backend.View(steps+1, n, memory, n), make([]float64, steps)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range n {
		memory[i] = random.NormFloat64()
	}
	length := vector.Dnrm2(n, memory, 1)

	var alpha, beta []float64
	for k := 1; k <= steps && ctx.Err() == nil; k++ {
		x, next, known := basis.Row(k-1), basis.Row(k), basis.Slice(0, k, 0, n)
		vector.Dscal(n, 1/length, x, 1)
		apply(next, x)
		quotient := vector.Ddot(n, x, 1, next, 1)
		for range 2 { // one pass of Gram–Schmidt leaves its own rounding errors, and a second removes them
			backend.MultiplyVector(1, known, next, 0, overlaps[:k])
			backend.MultiplyVector(-1, known.T(), overlaps[:k], 1, next)
		}
		length = vector.Dnrm2(n, next, 1)
		if within := quotient < limit && length < limit; !within { // NaN is not
			return 0, false
		}
		alpha, value = append(alpha, quotient), max(value, quotient)
		// A test of convergence costs O(k²), so the tests thin out as k grows.
		if k%(4+k/32*4) == 0 || k == steps || length <= ritzResidual*value {
			var last float64
			if value, last, ok = topRitzPair(alpha, beta); !ok || length*last <= ritzResidual*value {
				return value, ok && value < limit
			}
		}
		beta = append(beta, length)
	}
	return 0, false
}

// topRitzPair returns the largest eigenvalue of a tridiagonal matrix, and the last
// entry of its unit eigenvector. The recurrence for that vector runs from the last entry to
// the first: the entries grow in that direction, which keeps it stable.
func topRitzPair(alpha, beta []float64) (value, last float64, ok bool) {
	k, values := len(alpha), slices.Clone(alpha)
	if !lapack.Dsterf(k, values, slices.Clone(beta)) {
		return 0, 0, false
	}
	value = values[k-1]
	entry, below, squares := 1.0, 0.0, 1.0
	for i := k - 1; i > 0; i-- {
		entry, below = ((value-alpha[i])*entry-below)/beta[i-1], beta[i-1]*entry
		squares += entry * entry
	}
	return value, 1 / math.Sqrt(squares), true
}
