package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// regressions returns the matrix that turns a row into each sensor's residual from its regression on the others: the
// precision, with each row divided by its diagonal entry.
func regressions(precision *mat.Dense) *mat.Dense {
	r := mat.DenseCopyOf(precision)
	for i := range dense.NumRows(r) {
		floats.Scale(1/r.At(i, i), r.RawRowView(i))
	}
	return r
}

// localResiduals is the residuals under a covariance that follows the seasons and the weather: that of the blocks of
// rows around each block, shrunk to the whole record's.
func localResiduals(ctx context.Context, p *panel, whole *mat.Dense) *mat.Dense {
	const minSize, reach, wholeWeight = 24, 3, 2 // rows in a block; blocks on each side; the whole's weight in blocks
	size := max(p.k, minSize)
	blocks := (p.n + size - 1) / size
	rows := func(b int) *mat.Dense { return dense.RowRange(p.z, b*size, min((b+1)*size, p.n)) }
	residuals, sum := dense.Zeros(p.k, p.n), dense.Zeros(p.k, p.k)
	add := func(b int, sign float64) {
		if b >= 0 && b < blocks {
			dense.GeneralOf(sum).TMul(sign, dense.GeneralOf(rows(b)), dense.GeneralOf(rows(b)), 1)
		}
	}
	for b := -reach; b < blocks && ctx.Err() == nil; b++ {
		add(b+reach, 1)
		add(b-reach-1, -1)
		if b < 0 {
			continue
		}
		cov := mat.DenseCopyOf(sum)
		dense.Axpy(wholeWeight*float64(size), dense.Entries(whole), dense.Entries(cov))
		block := dense.GeneralOf(rows(b))
		dense.GeneralOf(residuals).Slice(0, b*size, p.k, block.Rows).
			MulT(1, dense.GeneralOf(regressions(dense.RidgedInverse(cov, 0))), block, 0)
	}
	return residuals
}

// A smoother sums a series over both sides of each row, with weights that fall exponentially with time. It holds the
// factor from each row to the next.
type smoother []float64

func newSmoother(steps []int, timeConstant float64) smoother {
	s := make(smoother, len(steps))
	for t := range len(steps) - 1 {
		s[t] = math.Exp(-float64(steps[t+1]-steps[t]) / timeConstant)
	}
	return s
}

// sum writes to dst, unless that is nil.
func (s smoother) sum(dst, series []float64) []float64 {
	const negligible = 1e-30 // added so that a long gap does not decay into slow subnormal numbers
	if dst == nil {
		dst = make([]float64, len(s))
	}
	carried := 0.0
	for t, v := range series {
		dst[t] = carried + v
		carried = dst[t]*s[t] + negligible
	}
	carried = 0
	for t := len(s) - 2; t >= 0; t-- {
		carried = (carried+series[t+1])*s[t] + negligible
		dst[t] += carried
	}
	return dst
}
