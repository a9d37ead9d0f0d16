package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// An Estimate is a signal at some targets, kriged from each snapshot alone: Values = constant + Gain·y, where y is
// the snapshot with each gap at its conditional mean under the Prior.
type Estimate struct {
	Prior    *Prior
	Gain     *mat.Dense // targets × K
	Variance []float64  // of each target's error, when no reading is missing
	Values   *mat.Dense // T × targets
}

// Propagate puts the fills in the place of the conditional means, and so changes e.Values. If filled is nil the means
// stay. It returns each target's standard deviation as the root mean square over the snapshots, and sets that of each
// value in valueStd, unless that is nil.
//
// A snapshot whose gaps m have the error covariance S adds diag(Gain[:,m]·S·Gain[:,m]ᵀ) to the variances. S has the
// fills' variances and the prior's conditional correlations, since neighbours that are out together err together.
func (e *Estimate) Propagate(
	ctx context.Context, readings *mat.Dense, filled *Filled, valueStd *mat.Dense,
) ([]float64, error) {
	rows, k := readings.Dims()
	c, gain, total := newConditioner(e.Prior), dense.Transposed(e.Gain), dense.Zeros(k, k)
	ratios, targets := make([]float64, k), len(e.Variance)
	scratch := make([]int, k)
	var covBuffer, gainBuffer, productBuffer dense.Buffer
	for t := range rows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if valueStd != nil {
			valueStd.SetRow(t, e.Variance)
		}
		gaps := sample.FindGaps(scratch, readings.RawRowView(t))
		if len(gaps) == 0 {
			continue
		}
		means, conditional := c.krige(readings.RawRowView(t), gaps)
		for a, mean := range means {
			if ratios[a] = 1; filled != nil {
				dense.Axpy(filled.Values.At(t, gaps[a])-mean, gain.RawRowView(gaps[a]), e.Values.RawRowView(t))
				ratios[a] = filled.Std.At(t, gaps[a]) / math.Sqrt(conditional.Row(a)[a])
			}
		}
		cov := covBuffer.Matrix(len(gaps), len(gaps))
		for a, i := range gaps {
			row, sums := cov.Row(a), total.RawRowView(i)
			for b, v := range conditional.Row(a) {
				row[b] = ratios[a] * v * ratios[b]
				sums[gaps[b]] += row[b]
			}
		}
		if valueStd == nil {
			continue
		}
		picked, product := gainBuffer.Matrix(len(gaps), targets), productBuffer.Matrix(len(gaps), targets)
		for a, i := range gaps {
			copy(picked.Row(a), gain.RawRowView(i))
		}
		product.Mul(1, cov, picked, 0)
		floats.Mul(product.Data, picked.Data)
		for a := range gaps {
			floats.Add(valueStd.RawRowView(t), product.Row(a))
		}
	}
	if valueStd != nil {
		dense.SquareRoots(dense.Entries(valueStd))
	}
	added := dense.RowDots(dense.LongProduct(ctx, e.Gain, total), e.Gain)
	return dense.SquareRoots(floats.AddScaledTo(added, e.Variance, 1/float64(rows), added)), ctx.Err()
}

// PropagateCost estimates Propagate, from the number of gaps in each snapshot.
func PropagateCost(gaps []int, k, targets int, perValue bool) work.Cost {
	sensors, n := float64(k), float64(targets)
	cost := work.Cost{Bytes: 8 * sensors * (6*sensors + 4*n), Flops: 2 * sensors * sensors * (sensors + n)}
	for _, count := range gaps {
		m := float64(count)
		cost.Flops += 4*m*m*m + 4*work.ScalarFlops*m*m + 8*m*(sensors+n)
		if perValue {
			cost.Bytes, cost.Flops = cost.Bytes+8*n, cost.Flops+2*m*n*(m+work.ScalarFlops)
		}
	}
	return cost
}
