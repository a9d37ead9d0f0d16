package information

import (
	"context"
	"slices"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
)

// A Scorer gives s the gain log det(I + C_s), where C_s = B_s M⁻¹ B_sᵀ is called the form of s.
// Its method Without returns a Scorer too.
type Scorer interface {
	greedy.Scorer
	Current() State
	// Visit calls see, concurrently, for each eligible s.
	Visit(ctx context.Context, eligible []bool, z matrix, see Visitor) error
}

// A Visitor is shown the lower triangle of I + C_s, and B_s zᵀ. It may overwrite both.
type Visitor func(worker, s int, form, projected matrix)

// NewScorer returns the faster of the two scorers for the source, holding the set.
func NewScorer(ctx context.Context, src Source, set []int, epsilon float64) (Scorer, error) {
	base, err := newState(ctx, src, set, epsilon)
	if err != nil {
		return nil, err
	}
	if spectral, ok := src.(*spectralSource); ok && src.Shape().incremental() {
		return newIncremental(ctx, base, spectral)
	}
	return newDirect(ctx, base)
}

// State is what both scorers hold: a set, and the factor of its M.
type State struct {
	Factor  Factor
	source  Source
	epsilon float64
	diag    matrix // ψ_ss
	set     []int
}

func newState(ctx context.Context, src Source, set []int, epsilon float64) (h State, err error) {
	h = State{source: src, epsilon: epsilon, set: slices.Clone(set)}
	if h.diag, err = src.Diagonal(ctx); err == nil {
		h.Factor, err = FactorOf(ctx, src, set, epsilon)
	}
	return h, err
}

// Current returns the state.
func (h State) Current() State { return h }

// Rows returns a copy of B_s.
func (h State) Rows(s int) dense.General { return h.source.Block(new(dense.Buffer), s, h.set) }

// noise is the gain of a row that is zero but for rounding.
func (h State) noise() float64 { return Roundoff * Roundoff / h.epsilon }

// without returns the state of the set without s. It computes a new factor, in K² n² flops, because a downdate of
// the old one loses its accuracy whenever the rank falls.
func (h State) without(ctx context.Context, s int) (_ State, err error) {
	if err = h.source.Load(ctx, h.set); err == nil {
		h.set = greedy.Remove(h.set, s)
		h.Factor, err = FactorOf(ctx, h.source, h.set, h.epsilon)
	}
	return h, err
}
