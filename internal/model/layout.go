package model

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg"
)

// layout is a shift with its nodes renumbered breadth first. Clients number their
// nodes in any order; in this one a node's neighbours are close to it in memory,
// which large graphs need to stay in the cache.
type layout struct {
	matrix *linalg.Sparse // each row starts with its diagonal; the rest is in no order
	node   []int32        // by place
	place  []int32        // by node
}

func newLayout(ctx context.Context, s *linalg.Sparse) (*layout, error) {
	size := len(s.Col) + s.N
	m := &linalg.Sparse{N: s.N, Start: make([]int, s.N+1), Col: make([]int32, size), Val: make([]float64, size),
		ZeroFloor: s.ZeroFloor, Ceiling: s.Ceiling}
	node, place := make([]int32, s.N+1), make([]int32, s.N)
	for i := range place {
		place[i] = -1
	}
	placed, seed, at := int32(0), int32(0), 0
	for i := range int32(s.N) {
		if i%rowsPerCheck == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if i == placed { // the next component
			for place[seed] >= 0 {
				seed++
			}
			node[i], place[seed] = seed, i
			placed++
		}
		diagonal := at
		m.Col[at] = i
		at++
		cols, vals := s.Row(int(node[i]))
		for k, j := range cols {
			if j == node[i] {
				m.Val[diagonal] = vals[k]
				continue
			}
			if place[j] < 0 {
				node[placed], place[j] = j, placed
				placed++
			}
			m.Col[at], m.Val[at] = place[j], vals[k]
			at++
		}
		m.Start[i+1] = at
	}
	m.Col, m.Val = m.Col[:at], m.Val[:at]
	return &layout{matrix: m, node: node[:s.N], place: place}, nil
}

// transform replaces the matrix S by slope · S + offset · I.
func (l *layout) transform(slope, offset float64) {
	m := l.matrix
	m.ZeroFloor, m.Ceiling = false, 0
	floats.Scale(slope, m.Val)
	for _, diagonal := range m.Start[:m.N] {
		m.Val[diagonal] += offset
	}
}

func (l *layout) places(nodes []int) []int32 {
	places := make([]int32, len(nodes))
	for i, node := range nodes {
		places[i] = l.place[node]
	}
	return places
}

// clustered returns every place once, in an order in which each run of width
// places is close together in the graph, so that their balls mostly overlap.
func (l *layout) clustered() []int32 {
	n := l.matrix.N
	order, taken := make([]int32, 0, n), make([]bool, n)
	for seed := range n {
		if taken[seed] {
			continue
		}
		next, full := len(order), (len(order)/width+1)*width
		order, taken[seed] = append(order, int32(seed)), true
		for ; next < len(order) && len(order) < full; next++ {
			cols, _ := l.matrix.Row(int(order[next]))
			for _, j := range cols {
				if !taken[j] && len(order) < full {
					order, taken[j] = append(order, j), true
				}
			}
		}
	}
	return order
}
