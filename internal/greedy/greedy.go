// Package greedy searches for the best set of nodes under constraints: by Algorithm 1 of Chepuri and Leus,
// "Subsampling for graph power spectrum estimation" (2016), by swaps, or at random.
//
// A [Search] needs only a [Criterion] and a number of nodes, so every constraint holds under every criterion.
// Package criterion has the criteria. To a Criterion and its scorers, a node is an index into [Search.Candidates].
package greedy

import (
	"context"
	"math"
	"slices"
)

// A Criterion ranks sets of nodes.
type Criterion interface {
	// Start returns a scorer that holds the set.
	Start(ctx context.Context, set []int) (Scorer, error)
	// Value returns the set's merit: the higher, the better.
	Value(ctx context.Context, set []int) (float64, error)
	// Ops counts the operations of a greedy search up to maxSize nodes, and of scoring every swap of one node of a
	// set of the given size. They limit the search by swaps (see SwapOps), so a change to them can change its picks.
	Ops(maxSize, size int) (greedy, swapStep float64)
}

// Additive is a criterion whose value is the sum of each node's gain over the nodes before it.
type Additive interface {
	Criterion
	Gains(ctx context.Context, set []int) ([]float64, error)
}

// A Scorer holds a set, and tells what each further node would gain.
type Scorer interface {
	// Estimate sets gains[s], quickly and approximately, for every eligible s.
	Estimate(ctx context.Context, eligible []bool, gains []float64) (Accuracy, error)
	// Gain returns one node's gain, exact to rounding.
	Gain(ctx context.Context, s int) (float64, error)
	Add(ctx context.Context, s int) error
	// Without returns a scorer for the set without s, and the gain of putting s back. The two may share memory:
	// another call to Without invalidates that scorer, and adding to it invalidates this one.
	Without(ctx context.Context, s int) (Scorer, float64, error)
}

// Accuracy says how far a scorer's estimates can be trusted.
type Accuracy struct {
	Slack       float64 // the error to allow for in an estimate
	UpperBounds bool    // the estimates are upper bounds, and may be loose
	Checks      int     // how many exact gains are worth their cost; 0 for defaultChecks
	Noise       float64 // the absolute rounding error of an exact gain
	ExtraOps    float64 // what these estimates took beyond Criterion.Ops
}

// tieTolerance is the relative difference within which two gains tie: above rounding, and far below what matters.
const tieTolerance = 1e-9

// beats reports whether a exceeds b by more than a tie.
func beats(a, b float64) bool { return a > b+tieTolerance*math.Abs(b) }

// Remove returns a copy of the set without s.
func Remove(set []int, s int) []int {
	return slices.DeleteFunc(slices.Clone(set), func(t int) bool { return t == s })
}
