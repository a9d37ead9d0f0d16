package gapfill

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// A contest scores estimates of the trials by their absolute error in the readings' unit.
type contest struct {
	trials []trial
	weight []float64 // the scale's slope at each, with mean 1
}

// beats reports whether estimates a err less than b on the listed trials, by more than the given number of standard
// errors. The errors within an outage go together, so the standard error is taken between stretches of time.
func (c contest) beats(a, b []float64, rows []int, sigmas float64) bool {
	var gains, counts [numParts]float64
	for _, r := range rows {
		t := &c.trials[r]
		gains[t.part] += c.weight[r] * (math.Abs(t.miss(b[r])) - math.Abs(t.miss(a[r])))
		counts[t.part]++
	}
	total, squares, parts := floats.Sum(gains[:]), 0.0, 0.0
	for part, count := range counts {
		if count > 0 {
			squares += math.Pow(gains[part]-total*count/float64(len(rows)), 2)
			parts++
		}
	}
	return parts > 1 && total > sigmas*math.Sqrt(squares*parts/(parts-1))
}

func (c contest) loss(a []float64, rows []int) (sum float64) {
	for _, r := range rows {
		sum += c.weight[r] * math.Abs(c.trials[r].miss(a[r])) / float64(len(rows))
	}
	return sum
}

func (c contest) fixed(b *blend) []float64 {
	estimates := make([]float64, len(c.trials))
	for r := range estimates {
		estimates[r] = b.fixed(&c.trials[r].gap)
	}
	return estimates
}

// fitWeights regresses the errors of the estimates on the proposals, by iteratively reweighted least squares for the
// absolute error. It also returns each trial's estimate under weights that were solved without its stretch of time.
// The ridge is lowered as long as that betters those estimates by a standard error.
func (c contest) fitWeights(estimates []float64, corner float64) (weights, heldOut []float64) {
	const rounds, firstRidge = 5, 0.01
	var members [numParts][]int
	for r := range c.trials {
		members[c.trials[r].part] = append(members[c.trials[r].part], r)
	}
	var sums [numParts]*mat.Dense
	var buffer dense.Buffer
	total := dense.Zeros(numProposals+1, numProposals+1)
	weights = make([]float64, numProposals)
	for range rounds {
		total.Zero()
		for part, rows := range members {
			sums[part] = c.normalEquations(rows, estimates, weights, corner, &buffer)
			total.Add(total, sums[part])
		}
		weights = solveWeights(total, firstRidge)
	}
	for _, sum := range sums {
		sum.Sub(total, sum)
	}
	all := linalg.Sequence(len(c.trials))
	for _, ridge := range []float64{3, 1, 0.3, 0.1, 0.02, 0.002} {
		candidate := make([]float64, len(estimates))
		for part, rows := range members {
			without := solveWeights(sums[part], ridge)
			for _, r := range rows {
				candidate[r] = estimates[r] + dense.Dot(without, c.trials[r].proposals[:])
			}
		}
		if heldOut == nil || c.beats(candidate, heldOut, all, 1) {
			weights, heldOut = solveWeights(total, ridge), candidate
		}
	}
	return weights, heldOut
}

// normalEquations returns Σ w·v·vᵀ over the listed trials, where v is the proposals followed by the change that is
// wanted, and w is the trial's weight over the size of its error under the present weights.
func (c contest) normalEquations(rows []int, estimates, weights []float64, corner float64, b *dense.Buffer) *mat.Dense {
	weighted, sum := b.Matrix(len(rows), numProposals+1), dense.Zeros(numProposals+1, numProposals+1)
	for at, r := range rows {
		t, change := &c.trials[r], dense.Dot(weights, c.trials[r].proposals[:])
		miss := t.miss(estimates[r] + change)
		root := math.Sqrt(c.weight[r] / math.Sqrt(miss*miss+corner*corner))
		if t.least && miss == 0 {
			root = 0 // any estimate down here is right
		}
		floats.ScaleTo(weighted.Row(at)[:numProposals], root, t.proposals[:])
		weighted.Row(at)[numProposals] = root * (change - miss)
	}
	dense.GeneralOf(sum).TMul(1, weighted, weighted, 0)
	return sum
}

// solveWeights solves normal equations, with a ridge that is relative to each proposal's own size.
func solveWeights(sum *mat.Dense, ridge float64) []float64 {
	gram := mat.DenseCopyOf(sum.Slice(0, numProposals, 0, numProposals))
	for i := range numProposals {
		gram.Set(i, i, gram.At(i, i)*(1+ridge))
	}
	return dense.Times(dense.RidgedInverse(gram, minVariance), sum.RawRowView(numProposals)[:numProposals])
}
