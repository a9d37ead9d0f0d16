package history

import (
	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// sizes are the dimensions of a history, as floats so that no product overflows.
type sizes struct {
	t, n float64
	// transform is the flops that the graph takes for one signal or one row of a target.
	transform float64
	oneTarget bool
}

// allFolds counts the folds with the whole history.
const allFolds = numBlocks + 1

func newSizes(spec model.Spec, r *Record) sizes {
	const usualDegree = 60 // of a smoothed periodogram's series
	z := sizes{t: float64(dense.NumRows(r.Snapshots)), n: float64(spec.NumNodes())}
	switch {
	case spec.Graph.NumEdges() == 0:
	case spec.Domain == model.SpectralDomain:
		z.transform = 2 * z.n * z.n
	default:
		z.oneTarget = true
		z.transform = work.ScalarFlops * usualDegree * spec.ShiftEntries() / allFolds // the folds share one target
	}
	return z
}

func (z sizes) learnedBytes() float64 {
	const vectors = 4 + 8*allFolds // of length N; gob takes up to 9 bytes for a number
	const bytesPerKey = 128
	bytes := 1<<16 + 8*z.t*(z.n+3) + 9*vectors*z.n + float64(predictorCacheBytes(int(z.n)))
	bytes += (8*z.n + bytesPerKey) * z.cachedRowLimit()
	if z.n <= maxGramNodes {
		bytes += 8 * z.n * z.n
	}
	return bytes
}

// panel is the cost of so many rows of each fold's covariance.
func (z sizes) panel(rows float64) work.Cost {
	// The scatter, the covariance, the held-out scatter, the target, a criterion's factor, and one on its way out.
	const matrices, stepsPerEntry = 6, 20
	return work.Cost{
		Bytes: 8 * (matrices*rows*z.n + rows*z.t + 3*model.FilterBatch*z.n),
		Flops: rows * (4*z.t*z.n + allFolds*(z.transform+stepsPerEntry*work.ScalarFlops*z.n)),
	}
}

// scoring is the cost of heldOutErrors for so many sets of k sensors, on every fold.
func (z sizes) scoring(k, sets float64) work.Cost {
	return work.Cost{
		Bytes: 8 * float64(work.Workers()) * k * (5*z.n + 5*k),
		Flops: sets * numBlocks * k * z.n * (8*k + 8*work.ScalarFlops),
	}
}

// search is the cost of picking k of so many candidates.
func (z sizes) search(k, candidates float64) work.Cost {
	return work.Cost{
		Bytes: 8 * (2*candidates*candidates + 6*k*(candidates+z.n)),
		Flops: candidates*candidates*z.n + work.ScalarFlops*k*k*(candidates+z.n),
	}
}

// trials is the cost of picking k of so many candidates on each fold, and of scoring so many sets among some nodes.
func (z sizes) trials(k, candidates, nodes, sets float64) work.Cost {
	part, cost := z, work.Cost{Bytes: 8 * 3 * model.FilterBatch * z.n}
	if z.n > maxGramNodes {
		part.n = min(z.n, nodes+sampledNodes)
		cost.Bytes += 8 * z.t * part.n
	}
	return cost.Plus(part.panel(nodes)).Plus(part.search(k, candidates)).Plus(part.scoring(k, sets))
}

func (z sizes) learnCost(r *Record) work.Cost {
	const stepsPerReading = 20
	candidates, k := min(z.n, tuningPool), min(z.n, maxTuningSensors)
	cost := work.Cost{Bytes: z.learnedBytes(), Flops: z.t * (stepsPerReading*work.ScalarFlops*z.n + z.transform)}
	if z.n <= maxGramNodes {
		cost.Flops += z.t * z.n * z.n
	}
	later := z.trials(k, candidates, candidates, float64(len(shrinkages)))
	first := z.completeCost(r)
	return cost.Plus(work.Cost{Bytes: max(first.Bytes, later.Bytes), Flops: first.Flops + later.Flops})
}

// DesignCost bounds the memory of Design or Score, and estimates their work, beyond what is learned.
func DesignCost(spec model.Spec, r *Record, o DesignOptions) work.Cost {
	z, picks := newSizes(spec, r), o.MaxSize(spec.NumNodes())
	if o.MaxRMSE > 0 {
		picks = min(picks, firstTry) // fewest reserves more as it needs it
	}
	return z.designCost(picks, len(o.Include)).Plus(o.LookaheadCost(spec.NumNodes()))
}

func (z sizes) designCost(picks, included int) work.Cost {
	k := float64(picks)
	pool := min(float64(greedy.PoolSize(foldPool, picks)+included), z.n)
	candidates := pool
	if z.n <= maxGramNodes {
		candidates = z.n
	}
	choose := z.panel(candidates).Plus(z.search(k, candidates))
	validate := z.trials(k, pool, min(pool+max(foldPool/2, 2*k), z.n), float64(1+numRandomSets(picks, int(z.n)))).
		Plus(z.panel(k)).Plus(z.scoring(k, 1))
	return work.Cost{Bytes: max(choose.Bytes, validate.Bytes), Flops: choose.Flops/allFolds + validate.Flops}
}

// predictorCost covers a predictor for k sensors and the periodograms of the history.
func (z sizes) predictorCost(k float64) work.Cost {
	rows := min(z.t, numBlocks*maxPeriodogramRows)
	return z.panel(k).
		Plus(z.scoring(k, 2)).
		Plus(work.Cost{Bytes: 8 * z.n * (allFolds*k + 2*rows), Flops: 3 * rows * z.transform})
}

// observationCost covers the checks of so many snapshots of k sensors.
func observationCost(snapshots, k float64) work.Cost {
	const stepsPerReading = 40
	return work.Cost{
		Bytes: 1<<20 + 8*k*(5*snapshots+10*k) + 200*snapshots,
		Flops: snapshots * k * (stepsPerReading*work.ScalarFlops + 4*k),
	}
}

// ReconstructionCost is DesignCost for Reconstruct.
func ReconstructionCost(spec model.Spec, r *Record, snapshots, sensors, targets int) work.Cost {
	const trials = 30 // penalties that tuning scores, about
	z, t, k := newSizes(spec, r), float64(snapshots), float64(sensors)
	f := 1 + 3*min(k, maxComponents) + min(z.t, maxLandmarks) + 3*2*maxHarmonics // regressors
	correction := work.Cost{
		Bytes: 8 * (f*(4*z.t+4*t+z.n+3*allFolds*(f+k)+5*allFolds*tunedNodes) + z.t*(2*k+tunedNodes)),
		Flops: 2 * f * (z.t*(3*f+z.n) + allFolds*(z.n*(2*f+2*k)+trials*f*(f+2*min(z.n, tunedNodes)))),
	}
	if z.t < minCorrectionRows {
		f, correction = 0, work.Cost{}
	}
	values := work.Cost{
		Bytes: 8 * (float64(targets)*(3*t+4*k+f) + min(t, k)*z.n),
		Flops: 2 * float64(targets) * (t*(k+f) + 3*k*k),
	}
	return z.predictorCost(k).Plus(correction).Plus(observationCost(t, k)).Plus(values)
}
