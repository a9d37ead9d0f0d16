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
	steps := 2*z.K*roughDegree*z.Entries + min(exactVarianceSteps(z.Entries, roughDegree), targets*roughDegree*z.Entries+quickSteps)
	return cost.Plus(work.Cost{Bytes: 8 * (z.Nodes*(3*filterBatch+2) + targets*filterBatch), Flops: sample.LaneFlops * steps})
}
