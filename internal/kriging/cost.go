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
	// A fitted spectrum is smooth, and a given one may have corners.
	const fittedDegree, givenDegree = model.RoughDegree / 10, model.RoughDegree / 4
	degree := float64(givenDegree)
	if o.Spectrum == nil {
		degree, cost = fittedDegree, cost.Plus(fitCost(z))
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
		Flops: min(model.PassFlops(z.Entries)*(2*z.K*filtering+variances), model.LocalFlops(z.Entries, degree, z.K, targets)),
	})
}

// fitCost estimates fitting a spectrum, which in the vertex domain works on the part of the graph near the sensors.
func fitCost(z sample.Dims) work.Cost {
	cost := smooth.Cost(z)
	if z.Domain == model.VertexDomain {
		share := min(float64(model.NearRows(int(z.K)))/z.Nodes, 1)
		z.Nodes, z.Entries = share*z.Nodes, share*z.Entries
		cost.Flops = smooth.Cost(z).Flops * model.PassFlops(z.Entries) / model.PassFlops(0)
	}
	return cost
}

// termsFlops is one entry of a fitted kernel: an exponential for each of its terms, which are seldom more than this.
const termsFlops = 2 * minRanges * 10 * work.ScalarFlops

// contestCost estimates rating every kernel on so many sensors.
func contestCost(sensors float64) work.Cost {
	k := min(sensors, maxJudges)
	return work.Cost{Bytes: 1<<19 + 8*10*k*k, Flops: maxKernels * k * k * (5*k + 10*work.ScalarFlops)}
}
