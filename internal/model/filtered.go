package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

const (
	// FilterBatch is how many vectors of length N a Filtered covariance works on at once.
	FilterBatch = 16
	// RoughDegree is the highest degree that a filter gets when its user cannot afford precision.
	RoughDegree = 200
	// ExactDiagonalWork is the multiply-adds, a few seconds' worth, that exact variances may always take.
	ExactDiagonalWork = 4e9

	// The share of a filter's norm that its truncation may leave out: what is always
	// paid for, up to RoughDegree, and what is as good as exact.
	roughFilter, preciseFilter = 1e-3, 1e-10
	// noticeableMisfit is the relative error of the spectrum that is worth a warning.
	noticeableMisfit = 0.03
)

// filterCovariance is C = g(S)² + (p(0) − g(0)²) Π: white noise through a polynomial g ≈ √p,
// with the power of the common modes, whose projector is Π, set apart. A square is positive
// semidefinite however rough g is, so results are exact for one spectrum close to p.
type filterCovariance struct {
	model   *Vertex
	p       func(frequency float64) float64
	filter  []float64 // g, in Chebyshev polynomials
	squared []float64 // g²
	modes   CommonModes
	atZero  float64 // g(0)
	common  float64 // √p(0)
}

// Covariance returns a Filtered covariance.
func (v *Vertex) Covariance(p func(frequency float64) float64, columnWork float64) (Covariance, fault.Warnings) {
	c, lowest := &filterCovariance{model: v, p: p, modes: v.spec.CommonModes()}, v.Interval[0]
	if c.modes.Count > 0 {
		lowest = PastCommonMode(v.Interval)
	}
	series := v.Expand(func(frequency float64) float64 { return math.Sqrt(p(max(frequency, lowest))) })
	g := series.Coefficients
	affordable := int(min(columnWork/float64(v.entries())/2, float64(len(g)))) // g² has twice the degree
	c.filter = g[:1+max(min(degreeFor(g, roughFilter), RoughDegree), min(degreeFor(g, preciseFilter), affordable))]
	c.squared = square(c.filter)
	c.atZero, c.common = v.Evaluate(c.filter, v.Interval[:1])[0], math.Sqrt(p(v.Interval[0]))

	// Squaring doubles a small relative error. A spectrum of zeros gives NaN here, and no warning.
	misfit := 2 * math.Hypot(series.RMSError, floats.Norm(g[len(c.filter):], 2)/floats.Norm(g, 2))
	var warnings fault.Warnings
	if misfit > noticeableMisfit {
		warnings.Add("approximate_spectrum", "A polynomial of degree %d stood in for the spectrum, and misses it by "+
			"about %.0f%%. The spectrum is too sharp for the vertex domain: smooth it, or use the spectral domain.",
			2*(len(c.filter)-1), 100*misfit)
	}
	return c, warnings
}

// PastCommonMode returns the lowest frequency in a Laplacian's range that is not the common modes'.
func PastCommonMode(interval [2]float64) float64 {
	return interval[0] + 2*sameEigenvalue*(interval[1]-interval[0])
}

// degreeFor returns the least degree that leaves out no more than a share of the coefficients' norm.
func degreeFor(coefficients []float64, share float64) int {
	degree, allowed := len(coefficients)-1, share*share*dense.Dot(coefficients, coefficients)
	for ; degree > 0; degree-- {
		if allowed -= coefficients[degree] * coefficients[degree]; allowed < 0 {
			break
		}
	}
	return degree
}

// square returns the Chebyshev coefficients of g², from 2 T_a T_b = T_(a+b) + T_|a−b|.
// It leaves out a tail at the level of rounding, which for a smooth g is nearly half.
func square(g []float64) []float64 {
	const rounding = 1e-15
	squared := make([]float64, 2*len(g)-1)
	for a, x := range g {
		for b, y := range g {
			squared[a+b] += x * y / 2
			squared[max(a-b, b-a)] += x * y / 2
		}
	}
	return squared[:1+degreeFor(squared, rounding)]
}

