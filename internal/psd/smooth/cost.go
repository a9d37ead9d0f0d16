package smooth

import (
	"graphpsd/internal/linalg"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/work"
)

// Cost estimates NewFit. Block Lanczos reserves its own vectors as it learns how far they reach.
func Cost(z sample.Dims) work.Cost {
	const evaluations = 100
	points, fits, cost := z.Nodes, 1.0, work.Cost{}
	if z.ImputationFlops > 0 {
		fits += sample.MaxRefills
	}
	if z.Domain == model.VertexDomain {
		steps := float64(lanczosSteps(int(z.K), int(z.Entries)))
		points = steps * z.K
		cost = linalg.EigenCost(int(points)).Plus(work.Cost{Bytes: linalg.BlockLanczosBytes(z.Nodes, z.Entries), Flops: steps * z.K * (2*work.ScalarFlops*(z.Entries+4*z.Nodes) + 12*z.Nodes*z.K)})
	}
	return cost.Plus(work.Cost{
		Bytes: 8 * (points*(5*z.K+60) + numParameters*z.K*z.K),
		Flops: fits * evaluations * z.K * z.K * (8*points + 10*z.K),
	})
}
