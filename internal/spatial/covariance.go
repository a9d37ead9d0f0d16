package spatial

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// Term is one Matérn covariance of the distance d. With u = d / Range it is Variance · exp(−u), or if it is
// Smooth, Variance · (1 + u) exp(−u), whose fields have a slope. A Range of +Inf is a level that all places share.
type Term struct {
	Variance, Range float64
	Smooth          bool
}

// At returns the covariance at a distance.
func (t Term) At(distance float64) float64 {
	const vanished = 700 // exp(−700) is about the least float64, and the cap keeps ∞ · 0 out
	u := min(distance/t.Range, vanished)
	if t.Smooth {
		return t.Variance * (1 + u) * math.Exp(-u)
	}
	return t.Variance * math.Exp(-u)
}

// Kernel is a covariance that depends on distance alone.
type Kernel struct {
	Terms  []Term
	Nugget float64 // the variance that a place shares with no other, however near
}

// At returns the covariance of two distinct places.
func (k Kernel) At(distance float64) float64 {
	sum := 0.0
	for _, term := range k.Terms {
		sum += term.At(distance)
	}
	return sum
}

// Variance returns the variance at any one place.
func (k Kernel) Variance() float64 { return k.At(0) + k.Nugget }

// Plus returns k + weight · other, with terms of one shape merged.
func (k Kernel) Plus(weight float64, other Kernel) Kernel {
	sum := Kernel{Terms: slices.Clone(k.Terms), Nugget: k.Nugget + weight*other.Nugget}
	for _, term := range other.Terms {
		term.Variance *= weight
		at := slices.IndexFunc(sum.Terms, func(t Term) bool { return t.Range == term.Range && t.Smooth == term.Smooth })
		if at < 0 {
			sum.Terms = append(sum.Terms, term)
		} else {
			sum.Terms[at].Variance += term.Variance
		}
	}
	return sum
}

// Scaled returns factor · k.
func (k Kernel) Scaled(factor float64) Kernel { return Kernel{}.Plus(factor, k) }

// Covariance is a kernel's covariance between sites. It is a model.Covariance.
type Covariance struct {
	Sites *Sites
	Kernel
}

// Block takes an exponential for each entry and term.
func (c Covariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	const entriesPerChunk = 1 << 14
	block := dense.Zeros(len(rows), len(columns))
	err := work.Split(ctx, len(rows), max(1, entriesPerChunk/len(columns)), func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			row := block.RawRowView(at)
			for i, site := range columns {
				if row[i] = c.At(c.Sites.Chord(rows[at], site)); site == rows[at] {
					row[i] += c.Nugget
				}
			}
		}
	})
	return block, err
}

// Diagonal is the same everywhere.
func (c Covariance) Diagonal(_ context.Context, nodes []int) ([]float64, error) {
	variances, variance := make([]float64, len(nodes)), c.Variance()
	for i := range variances {
		variances[i] = variance
	}
	return variances, nil
}

// SquareFactor is model.RowFactor.
func (c Covariance) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	return model.RowFactor(ctx, c, c.Sites.Len(), nodes)
}

// Trace is always exact.
func (c Covariance) Trace(context.Context, int, func() *rand.Rand) (float64, bool, error) {
	return float64(c.Sites.Len()) * c.Variance(), true, nil
}
