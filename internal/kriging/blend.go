package kriging

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/spatial"
	"graphpsd/internal/work"
)

// maxJudges is how many sensors rate the candidates. Each rating takes their number cubed, and more would
// hardly change the weights.
const maxJudges = 200

// A contest rates candidate covariances by how well each sensor follows from the others, and weighs them.
// An average of the near-best predicts better than the winner, which a few sensors pick largely by chance.
type contest struct {
	judges  []int      // positions among the sensors
	sample  *mat.Dense // the judges' second moments, S
	ratings []rating
	misfit  float64 // of the best so far
}

// A rating says that a candidate A does best as scale · (A + level · 11ᵀ), and how well that is.
type rating struct {
	// loss is −2 times the log density of a reading, up to a constant, averaged over two views. That given the rest
	// of its snapshot is what prediction needs, but sees little beyond the nearest sensors. That of the snapshot
	// as a whole also sees the far ones, and so the range, on which the error far from any sensor depends.
	loss         float64
	scale, level float64
}

func newContest(moments *mat.Dense) *contest {
	judges := chooseJudges(dense.NumRows(moments))
	return &contest{judges: judges, sample: submatrix(moments, judges)}
}

// chooseJudges returns the positions of all k sensors, or a seeded sample if they are too many.
func chooseJudges(k int) []int {
	if k <= maxJudges {
		return linalg.Sequence(k)
	}
	return rand.New(rand.NewPCG(0, 0)).Perm(k)[:maxJudges]
}

func submatrix(a *mat.Dense, at []int) *mat.Dense {
	return dense.PickColumns(dense.PickRows(a, at), at)
}

// enter rates a candidate's covariance at the judges.
func (c *contest) enter(a *mat.Dense) {
	k := float64(len(c.judges))
	whitener := dense.Whitener(a, sample.Negligible)
	precision := dense.Product(whitener.T(), whitener)
	level, logDet := addLevel(precision, c.sample)
	// With P the precision, sensor i's residual has the mean square (P S P)_ii / P_ii², against a predicted 1/P_ii.
	whitened := dense.Product(precision, c.sample)
	scale, logVariance := sample.Negligible, 0.0
	for i, square := range dense.RowDots(whitened, precision) {
		scale += max(square, 0) / precision.At(i, i) / k
		logVariance -= math.Log(precision.At(i, i)) / k
		logDet -= 2 * math.Log(whitener.At(i, i))
	}
	leftOut, whole := math.Log(scale)+logVariance, math.Log(mat.Trace(whitened)/k)+logDet/k
	r := rating{loss: (leftOut + whole) / 2, scale: scale, level: level}
	if math.IsNaN(r.loss) { // rounding left a singular candidate without a positive precision
		r = rating{loss: math.Inf(1)}
	}
	if !slices.ContainsFunc(c.ratings, func(other rating) bool { return other.loss <= r.loss }) {
		// tr (PS − I)² over the K(K+1) that it would be for one snapshot, with P at its likeliest scale.
		whitened.Scale(k/mat.Trace(whitened), whitened)
		excess := dense.AddDiagonal(whitened, -1)
		c.misfit = dense.Dot(dense.Entries(excess), dense.Entries(dense.Transposed(excess))) / (k * (k + 1))
	}
	c.ratings = append(c.ratings, r)
}

// addLevel turns the precision P of a covariance A into that of A + level · 11ᵀ, and returns the likeliest level:
// the variance of what all places share in a snapshot. With u = P1 and t = 1ᵀu, the whitened readings have
// the mean square q = uᵀSu / t along the constant and s across it, so 1 + level · t = q / s.
// The determinant grows by that factor too, whose logarithm is the second result.
func addLevel(precision, moments *mat.Dense) (level, logGrowth float64) {
	k := dense.NumRows(precision)
	if k == 1 {
		return 0, 0
	}
	u := dense.Times(precision, slices.Repeat([]float64{1}, k))
	t, total := floats.Sum(u), dense.Dot(dense.Entries(precision), dense.Entries(moments))
	along := dense.Dot(u, dense.Times(moments, u)) / t
	across := max((total-along)/float64(k-1), sample.Negligible*total)
	level = max(along/across-1, 0) / t
	for i := range k {
		floats.AddScaled(precision.RawRowView(i), -level/(1+level*t)*u[i], u)
	}
	return level, math.Log1p(level * t)
}

