package estimator

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/sample"
)

// Descend is the damped descent that the iterative fits share. It calls shorter, which must return the end of a shorter
// step each time, until the loss falls below current's. It returns that point and true, or current and false after
// maxTries or once ctx ends.
func Descend[T any](ctx context.Context, current T, loss func(T) float64, shorter func() T, maxTries int) (T, bool) {
	for try := 0; try < maxTries && ctx.Err() == nil; try++ {
		if next := shorter(); loss(next) < loss(current) {
			return next, true
		}
	}
	return current, false
}

// An Iterate is a point of a search: the parameters, and how their covariance compares with the sample's.
type Iterate struct {
	Theta []float64
	*sample.Comparison
}

// Halving returns steps for Descend that end at θ + length·step, with the length halved after each.
func Halving(theta, step []float64, length float64, evaluate func(theta []float64) Iterate) func() Iterate {
	return func() Iterate {
		trial := floats.AddScaledTo(make([]float64, len(theta)), theta, length, step)
		length /= 2
		return evaluate(trial)
	}
}
