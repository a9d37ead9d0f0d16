package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// scatteredCovariance is for columns at nodes that lie far apart on a small-world graph, as a design's candidates do.
// Each is filtered only on the nodes that are most strongly linked to it, so the work does not grow with the graph.
// Where that proves inaccurate, the whole graph is used after all.
type scatteredCovariance struct{ *filterCovariance }

const (
	// scatteredTolerance is the error allowed in a node's C²_ss / C_ss, the variance that it explains, as a share of the
	// largest. Choosing from a sample of the nodes loses far more.
	scatteredTolerance = 0.01
	// coarser is how many times fewer nodes the run has by which the error is judged. On a small world the error falls
	// as one over the nodes, so the two runs differ by coarser − 1 times the error of the finer.
	coarser = 4
	// minIndependence is the least eigenvalue allowed in the columns' correlation matrix. Nodes that nearly determine
	// each other would magnify the errors, which differ from ball to ball.
	minIndependence = 0.1
)

func (c *filterCovariance) Scattered(ctx context.Context, columns []int, affordable float64) Filtered {
	if 2*float64(len(columns))*c.ColumnWork() <= affordable || c.model.NumNodes() <= NearRows(width) ||
		c.model.FilterWork(ctx, 2*len(c.squared), columns) <= affordable {
		return c
	}
	return scatteredCovariance{c}
}

func (c scatteredCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	return c.block(ctx, c.powers, rows, columns)
}

func (c scatteredCovariance) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	return c.squareFactor(ctx, c.powers, nodes)
}

// Trace takes half the probes. On a graph this large, they still give it to about 0.1%.
func (c scatteredCovariance) Trace(ctx context.Context, most int, random func() *rand.Rand) (float64, bool, error) {
	return c.trace(ctx, most, width, random)
}

func (c scatteredCovariance) powers(ctx context.Context, rows, columns []int, count int) ([]power, error) {
	k, strength := len(columns), c.model.layout.strengths()
	coarse, err := c.within(ctx, strength, nodesNearEach/coarser, columns, columns)
	if err != nil {
		return nil, err
	}
	fine, err := c.within(ctx, strength, nodesNearEach, slices.Concat(columns, rows), columns)
	if err != nil {
		return nil, err
	}
	allowed, accurate := c.accurate(coarse, fine, columns)
	if accurate {
		missed, err := c.missed(ctx, fine, columns)
		if err != nil {
			return nil, err
		}
		accurate = missed <= allowed
	}
	if !accurate {
		if err := c.model.reservePasses(ctx, float64(count*k)*c.ColumnWork()); err != nil {
			return nil, err
		}
		return c.filterCovariance.powers(ctx, rows, columns, count)
	}
	for i, p := range fine {
		fine[i].filtered = dense.RowRange(p.filtered, k, k+len(rows))
	}
	return fine[:count], nil
}

// within returns C and C², from so many nodes around each column. Over the whole graph, the response h to an impulse at
// s holds uᵀh = g(0)² u_s of the common mode u. What leaks out of a ball would spread evenly, and is added back so.
func (c scatteredCovariance) within(ctx context.Context, strength []float64, size int,
	rows, columns []int) ([]power, error) {
	const count = 2
	l, held := c.model.layout, dense.Zeros(count, len(columns))
	job := batches{stage: "covariance", items: len(columns), sources: func(lo, hi int) (places []int32) {
		for _, node := range columns[lo:hi] {
			places = append(places, l.strongest(ctx, l.place[node], strength, size)...)
		}
		return places
	}}
	powers, err := c.filterImpulses(ctx, job, rows, columns, count, func(b *ball, power, lo, hi int) {
		along := c.alongCommonModes(b)
		copy(held.RawRowView(power)[lo:hi], along[:])
	})
	for i := 0; i < count && c.modes.Count > 0; i++ {
		for j, node := range columns {
			leaked := math.Pow(c.atZero, float64(2*i+2)) - held.At(i, j)/c.modes.Amplitude[node]
			c.modes.addProjector(dense.ColumnRange(powers[i].filtered, j, j+1), leaked, rows, columns[j:j+1])
		}
	}
	return powers, err
}

// accurate judges the powers from two sizes of ball, whose first rows are those of the columns. It also returns the
// error that it allows in an explained variance.
func (c scatteredCovariance) accurate(coarse, fine []power, columns []int) (allowed float64, _ bool) {
	var largest, change float64
	own := mat.DenseCopyOf(dense.RowRange(fine[0].filtered, 0, len(columns)))
	for i, node := range columns {
		explained := func(p []power) float64 {
			common := c.modes.projector(node, node)
			return (p[1].filtered.At(i, i) + p[1].line*common) / (p[0].filtered.At(i, i) + p[0].line*common)
		}
		largest, change = max(largest, explained(fine)), max(change, math.Abs(explained(fine)-explained(coarse)))
		own.Set(i, i, (1-minIndependence)*own.At(i, i))
	}
	allowed = scatteredTolerance * largest
	return allowed, change/(coarser-1) <= allowed && linalg.Cholesky(own.RawMatrix())
}

// missed returns the error in xᵀC²x / xᵀCx against the whole graph, for a random mix x of the columns. It shows what
// both sizes of ball lack alike: an eigenvector that spans far more nodes than they do, as a large community's level.
func (c scatteredCovariance) missed(ctx context.Context, powers []power, columns []int) (float64, error) {
	x := probe(c.model.NumNodes(), columns)
	q, err := newQuadrature(ctx, c.model.Scaled, x, len(c.squared)/2+1)
	if err != nil {
		return 0, err
	}
	x, k := dense.Pick(x, columns), len(columns)
	common := dense.Dot(x, dense.Times(c.modes.addProjector(dense.Zeros(k, k), 1, columns, columns), x))
	var inWhole, inBalls [2]float64
	for i, p := range powers {
		inWhole[i] = p.line * common
		inBalls[i] = p.line*common + dense.Dot(x, dense.Times(dense.RowRange(p.filtered, 0, k), x))
		for j, point := range q.points {
			inWhole[i] += q.weights[j] * math.Pow(clenshaw(c.squared, point), float64(i+1))
		}
	}
	return math.Abs(inBalls[1]/inBalls[0] - inWhole[1]/inWhole[0]), nil
}
