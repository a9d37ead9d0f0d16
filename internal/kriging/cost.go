package kriging

import (
	"graphpsd/internal/model"
	"graphpsd/internal/psd/smooth"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// Cost estimates Reconstruct at so many targets, beyond the model itself.
func Cost(spec model.Spec, d sample.Data, o Options, numTargets int) work.Cost {
	z, targets := sample.NewDims(spec, d), float64(numTargets)
	cost := z.Cost().Plus(work.Cost{
		Bytes: 8 * targets * (3*z.K + z.Snapshots + 10),
		Flops: targets * (4*z.K*z.K + z.Snapshots*(2*z.K+10*work.ScalarFlops)),
	})
	// Passes over a shift that outgrows the processor's cache wait for memory, and take up to four times as long.
	const cachedEntries, maxSlowdown = 2e6, 4
	slowdown := 1.0
	if spec.Domain == model.VertexDomain {
		slowdown = min(max(z.Entries/cachedEntries, 1), maxSlowdown)
	}
	if o.Spectrum == nil {
		fit := smooth.Cost(z)
		fit.Flops *= slowdown
		cost = cost.Plus(fit)
		if spec.Graph.Metric() != "" {
			cost = cost.Plus(contestCost(z.K)).Plus(work.Cost{
				Bytes: 8 * (7*z.Nodes + 2*(targets+z.K)*z.K), // the sites, and the blocks of a sum
				Flops: (targets + z.K) * z.K * termsFlops,
			})
		}
	}
	if spec.Domain == model.SpectralDomain {
		return cost.Plus(work.Cost{Bytes: 8 * z.Nodes * (z.K + 256), Flops: 2 * (targets + z.K) * z.K * z.Nodes})
	}
	filtering := model.RoughDegree * z.Entries // of one vector; a column of the covariance takes two
	variances := min(max(model.ExactDiagonalWork, 2*drawnSignals*filtering), targets*filtering+precisionWork)
	return cost.Plus(work.Cost{
		Bytes: 8 * (z.Nodes*(3*model.FilterBatch+2) + targets*model.FilterBatch),
		Flops: slowdown * sample.LaneFlops * min(2*z.K*filtering+variances, model.LocalWork(z.Entries, z.K, targets)),
	})
}

// termsFlops is one entry of a fitted kernel: an exponential for each of its terms, which are seldom more than this.
const termsFlops = 2 * minRanges * 10 * work.ScalarFlops

// contestCost estimates rating every kernel on so many sensors.
func contestCost(sensors float64) work.Cost {
	k := min(sensors, maxJudges)
	return work.Cost{Bytes: 1<<19 + 8*10*k*k, Flops: maxKernels * k * k * (5*k + 10*work.ScalarFlops)}
}
