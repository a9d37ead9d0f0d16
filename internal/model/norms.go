package model

import (
	"cmp"
	"context"
	"slices"

	"graphpsd/internal/linalg"
)

// FilterNorms returns ‖Σ θ_q T_q(S̃) e‖² for the unit vector e of each node: its
// variance under white noise through that filter. It takes about FilterWork.
func (v *Vertex) FilterNorms(ctx context.Context, theta []float64, nodes []int) ([]float64, error) {
	order, places := v.byPlace(nodes)
	norms := make([]float64, len(nodes))
	err := v.eachBall(ctx, ofPlaces("variances", places, len(theta)-1), func(b *ball, lo, hi int) {
		squares := b.norms(ctx, theta, places[lo:hi])
		for lane, at := range order[lo:hi] {
			norms[at] = squares[lane]
		}
	})
	return norms, err
}

// FilterWork estimates the multiply-adds of FilterNorms with a filter of the
// given degree, from the balls of a few of the nodes.
func (v *Vertex) FilterWork(ctx context.Context, degree int, nodes []int) float64 {
	const samples = 4
	s := v.takeScratch()
	defer v.spare.Store(s)
	b := s.ball(0)
	_, places := v.byPlace(nodes)
	steps := 0.0
	for sample := range samples {
		lo := sample * len(places) / samples
		if !b.grow(ctx, places[lo:min(lo+width, len(places))], degree) {
			break
		}
		steps += b.seriesWork(degree)
	}
	return steps / samples * float64(len(nodes))
}

// byPlace sorts nodes into the layout's order, in which successive ones are
// close. It returns their positions in the list, and their places.
func (v *Vertex) byPlace(nodes []int) (order []int, places []int32) {
	order, places = linalg.Sequence(len(nodes)), v.layout.places(nodes)
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(places[i], places[j]) })
	slices.Sort(places)
	return order, places
}
