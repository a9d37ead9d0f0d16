package information

import "graphpsd/internal/greedy"

// Shape holds the sizes from which operations are counted, in the unit of greedy.SwapOps. In the counts, a term
// times scalar is a loop outside the BLAS, whose coefficient was fitted to timings; the others are flops.
// They limit the search by swaps, so a change to them can change its picks.
type Shape struct {
	Candidates, Unknowns float64
	Picks                int

	Vectors float64 // spectral domain: the eigenvectors in the model
	Reach   float64 // vertex domain: the candidates within Q − 1 hops of a node
}

const scalar = greedy.ScalarOps

// Spectral reports whether every pair of nodes has a row.
func (s Shape) Spectral() bool { return s.Vectors > 0 }

// incremental reports whether updating the forms, which grow with the picks, beats scoring n rows directly.
func (s Shape) incremental() bool { return s.Spectral() && float64(s.Picks) < 3*s.Unknowns }

// Near returns, for a set of m nodes, how many candidates have more rows than ψ_ss, and how many each of those has.
func (s Shape) Near(m float64) (nodes, rows float64) {
	if s.Spectral() {
		return s.Candidates, m + 1
	}
	nodes = min(s.Candidates, s.Reach*m)
	return nodes, 1 + s.Reach*m/max(nodes, 1)
}

// UpdateOps counts adding rows to a factor.
func (s Shape) UpdateOps(rows float64) float64 {
	n := s.Unknowns
	return 3*rows*n*n + scalar*n*min(n, panelWidth)*(rows/2+12)
}

// FactorOps counts FactorOf for m nodes.
func (s Shape) FactorOps(m float64) float64 {
	return s.UpdateOps(m*(m+1)/2) + scalar*m*m*(s.Vectors+s.Unknowns+30)
}

// ExtremesOps counts finding a factor's extreme singular values.
func (s Shape) ExtremesOps() float64 { return scalar * s.Unknowns * (30*s.Unknowns + 1000) }

// VisitOps counts Scorer.Visit with m nodes and p rows of z, and a factorization of each form.
func (s Shape) VisitOps(m, p float64) float64 {
	if s.incremental() {
		return s.Candidates*(2*s.Vectors*m*p+6*m*m*p+scalar*(12*m*m+600)) + 4*scalar*s.Vectors*m*p
	}
	nodes, rows := s.Near(m)
	return nodes*s.UpdateOps(min(rows, 2*s.Unknowns)) + s.Candidates*s.UpdateOps(1)
}

// StepOps counts one pick after m others.
func (s Shape) StepOps(m float64) float64 {
	n, scan := s.Unknowns, greedy.ScanOps(s.Candidates)
	if s.incremental() {
		return s.VisitOps(m, m) + s.Candidates*(2*n*n+scalar*6*s.Vectors) + 3*s.UpdateOps(m) + scan
	}
	nodes, rows := s.Near(m)
	return s.Candidates*(2*n*n+scalar*(3*n+s.Vectors)) + nodes*s.UpdateOps(min(rows, 1.5*n)) + scan
}

// GreedyOps sums StepOps over the picks by Simpson's rule, which is exact for a cubic.
func (s Shape) GreedyOps() float64 {
	k := float64(s.Picks)
	return k / 6 * (s.StepOps(0) + 4*s.StepOps(k/2) + s.StepOps(k))
}
