package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Series is a Chebyshev expansion of a function over a Vertex's interval.
type Series struct {
	Coefficients []float64
	// Error is the largest misfit on a fine grid, and RMSError its root mean
	// square there. Both are relative to the same measure of the function.
	Error, RMSError float64
}

// MaxDegree returns the highest degree of an expansion on a graph of this size.
func MaxDegree(numNodes, numEdges int) int {
	const low, high, entryVisits = 200, 2000, 2e8
	return int(min(max(entryVisits/(2*float64(numEdges)+float64(numNodes)), low), high))
}

// Expand approximates f, which must be finite, over the interval. The degree is
// the least that leaves an error near rounding, but at most MaxDegree.
func (v *Vertex) Expand(f func(frequency float64) float64) Series {
	const intervals, tolerance = 1 << 13, 1e-12
	values := make([]float64, intervals+1)
	for i := range values {
		share := (1 + math.Cos(math.Pi*float64(i)/intervals)) / 2
		values[i] = f(v.Interval[0]*(1-share) + v.Interval[1]*share)
	}
	largest := floats.Norm(values, math.Inf(1))
	if largest == 0 {
		return Series{Coefficients: []float64{0}}
	}
	for i := range values {
		values[i] /= largest
	}
	fft := fourier.NewFFT(2 * intervals)
	coefficients := cosineTransform(fft, values)
	floats.Scale(1.0/(2*intervals), coefficients)
	degree := MaxDegree(v.NumNodes(), (v.entries()-v.NumNodes())/2)
	for tail := 0.0; degree > 0; degree-- {
		if tail += 2 * math.Abs(coefficients[degree]); tail > tolerance {
			break
		}
	}
	clear(coefficients[degree+1:])
	misfit := cosineTransform(fft, coefficients)
	floats.Sub(misfit, values)
	coefficients = slices.Clone(coefficients[:degree+1])
	floats.Scale(2, coefficients[1:])
	floats.Scale(largest, coefficients)
	return Series{
		Coefficients: coefficients,
		Error:        floats.Norm(misfit, math.Inf(1)),
		RMSError:     floats.Norm(misfit, 2) / floats.Norm(values, 2),
	}
}

// cosineTransform takes values at Chebyshev points to coefficients, and back, by
// the FFT of their even extension. fourier.DCT is the same transform, but its
// rounding grows with the length, and would pass for a tail of coefficients.
func cosineTransform(fft *fourier.FFT, x []float64) []float64 {
	even := slices.Concat(x, x[1:len(x)-1])
	slices.Reverse(even[len(x):])
	y := make([]float64, len(x))
	for i, c := range fft.Coefficients(nil, even) {
		y[i] = real(c)
	}
	return y
}

// ApplySeries returns Σ θ_q T_q(S̃) x for an N × B matrix x (Hammond, Vandergheynst
// and Gribonval, 2011). Each term takes one product with S̃ for each eight
// columns, over only the nodes that their non-zeros have reached.
func (v *Vertex) ApplySeries(ctx context.Context, theta []float64, x *mat.Dense) (*mat.Dense, error) {
	n, columns := x.Dims()
	y := mat.NewDense(n, columns, nil)
	support := func(lo, hi int) []int32 {
		var places []int32
		for place, node := range v.layout.node {
			if slices.ContainsFunc(x.RawRowView(int(node))[lo:hi], func(value float64) bool { return value != 0 }) {
				places = append(room(places, len(places)+1, n), int32(place))
			}
		}
		return places
	}
	job := batches{stage: "filter", items: columns, radius: len(theta) - 1, sources: support}
	err := v.eachBall(ctx, job, func(b *ball, lo, hi int) {
		b.clearVectors()
		for row, place := range b.places[:b.within(0)] {
			copy(b.newer[row][:], x.RawRowView(int(v.layout.node[place]))[lo:hi])
		}
		for row, sum := range b.series(ctx, theta, b.within) {
			copy(y.RawRowView(int(v.layout.node[b.places[row]]))[lo:hi], sum[:])
		}
	})
	return y, err
}
