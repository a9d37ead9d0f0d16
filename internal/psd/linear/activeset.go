package linear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// minGain is the fall of the residual, relative to ‖b‖, that rounding can fake.
const minGain = 1e-13

// An activeSet is the state of Lawson and Hanson's algorithm ("Solving Least Squares Problems", chapter 23). Orthogonal
// transformations of [A b] keep the columns of the positive unknowns upper triangular, so nothing squares A's condition
// number. Freeing or fixing one unknown costs O(mn).
type activeSet struct {
	ab    *mat.Dense // [A b], transformed
	free  []int      // the columns whose unknowns are positive, in triangular order
	x     []float64
	norms []float64 // of the columns of [A b]
}

// solveNNLS minimises ‖Ax − b‖ over x ≥ 0. The positive entries of start, if it is given, must belong to independent
// columns.
func solveNNLS(ctx context.Context, a *mat.Dense, b, start []float64) (*solution, error) {
	n := dense.NumCols(a)
	if start == nil {
		start = make([]float64, n)
	}
	free, fixed := dense.Partition(linalg.Sequence(n), func(j int) bool { return start[j] > 0 })
	order := slices.Concat(free, fixed)
	s := &activeSet{ab: dense.Zeros(len(b), n+1), free: linalg.Sequence(len(free)), x: dense.Pick(start, order)}
	s.ab.Copy(dense.PickColumns(a, order))
	s.ab.SetCol(n, b)
	for j := range n + 1 {
		s.norms = append(s.norms, blas64.Nrm2(s.tail(j, 0)))
	}
	if len(free) > 0 {
		qr, err := linalg.NewLeastSquares(ctx, s.ab)
		if err != nil {
			return nil, err
		}
		s.ab = qr.R()
	}
	fit := &solution{theta: make([]float64, n)}
	limit := 10*n + 100 // far past the 3n that Lawson and Hanson allow; it only stops a cycle caused by rounding
	for ; !fit.converged && fit.iterations < limit; fit.iterations++ {
		if err := work.Report(ctx, "non-negative fit", len(s.free), min(len(b), n)); err != nil {
			return nil, err
		}
		fit.converged = s.advance() && !s.freeBest()
	}
	for at, j := range order {
		fit.theta[j] = s.x[at]
	}
	return fit, nil
}

// tail returns column j from the given row down.
func (s *activeSet) tail(j, row int) blas64.Vector {
	raw := s.ab.RawMatrix()
	return blas64.Vector{N: raw.Rows - row, Inc: raw.Stride, Data: raw.Data[row*raw.Stride+j:]}
}

// advance moves x towards the least-squares solution on the free columns. It reports whether x got there; if not, it
// has fixed the unknown that reached zero.
func (s *activeSet) advance() bool {
	n := len(s.x)
	goal := make([]float64, n)
	for i, j := range slices.Backward(s.free) {
		row := s.ab.RawRowView(i)
		goal[j] = (row[n] - dense.Dot(row[:n], goal)) / row[j]
	}
	length, blocking := 1.0, -1
	for i, j := range s.free {
		if goal[j] < 0 {
			if reach := s.x[j] / (s.x[j] - goal[j]); reach <= length {
				length, blocking = reach, i
			}
		}
	}
	if blocking < 0 {
		s.x = goal
		return true
	}
	for _, j := range s.free {
		s.x[j] = max(s.x[j]+length*(goal[j]-s.x[j]), 0)
	}
	s.fix(blocking)
	return false
}

// fix sets the i-th free unknown to zero, and restores the triangle with Givens rotations.
func (s *activeSet) fix(i int) {
	s.x[s.free[i]] = 0
	s.free = slices.Delete(s.free, i, i+1)
	for ; i < len(s.free); i++ {
		upper, lower, j := s.ab.RawRowView(i), s.ab.RawRowView(i+1), s.free[i]
		radius := math.Hypot(upper[j], lower[j])
		blas64.Rot(dense.Vector(upper), dense.Vector(lower), upper[j]/radius, lower[j]/radius)
		lower[j] = 0
	}
}

// freeBest frees the unknown whose column lies closest to the residual, and reports whether any can lower the residual
// by more than rounding.
func (s *activeSet) freeBest() bool {
	n, p, m := len(s.x), len(s.free), dense.NumRows(s.ab)
	if p == m {
		return false
	}
	rest := dense.RowRange(s.ab, p, m).RawMatrix()
	slopes := make([]float64, n+1)
	blas64.Gemv(blas.Trans, 1, rest, s.tail(n, p), 0, dense.Vector(slopes))
	unseen := sample.Negligible * floats.Max(s.norms[:n])
	for j, norm := range s.norms[:n] {
		if norm > unseen {
			slopes[j] /= norm
		} else {
			slopes[j] = 0
		}
	}
	for j := floats.MaxIdx(slopes[:n]); slopes[j] > 0; j = floats.MaxIdx(slopes[:n]) {
		independent := blas64.Nrm2(s.tail(j, p)) / s.norms[j]
		if independent > sample.Negligible && slopes[j]/independent > minGain*s.norms[n] {
			reflectOnto(rest, j)
			s.free = append(s.free, j)
			return true
		}
		slopes[j] = 0
	}
	return false
}

// reflectOnto applies the Householder reflection that leaves column j only its first entry.
func reflectOnto(a blas64.General, j int) {
	v, w := make([]float64, a.Rows), make([]float64, a.Cols)
	blas64.Copy(blas64.Vector{N: a.Rows, Inc: a.Stride, Data: a.Data[j:]}, dense.Vector(v))
	v[0] += math.Copysign(floats.Norm(v, 2), v[0])
	blas64.Gemv(blas.Trans, 1, a, dense.Vector(v), 0, dense.Vector(w))
	blas64.Ger(-2/dense.Dot(v, v), dense.Vector(v), dense.Vector(w), a)
	for i := 1; i < a.Rows; i++ {
		a.Data[i*a.Stride+j] = 0
	}
}
