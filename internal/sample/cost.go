package sample

import (
	"math"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// Dims is the dimensions of a request, as floats so that no product overflows.
type Dims struct {
	Nodes, Entries  float64 // of the shift
	K, Snapshots    float64
	Domain          model.Domain
	Order           float64 // in the vertex domain
	ImputationFlops float64 // of filling every gap once
}

// NewDims measures a request, in one pass over its snapshots.
func NewDims(spec model.Spec, d Data) Dims {
	z := Dims{Nodes: float64(spec.NumNodes()), Entries: spec.ShiftEntries(), K: float64(max(len(d.Nodes), 1))}
	z.Domain, z.Order = spec.Domain, float64(spec.Order)
	if d.Snapshots != nil {
		z.Snapshots = float64(dense.NumRows(d.Snapshots))
	}
	scratch := make([]int, len(d.Nodes))
	for t := range int(z.Snapshots) {
		m := float64(len(FindGaps(scratch, d.Snapshots.RawRowView(t))))
		z.ImputationFlops += m * (6*m*m + 20*z.K + 10*work.ScalarFlops*m)
	}
	return z
}

// LaneFlops is the cost of one multiply-add of a sparse product with several vectors at once.
const LaneFlops = work.ScalarFlops / 2

// HasGaps reports whether any reading is missing.
func (z Dims) HasGaps() bool { return z.ImputationFlops > 0 }

// Cost estimates New, with every refill of the gaps.
func (z Dims) Cost() work.Cost {
	rounds := 1.0
	if z.HasGaps() {
		rounds = maxImputations * (1 + MaxRefills)
	}
	octaves := 2 * math.Log2(z.Snapshots+1) // absent rows can add as many again
	return work.Cost{
		Bytes: 1<<20 + 8*z.K*(6*z.Snapshots+(20+octaves)*z.K) + 200*z.Snapshots,
		Flops: 20*work.ScalarFlops*z.K*z.Snapshots + 2*octaves*z.K*z.K*z.K +
			rounds*(z.ImputationFlops+z.K*z.K*(4*z.Snapshots+12*z.K)),
	}
}
