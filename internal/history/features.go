package history

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// A feature turns the sensors' readings, in order of time, into some columns of regressors.
type feature func(ctx context.Context, z *mat.Dense, c clock) *mat.Dense

// periods are the cycles that a network may follow: a day, a week and a year.
var periods = [...]time.Duration{24 * time.Hour, 7 * 24 * time.Hour, 8766 * time.Hour}

// timeUse says what a prediction may know beyond its own snapshot.
type timeUse struct {
	neighbours bool               // the snapshots before and after
	cycles     [len(periods)]bool // the time within each of periods
}

// features returns the groups of regressors that may explain what kriging leaves, for the sensors' history z.
func (l *Learned) features(ctx context.Context, z *mat.Dense, use timeUse) ([]feature, error) {
	reduce, err := principalComponents(ctx, z)
	if err != nil {
		return nil, err
	}
	var groups []feature
	situation := func(ctx context.Context, z *mat.Dense, _ clock) *mat.Dense { return reduce(ctx, z) }
	if use.neighbours {
		// The next and the last reading show what travels across the network. The mean over eight steps
		// parts slow changes from fast ones, which reach different distances.
		const near, middle, far = 1, 3, 8
		groups = append(groups, func(ctx context.Context, z *mat.Dense, c clock) *mat.Dense {
			x := reduce(ctx, z)
			slow := c.change(x, far, past)
			slow.Add(slow, c.change(x, far, future))
			slow.Scale(0.5, slow)
			return sideBySide(c.change(x, near, past), c.change(x, near, future), slow)
		})
		situation = func(ctx context.Context, z *mat.Dense, c clock) *mat.Dense {
			x := reduce(ctx, z)
			before, after := c.change(x, middle, past), c.change(x, middle, future)
			before.Add(before, x)
			after.Add(after, x)
			around := sideBySide(before, after)
			around.Scale(math.Sqrt2/2, around) // both sides together weigh as much in a distance as the snapshot itself
			return sideBySide(x, around)
		}
	}
	groups = append(groups, analogues(ctx, situation, situation(ctx, z, l.Clock)))
	for i, period := range periods {
		if cycle := l.Clock.cycle(period); use.cycles[i] && cycle != nil {
			groups = append(groups, cycle)
		}
	}
	for i, group := range groups {
		groups[i] = normalised(group, group(ctx, z, l.Clock))
	}
	return groups, nil
}

// maxComponents bounds the series that features are made from, and so the size of the regression.
const maxComponents = 64

// principalComponents returns the map of readings to their leading components, which keeps few sensors as they are.
func principalComponents(ctx context.Context, z *mat.Dense) (func(context.Context, *mat.Dense) *mat.Dense, error) {
	k := dense.NumCols(z)
	if k <= maxComponents {
		return func(_ context.Context, z *mat.Dense) *mat.Dense { return z }, nil
	}
	e, err := linalg.SymmetricEigen(ctx, dense.Gram(ctx, z))
	if err != nil {
		return nil, err
	}
	leading := mat.DenseCopyOf(dense.ColumnRange(e.Vectors, k-maxComponents, k))
	return func(ctx context.Context, z *mat.Dense) *mat.Dense { return dense.LongProduct(ctx, z, leading) }, nil
}

// maxLandmarks bounds the past situations that a new one is compared with.
const maxLandmarks = 300

// analogues returns the likeness exp(−distance / median distance) of each situation to some past ones, whitened so
// that ridge regression on them is kernel regression (Williams and Seeger, 2001). It learns what is not linear, such
// as a jam that spreads only at rush hour. Unlike anything in the past, it fades to a constant, and kriging remains.
func analogues(ctx context.Context, situation feature, history *mat.Dense) feature {
	const ridge = 1e-6 // for landmarks that are equal
	landmarks := dense.PickRows(history, evenly(dense.NumRows(history), maxLandmarks))
	lengths := dense.RowDots(landmarks, landmarks)
	distances := func(ctx context.Context, x *mat.Dense, then func(distance float64) float64) *mat.Dense {
		d, own := dense.LongProduct(ctx, x, landmarks.T()), dense.RowDots(x, x)
		_ = work.Split(ctx, len(own), 64, func(_, lo, hi int) { // the caller sees the context's error
			for t := lo; t < hi; t++ {
				row := d.RawRowView(t)
				for j, product := range row {
					row[j] = then(math.Sqrt(max(own[t]+lengths[j]-2*product, 0)))
				}
			}
		})
		return d
	}
	among := dense.Entries(distances(ctx, landmarks, func(d float64) float64 { return d }))
	width := max(dense.Median(among), floats.Sum(among)/float64(len(among))/2, ridge) // most may be equal, as dry days are
	likeness := func(d float64) float64 { return math.Exp(-d / width) }
	whiten := dense.Whitener(distances(ctx, landmarks, likeness), ridge)
	return func(ctx context.Context, z *mat.Dense, c clock) *mat.Dense {
		return dense.LongProduct(ctx, distances(ctx, situation(ctx, z, c), likeness), whiten.T())
	}
}

// normalised gives a feature the mean 0 and the total variance 1 over the history, where it has the given values.
func normalised(f feature, history *mat.Dense) feature {
	rows := dense.NumRows(history)
	mean, squares := meanRow(history, linalg.Sequence(rows)), 0.0
	for t := range rows {
		squares += math.Pow(floats.Distance(history.RawRowView(t), mean, 2), 2)
	}
	scale := 1 / math.Sqrt(squares/float64(rows)+minNugget)
	return func(ctx context.Context, z *mat.Dense, c clock) *mat.Dense {
		x := f(ctx, z, c)
		for row := range slices.Chunk(dense.Entries(x), len(mean)) {
			floats.Sub(row, mean)
			floats.Scale(scale, row)
		}
		return x
	}
}

// sideBySide joins matrices that have the same rows.
func sideBySide(parts ...*mat.Dense) *mat.Dense {
	width := 0
	for _, part := range parts {
		width += dense.NumCols(part)
	}
	joined := dense.Zeros(dense.NumRows(parts[0]), width)
	for t := range dense.NumRows(joined) {
		row := joined.RawRowView(t)
		for _, part := range parts {
			row = row[copy(row, part.RawRowView(t)):]
		}
	}
	return joined
}
