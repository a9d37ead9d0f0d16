package sample

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

const (
	// slowLevel is the first octave that counts as slow: it compares spans of 8 steps. A slower signal has most of its
	// variance from there on, and independent snapshots have an eighth.
	slowLevel = 3
	// minRowsPerNode is the shortest record that is whitened. With less, that would mostly amplify the sample's error.
	minRowsPerNode = 4
	// whiteningRidge keeps whitening from raising rounding errors to the size of the signal.
	whiteningRidge = 1e-6
	// haarLoss restores the inflation that is lost because Haar's octaves overlap in frequency. For AR(1) the exact
	// factor is 1.43 at a correlation of 0.5, and falls to 1.25 near 1.
	haarLoss = 4.0 / 3
	// minInflation is the least inflation that is kept: it widens an interval by 2.5%.
	minInflation = 1.05
	// chanceSigmas is how many standard deviations are put down to chance. The statistics are skewed, so it is high.
	chanceSigmas = 4
	// falseAlarms is the share of short, independent records in which some component may pass for slow.
	falseAlarms = 0.002
	// slowPenalty widens the intervals of a component that has few independent snapshots n, by a factor of
	// 1 + slowPenalty/n in variance. Centring and the logarithm bias its variance by about 3/n, which adds 4.5/n. Its n
	// is itself estimated, with about n/2 degrees of freedom, for which Student's quantile adds about as much.
	slowPenalty = 9
)

// Autocorrelation says how much likeness in time raises the variance of the sample covariance. That differs between
// the parts of a signal: weather stays for days over a region, and for minutes between neighbours. So the readings y
// are split into uncorrelated components z = Ay, each with its own spectrum f in time, scaled to a mean of 1. The
// variance of the sample covariance of components a and b is then raised by ∫ f_a f_b, which is 1 + 2 Σ ρ_a(τ) ρ_b(τ)
// (Bartlett, 1946).
type Autocorrelation struct {
	components *mat.Dense // A, slowest first
	inflation  *mat.Dense // for each pair of them; at least 1
}

// newAutocorrelation returns nil for snapshots that seem independent. It costs O(K³) for each octave.
func newAutocorrelation(ctx context.Context, octaves []octave, k int) (*Autocorrelation, error) {
	octaves = slices.DeleteFunc(octaves, func(o octave) bool { return o.level == meanLevel }) // an offset is no noise
	total, count := sumOctaves(octaves, k, 0)
	if len(octaves) < 2 || ctx.Err() != nil {
		return nil, ctx.Err()
	}
	components, maxSlowShare, err := splitByPace(ctx, octaves, total, count)
	if err != nil {
		return nil, err
	}
	spectra := dense.Zeros(k, len(octaves)) // each component's sum of squares in each octave, at first
	for j, o := range octaves {
		spectra.SetCol(j, dense.RowDots(dense.LongProduct(ctx, components, o.scatter), components))
	}
	// Components that are no slower than chance would make them share one spectrum, whose error is far smaller.
	firstSlow := sort.Search(len(octaves), func(j int) bool { return octaves[j].level >= slowLevel })
	slow, others := dense.Partition(linalg.Sequence(k), func(a int) bool {
		squares := spectra.RawRowView(a)
		return floats.Sum(squares[firstSlow:]) > maxSlowShare*floats.Sum(squares)+Negligible*count
	})
	pooled := make([]float64, len(octaves))
	for _, a := range others {
		floats.Add(pooled, spectra.RawRowView(a))
	}
	// For independent snapshots, this is a χ² with one degree of freedom less than there are octaves.
	pooled = departure(pooled, octaves, count)
	chiSquare, df := dense.Dot(pooled, pooled)*count*float64(len(others))/2, float64(len(octaves)-1)
	if chiSquare < df+chanceSigmas*math.Sqrt(2*df) {
		clear(pooled)
	}
	for _, a := range others {
		spectra.SetRow(a, pooled)
	}
	for _, a := range slow {
		spectra.SetRow(a, departure(spectra.RawRowView(a), octaves, count))
	}
	inflation := dense.Product(spectra, spectra.T())
	inflation.Apply(func(_, _ int, excess float64) float64 { return 1 + haarLoss*max(excess, 0) }, inflation)
	if mat.Max(inflation) < minInflation {
		return nil, ctx.Err()
	}
	return &Autocorrelation{components, inflation}, ctx.Err()
}

