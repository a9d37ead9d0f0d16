package criterion

import (
	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// sizes is what a criterion's cost depends on. A criterion that draws a pool may lower Candidates.
type sizes struct {
	information.Shape
	Options
	spec model.Spec
}

// Cost bounds the memory of Design and estimates its work, for admission; no pick depends on it. The options must
// be valid. Design itself reserves what depends on the model: a copy of the part of U that bands and constraints
// leave, and any neighbourhoods larger than those of a road or sensor graph.
func Cost(spec model.Spec, o Options) work.Cost {
	n, picks := float64(spec.NumNodes()), o.MaxSize(spec.NumNodes())
	s := &sizes{Options: o, spec: spec}
	s.Shape = information.Shape{Candidates: n - float64(len(o.Exclude)), Unknowns: n, Vectors: n, Picks: picks}
	if !s.chooses() {
		s.Candidates = float64(picks)
	}
	k, cost := float64(picks), work.Cost{Bytes: 1<<20 + 128*n + 64*float64(len(o.Exclude))} // the search's lists

	if spec.Domain == model.VertexDomain { // the picks' columns, one whole at a time
		q := float64(spec.Order)
		s.Unknowns, s.Vectors, s.Reach = q, 0, s.TypicalReach()
		cost = cost.Plus(work.Cost{Bytes: 8 * n * (q + 3), Flops: 2 * work.ScalarFlops * k * q * spec.ShiftEntries()})
	}
	cost = cost.Plus(o.LookaheadCost(spec.NumNodes()))
	setup, search := o.entry().cost(s)
	if o.MaxCondition > 0 {
		setup.Bytes += s.ColumnBytes()
		search = search.Plus(work.Cost{Bytes: s.FactorBytes(2), Flops: s.FactorOps(k) + k*s.ExtremesOps()})
	}
	// The search has let go of its memory by the time of the diagnostics.
	last := s.diagnosticsCost()
	return cost.Plus(setup).Plus(work.Cost{Bytes: max(search.Bytes, last.Bytes), Flops: search.Flops + last.Flops})
}

func (s *sizes) chooses() bool { return s.Picks > len(s.Include) }

// searchFlops adds up the runs of a greedy search that takes so many operations, and the swaps after them.
func (s *sizes) searchFlops(greedyOps float64) float64 {
	flops := greedyOps * float64(s.GreedyRuns())
	if s.Refine && s.chooses() {
		flops += greedy.SwapOps(greedyOps)
	}
	return flops
}

// diagnosticsCost covers the picks' model matrix, its QR factorization and its singular values.
func (s *sizes) diagnosticsCost() work.Cost {
	k, n := float64(s.Picks), s.Unknowns
	rows := k * (k + 1) / 2
	triangles := n // rows of the triangular factor and its copies
	if rows < n {
		triangles = 3 * rows
	}
	small, large := min(rows, n), max(rows, n)
	return work.Cost{
		Bytes: 8 * (rows*(n+min(n, 64)) + n*(triangles+256)),
		Flops: 4*large*small*small + 12*small*small*small + work.ScalarFlops*(100*small+10*large)*small,
	}
}
