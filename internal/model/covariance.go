package model

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Covariance is the N × N covariance C of a signal, which need never be formed. Design
// and kriging know a signal only through it, wherever it comes from.
type Covariance interface {
	// Block returns C[rows, columns]. The columns should be the fewer.
	Block(ctx context.Context, rows, columns []int) (*mat.Dense, error)
	// Diagonal returns the variances of the nodes.
	Diagonal(ctx context.Context, nodes []int) ([]float64, error)
	// SquareFactor returns C[X,X] for the nodes X, and R, with a row for each, such that R Rᵀ = C²[X,X].
	// So R's rows have the lengths and angles of those of C, which tell how much of the
	// whole signal a node explains. Unlike C², it keeps weak components from rounding.
	SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error)
	// Trace returns the total variance. Where the exact one would take more than
	// maxColumns columns, it is estimated from probes drawn with random().
	Trace(ctx context.Context, maxColumns int, random func() *rand.Rand) (total float64, exact bool, err error)
}

// Filtered is a Covariance whose every column takes a pass over the graph, so
// that on a large graph its users must ration them.
type Filtered interface {
	Covariance
	// ColumnWork bounds the multiply-adds of one column.
	ColumnWork() float64
	// Shortened returns a covariance whose columns take about half the work, if there is one whose
	// spectrum is within 1% of the mean power. Only Block, SquareFactor and Trace follow that spectrum.
	Shortened() (Filtered, bool)
	// AffordsDiagonal reports whether Diagonal costs less than drawing so many signals.
	AffordsDiagonal(ctx context.Context, nodes []int, signals int) bool
	// Localized returns a covariance whose Block for these columns and Diagonal at these nodes leave out what
	// is weakly linked to them, if that is accurate and saves much of the work, also against drawing so many
	// signals. Otherwise it returns the receiver.
	Localized(ctx context.Context, columns, nodes []int, signals int) (Filtered, error)
	// Scattered returns a covariance whose Block and SquareFactor for these columns filter each near its own node only,
	// which suits nodes that lie far apart. It returns the receiver if the whole graph takes no more multiply-adds
	// than are affordable.
	Scattered(ctx context.Context, columns []int, affordable float64) Filtered
	// Draw returns Gaussian signals with this covariance, as the columns of an N × count matrix.
	Draw(ctx context.Context, random *rand.Rand, count int) (*mat.Dense, error)
}

// eigenCovariance is U diag(p) Uᵀ.
type eigenCovariance struct {
	vectors *mat.Dense
	p       []float64
	spaces  []Space // outside which p is 0
}

// Covariance is exact, and has no power outside the bands.
func (s *Spectral) Covariance(p func(frequency float64) float64, _ float64) (Covariance, fault.Warnings) {
	frequencies, powers := s.Frequencies(), make([]float64, s.Unknowns())
	for i, space := range s.Spaces {
		powers[i] = p(frequencies[space.Start])
	}
	return eigenCovariance{vectors: s.Eigen.Vectors, p: s.Expand(powers), spaces: s.Spaces}, nil
}

// weighted returns U[X,:] diag(p).
func (c eigenCovariance) weighted(nodes []int) *mat.Dense {
	weighted := dense.PickRows(c.vectors, nodes)
	for i := range nodes {
		floats.Mul(weighted.RawRowView(i), c.p)
	}
	return weighted
}

// SquareFactor's R is the columns of U[X,:] diag(p) that are inside the bands.
func (c eigenCovariance) SquareFactor(ctx context.Context, nodes []int) (block, factor *mat.Dense, err error) {
	factor = c.weighted(nodes)
	block, err = c.block(ctx, nodes, factor)
	var inside []int
	for _, space := range c.spaces {
		for n := space.Start; n < space.End; n++ {
			inside = append(inside, n)
		}
	}
	if len(inside) < len(c.p) {
		factor = dense.PickColumns(factor, inside)
	}
	return block, factor, err
}

// Block takes 2N flops for each entry.
func (c eigenCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	return c.block(ctx, rows, c.weighted(columns))
}

func (c eigenCovariance) block(ctx context.Context, rows []int, weighted *mat.Dense) (_ *mat.Dense, err error) {
	const batch = 256 // rows of U copied at a time
	block := dense.Zeros(len(rows), dense.NumRows(weighted))
	for lo := 0; lo < len(rows) && err == nil; lo += batch {
		hi := min(lo+batch, len(rows))
		dense.RowRange(block, lo, hi).Mul(dense.PickRows(c.vectors, rows[lo:hi]), weighted.T())
		err = work.Report(ctx, "covariance", hi, len(rows))
	}
	return block, err
}

func (c eigenCovariance) Diagonal(ctx context.Context, nodes []int) ([]float64, error) {
	variances := make([]float64, len(nodes))
	for at, node := range nodes {
		for n, u := range c.vectors.RawRowView(node) {
			variances[at] += c.p[n] * u * u
		}
	}
	return variances, ctx.Err()
}

func (c eigenCovariance) Trace(context.Context, int, func() *rand.Rand) (float64, bool, error) {
	return floats.Sum(c.p), true, nil
}
