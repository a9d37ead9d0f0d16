package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// level returns tr(P R) / K: how large the sensors' variation R is against the covariance whose inverse is P.
func level(precision, cov *mat.Dense) float64 {
	return max(dense.Dot(dense.Entries(precision), dense.Entries(cov))/float64(dense.NumRows(cov)), minNugget)
}

// A trial is what one held-out block shows of estimating the spectrum.
type trial struct {
	truth, explained, left []float64 // the periodograms of the block, of its kriged part, and of the rest
	level, rows            float64
	unseen                 float64 // the part of truth and left that is assumed, for readings that the history lacks
}

type trials []trial

// spectrumTrials estimates each held-out block's periodogram about the given centre, as Spectrum would.
func (l *Learned) spectrumTrials(
	ctx context.Context, m model.Model, p *predictor, center string,
) (all trials, _ error) {
	const minRows = 30 // a shorter block keeps the fold's means: taking off its own would take too much of it
	for i, f := range l.Folds {
		if err := work.Report(ctx, "spectrum of the history", i, len(l.Folds)); err != nil {
			return nil, err
		}
		z, mean := dense.PickRows(dense.RowRange(l.z, f.Lo, f.Hi), evenly(f.Hi-f.Lo, l.periodogramRows(m))), f.Mean
		rows := dense.NumRows(z)
		if rows >= minRows && center == sample.CenterNode {
			mean = meanRow(z, linalg.Sequence(rows))
		}
		for t := range rows {
			floats.Sub(z.RawRowView(t), mean)
		}
		sensed := dense.PickColumns(z, p.sensors)
		explained, left := dense.LongProduct(ctx, sensed, p.gains[i+1]), dense.Zeros(z.Dims())
		left.Sub(z, explained)
		if center != sample.CenterNode {
			for t := range rows {
				floats.Add(z.RawRowView(t), mean)
				floats.Add(explained.RawRowView(t), mean)
			}
			z, explained = l.aboutCenter(z, center), l.aboutCenter(explained, center)
		}
		var spectra [3][]float64
		for j, signals := range []*mat.Dense{z, explained, left} {
			curve, err := l.periodogram(ctx, m, signals)
			if err != nil {
				return nil, err
			}
			spectra[j] = curve.PSD
		}
		white := 0.0 // the variance that z does not show is each node's own, and so the same at all frequencies
		for node, nugget := range f.Nugget {
			white += nugget * l.Scale[node] * l.Scale[node] / float64(l.numNodes())
		}
		if center == sample.CenterNode { // about a node's own mean, an error in that mean has no power
			white = max(white-l.UnseenOffsets, 0)
		}
		floats.AddConst(white, spectra[0])
		floats.AddConst(white, spectra[2])
		scatter := dense.Gram(ctx, sensed)
		scatter.Scale(1/float64(rows), scatter)
		all = append(all, trial{
			truth: spectra[0], explained: spectra[1], left: spectra[2],
			level: level(p.precision, scatter), rows: float64(f.Hi - f.Lo), unseen: white,
		})
	}
	return all, nil
}

// predict adds to the explained periodogram what the trials left, and returns that part's share of the sum. If the
// sensors now vary more than in the trials, the rest may or may not: it gets the square root of their ratio.
func (ts trials) predict(explained []float64, level float64) (estimate, share []float64) {
	left := make([]float64, len(explained))
	for _, t := range ts {
		floats.AddScaled(left, math.Sqrt(level/ts.level())/float64(len(ts)), t.left)
	}
	estimate = floats.AddTo(make([]float64, len(left)), explained, left)
	return estimate, floats.DivTo(left, left, estimate)
}

func (ts trials) level() (mean float64) {
	for _, t := range ts {
		mean += t.level / float64(len(ts))
	}
	return mean
}

// estimate returns the spectrum from so many snapshots, and the factors by which the 95% intervals reach above and
// below it. Each trial is predicted from the others. Five errors say little, so the variance of log p at a frequency
// is the mean of their own mean square, and of that of all frequencies in proportion to the unexplained share.
func (ts trials) estimate(explained []float64, level, count float64) (estimate, factors []float64) {
	const quantile = 2.23   // Student's 97.5% at 10 degrees of freedom: five of its own, and as many from the others
	const maxAssumed = 0.99 // of an estimate, which keeps its interval finite
	own, shares := make([]float64, len(explained)), 0.0
	for i, t := range ts {
		p, share := slices.Concat(ts[:i], ts[i+1:]).predict(t.explained, t.level)
		for n := range p {
			own[n] += math.Pow(math.Log(t.truth[n]/p[n]), 2) / float64(len(ts))
		}
		shares += floats.Sum(share) / float64(len(ts))
	}
	estimate, share := ts.predict(explained, level)
	perShare, rows := floats.Sum(own)/shares, ts[0].rows
	for n, s := range share {
		// Half of a block's error is taken to be chance, which a longer record averages out, and half to last.
		variance := (own[n] + perShare*s) / 2 * (1 + min(rows/count, 1)) / 2
		// A shorter record adds sampling error: the mean of (a + b)² − a², with b the share s, scatters by up to 2√(s/T).
		variance += 4 * s * max(1/count-1/rows, 0)
		variance += math.Pow(s*math.Log(level/ts.level())/2, 2) // the rest may follow the level fully, or not at all
		// No trial tests the assumed part, which may be anything from absent to whole: two deviations span that.
		assumed := min(s*ts[0].unseen/ts[0].left[n], maxAssumed)
		variance += math.Pow(math.Log1p(-assumed)/2, 2)
		factors = append(factors, math.Exp(quantile*math.Sqrt(variance)))
	}
	return estimate, factors
}
