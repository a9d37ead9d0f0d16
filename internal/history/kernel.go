package history

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
)

// numShapes counts a kernel's parts: a constant, four exponentials and three Gaussians.
const numShapes = 8

// A kernel is a correlation as a function of distance: a mixture, with weights that are not negative, of
// functions that are valid in any dimension. What the weights leave of 1 is each node's own.
type kernel struct {
	Unit    float64 // the median distance
	Weights [numShapes]float64
}

// shapes returns 1, exp(−d/r) for r = 4, 1, ¼ and 1/16 units, and exp(−(d/r)²) for r = 2, 1 and ¼ units.
func (k *kernel) shapes(distance float64) (s [numShapes]float64) {
	fourth := func(x float64) float64 { return (x * x) * (x * x) }
	d := distance / k.Unit
	s[0], s[1], s[5] = 1, math.Exp(-d/4), math.Exp(-d*d/4)
	s[2] = fourth(s[1])
	s[3] = fourth(s[2])
	s[4] = fourth(s[3])
	s[6] = fourth(s[5])
	s[7] = fourth(fourth(s[6]))
	return s
}

func (k *kernel) at(distance float64) float64 {
	s, w := k.shapes(distance), &k.Weights
	return (w[0] + w[1]*s[1] + w[2]*s[2] + w[3]*s[3]) + (w[4]*s[4] + w[5]*s[5] + w[6]*s[6] + w[7]*s[7])
}

// fitKernel fits the weights to pairs of distinct nodes, by least squares and coordinate descent.
func fitKernel(distances, correlations []float64) *kernel {
	const sweeps, maxShared = 2000, 0.999 // the shapes are alike, so descent is slow; it costs 64 flops a sweep
	k := &kernel{Unit: 1}
	if apart := slices.DeleteFunc(slices.Clone(distances), func(d float64) bool { return d == 0 }); len(apart) > 0 {
		k.Unit = dense.Median(apart)
	}
	var (
		gram  [numShapes][numShapes]float64
		right [numShapes]float64
	)
	for pair, distance := range distances {
		s := k.shapes(distance)
		for i := range s {
			dense.Axpy(s[i], s[:], gram[i][:])
			right[i] += s[i] * correlations[pair]
		}
	}
	w := k.Weights[:]
	for range sweeps {
		for i := range w {
			if gram[i][i] > 0 {
				w[i] = max(w[i]+(right[i]-dense.Dot(gram[i][:], w))/gram[i][i], 0)
			}
		}
	}
	floats.Scale(min(maxShared/floats.Sum(w), 1), w)
	return k
}
