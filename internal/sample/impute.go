package sample

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

const (
	// maxImputations limits the rounds of filling gaps under one prior. Each round multiplies the error by about the
	// share of the readings that is missing.
	maxImputations = 15
	// MaxRefills limits the priors after the first. Each costs a whole fit.
	MaxRefills = 5
	// The changes that end those two loops, as shares of the sampling error. A prior needs less precision, since it
	// counts as only K snapshots.
	imputationTolerance, priorTolerance = 0.02, 0.2
)

// covariance returns the sample covariance of readings with unit variance. Gaps are filled by expectation maximisation
// (Dempster, Laird and Rubin, 1977), from the covariance start. The prior counts as K more snapshots there, since the
// covariance of a short record would otherwise predict its own imputed values exactly. Covariances taken pair by pair
// would be indefinite, and their errors would swamp the weak frequencies.
func (r *Readings) covariance(ctx context.Context, start, prior *mat.Dense) (*mat.Dense, error) {
	k := float64(len(r.Nodes))
	cov, assumed := start, dense.Zeros(prior.Dims())
	for round := range maxImputations {
		if err := work.Report(ctx, "filling gaps", round, maxImputations); err != nil {
			return nil, err
		}
		assumed.Scale(k/(k+r.divisor), prior)
		floats.AddScaled(dense.Entries(assumed), r.divisor/(k+r.divisor), dense.Entries(cov))
		whiten := dense.Whitener(assumed, Negligible)
		conditionalSum, err := r.Impute(ctx, dense.Product(whiten.T(), whiten), nil)
		if err != nil {
			return nil, err
		}
		last := cov
		if cov = r.moments(ctx, conditionalSum); r.alike(cov, last, whiten, imputationTolerance) {
			break
		}
	}
	return cov, ctx.Err()
}

// Impute replaces each gap with its conditional mean, −P_mm⁻¹ P_mo y_o, given the precision matrix P of the readings.
// It returns the conditional covariances P_mm⁻¹ summed over the snapshots that are not blank, and shows each to visit,
// if given. A pattern with m gaps costs O(m³), and a snapshot O(mK).
func (r *Readings) Impute(
	ctx context.Context, precision *mat.Dense, visit func(g Gap, conditionalCov *mat.Dense),
) (*mat.Dense, error) {
	k := len(r.Nodes)
	conditionalSum, precisionTimesY, buffer := dense.Zeros(k, k), make([]float64, k), make([]float64, k*k)
	for _, g := range r.Gaps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m := len(g.Columns)
		if m == k {
			continue
		}
		conditionalCov := dense.InvertBlock(mat.NewDense(m, m, buffer[:m*m]), precision, g.Columns)
		for _, t := range g.Rows {
			row := r.Values.RawRowView(t)
			for _, i := range g.Columns {
				row[i] = 0
			}
			for a, i := range g.Columns {
				precisionTimesY[a] = dense.Dot(precision.RawRowView(i), row)
			}
			for a, i := range g.Columns {
				row[i] = -dense.Dot(conditionalCov.RawRowView(a), precisionTimesY[:m])
			}
		}
		for a, i := range g.Columns {
			sums := conditionalSum.RawRowView(i)
			for b, value := range conditionalCov.RawRowView(a) {
				sums[g.Columns[b]] += float64(len(g.Rows)) * value
			}
		}
		if visit != nil {
			visit(g, conditionalCov)
		}
	}
	return conditionalSum, nil
}

// moments returns the expected sample covariance, (YᵀY + conditionalSum) / T, with T corrected for centring and blank
// snapshots. It overwrites conditionalSum, which comes from Impute.
func (r *Readings) moments(ctx context.Context, conditionalSum *mat.Dense) *mat.Dense {
	t := float64(dense.NumRows(r.Values))
	floats.Scale(r.divisor/t, dense.Entries(conditionalSum))
	conditionalSum.Add(conditionalSum, dense.LongProduct(ctx, r.Values.T(), r.Values))
	floats.Scale(1/(r.divisor*(1-float64(r.Blank)/t)), dense.Entries(conditionalSum))
	return conditionalSum
}

// alike reports whether two covariances differ by less than a share of a complete record's sampling error, once
// whitened.
func (r *Readings) alike(a, b, whiten *mat.Dense, share float64) bool {
	var difference mat.Dense
	difference.Sub(a, b)
	change := dense.Entries(dense.Congruence(whiten, &difference))
	return dense.Dot(change, change)/float64(len(change)) < share*share/r.divisor
}

// HasGaps reports whether any reading was missing.
func (s *Sample) HasGaps() bool { return s.Readings != nil && s.Readings.Missing > 0 }

// Refill fills the gaps again, with the covariance of a model as the prior, until the model settles. fit fits that
// model to the sample as it stands. The first prior was white noise, which would lift the weak frequencies of a short
// record, or of one with many gaps.
func (s *Sample) Refill(ctx context.Context, fit func() (*Comparison, error)) error {
	if !s.HasGaps() {
		return nil
	}
	prior := dense.Identity(len(s.Nodes))
	for range MaxRefills {
		c, err := fit()
		if err != nil || s.Readings.alike(c.Fitted, prior, c.Whiten, priorTolerance) {
			return err
		}
		prior = c.Fitted
		if s.Cov, err = s.Readings.covariance(ctx, s.Cov, prior); err != nil {
			return err
		}
	}
	s.Warnings.Add("many_gaps", "So many readings are missing that the estimate depends on how the gaps were filled. "+
		"The weakest frequencies may be too high, by more than any intervals show. "+
		"Leave out the sensors or the times with the most gaps, or send more snapshots.")
	return nil
}
