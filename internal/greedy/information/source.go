// Package information maintains the information matrix T = ΨᵀΨ of a set of nodes, where Ψ is the set's model matrix,
// for the criteria that measure how well a set determines the spectrum.
//
// Throughout, a node is an index into the candidates, n counts the model's unknowns, M = T + εI, and B_s holds the
// rows that node s would add to Ψ.
package information

import (
	"context"
	"slices"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
)

type matrix = dense.General

const (
	// RowBatch is how many rows go into a product or a QR update: enough to be fast, few enough to cancel soon.
	RowBatch = 512
	// Roundoff bounds the relative rounding error of a long, well-conditioned sum.
	Roundoff = 1e-14
)

// A Source gives the rows ψ_st of the model matrix among the candidates.
type Source interface {
	Unknowns() int
	// Load prepares Block for sets drawn from these nodes.
	Load(ctx context.Context, set []int) error
	// Block returns B_s: ψ_ss, then √2 ψ_sj for each j of the set, where rows known to be zero may be left out.
	// Either s is loaded or Diagonal was called. It is safe for concurrent use.
	Block(dst *dense.Buffer, s int, set []int) matrix
	// Diagonal returns ψ_ss for every candidate.
	Diagonal(ctx context.Context) (matrix, error)
	// Overlaps returns tr(B_s t B_sᵀ) for every candidate, or nil if it knows no faster way than through Block.
	Overlaps(ctx context.Context, t matrix, set []int) []float64
	// Shape returns the sizes of the problem. Its Reach is the mean over the nodes that are loaded.
	Shape() Shape

	// column returns √2 ψ_st for the s where it may not be zero. t is loaded.
	column(t int) column
}

// NewSource returns the source for sets of up to picks candidates. It and reduced.go are the places in design that
// need a model's concrete type: scoring all candidates at once reads the eigenvectors, or the sparse columns.
func NewSource(ctx context.Context, m model.Model, candidates []int, picks int) (Source, error) {
	shape := Shape{Candidates: float64(len(candidates)), Unknowns: float64(m.Unknowns()), Picks: picks}
	if v, ok := m.(*model.Vertex); ok {
		return newColumnSource(v, candidates, shape), nil
	}
	return newSpectralSource(ctx, m.(*model.Spectral), candidates, shape)
}

// column holds a row of psi for each of its nodes, which ascend.
type column struct {
	nodes []int
	psi   matrix
}

// at returns the column's row for s, or nil.
func (c column) at(s int) []float64 {
	if i, ok := slices.BinarySearch(c.nodes, s); ok {
		return c.psi.Row(i)
	}
	return nil
}
