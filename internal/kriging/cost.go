package kriging

import (
	"graphpsd/internal/model"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// Cost estimates Reconstruct, beyond the model itself.
func Cost(spec model.Spec, d sample.Data, o Options) work.Cost {
	z := sample.NewDims(spec, d)
	targets := z.Nodes
	if o.Targets != nil {
		targets = float64(len(o.Targets))
	}
	cost := z.Cost().Plus(work.Cost{
		Bytes: 8 * targets * (3*z.K + z.Snapshots + 10),
		Flops: targets * (4*z.K*z.K + z.Snapshots*(2*z.K+10*work.ScalarFlops)),
	})
	if o.Spectrum == nil {
		cost = cost.Plus(smooth.Cost(z))
	}
	if spec.Domain == model.SpectralDomain {
		return cost.Plus(work.Cost{Bytes: 8 * z.Nodes * (z.K + 256), Flops: 2 * (targets + z.K) * z.K * z.Nodes})
	}
	filtering := model.RoughDegree * z.Entries // of one vector; a column of the covariance takes two
	variances := min(max(model.ExactDiagonalWork, 2*drawnSignals*filtering), targets*filtering+precisionWork)
	return cost.Plus(work.Cost{
		Bytes: 8 * (z.Nodes*(3*model.FilterBatch+2) + targets*model.FilterBatch),
		Flops: sample.LaneFlops * (2*z.K*filtering + variances),
	})
}
