package graph

import (
	"context"
	"slices"

	"graphpsd/internal/linalg"
)

// triangle holds each edge once, in the row of its earlier node. The columns of
// a row ascend, so equal graphs have equal triangles, which the id relies on.
type triangle struct {
	start  []int
	col    []int32
	weight []float64
}

func (t *triangle) numNodes() int { return len(t.start) - 1 }

// mirrored returns the symmetric matrix whose upper triangle is t. It is left half done once ctx ends.
func (t *triangle) mirrored(ctx context.Context) *linalg.Sparse {
	n := t.numNodes()
	s := &linalg.Sparse{N: n, Start: make([]int, n+1), Col: make([]int32, 2*len(t.col)),
		Val: make([]float64, 2*len(t.col))}
	for _, j := range t.col {
		s.Start[j+1]++
	}
	for i := range n {
		s.Start[i+1] += s.Start[i] + t.start[i+1] - t.start[i]
	}
	next := slices.Clone(s.Start)
	const rowsPerCheck = 1 << 14 // some milliseconds' worth
	for i := 0; i < n && (i%rowsPerCheck > 0 || ctx.Err() == nil); i++ {
		at := next[i] // the earlier rows have filled this one's lower part
		for k := t.start[i]; k < t.start[i+1]; k++ {
			j, w := t.col[k], t.weight[k]
			s.Col[at], s.Val[at] = j, w
			s.Col[next[j]], s.Val[next[j]] = int32(i), w
			at++
			next[j]++
		}
	}
	return s
}

// components labels the nodes by union-find with path halving. A node's parent
// always comes before it, so one pass in order turns the parents into labels.
func (t *triangle) components() (labels []int32, count int) {
	parent := make([]int32, t.numNodes())
	for i := range parent {
		parent[i] = int32(i)
	}
	root := func(i int32) int32 {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for i := range parent {
		a := root(int32(i))
		for _, j := range t.col[t.start[i]:t.start[i+1]] {
			b := root(j)
			a, b = min(a, b), max(a, b)
			parent[b] = a
		}
	}
	for i, p := range parent {
		if int(p) == i {
			parent[i] = int32(count)
			count++
		} else {
			parent[i] = parent[p]
		}
	}
	return parent, count
}
