package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// workingSensors returns the nodes whose readings passed screening.
func (rec *Reconstruction) workingSensors(d sample.Data) []int {
	if rec.Filter == nil {
		return d.Nodes
	}
	return dense.Pick(d.Nodes, rec.Filter.Columns)
}

// gainBatch is how many rows of the gain are copied at a time.
const gainBatch = 1024

// ExpectedRMSECost estimates ExpectedRMSE.
func ExpectedRMSECost(targets, sensors int) work.Cost {
	n, k := float64(targets), float64(sensors)
	return work.Cost{Bytes: 8 * (3*n + 2*min(n, gainBatch)*k), Flops: 2 * n * k * k}
}

// ExpectedRMSE returns the root mean square of Std over the targets without a working sensor and the points after
// them, or nil if there are none. It warns if the sensors say almost nothing about those.
func (rec *Reconstruction) ExpectedRMSE(
	ctx context.Context, d sample.Data, targets []int, warnings *fault.Warnings,
) *float64 {
	observed := map[int]bool{}
	for _, node := range rec.workingSensors(d) {
		observed[node] = true
	}
	unobserved := slices.DeleteFunc(linalg.Sequence(len(rec.Std)), func(at int) bool {
		return at < len(targets) && observed[targets[at]]
	})
	if len(unobserved) == 0 {
		return nil
	}
	if rec.Filter != nil && rec.Filter.Estimate == nil { // otherwise the gain is not the whole predictor
		rec.Filter.warnIfUninformative(ctx, unobserved, warnings)
	}
	return new(floats.Norm(dense.Pick(rec.Std, unobserved), 2) / math.Sqrt(float64(len(unobserved))))
}

// warnIfUninformative compares the targets' errors with their whole variance, which is that of the
// error plus that of the estimate, gᵀ Cov g.
func (f *Filter) warnIfUninformative(ctx context.Context, targets []int, warnings *fault.Warnings) {
	const minSaving = 0.1 // of the error in guessing the mean
	left, explained := floats.Sum(dense.Pick(f.Variance, targets)), 0.0
	for rows := range slices.Chunk(targets, gainBatch) {
		gain := dense.PickRows(f.Gain, rows)
		explained += floats.Sum(dense.RowDots(dense.LongProduct(ctx, gain, f.Cov), gain))
	}
	if saving := 1 - math.Sqrt(left/(left+max(explained, 0))); saving < minSaving {
		warnings.Add("uninformative_sensors", "The sensors say almost nothing about the unobserved targets: "+
			"the values there are expected to be only %.0f%% better than guessing the mean. Observe nodes "+
			"nearer to them (/v1/samplers with criterion \"reconstruction\" picks some), or use more sensors.",
			100*saving)
	}
}
