package model

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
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
	affordable := int(min(columnWork/float64(len(v.Scaled.Col))/2, float64(len(g)))) // g² has twice the degree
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
	return float64(len(c.squared)) * float64(len(c.model.Scaled.Col))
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
	return &filterCovariance{model: c.model, p: c.p, filter: c.filter, squared: series}, true
}

func (c *filterCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	blocks, err := c.powers(ctx, rows, columns, c.line(1))
	return blocks[0], err
}

// powers returns a block of g(S)² + lines[0] Π, one of g(S)⁴ + lines[1] Π and so on, by filtering
// an impulse at each column's node again and again.
func (c *filterCovariance) powers(ctx context.Context, rows, columns []int, lines ...float64) ([]*mat.Dense, error) {
	var blocks []*mat.Dense
	for range lines {
		blocks = append(blocks, dense.Zeros(len(rows), len(columns)))
	}
	impulses := dense.Zeros(c.model.NumNodes(), min(FilterBatch, len(columns)))
	for lo := 0; lo < len(columns); lo += FilterBatch {
		batch := columns[lo:min(lo+FilterBatch, len(columns))]
		for i, node := range batch {
			impulses.Set(node, i, 1)
		}
		x, err := impulses, work.Report(ctx, "covariance", lo, len(columns))
		for power := 0; power < len(lines) && err == nil; power++ {
			x, err = c.model.ApplySeries(work.Silent(ctx), c.squared, x)
			for at, other := range rows {
				dst, src := blocks[power].RawRowView(at)[lo:], x.RawRowView(other)
				for i, node := range batch {
					dst[i] = src[i] + lines[power]*c.modes.projector(other, node)
				}
			}
		}
		if err != nil {
			return blocks, err
		}
		for i, node := range batch {
			impulses.Set(node, i, 0)
		}
	}
	return blocks, nil
}

// SquareFactor factorizes C² = g(S)⁴ + (p(0)² − g(0)⁴) Π. Strong common modes get columns of their
// own: inside the Cholesky factor, their rounding would drown the rest of the spectrum.
func (c *filterCovariance) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	const rounding = 1e-16 // of g(S)⁴, relative to its norm
	line := c.line(2)
	blocks, err := c.powers(ctx, nodes, nodes, c.line(1), min(line, 0))
	if err != nil {
		return nil, nil, err
	}
	block, factor = blocks[0], dense.RidgedCholesky(blocks[1], rounding*math.Pow(floats.Norm(c.filter, 1), 4))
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
	drawing := 2 * float64(signals) * float64(degree) * float64(len(c.model.Scaled.Col))
	return c.model.FilterWork(ctx, degree, nodes) <= max(ExactDiagonalWork, drawing)
}

// Trace takes tr g(S)² as Σ zᵀ g(S)² z, over probes z that share out the nodes with random signs
// (Hutchinson, 1990). With a probe for each node, that is exact.
func (c *filterCovariance) Trace(ctx context.Context, maxColumns int, random func() *rand.Rand) (float64, bool, error) {
	n, total := c.model.NumNodes(), c.line(1)*float64(c.modes.Count)
	probes, sign := n, func() float64 { return 1 }
	if n > maxColumns {
		probes, sign = FilterBatch, func() float64 { return float64(2*random().IntN(2) - 1) }
	}
	for lo := 0; lo < probes; lo += FilterBatch {
		z := dense.Zeros(n, FilterBatch)
		for node := range n {
			if column := node%probes - lo; column >= 0 && column < FilterBatch {
				z.Set(node, column, sign())
			}
		}
		filtered, err := c.model.ApplySeries(work.Silent(ctx), c.squared, z)
		if err != nil {
			return 0, false, err
		}
		total += dense.Dot(dense.Entries(z), dense.Entries(filtered))
	}
	return total, n <= maxColumns, nil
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
