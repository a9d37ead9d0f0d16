package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// Simulation describes stationary signals x = H n, for white Gaussian noise n of
// unit variance and the filter H = U f(Λ) Uᵀ. It has a Filter or a Spectrum.
type Simulation struct {
	Filter       []float64 // the paper's h: f(λ) = Σ h_l λ^l
	Spectrum     *Curve    // f(λ) = √p(λ)
	NumSnapshots int
	Seed         uint64
	Nodes        []int // nil for all
}

// Signals is the result of a simulation.
type Signals struct {
	Snapshots *mat.Dense // a row for each snapshot, and a column for each node asked for
	Spectrum  Curve      // the true f², at the eigenvalues or at even points of the interval
	Warnings  fault.Warnings
}

// Validate checks the simulation's own values.
func (s Simulation) Validate() error {
	switch {
	case s.Filter != nil && s.Spectrum != nil:
		return fault.Invalid("filter", "both filter and spectrum are given; keep one of them")
	case len(s.Filter) == 0 && s.Spectrum == nil:
		return fault.Invalid("filter", "nothing shapes the noise; give filter, "+
			"the coefficients of a polynomial in the shift, or spectrum")
	case len(s.Filter) > maxFilter:
		return fault.Invalid("filter", "the filter has %d coefficients; give at most %d, or give spectrum instead",
			len(s.Filter), maxFilter)
	case s.NumSnapshots < 1:
		return fault.Invalid("num_snapshots", "num_snapshots is missing or below 1; say how many snapshots to draw")
	case s.Nodes != nil && len(s.Nodes) == 0:
		return fault.Invalid("nodes", "the list is empty; name at least one node, or leave it out for all")
	}
	return checkFinite("filter", s.Filter)
}

// maxFilter is at most 1 + the least MaxDegree, so that a filter's expansion is exact.
const maxFilter = 200

// Cost bounds Simulate, without the model that it is given.
func (s Simulation) Cost(spec Spec) work.Cost {
	numNodes, numEdges := spec.NumNodes(), spec.Graph.NumEdges()
	n, t, k := float64(numNodes), float64(s.NumSnapshots), float64(numNodes)
	if s.Nodes != nil {
		k = float64(len(s.Nodes))
	}
	const stepsPerDraw = 8
	fixed := float64((2 + work.Workers()) << 20) // an expansion, or the buffers of a matrix product
	cost := work.Cost{Bytes: fixed + 8*t*k + 48*n, Flops: work.ScalarFlops * stepsPerDraw * n * (t + width)}
	if spec.Domain == SpectralDomain {
		return cost.Plus(work.Cost{Bytes: 8 * n * (2*k + noiseBlock), Flops: 2 * n * k * (n + t)})
	}
	terms := float64(len(s.Filter))
	if s.Spectrum != nil {
		terms = float64(MaxDegree(numNodes, numEdges) + 1)
	}
	// Eight lanes take about as long as three scalar steps.
	steps := 3 * math.Ceil(t/width) * (terms + 2) * (2*float64(numEdges) + 2*n)
	return cost.Plus(work.Cost{Flops: work.ScalarFlops * steps})
}

// Simulate draws the signals. The noise depends only on the seed, the node and the snapshot. So
// both domains give the same numbers, and fewer nodes or snapshots give a part of the same table.
func Simulate(ctx context.Context, m Model, s Simulation) (*Signals, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if s.Nodes == nil {
		s.Nodes = linalg.Sequence(m.NumNodes())
	}
	return m.simulate(ctx, s)
}

func (s Simulation) response(frequency float64) float64 {
	if s.Spectrum != nil {
		return math.Sqrt(s.Spectrum.At(frequency))
	}
	sum := 0.0
	for _, h := range slices.Backward(s.Filter) {
		sum = sum*frequency + h
	}
	return sum
}

