package sample

import (
	"context"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// The most rounds of filling gaps under one prior, and the most priors after the first.
const (
	maxImputations = 15
	MaxRefills     = 5
)

// covariance returns the sample covariance of readings with unit variance. Gaps
// are filled by expectation maximisation (Dempster, Laird and Rubin, 1977), from
// the covariance start. The prior counts as K more snapshots there, which keeps a
// short record from explaining itself. Covariances taken pair by pair would be
// indefinite, and their errors would swamp the weak frequencies.
func (r *Readings) covariance(ctx context.Context, start, prior *mat.Dense) (*mat.Dense, error) {
	if r.Missing == 0 {
		return r.moments(ctx, dense.Zeros(prior.Dims())), ctx.Err()
	}
	k := float64(len(r.Nodes))
	cov, assumed := start, dense.Zeros(prior.Dims())
	for round := range maxImputations {
		if err := work.Report(ctx, "filling gaps", round, maxImputations); err != nil {
			return nil, err
		}
		assumed.Scale(k/(k+r.divisor), prior)
		floats.AddScaled(dense.Entries(assumed), r.divisor/(k+r.divisor), dense.Entries(cov))
		whiten := dense.Whitener(assumed, Negligible)
		doubt, err := r.Impute(ctx, dense.Product(whiten.T(), whiten), nil)
		if err != nil {
			return nil, err
		}
		last := cov
		if cov = r.moments(ctx, doubt); r.alike(cov, last, whiten, 0.02) {
			break
		}
	}
	return cov, ctx.Err()
}

// Impute replaces each gap with its conditional mean, −P_mm⁻¹ P_mo y_o, given the
// precision matrix P of the readings. It returns the conditional covariances
// P_mm⁻¹ summed over the snapshots that are not blank, and shows each to visit,
// if given. A pattern with m gaps costs O(m³), and a snapshot O(mK).
func (r *Readings) Impute(ctx context.Context, precision *mat.Dense, visit func(g Gap, spread *mat.Dense)) (*mat.Dense, error) {
	k := len(r.Nodes)
	doubt, pulls, buffer := dense.Zeros(k, k), make([]float64, k), make([]float64, k*k)
	for _, g := range r.Gaps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m := len(g.Columns)
		if m == k {
			continue
		}
		spread := InvertBlock(mat.NewDense(m, m, buffer[:m*m]), precision, g.Columns)
		for _, t := range g.Rows {
			row := r.Values.RawRowView(t)
			for _, i := range g.Columns {
				row[i] = 0
			}
			for a, i := range g.Columns {
				pulls[a] = dense.Dot(precision.RawRowView(i), row)
			}
			for a, i := range g.Columns {
				row[i] = -dense.Dot(spread.RawRowView(a), pulls[:m])
			}
		}
		for a, i := range g.Columns {
			sums := doubt.RawRowView(i)
			for b, value := range spread.RawRowView(a) {
				sums[g.Columns[b]] += float64(len(g.Rows)) * value
			}
		}
		if visit != nil {
			visit(g, spread)
		}
	}
	return doubt, nil
}

// InvertBlock returns the inverse of a positive definite matrix's block at the
// given rows and columns. It allocates nothing beyond dst unless it needs a ridge.
func InvertBlock(dst, a *mat.Dense, at []int) *mat.Dense {
	for row, i := range at {
		dense.Gather(dst.RawRowView(row), a.RawRowView(i), at)
	}
	m, flat := len(at), dense.Entries(dst)
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: m, Stride: m, Data: flat})
	if !ok {
		return dense.RidgedInverse(dense.PickColumns(dense.PickRows(a, at), at), 0)
	}
	lapack64.Potri(factor)
	for i := range m {
		for j := range i {
			flat[i*m+j] = flat[j*m+i]
		}
	}
	return dst
}

// moments returns the expected sample covariance, given what impute returns. It overwrites that.
func (r *Readings) moments(ctx context.Context, doubt *mat.Dense) *mat.Dense {
	t := float64(dense.NumRows(r.Values))
	floats.Scale(r.divisor/t, dense.Entries(doubt))
	doubt.Add(doubt, dense.LongProduct(ctx, r.Values.T(), r.Values))
	floats.Scale(1/(r.divisor*(1-float64(r.Blank)/t)), dense.Entries(doubt))
	return doubt
}

// alike reports whether two covariances differ by less than a share of a
// complete record's sampling error, once whitened.
func (r *Readings) alike(a, b, whiten *mat.Dense, share float64) bool {
	var difference mat.Dense
	difference.Sub(a, b)
	change := dense.Entries(dense.Congruence(whiten, &difference))
	return dense.Dot(change, change)/float64(len(change)) < share*share/r.divisor
}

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
		if err != nil || s.Readings.alike(c.Fitted, prior, c.Whiten, 0.2) {
			return err
		}
		prior = c.Fitted
		if s.Cov, err = s.Readings.covariance(ctx, s.Cov, prior); err != nil {
			return err
		}
	}
	s.Warnings.Add("many_gaps", "So many readings are missing that filling the gaps did not settle. "+
		"The weakest frequencies may be too high, by more than any intervals show. "+
		"Leave out the sensors or the times with the most gaps, or send more snapshots.")
	return nil
}