// line returns the factor of Π in C raised to a power.
func (c *filterCovariance) line(power float64) float64 {
	return math.Pow(c.common, 2*power) - math.Pow(c.atZero, 2*power)
}

func (c *filterCovariance) ColumnWork() float64 {
	return float64(len(c.squared)) * float64(c.model.entries())
}

// Shortened expands p itself, not its root, and adds more than the error to keep it positive. That lift
// acts as white noise, so it must stay small against the mean power, which it does not where p has a
// strong common mode or a sharp edge.
func (c *filterCovariance) Shortened() (Filtered, bool) {
	const (
		tolerance = 1e-7 // of the peak, which is about 1
		growth    = 1.5  // by which dropping terms may raise an error that is larger anyway
		margin    = 1.1  // the error is known only on a grid
		maxLift   = 0.01 // of the mean power, series[0]
	)
	expansion := c.model.Expand(c.p)
	series, misfit := expansion.Coefficients, expansion.Error
	for len(series) > 1 && misfit+math.Abs(series[len(series)-1]) < max(tolerance, growth*expansion.Error) {
		misfit += math.Abs(series[len(series)-1])
		series = series[:len(series)-1]
	}
	lift := margin*misfit + tolerance
	if lift > maxLift*series[0] {
		return nil, false
	}
	series[0] += lift
	short := *c
	short.squared, short.common = series, math.Sqrt(clenshaw(series, -1))
	short.atZero = short.common // the series holds the common modes' power too
	return &short, true
}

func (c *filterCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	return c.block(ctx, c.powers, rows, columns)
}

func (c *filterCovariance) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	return c.squareFactor(ctx, c.powers, nodes)
}

// A power is a block of C, or of C² and so on, as filtered + line · Π.
type power struct {
	filtered *mat.Dense
	line     float64
}

// A powersFunc returns a block of each of the first count powers of C.
type powersFunc func(ctx context.Context, rows, columns []int, count int) ([]power, error)

// powers is the exact powersFunc.
func (c *filterCovariance) powers(ctx context.Context, rows, columns []int, count int) ([]power, error) {
	job := ofPlaces("covariance", c.model.layout.places(columns), count*(len(c.squared)-1))
	return c.filterImpulses(ctx, job, rows, columns, count, nil)
}

// filterImpulses takes an impulse at each column's node through g(S)² again and again, in the job's balls. After each
// time, a visit that is not nil may read the responses of the columns [lo, hi) in b.sum.
func (c *filterCovariance) filterImpulses(ctx context.Context, job batches, rows, columns []int, count int,
	visit func(b *ball, power, lo, hi int)) ([]power, error) {
	sources, wanted, powers := c.model.layout.places(columns), c.model.layout.places(rows), make([]power, count)
	for i := range powers {
		powers[i] = power{dense.Zeros(len(rows), len(columns)), c.line(float64(i + 1))}
	}
	return powers, c.model.eachBall(ctx, job, func(b *ball, lo, hi int) {
		b.impulses(sources[lo:hi])
		for i, p := range powers {
			if i > 0 {
				clear(b.older)
				copy(b.newer, b.sum)
			}
			response := b.series(ctx, c.squared, func(q int) int { return b.within(i*(len(c.squared)-1) + q) })
			if response == nil {
				return
			}
			for at, place := range wanted {
				if row := b.row(place); row >= 0 {
					copy(p.filtered.RawRowView(at)[lo:hi], response[row][:])
				}
			}
			if visit != nil {
				visit(b, i, lo, hi)
			}
		}
	})
}

func (c *filterCovariance) block(ctx context.Context, of powersFunc, rows, columns []int) (*mat.Dense, error) {
	powers, err := of(ctx, rows, columns, 1)
	if err != nil {
		return nil, err
	}
	return c.modes.addProjector(powers[0].filtered, powers[0].line, rows, columns), nil
}