// newSignals returns empty snapshots, with the spectrum of the gains f at the frequencies.
func (s Simulation) newSignals(frequencies, gains []float64) (*Signals, error) {
	psd := floats.MulTo(make([]float64, len(gains)), gains, gains)
	field := "filter"
	if s.Spectrum != nil {
		field = "spectrum"
	}
	if i := slices.IndexFunc(psd, notFinite); i >= 0 {
		return nil, fault.Invalid(field, "the power overflows at this graph's frequencies, which run up to %.6g; "+
			"scale the %s down", frequencies[len(frequencies)-1], field)
	}
	signals := &Signals{Snapshots: dense.Zeros(s.NumSnapshots, len(s.Nodes))}
	signals.Spectrum = Curve{Frequencies: frequencies, PSD: psd}
	if s.Spectrum != nil {
		signals.Warnings = s.Spectrum.Warnings()
	}
	if slices.Max(psd) == 0 {
		signals.Warnings.Add("zero_spectrum", "The %s gives no power at this graph's frequencies, "+
			"which run from %.6g to %.6g.", field, frequencies[0], frequencies[len(frequencies)-1])
	}
	return signals, nil
}

// noiseBlock is how many snapshots go through one matrix product: a multiple of width.
const noiseBlock = 32 * width

// simulate draws the signals exactly.
func (s *Spectral) simulate(ctx context.Context, sim Simulation) (*Signals, error) {
	n, u, at := s.NumNodes(), s.Eigen.Vectors, s.Frequencies()
	gains := make([]float64, n)
	for i, frequency := range at {
		gains[i] = sim.response(frequency)
	}
	signals, err := sim.newSignals(at, gains)
	if err != nil {
		return nil, err
	}
	shaped, filter := mat.NewDense(len(sim.Nodes), n, nil), mat.NewDense(len(sim.Nodes), n, nil)
	for row, node := range sim.Nodes {
		floats.MulTo(shaped.RawRowView(row), u.RawRowView(node), gains)
	}
	for lo := 0; lo < len(sim.Nodes) && ctx.Err() == nil; lo += noiseBlock {
		hi := min(lo+noiseBlock, len(sim.Nodes))
		dense.RowRange(filter, lo, hi).Mul(dense.RowRange(shaped, lo, hi), u.T())
	}
	noise, source := mat.NewDense(n, noiseBlock, nil), newNoise(sim.Seed)
	for lo := 0; lo < sim.NumSnapshots; lo += noiseBlock {
		if err := work.Report(ctx, "simulation", lo, sim.NumSnapshots); err != nil {
			return nil, err
		}
		hi := min(lo+noiseBlock, sim.NumSnapshots)
		for node := range n {
			for t := lo; t < hi; t += width {
				source.draw((*lanes)(noise.RawRowView(node)[t-lo:]), node, t)
			}
		}
		dense.RowRange(signals.Snapshots, lo, hi).Mul(dense.ColumnRange(noise, 0, hi-lo).T(), filter.T())
	}
	return signals, nil
}

// simulate filters the noise by a Chebyshev expansion, whatever the order of the model.
func (v *Vertex) simulate(ctx context.Context, s Simulation) (*Signals, error) {
	const points, noticeable = 201, 0.01
	series := v.Expand(s.response)
	theta := series.Coefficients
	if s.Spectrum == nil {
		theta = theta[:min(len(theta), len(s.Filter))] // the rest is rounding
	}
	at := floats.Span(make([]float64, points), v.Interval[0], v.Interval[1])
	signals, err := s.newSignals(at, v.Evaluate(theta, at))
	if err != nil {
		return nil, err
	}
	if series.Error > noticeable {
		signals.Warnings.Add("approximate_spectrum", "The spectrum is too sharp for a filter of degree %d, whose "+
			"gain is off by up to %.2g%% of the peak. The reply gives the spectrum that was drawn from. "+
			"Give a smoother one, or use the spectral domain.",
			len(theta)-1, 100*series.Error)
	}
	// The nodes asked for are the ball's sources: noise further out than the degree does not reach them.
	places := v.layout.places(s.Nodes)
	job := batches{stage: "simulation", items: s.NumSnapshots, radius: len(theta) - 1}
	job.sources = func(int, int) []int32 { return places }
	err = v.eachBall(ctx, job, func(b *ball, lo, hi int) {
		b.clearVectors()
		source := newNoise(s.Seed)
		for row, place := range b.places {
			source.draw(&b.newer[row], int(v.layout.node[place]), lo)
		}
		sum := b.series(ctx, theta, func(q int) int { return b.within(len(theta) - 1 - q) })
		for column := 0; column < len(places) && sum != nil; column++ {
			for t := lo; t < hi; t++ {
				signals.Snapshots.Set(t, column, sum[b.row(places[column])][t-lo])
			}
		}
	})
	return signals, err
}
