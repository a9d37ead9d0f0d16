package sample

import (
	"cmp"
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
	// A long record's patterns of gaps are dealt into up to maxParts parts. Each has enough to give a covariance alone,
	// and to outweigh the O(K³) of an update.
	maxParts, minPartGaps, minPartGapsPerNode = 16, 1000, 20
)

// A filling is the state of expectation maximisation over the gaps (Dempster, Laird and Rubin, 1977), for readings of
// unit variance. Covariances taken pair by pair would be indefinite, and their errors would swamp the weak frequencies.
//
// A long record is filled in parts, and the covariance is updated after each (Neal and Hinton, 1998). That has the same
// limit, and takes about half as many rounds.
type filling struct {
	*Readings
	complete part // the snapshots without gaps
	parts    []part
	cov      *mat.Dense // the expected sample covariance
	// prior counts as K more snapshots, since the covariance of a short record would otherwise predict its own imputed
	// values exactly.
	prior *mat.Dense
}

// A part is some of the snapshots.
type part struct {
	gaps    []Gap
	rows    float64    // that are not blank
	moments *mat.Dense // E Σ y yᵀ; nil until it has been filled
}

// startFilling sets Cov under a prior of white noise. A long record gets one round only, since Refill follows.
func (s *Sample) startFilling(ctx context.Context) (err error) {
	r, k := s.Readings, len(s.Nodes)
	f := &filling{Readings: r, cov: dense.Identity(k), prior: dense.Identity(k)}
	f.parts = make([]part, min(max(len(r.Gaps)/max(minPartGaps, minPartGapsPerNode*k), 1), maxParts))
	gapped, complete := make([]bool, dense.NumRows(r.Values)), newScatter(k)
	for at, g := range r.Gaps {
		for _, t := range g.Rows {
			gapped[t] = true
		}
		if p := &f.parts[at%len(f.parts)]; len(g.Columns) < k {
			p.gaps = append(p.gaps, g)
		}
	}
	for t := range gapped {
		if !gapped[t] {
			copy(complete.next(ctx), r.Values.RawRowView(t))
		}
	}
	f.complete = part{rows: float64(complete.count), moments: complete.sum(ctx)}
	err = f.settle(ctx, f.parts[:1])
	for i := 1; i < len(f.parts) && err == nil; i++ {
		_, err = f.update(ctx, &f.parts[i])
	}
	s.filling, s.Cov = f, f.cov
	return err
}

// settle fills some parts round after round, until the covariance stops changing.
func (f *filling) settle(ctx context.Context, parts []part) (err error) {
	for round := range maxImputations {
		last := f.cov
		var whiten *mat.Dense
		for i := range parts {
			if err := work.Report(ctx, "filling gaps", round*len(parts)+i, maxImputations*len(parts)); err != nil {
				return err
			}
			if whiten, err = f.update(ctx, &parts[i]); err != nil {
				return err
			}
		}
		// A round in parts leaves an error of under its change times lost/(1 − lost). One part alone is only a start.
		tolerance := imputationTolerance
		if len(parts) < len(f.parts) {
			tolerance = 1
		} else if len(parts) > 1 {
			tolerance /= min(f.lostOverKept(), 1)
		}
		if f.alike(ctx, f.cov, last, whiten, tolerance) {
			break
		}
	}
	return ctx.Err()
}

// lostOverKept returns the share of the pairs of readings that gaps take, over the share that they leave.
func (f *filling) lostOverKept() float64 { return f.divisor/f.count() - 1 }

// update fills one part and renews the covariance. It returns the whitener of the covariance that it assumed.
func (f *filling) update(ctx context.Context, p *part) (*mat.Dense, error) {
	k, t := len(f.Nodes), float64(dense.NumRows(f.Values))
	weight, assumed := f.priorWeight(), dense.Zeros(k, k)
	assumed.Scale(weight, f.prior)
	floats.AddScaled(dense.Entries(assumed), 1-weight, dense.Entries(f.cov))
	whiten := whitener(ctx, assumed, Negligible)
	if err := f.fill(ctx, p, dense.Gram(ctx, whiten)); err != nil {
		return nil, err
	}
	cov, rows := mat.DenseCopyOf(f.complete.moments), f.complete.rows
	for _, p := range f.parts {
		if p.moments != nil {
			floats.Add(dense.Entries(cov), dense.Entries(p.moments))
			rows += p.rows
		}
	}
	cov.Scale(t/(f.divisor*rows), cov)
	f.cov = cov
	return whiten, ctx.Err()
}

// fill imputes a part's gaps and sets its moments, in chunks that depend on no number of processors.
func (f *filling) fill(ctx context.Context, p *part, precision *mat.Dense) error {
	const maxChunks = 4 // each holds two K × K sums
	k, size := len(f.Nodes), max((len(p.gaps)+maxChunks-1)/maxChunks, minPartGaps)
	chunks := make([]part, (len(p.gaps)+size-1)/size)
	err := work.Split(ctx, len(p.gaps), size, func(_, lo, hi int) {
		filled := newScatter(k)
		conditionalSum, err := f.impute(ctx, p.gaps[lo:hi], precision, func(g Gap, _ dense.General) {
			for _, t := range g.Rows {
				copy(filled.next(ctx), f.Values.RawRowView(t))
			}
		})
		if err != nil {
			return // ctx has ended, which Split reports
		}
		moments, centring := filled.sum(ctx), f.divisor/float64(dense.NumRows(f.Values))
		floats.AddScaled(dense.Entries(moments), centring, dense.Entries(conditionalSum))
		chunks[lo/size] = part{rows: float64(filled.count), moments: moments}
	})
	if err != nil {
		return err
	}
	p.rows, p.moments = 0, dense.Zeros(k, k)
	for _, c := range chunks {
		floats.Add(dense.Entries(p.moments), dense.Entries(c.moments))
		p.rows += c.rows
	}
	return nil
}

func (f *filling) priorWeight() float64 {
	return float64(len(f.Nodes)) / (float64(len(f.Nodes)) + f.divisor)
}

// alike reports whether two covariances differ by less than a share of a complete record's sampling error, once
// whitened.
func (f *filling) alike(ctx context.Context, a, b, whiten *mat.Dense, share float64) bool {
	change := dense.Entries(whitened(ctx, whiten, difference(a, b)))
	return dense.Dot(change, change)/float64(len(change)) < share*share/f.divisor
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
	f, tolerance := s.filling, priorTolerance
	long := len(f.parts) > 1
	if long { // the prior then moves the covariance by only a small share of its own change
		tolerance = max(tolerance, imputationTolerance/(f.priorWeight()*f.lostOverKept()))
	}
	for refill := range MaxRefills {
		c, err := fit()
		if err != nil || (refill > 0 || !long) && f.alike(ctx, c.Fitted, f.prior, c.Whiten, tolerance) {
			return cmp.Or(err, ctx.Err())
		}
		f.prior = c.Fitted
		if err := f.settle(ctx, f.parts); err != nil {
			return err
		}
		s.Cov = f.cov
	}
	s.Warnings.Add("many_gaps", "So many readings are missing that the estimate depends on how the gaps were filled. "+
		"The weakest frequencies may be too high, by more than any intervals show. "+
		"Leave out the sensors or the times with the most gaps, or send more snapshots.")
	return nil
}
