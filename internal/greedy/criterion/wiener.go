package criterion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
)

const (
	// squareRoundoff is the rounding error of a quadratic form in B = F Fᵀ, relative to the size of its terms.
	squareRoundoff = 1e-15
	// closeEnough is the relative error that a gain may have, unless it is that close to another candidate's.
	closeEnough = 1e-7
	// maxDoubtful is how many candidates may be the best but for rounding, before all are scored from F at once.
	maxDoubtful = 8
	// exactChunk is how many rows of F then go into one product.
	exactChunk = 128
)

// wienerScorer scores under Reconstruction. It follows each candidate's ‖Σ e_s‖² and Σ_ss through C and B = F Fᵀ
// alone, in O(K) steps for each candidate and pick. B has the square of F's condition number, so the scorer bounds
// its rounding errors, and turns to F where they could change a pick.
type wienerScorer struct {
	prior    Reconstruction
	given    readings
	variance []float64 // Σ_ss + σ²
	squares  []float64 // ‖Σ e_s‖²
	rounding []float64 // bounds the error of squares
}

func newWienerScorer(c Reconstruction) *wienerScorer {
	w := &wienerScorer{prior: c, given: readings{block: c.block, noise: c.noise}}
	w.squares, w.rounding = slices.Clone(c.square.norms()), dense.Scaled(squareRoundoff, c.square.norms())
	for s := range w.squares {
		w.variance = append(w.variance, c.block.Row(s)[s]+c.noise)
	}
	return w
}

func (w *wienerScorer) squareRow(s int) []float64 { return w.prior.square.rows[s] }

// magnitude bounds the terms of F[s,:] − weightsᵀ F[X,:], whose norm is ‖Σ e_s‖.
func (w *wienerScorer) magnitude(s int, weights []float64) float64 {
	norms := w.prior.square.norms()
	sum := math.Sqrt(norms[s])
	for i, t := range w.given.set {
		sum += math.Abs(weights[i]) * math.Sqrt(norms[t])
	}
	return sum
}

// update passes between the set X of w.given and X with t: forwards for sign 1, and back for −1. With Σ given X,
// and the loading l = Σ e_t / √(Σ_tt + σ²), reading t leaves Σ' = Σ − l lᵀ, so
//
//	‖Σ' e_s‖² = ‖Σ e_s‖² − 2 l_s (Σ l)_s + l_s² ‖l‖².
func (w *wienerScorer) update(sign float64, t int) {
	given, block := w.given, w.prior.block
	weights, variance := given.regress(t)
	// These three are l, C l and Σ l, times the deviation of the reading.
	loading := given.subtract(slices.Clone(block.Row(t)), weights, block.Row)
	image := given.subtract(slices.Clone(w.squareRow(t)), weights, w.squareRow)
	atSet := dense.Pick(image, given.set)
	norm := image[t] - dense.Dot(weights, atSet)
	given.subtract(image, given.backward(given.forward(atSet)), block.Row)

	magnitude, norms := w.magnitude(t, weights), w.prior.square.norms()
	for s, l := range loading {
		slope := l / variance
		w.variance[s] -= sign * slope * l
		w.squares[s] -= sign * slope * (2*image[s] - slope*norm)
		term := math.Abs(slope) * magnitude
		w.rounding[s] += squareRoundoff * term * (term + 2*math.Sqrt(norms[s]))
	}
}

// bounds returns an interval that holds the gain of s.
func (w *wienerScorer) bounds(s int) (low, high float64) {
	variance := max(w.variance[s], w.prior.noise/2)
	return (w.squares[s] - w.rounding[s]) / variance, (w.squares[s] + w.rounding[s]) / variance
}

func (w *wienerScorer) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	accuracy := greedy.Accuracy{UpperBounds: true, Noise: information.Roundoff * w.prior.total}
	assured, doubtful := 0.0, 0
	for s, ok := range eligible {
		if low, _ := w.bounds(s); ok {
			assured = max(assured, low)
		}
	}
	for s, ok := range eligible {
		low, high := w.bounds(s)
		if gains[s] = high; ok && high > assured && high-low > accuracy.Noise+closeEnough*assured {
			doubtful++
		}
	}
	if f := w.prior.factor; doubtful > maxDoubtful && len(w.given.set) > 0 {
		w.exactGains(ctx, gains)
		accuracy.UpperBounds = false
		accuracy.ExtraOps = float64(2*len(w.given.set)+passOps) * float64(f.Rows) * float64(f.Cols)
	}
	return accuracy, ctx.Err()
}

// exactGains scores every candidate from F, as F − (G⁻¹C[X,:])ᵀ F[X,:]. It gives up once ctx ends.
func (w *wienerScorer) exactGains(ctx context.Context, gains []float64) {
	f, lower, k := w.prior.factor, w.given.triangle(), len(w.given.set)
	weights, picked := dense.NewGeneral(k, f.Rows), dense.NewGeneral(k, f.Cols)
	for i, t := range w.given.set {
		copy(weights.Row(i), w.prior.block.Row(t))
		copy(picked.Row(i), f.Row(t))
	}
	lower.Solve(blas.Left, blas.Lower, blas.NoTrans, weights)
	lower.Solve(blas.Left, blas.Lower, blas.Trans, weights)
	var scratch dense.Buffer
	for lo := 0; lo < f.Rows && ctx.Err() == nil; lo += exactChunk {
		left := scratch.Clone(f.Slice(lo, 0, min(exactChunk, f.Rows-lo), f.Cols))
		left.TMul(-1, weights.Slice(0, lo, k, left.Rows), picked, 1)
		for i := range left.Rows {
			gains[lo+i] = dense.Dot(left.Row(i), left.Row(i)) / max(w.variance[lo+i], w.prior.noise/2)
		}
	}
}

func (w *wienerScorer) Gain(_ context.Context, s int) (float64, error) {
	if w.isClear(s) {
		return w.squares[s] / w.variance[s], nil
	}
	weights, variance := w.given.regress(s)
	left := w.given.subtract(slices.Clone(w.prior.factor.Row(s)), weights, w.prior.factor.Row)
	return dense.Dot(left, left) / variance, nil
}

// isClear reports whether the estimate of s can stand for its gain: it is accurate, and no other comes close.
func (w *wienerScorer) isClear(s int) bool {
	if w.rounding[s] >= closeEnough*w.squares[s] || w.variance[s] < w.prior.noise/2 {
		return false
	}
	low, high := w.bounds(s)
	for t := range w.squares {
		below, above := w.bounds(t)
		if t != s && below <= high*(1+closeEnough) && low <= above*(1+closeEnough) && !slices.Contains(w.given.set, t) {
			return false
		}
	}
	return true
}

func (w *wienerScorer) Add(ctx context.Context, s int) error {
	if err := w.prior.square.load(ctx, s); err != nil {
		return err
	}
	w.update(1, s)
	w.given = w.given.with(s)
	return nil
}

func (w *wienerScorer) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	rest := &wienerScorer{
		prior: w.prior, given: w.given.without(s),
		variance: slices.Clone(w.variance), squares: slices.Clone(w.squares), rounding: slices.Clone(w.rounding),
	}
	rest.update(-1, s)
	gain, err := rest.Gain(ctx, s)
	return rest, gain, err
}
