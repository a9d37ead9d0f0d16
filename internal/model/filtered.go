package model

import (
	"context"
	"math"
	"math/rand/v2"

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
	filter  []float64 // g, in Chebyshev polynomials
	squared []float64 // g²
	modes   CommonModes
	atZero  float64 // g(0)
	common  float64 // √p(0)
}

// Covariance returns a Filtered covariance.
func (v *Vertex) Covariance(p func(frequency float64) float64, columnWork float64) (Covariance, fault.Warnings) {
	c, lowest := &filterCovariance{model: v, modes: v.spec.CommonModes()}, v.Interval[0]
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

func (c *filterCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	return c.block(ctx, c.squared, c.line(1), rows, columns)
}

// block returns a part of series(S) + line · Π, by filtering an impulse at each column's node.
func (c *filterCovariance) block(ctx context.Context, series []float64, line float64, rows, columns []int) (*mat.Dense, error) {
	block := dense.Zeros(len(rows), len(columns))
	impulses := dense.Zeros(c.model.NumNodes(), min(FilterBatch, len(columns)))
	for lo := 0; lo < len(columns); lo += FilterBatch {
		batch := columns[lo:min(lo+FilterBatch, len(columns))]
		for i, node := range batch {
			impulses.Set(node, i, 1)
		}
		_ = work.Report(ctx, "covariance", lo, len(columns)) // ApplySeries returns the context's error
		responses, err := c.model.ApplySeries(work.Silent(ctx), series, impulses)
		if err != nil {
			return nil, err
		}
		for i, node := range batch {
			impulses.Set(node, i, 0)
			for at, other := range rows {
				block.Set(at, lo+i, responses.At(other, i)+line*c.modes.projector(other, node))
			}
		}
	}
	return block, nil
}

// SquareFactor factorizes C² = g(S)⁴ + (p(0)² − g(0)⁴) Π. Strong common modes get columns of their
// own: inside the Cholesky factor, their rounding would drown the rest of the spectrum.
func (c *filterCovariance) SquareFactor(ctx context.Context, nodes []int) (*mat.Dense, error) {
	line := c.line(2)
	block, err := c.block(ctx, square(c.squared), min(line, 0), nodes, nodes)
	if err != nil {
		return nil, err
	}
	factor := dense.RidgedCholesky(block, 0)
	if c.modes.Count == 0 || line <= 0 {
		return factor, nil
	}
	var both mat.Dense
	modes := c.modes.At(nodes)
	modes.Scale(math.Sqrt(line), modes)
	both.Augment(factor, modes.T())
	return &both, nil
}

// Diagonal takes a node's variance, ‖g(S)e‖², from the ball that g reaches around it.
func (c *filterCovariance) Diagonal(ctx context.Context, nodes []int) ([]float64, error) {
	variances, err := c.model.FilterNorms(ctx, c.filter, nodes)
	for at, node := range nodes {
		variances[at] += c.line(1) * c.modes.projector(node, node)
	}
	return variances, err
}

func (c *filterCovariance) AffordsDiagonal(nodes []int, signals int) bool {
	degree := len(c.filter) - 1
	drawing := 2 * float64(signals) * float64(degree) * float64(len(c.model.Scaled.Col))
	return c.model.FilterWork(degree, nodes) <= max(ExactDiagonalWork, drawing)
}

// Trace sums the diagonal if that is affordable. Otherwise it takes tr g(S)² ≈ Σ ‖g(S) z‖²,
// over seeded probes z that share out the nodes with random signs (Hutchinson, 1990).
func (c *filterCovariance) Trace(ctx context.Context) (float64, bool, error) {
	n := c.model.NumNodes()
	if all := linalg.Sequence(n); c.AffordsDiagonal(all, FilterBatch) {
		variances, err := c.Diagonal(ctx, all)
		return floats.Sum(variances), true, err
	}
	probes, random := dense.Zeros(n, FilterBatch), rand.New(rand.NewPCG(0, 0))
	for node := range n {
		probes.Set(node, node%FilterBatch, float64(2*random.IntN(2)-1))
	}
	filtered, err := c.model.ApplySeries(ctx, c.filter, probes)
	flat := dense.Entries(filtered)
	return dense.Dot(flat, flat) + c.line(1)*float64(c.modes.Count), false, err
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
