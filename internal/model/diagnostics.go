package model

import (
	"context"
	"fmt"
	"math"

	"graphpsd/internal/linalg"
)

// Diagnostics describes a model matrix.
type Diagnostics struct {
	Unknowns, Equations, Rank int
	Condition                 float64 // in the 2-norm; +Inf if the rank falls short
}

// Identifiable reports whether an exact covariance determines the unknowns.
func (d Diagnostics) Identifiable() bool { return d.Rank == d.Unknowns }

// Diagnose factorizes the model matrix of the nodes, in O(K² · Unknowns²) time.
func Diagnose(ctx context.Context, m Model, nodes []int) (Diagnostics, error) {
	d := Diagnostics{Unknowns: m.Unknowns(), Equations: Equations(len(nodes)), Condition: math.Inf(1)}
	if len(nodes) == 0 {
		return d, nil
	}
	matrix, err := m.Matrix(ctx, nodes)
	if err != nil {
		return d, err
	}
	factors, err := linalg.NewLeastSquares(ctx, matrix)
	if err != nil {
		return d, err
	}
	d.Rank, d.Condition = factors.Rank(), factors.Condition()
	return d, nil
}

// LeastK returns the fewest nodes whose covariance has an entry for each unknown.
func LeastK(unknowns int) int {
	k := max(int(math.Sqrt(2*float64(unknowns)))-1, 1)
	for Equations(k) < unknowns {
		k++
	}
	return k
}

// Remedy says, in whole sentences, why k nodes with these diagnostics do not
// identify the model, and what would.
func Remedy(m Model, d Diagnostics, k int) string {
	const smooth = "use method=smooth, which needs no full rank"
	vertex := m.Spec().Domain == VertexDomain
	ways := smooth + "; give bands, outside which the spectrum is zero; or use domain=vertex, " +
		"which has only as many unknowns as its order"
	if vertex {
		ways = fmt.Sprintf("%s; or lower order to at most %d", smooth, max(d.Rank, 1))
	}
	least := LeastK(d.Unknowns)
	switch {
	case vertex && (k >= m.NumNodes() || d.Unknowns > m.NumNodes()):
		return fmt.Sprintf("The order is %d, but this graph has too few distinct frequencies to determine that many "+
			"coefficients, whichever nodes are observed (the rank is %d). Instead, %s.", d.Unknowns, d.Rank, ways)
	case k == 1 && k < least:
		return fmt.Sprintf("One node gives only its variance, too little for %d unknowns. "+
			"Observe at least %d nodes; %s.", d.Unknowns, least, ways)
	case k < least:
		return fmt.Sprintf("With K = %d nodes the covariance has %d distinct entries, too few for %d unknowns "+
			"(the rank is %d). Observe at least %d nodes; %s.", k, d.Equations, d.Unknowns, d.Rank, least, ways)
	}
	cause := "some frequencies are too faint at these nodes to be told apart"
	if vertex {
		cause = "these nodes see too few distinct frequencies, and the graph may have no more"
	}
	return fmt.Sprintf("With K = %d nodes the %d equations have rank %d, below the %d unknowns: %s. "+
		"Observe more or other nodes (no fewer than %d could do); %s.",
		k, d.Equations, d.Rank, d.Unknowns, cause, least, ways)
}
