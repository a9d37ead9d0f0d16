package model

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// Matrix returns the model matrix of the nodes. Each eight of them take Order
// products with the part of S̃ within Order − 1 hops.
func (v *Vertex) Matrix(ctx context.Context, nodes []int) (*mat.Dense, error) {
	k, places := len(nodes), v.layout.places(nodes)
	matrix := mat.NewDense(Equations(k), v.Order, nil)
	err := v.eachBall(ctx, ofPlaces("model", places, v.Order-1), func(b *ball, lo, hi int) {
		b.impulses(places[lo:hi])
		for q := 0; q < v.Order && ctx.Err() == nil; q++ {
			if q > 0 {
				b.step(ctx, q)
			}
			for j := lo; j < k; j++ {
				for i, at := lo, b.row(places[j]); at >= 0 && i < min(hi, j+1); i++ {
					row, weight := pairRow(i, j, k)
					matrix.Set(row, q, weight*b.newer[at][i-lo])
				}
			}
		}
	})
	return matrix, err
}

// Diagonal returns ψ_ss as a row for each of the nodes, or for all if nodes is
// nil. Since T_(a+b) = 2 T_a T_b − T_(a−b), a node needs only the ball of
// (Order − 1) / 2 hops around it: see DiagonalWork.
func (v *Vertex) Diagonal(ctx context.Context, nodes []int) (*mat.Dense, error) {
	places, chunk := v.layout.places(nodes), 1
	if nodes == nil {
		places, chunk = v.layout.clustered(), min(v.NumNodes()>>10, 256)
	}
	if len(places) == 0 {
		return &mat.Dense{}, ctx.Err()
	}
	psi := mat.NewDense(len(places), v.Order, nil)
	job := ofPlaces("diagonal", places, (v.Order-1)/2)
	job.chunk = chunk
	err := v.eachBall(ctx, job, func(b *ball, lo, hi int) {
		var rows [width][]float64
		for lane := range hi - lo {
			row := lo + lane
			if nodes == nil {
				row = int(v.layout.node[places[row]])
			}
			rows[lane] = psi.RawRowView(row)
		}
		b.impulses(places[lo:hi])
		b.moments(ctx, rows[:hi-lo])
	})
	return psi, err
}

// moments sets entry q of each lane's row to xᵀ T_q x, for the x in newer. The rows are equally long, and the ball
// must reach half as many hops as the last q.
func (b *ball) moments(ctx context.Context, rows [][]float64) {
	for q := 0; q < len(rows[0]) && ctx.Err() == nil; q++ {
		other := b.newer // T_(q/2) x
		if q%2 == 1 {
			b.step(ctx, (q+1)/2)
		}
		products := backend.DotLanes(other[:b.within(q/2)], b.newer)
		for lane, row := range rows {
			if q < 2 {
				row[q] = products[lane]
			} else {
				row[q] = 2*products[lane] - row[q%2]
			}
		}
	}
}

// DiagonalWork estimates the multiply-adds that Diagonal takes for each node,
// from the balls of a few nodes drawn with a fixed seed. It is some thousands on
// road and sensor graphs at order 12, and grows with N on small-world graphs.
func (v *Vertex) DiagonalWork(ctx context.Context) float64 {
	const samples, enough = 64, 1 << 24
	s := v.takeScratch()
	defer v.spare.Store(s)
	b := s.ball(0)
	random := rand.New(rand.NewPCG(0, 0))
	steps, drawn := 0.0, 0.0
	for ; drawn < samples && steps < enough; drawn++ {
		if !b.grow(ctx, []int32{v.layout.place[random.IntN(v.NumNodes())]}, (v.Order-1)/2) {
			return 0
		}
		steps += float64(len(b.col))
		for q := 1; q <= v.Order/2; q++ {
			steps += float64(b.start[b.within(q)])
		}
	}
	return steps / drawn
}

// Column returns the nodes s within Order − 1 hops of t, nearest first, and ψ_st
// as a row for each; elsewhere ψ_st is 0. It takes Order products with that ball.
func (v *Vertex) Column(ctx context.Context, t int) (nodes []int32, psi *mat.Dense, err error) {
	s := v.takeScratch()
	defer v.spare.Store(s)
	b := s.ball(0)
	if !b.grow(ctx, []int32{v.layout.place[t]}, v.Order-1) {
		return nil, nil, ctx.Err()
	}
	nodes, psi = make([]int32, len(b.places)), mat.NewDense(len(b.places), v.Order, nil)
	for i, place := range b.places {
		nodes[i] = v.layout.node[place]
	}
	data, older, newer := psi.RawMatrix().Data, make([]float64, len(nodes)), make([]float64, len(nodes))
	data[0], newer[0] = 1, 1
	for q := 1; q < v.Order && err == nil; q++ {
		err = work.Split(ctx, b.within(q), rowChunk, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				sum := 0.0
				for k := b.start[i]; k < b.start[i+1]; k++ {
					sum += b.val[k] * newer[b.col[k]]
				}
				older[i] = float64(min(q, 2))*sum - older[i]
				data[i*v.Order+q] = older[i]
			}
		})
		older, newer = newer, older
	}
	return nodes, psi, ctx.Err()
}
