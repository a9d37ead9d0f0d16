package sample

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// A Comparison holds a fitted covariance R against the sample's, S. Both carry a negligible ridge, which keeps the
// likelihood bounded when they are singular.
type Comparison struct {
	Fitted *mat.Dense // R
	Whiten *mat.Dense // the lower triangular W with W R Wᵀ = I
	Excess *mat.Dense // W S Wᵀ − I
	// Deviance is log det R + tr(R⁻¹S) − K: the Gaussian log likelihood of one snapshot times −2, up to a constant. It
	// is +Inf unless R is positive definite.
	Deviance float64
}

// Compare sets a fitted covariance against the sample's, in O(K³). Once ctx ends, the result means nothing.
func (s *Sample) Compare(ctx context.Context, fitted *mat.Dense) *Comparison {
	l := dense.Cholesky(fitted, Negligible)
	if l == nil {
		return &Comparison{Deviance: math.Inf(1)}
	}
	c := &Comparison{Fitted: fitted, Whiten: invertLower(ctx, l)}
	c.Excess = whitened(ctx, c.Whiten, difference(s.Cov, fitted))
	c.Deviance = mat.Trace(c.Excess)
	for i := range s.Nodes {
		c.Deviance += 2 * math.Log(l.At(i, i))
	}
	return c
}

// Misfit returns Pearson's statistic ‖W S Wᵀ − I‖²/2 per degree of freedom.
func (c *Comparison) Misfit(parameters float64) Misfit {
	k, excess := float64(dense.NumRows(c.Excess)), dense.Entries(c.Excess)
	df := k*(k+1)/2 - parameters
	return Misfit{Ratio: dense.Dot(excess, excess) / 2 / max(df, 1), DF: df, Fitted: c.Fitted}
}