// squareFactor factorizes C² = g(S)⁴ + (p(0)² − g(0)⁴) Π. Strong common modes get columns of their
// own: inside the Cholesky factor, their rounding would drown the rest of the spectrum.
func (c *filterCovariance) squareFactor(ctx context.Context, of powersFunc, nodes []int) (_, _ *mat.Dense, _ error) {
	const rounding = 1e-16 // of g(S)⁴, relative to its norm
	powers, err := of(ctx, nodes, nodes, 2)
	if err != nil {
		return nil, nil, err
	}
	block, line := c.modes.addProjector(powers[0].filtered, powers[0].line, nodes, nodes), powers[1].line
	squared := c.modes.addProjector(powers[1].filtered, min(line, 0), nodes, nodes)
	factor := dense.RidgedCholesky(squared, rounding*math.Pow(floats.Norm(c.filter, 1), 4))
	if c.modes.Count == 0 || line <= 0 {
		return block, factor, nil
	}
	var both mat.Dense
	modes := c.modes.At(nodes)
	modes.Scale(math.Sqrt(line), modes)
	both.Augment(factor, modes.T())
	return block, &both, nil
}

// Diagonal takes a node's variance, ‖g(S)e‖², from the ball that g reaches around it.
func (c *filterCovariance) Diagonal(ctx context.Context, nodes []int) ([]float64, error) {
	variances, err := c.model.FilterNorms(ctx, c.filter, nodes)
	for at, node := range nodes {
		variances[at] += c.line(1) * c.modes.projector(node, node)
	}
	return variances, err
}

func (c *filterCovariance) AffordsDiagonal(ctx context.Context, nodes []int, signals int) bool {
	degree := len(c.filter) - 1
	drawing := 2 * float64(signals) * float64(degree) * float64(c.model.entries())
	return c.model.FilterWork(ctx, degree, nodes) <= max(ExactDiagonalWork, drawing)
}

func (c *filterCovariance) Trace(ctx context.Context, maxColumns int, random func() *rand.Rand) (float64, bool, error) {
	return c.trace(ctx, maxColumns, FilterBatch, random)
}

// trace takes tr g(S)² as Σ zᵀ g(S)² z, over probes z that share out the nodes with random signs
// (Hutchinson, 1990). With a probe for each node, that is exact.
func (c *filterCovariance) trace(ctx context.Context, maxColumns, probes int,
	random func() *rand.Rand) (total float64, exact bool, err error) {
	v, n := c.model, c.model.NumNodes()
	signs := slices.Repeat([]float64{1}, n)
	if exact = n <= maxColumns; exact {
		probes = n
	}
	for node := 0; node < n && !exact; node++ {
		signs[node] = float64(2*random().IntN(2) - 1)
	}
	job := batches{items: probes, radius: (len(c.squared) - 1) / 2, sources: func(lo, hi int) (places []int32) {
		for probe := lo; probe < hi; probe++ {
			for node := probe; node < n; node += probes {
				places = append(places, v.layout.place[node])
			}
		}
		slices.Sort(places) // the layout's order keeps neighbours close in memory
		return places
	}}
	forms := make([]float64, probes)
	err = v.eachBall(work.Silent(ctx), job, func(b *ball, lo, hi int) {
		b.clearVectors()
		for row, place := range b.places[:b.within(0)] {
			node := int(v.layout.node[place])
			b.newer[row][node%probes-lo] = signs[node]
		}
		moments := dense.Zeros(hi-lo, len(c.squared))
		b.moments(ctx, linalg.Rows(moments))
		copy(forms[lo:], dense.Times(moments, c.squared))
	})
	return floats.Sum(forms) + c.line(1)*float64(c.modes.Count), exact, err
}

// Draw returns (g(S) + (√p(0) − g(0)) Π) n for white noise n.
func (c *filterCovariance) Draw(ctx context.Context, random *rand.Rand, count int) (*mat.Dense, error) {
	noise := dense.Zeros(c.model.NumNodes(), count)
	for i, flat := 0, dense.Entries(noise); i < len(flat); i++ {
		flat[i] = random.NormFloat64()
	}
	signals, err := c.model.ApplySeries(ctx, c.filter, noise)
	c.modes.addProjection(signals, c.common-c.atZero, noise)
	return signals, err
}
