package gapfill

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
)

const (
	numInputs = numContext + numProposals + 1 // the last is the constant 1
	numHidden = 24
	batchSize = 128
)

// A gate gives each proposal a weight that depends on the gap: weights = V·max(U·inputs, 0), a neural network with
// one hidden layer. It only weighs proposals, so it cannot stray far from them.
type gate struct {
	parameters []float64
	u, v       dense.General // views of the parameters
}

func gateOf(parameters []float64) *gate {
	return &gate{parameters, dense.Wrap(parameters, numHidden, numInputs),
		dense.Wrap(parameters[numHidden*numInputs:], numProposals, numHidden)}
}

func zeroGate() *gate { return gateOf(make([]float64, numHidden*(numInputs+numProposals))) }

// A batch is the gaps that pass through the gate together.
type batch struct{ inputs, proposals, hidden, weights dense.General }

func newBatch() *batch {
	return &batch{dense.NewGeneral(batchSize, numInputs), dense.NewGeneral(batchSize, numProposals),
		dense.NewGeneral(batchSize, numHidden), dense.NewGeneral(batchSize, numProposals)}
}

// forward sets the batch's hidden layer and weights.
func (g *gate) forward(b *batch) {
	b.hidden.MulT(1, b.inputs, g.u, 0)
	for i, v := range b.hidden.Data {
		b.hidden.Data[i] = (v + math.Abs(v)) / 2
	}
	b.weights.MulT(1, b.hidden, g.v, 0)
}

// change returns the weighted sum of the proposals in one row of the batch.
func (b *batch) change(row int) float64 { return dense.Dot(b.weights.Row(row), b.proposals.Row(row)) }

// examples are the trials, as the gate is trained on them.
type examples struct {
	contest
	inputs, proposals dense.General
	estimates         []float64 // that the gate is to improve
}

// trainGate minimises Σ weight·√(error² + corner²), a smooth absolute error, over the listed examples. It uses
// Adam (Kingma and Ba, 2015) with weight decay, and a rate that falls to zero.
func trainGate(ctx context.Context, e examples, rows []int, corner float64) *gate {
	const (
		momentum, memory, tiny = 0.9, 0.99, 1e-12
		rate, decay            = 0.006, 0.1
		passes, maxUpdates     = 10, 1500
		// The inputs, of variance about 1, get noise of this deviation. Without it the gate recognises single outages.
		jitter = 0.4
	)
	updates := min(passes*len(rows)/batchSize, maxUpdates)
	random := rand.New(rand.NewPCG(1, 1))
	g, gradient, b, back := zeroGate(), zeroGate(), newBatch(), dense.NewGeneral(batchSize, numHidden)
	for i := range g.u.Data {
		g.u.Data[i] = random.NormFloat64() / math.Sqrt(numInputs)
	}
	mean, square := make([]float64, len(g.parameters)), make([]float64, len(g.parameters))
	noise := make([]float64, batchSize*numInputs) // each example takes a random stretch of it
	for i := range noise {
		noise[i] = random.NormFloat64()
	}
	var picked [batchSize]int
	for update := 0; update < updates && ctx.Err() == nil; update++ {
		for r := range picked {
			picked[r] = rows[random.IntN(len(rows))]
			copy(b.inputs.Row(r), e.inputs.Row(picked[r]))
			copy(b.proposals.Row(r), e.proposals.Row(picked[r]))
			dense.Axpy(jitter, noise[random.IntN(len(noise)-numInputs):][:numInputs-1], b.inputs.Row(r)[:numInputs-1])
		}
		g.forward(b)
		for r, at := range picked { // the weights make way for the loss's gradient with respect to them
			miss := e.trials[at].miss(e.estimates[at] + b.change(r))
			floats.ScaleTo(b.weights.Row(r), e.weight[at]*miss/math.Sqrt(miss*miss+corner*corner), b.proposals.Row(r))
		}
		gradient.v.TMul(1, b.weights, b.hidden, 0)
		back.Mul(1, b.weights, g.v, 0)
		for i, v := range b.hidden.Data {
			back.Data[i] *= float64(min(math.Float64bits(v), 1)) // 1 where the unit is active, without a branch
		}
		gradient.u.TMul(1, back, b.inputs, 0)
		step := rate * (1 - float64(update)/float64(updates)) * min(float64(update+1)*(1-memory), 1)
		for i, v := range gradient.parameters {
			mean[i] += (1 - momentum) * (v + tiny - mean[i])
			square[i] += (1 - memory) * (v*v + tiny - square[i])
			g.parameters[i] -= step * (mean[i]/math.Sqrt(square[i]) + decay*g.parameters[i])
		}
	}
	return g
}