// departure returns d_j = (v_j − w_j) / √w_j, where octave j has the share v_j of a component's squares and w_j of the
// coefficients. Then ∫ f_a f_b = 1 + ⟨d_a, d_b⟩. A component that does not vary has none.
func departure(squares []float64, octaves []octave, count float64) []float64 {
	d, total := make([]float64, len(octaves)), floats.Sum(squares)
	for j, o := range octaves {
		if w := o.count / count; total > Negligible*count {
			d[j] = (squares[j]/total - w) / math.Sqrt(w)
		}
	}
	return d
}

// splitByPace returns the components, and the largest share of slow variance that chance would give one of them.
//
// The components diagonalise both the total scatter and that of the slow octaves (Switzer and Green's maximum
// autocorrelation factors). Let m of the T coefficients be slow, q = m/T and c = K/T. Among independent snapshots, the
// slowest component has a slow share near (√(q(1 − c)) + √(c(1 − q)))² (Wachter, 1980), with a relative error of the
// order m^(−2/3). A short record gets its principal components instead. Their choice cannot make them look slow, so
// their shares have the distribution Beta(m/2, (T − m)/2).
func splitByPace(ctx context.Context, octaves []octave, total *mat.Dense, count float64) (*mat.Dense, float64, error) {
	k := dense.NumRows(total)
	slow, m := sumOctaves(octaves, k, slowLevel)
	q, c := m/count, float64(k)/count
	whiten, ranked, chance := dense.Identity(k), total, 1.0
	switch {
	case m == 0 || m == count:
	case c > 1.0/minRowsPerNode:
		chance = distuv.Beta{Alpha: m / 2, Beta: (count - m) / 2}.Quantile(1 - falseAlarms/float64(k))
	default:
		whiten = whitener(ctx, mat.NewDense(k, k, dense.Scaled(1/count, dense.Entries(total))), whiteningRidge)
		ranked = whitened(ctx, whiten, slow)
		edge := math.Pow(math.Sqrt(q*(1-c))+math.Sqrt(c*(1-q)), 2)
		chance = edge + (1-edge)*edge*chanceSigmas/math.Cbrt(m*m)
	}
	e, err := linalg.SymmetricEigen(ctx, mat.NewDense(k, k, dense.Scaled(-1, dense.Entries(ranked)))) // largest first
	if err != nil {
		return nil, 0, err
	}
	return dense.LongProduct(ctx, e.Vectors.T(), whiten), chance, ctx.Err()
}

// mean returns the inflation of a typical entry of the covariance.
func (a *Autocorrelation) mean() float64 {
	if a == nil {
		return 1
	}
	return mat.Sum(a.inflation) / float64(len(dense.Entries(a.inflation)))
}

// Max returns the inflation of the slowest component's variance.
func (a *Autocorrelation) Max() float64 {
	if a == nil {
		return 1
	}
	return mat.Max(a.inflation)
}

// Counts returns how many independent snapshots stand behind each entry of W S Wᵀ, and at most limit. W whitens cov,
// and its rows follow the components, which makes those entries uncorrelated. The sample must have an Autocorrelation.
func (s *Sample) Counts(ctx context.Context, cov *mat.Dense, limit float64) (whiten, counts *mat.Dense) {
	a, ridged := s.Autocorrelation, dense.AddDiagonal(mat.DenseCopyOf(cov), Negligible)
	whiten = dense.LongProduct(ctx, whitener(ctx, Congruence(ctx, a.components, ridged), 0), a.components)
	counts = &mat.Dense{}
	counts.Apply(func(_, _ int, inflation float64) float64 {
		count := s.Size.Count
		return min(count/(inflation+slowPenalty*(inflation-1)*(inflation-1)/count), limit)
	}, a.inflation)
	return whiten, counts
}
