package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// A blend turns a gap's proposals into an estimate, in three stages. Each stage after the first is kept only if it
// lowers the error on trials that it was not fitted to, so a short or patternless record gets the simplest.
//
//  1. One predictor: kriging alone, unless the autoregression or the straight line clearly beats it.
//  2. Fixed weights for all proposals.
//  3. A gate, whose weights depend on the gap.
type blend struct {
	weights     [numProposals]float64
	gate        *gate
	centre, per [numContext]float64 // the gate's inputs are (context − centre)·per
}

func (b *blend) isAlone() bool {
	return b.gate == nil && b.weights == [numProposals]float64{toAlone: 1}
}

func (b *blend) fixed(g *gap) float64 { return g.base + dense.Dot(b.weights[:], g.proposals[:]) }

// inputs describes a gap to the gate. Proposals are given relative to their typical size, and bounded.
func (b *blend) inputs(dst []float64, g *gap) {
	const bound = 4 // standard deviations: a real gap unlike any trial is treated as the nearest kind
	for i, v := range g.context {
		dst[i] = max(-bound, min((v-b.centre[i])*b.per[i], bound))
	}
	size := math.Exp(g.context[logDisagree]) + math.Exp(g.context[logNearby])
	for i, v := range g.proposals {
		dst[numContext+i] = 2 * v / (size + math.Abs(v))
	}
	dst[numInputs-1] = 1
}

// trust scales the gate's say by the share of the sensors that have a reading. An outage of most of the network gives
// many trials but is one event, and a gate would learn the few such events by heart.
func trust(g *gap) float64 { return g.context[presence] }

// estimate returns the standard scores of at most batchSize gaps.
func (b *blend) estimate(dst []float64, gaps []gap, scratch *batch) []float64 {
	dst = dst[:len(gaps)]
	for r := range gaps {
		dst[r] = b.fixed(&gaps[r])
	}
	if b.gate != nil {
		for r := range gaps {
			b.inputs(scratch.inputs.Row(r), &gaps[r])
			floats.ScaleTo(scratch.proposals.Row(r), trust(&gaps[r]), gaps[r].proposals[:])
		}
		b.gate.forward(scratch)
		for r := range gaps {
			dst[r] += scratch.change(r)
		}
	}
	return dst
}

// fitBlend returns the blend, and its estimates of the trials.
func fitBlend(ctx context.Context, trials []trial, s *scale, hasPrior bool) (*blend, []float64) {
	const (
		minWeightTrials = 10 * numProposals
		minGateTrials   = 3000
		cornerShare     = 0.2 // the loss is quadratic for errors below this part of the mean error, which steadies it
	)
	c, all := contest{trials, make([]float64, len(trials))}, linalg.Sequence(len(trials))
	for r := range trials {
		c.weight[r] = s.slope(trials[r].column, trials[r].base)
	}
	floats.Scale(float64(len(trials))/floats.Sum(c.weight), c.weight)

	// It takes two standard errors to displace the prior. What has displaced it holds no such privilege.
	b, sigmas := &blend{}, 0.0
	if hasPrior {
		b.weights[toAlone], sigmas = 1, 2
	}
	estimates := c.fixed(b)
	for _, weights := range [][numProposals]float64{{}, {toLine: 1}, {toAlone: 1}} {
		rival := &blend{weights: weights}
		if theirs := c.fixed(rival); c.beats(theirs, estimates, all, sigmas) {
			b, estimates, sigmas = rival, theirs, 0
		}
	}
	if len(trials) < minWeightTrials {
		return b, estimates
	}
	corner := cornerShare*c.loss(estimates, all) + minVariance
	if weights, heldOut := c.fitWeights(estimates, corner); c.beats(heldOut, estimates, all, sigmas) {
		floats.Add(b.weights[:], weights)
		estimates = c.fixed(b)
	}
	if len(trials) >= minGateTrials {
		estimates = c.addGate(ctx, b, estimates, corner, sigmas)
	}
	return b, estimates
}

// addGate trains a gate on most stretches of time, and gives it to the blend if it helps on the others.
func (c contest) addGate(ctx context.Context, b *blend, estimates []float64, corner, sigmas float64) []float64 {
	const testEvery = 5
	n := len(c.trials)
	values := make([]float64, n)
	for i := range numContext {
		for r := range values {
			values[r] = c.trials[r].context[i]
		}
		const least = 0.05 // what hardly varies among the trials is not magnified
		mean, deviation := stat.MeanStdDev(values, nil)
		b.centre[i], b.per[i] = mean, 1/(deviation+least)
	}
	e := examples{c, dense.NewGeneral(n, numInputs), dense.NewGeneral(n, numProposals), estimates}
	for r := range c.trials {
		t := &c.trials[r]
		b.inputs(e.inputs.Row(r), &t.gap)
		floats.ScaleTo(e.proposals.Row(r), trust(&t.gap), t.proposals[:])
	}
	test, train := dense.Partition(linalg.Sequence(n), func(r int) bool { return c.trials[r].part%testEvery == 2 })
	g, scratch, gated := trainGate(ctx, e, train, corner), newBatch(), make([]float64, n)
	for lo := 0; lo < n; lo += batchSize {
		copy(scratch.inputs.Data, e.inputs.Data[lo*numInputs:])
		copy(scratch.proposals.Data, e.proposals.Data[lo*numProposals:])
		g.forward(scratch)
		for r := lo; r < min(lo+batchSize, n); r++ {
			gated[r] = estimates[r] + scratch.change(r-lo)
		}
	}
	if !c.beats(gated, estimates, test, sigmas) {
		return estimates
	}
	b.gate = g
	return gated
}
