// Package model holds the covariance models that design and estimation share.
// In each, an entry of a stationary signal's covariance is linear in the
// unknowns θ that give its power spectrum: R[i,j] = ψ_ijᵀ θ (Chepuri and Leus,
// "Subsampling for graph power spectrum estimation", 2016).
package model

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
)

// Domain names a way to describe a spectrum by a few unknowns.
type Domain string

// The domains.
const (
	SpectralDomain Domain = "spectral" // a power for each eigenspace; needs the eigendecomposition
	VertexDomain   Domain = "vertex"   // a polynomial in the frequency; needs only products with the shift
)

// Spec is all that is known of a model before anything is computed: enough to
// check a request, and to estimate its cost.
type Spec struct {
	Graph  *graph.Graph
	Shift  graph.Shift
	Domain Domain
	Order  int          // in the vertex domain: how many coefficients the polynomial has
	Bands  [][2]float64 // in the spectral domain: inclusive ranges outside which the spectrum is 0; nil for none
}

// NumNodes returns N.
func (s Spec) NumNodes() int { return s.Graph.NumNodes() }

// ShiftEntries bounds the non-zeros of the shift, and so the multiply-adds of a product with it.
func (s Spec) ShiftEntries() float64 { return 2*float64(s.Graph.NumEdges()) + float64(s.NumNodes()) }

// Bounds returns an interval that holds every frequency, by Gershgorin's theorem.
func (s Spec) Bounds() [2]float64 {
	var degree float64
	for node := range s.NumNodes() {
		_, weights := s.Graph.Adjacency().Row(node)
		degree = max(degree, floats.Sum(weights))
	}
	switch s.Shift {
	case graph.Adjacency:
		return [2]float64{-degree, degree}
	case graph.NormalizedLaplacian:
		return [2]float64{0, 2}
	}
	return [2]float64{0, 2 * degree}
}

// Model describes the stationary signals on one graph under one shift S. It is safe for concurrent use.
type Model interface {
	Spec() Spec
	NumNodes() int
	Unknowns() int

	// Range returns the lowest and the highest frequency, or close bounds on them.
	Range() [2]float64
	// MeanFrequency returns the mean of the eigenvalues, tr S / N.
	MeanFrequency() float64

	// Matrix returns the K(K+1)/2 × Unknowns model matrix of K ≥ 1 nodes. Its rows
	// are ψ_ij for i ≤ j, with j running fastest. Those with i < j are times √2,
	// which gives the same least squares as all K² rows.
	Matrix(ctx context.Context, nodes []int) (*mat.Dense, error)

	// DiagonalWork estimates the multiply-adds of passes over the graph that one node's ψ_ss takes.
	DiagonalWork(ctx context.Context) float64

	// Covariance returns p(S) for a spectrum p whose values are finite, not negative and at
	// most about 1. A model that must approximate p refines it while one column of the
	// covariance takes fewer multiply-adds than columnWork, and warns if it stays far off.
	Covariance(p func(frequency float64) float64, columnWork float64) (Covariance, fault.Warnings)

	// Periodogram returns the mean power by frequency of signals at all nodes, a row each.
	Periodogram(ctx context.Context, signals *mat.Dense) (Curve, error)

	simulate(ctx context.Context, s Simulation) (*Signals, error)
}

// Equations returns how many distinct entries the covariance of k nodes has.
func Equations(k int) int { return k * (k + 1) / 2 }

// pairRow returns the model matrix's row for positions i ≤ j among k nodes, and its weight.
func pairRow(i, j, k int) (row int, weight float64) {
	row = Equations(k) - Equations(k-i) + j - i
	if i == j {
		return row, 1
	}
	return row, math.Sqrt2
}

// Vectorize returns the upper triangle of a covariance, ordered and weighted as
// the rows of a model matrix are.
func Vectorize(cov mat.Matrix) []float64 {
	k, _ := cov.Dims()
	entries := make([]float64, Equations(k))
	for i := range k {
		for j := i; j < k; j++ {
			row, weight := pairRow(i, j, k)
			entries[row] = weight * cov.At(i, j)
		}
	}
	return entries
}
