package kriging

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
)

// newField returns the signal with the given spectrum, for k sensors.
func newField(m model.Model, spectrum func(frequency float64) float64, o Options, k int, warnings *fault.Warnings) field {
	if vertex, ok := m.(*model.Vertex); ok {
		return newFilteredField(vertex, spectrum, o, k, warnings)
	}
	spectral := m.(*model.Spectral)
	p := spectral.Frequencies()
	for n, frequency := range p {
		p[n] = spectrum(frequency)
	}
	return spectralField{vectors: spectral.Eigen.Vectors, p: p}
}

// A spectralField has the covariance U diag(p) Uᵀ.
type spectralField struct {
	vectors *mat.Dense
	p       []float64
}

// covariances costs 2NK flops for each node.
func (f spectralField) covariances(ctx context.Context, nodes, sensors []int) (*mat.Dense, error) {
	const batch = 256
	weighted, cov := dense.PickRows(f.vectors, sensors), dense.Zeros(len(nodes), len(sensors))
	for i := range sensors {
		floats.Mul(weighted.RawRowView(i), f.p)
	}
	for lo := 0; lo < len(nodes) && ctx.Err() == nil; lo += batch {
		hi := min(lo+batch, len(nodes))
		dense.RowRange(cov, lo, hi).Mul(dense.PickRows(f.vectors, nodes[lo:hi]), weighted.T())
	}
	return cov, ctx.Err()
}

func (f spectralField) errorVariances(ctx context.Context, targets, _ []int, _ *mat.Dense, explained []float64) ([]float64, error) {
	variances := dense.Scaled(-1, explained)
	for at, node := range targets {
		for n, u := range f.vectors.RawRowView(node) {
			variances[at] += f.p[n] * u * u
		}
	}
	return variances, ctx.Err()
}