// weights returns each candidate's share, exp(−n K loss / 2) over their sum: its posterior probability after n
// snapshots of K sensors. Independent snapshots of a signal that fits leave a misfit of 1/n. What exceeds that comes
// from nodes that differ, as on any real network, and no further snapshot averages it out of a sensor's K covariances.
// So n falls from the count given to 1 as K times the excess grows.
func (c *contest) weights(snapshots float64) []float64 {
	const negligible = 1e-3 // of the best one's weight
	k, snapshots := float64(len(c.judges)), max(snapshots, 1)
	n := max(1, 1/(1/snapshots+k*max(c.misfit-1/snapshots, 0)))
	weights := make([]float64, len(c.ratings))
	for i, r := range c.ratings {
		weights[i] = -n * k * r.loss / 2
	}
	best := floats.Max(weights)
	for i, logarithm := range weights {
		if weights[i] = math.Exp(logarithm - best); weights[i] < negligible {
			weights[i] = 0
		}
	}
	return dense.Scaled(1/floats.Sum(weights), weights)
}

// enterKernels rates the covariances of distance, given the sensors' sites and the network's typical chord.
// It returns them in the order of their ratings.
func (c *contest) enterKernels(
	ctx context.Context, sites *spatial.Sites, sensors []int, typical float64,
) ([]spatial.Kernel, error) {
	// The nuggets, as shares of the variogram at the typical distance, run from a nearly exact field to mostly noise.
	nuggets := []float64{0.002, 0.01, 0.03, 0.1, 0.3, 1, 3}
	judges := dense.Pick(sensors, c.judges)
	terms := candidateTerms(typical, sites.Spacing(judges))
	var kernels []spatial.Kernel
	for i, term := range terms {
		if err := work.Report(ctx, "choosing a range", i, len(terms)); err != nil {
			return nil, err
		}
		kernel := spatial.Kernel{Terms: []spatial.Term{term}}
		block, err := spatial.Covariance{Sites: sites, Kernel: kernel}.Block(ctx, judges, judges)
		if err != nil {
			return nil, err
		}
		for _, kernel.Nugget = range nuggets {
			c.enter(dense.AddDiagonal(mat.DenseCopyOf(block), kernel.Nugget))
			kernels = append(kernels, kernel)
		}
	}
	return kernels, nil
}

// The candidates' ranges halve from maxRange times the typical distance, past which a variogram keeps its shape
// across the network. They go on to half the sensors' spacing, below which all look alike, within these counts.
const maxRange, minRanges, maxRanges = 4, 7, 14

// maxKernels bounds the candidates of distance: two kinds of term, and seven nuggets.
const maxKernels = 2 * 7 * maxRanges

// candidateTerms returns rough and smooth terms whose variograms are 1 at the typical distance.
func candidateTerms(typical, spacing float64) []spatial.Term {
	var terms []spatial.Term
	for i, r := 0, maxRange*typical; i < minRanges || (i < maxRanges && r >= spacing/2); i, r = i+1, r/2 {
		// A smooth term reaches about twice as far as a rough one of the same range.
		for _, term := range []spatial.Term{{Variance: 1, Range: r}, {Variance: 1, Range: r / 2, Smooth: true}} {
			term.Variance = 1 / (1 - term.At(typical))
			terms = append(terms, term)
		}
	}
	return terms
}

// average returns the weighted sum of the last candidates, which are kernels, and of every candidate's level.
func (c *contest) average(kernels []spatial.Kernel, weights []float64) spatial.Kernel {
	sum := spatial.Kernel{Terms: []spatial.Term{{Range: math.Inf(1)}}}
	for i, r := range c.ratings {
		sum.Terms[0].Variance += weights[i] * r.scale * r.level
		if at := i - (len(c.ratings) - len(kernels)); at >= 0 && weights[i] > 0 {
			sum = sum.Plus(weights[i]*r.scale, kernels[at])
		}
	}
	return sum
}
