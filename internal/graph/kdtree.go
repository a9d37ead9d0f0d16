package graph

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"graphpsd/internal/work"
)

const (
	leafSize = 12 // the most points in a cell that is scanned and not divided
	// minParallelValues is the fewest coordinates in a cell whose halves are worth building in parallel.
	minParallelValues = 1 << 16
	// tieBits of a squared distance's 52 fraction bits are rounded off, so that equal distances tie despite rounding.
	tieBits = 20
)

// tree is a k-d tree (Friedman, Bentley and Finkel, 1977) in flat slices. Unlike
// gonum's it breaks ties by node, and stays fast when many points coincide.
// Cell 1 holds all slots, and cells 2c and 2c+1 hold the halves of cell c.
type tree struct {
	points positions // by slot
	nodes  []int32   // by slot
	cells  []cell
}

type cell struct {
	split   float64 // on the axis, the first half is at or below this, and the second at or above
	axis    int32
	minNode int32 // the least node in the cell
}

// newTree takes over the points, and reorders them.
func newTree(ctx context.Context, points positions) (*tree, error) {
	n := len(points.values) / points.dim
	cells := 2
	for size := n; size > leafSize; size = (size + 1) / 2 {
		cells *= 2
	}
	t := &tree{points: points, nodes: make([]int32, n), cells: make([]cell, cells)}
	for i := range t.nodes {
		t.nodes[i] = int32(i)
	}
	return t, t.divide(ctx, 1, 0, n)
}

// divide builds cell c, of slots [lo, hi), and those inside it.
func (t *tree) divide(ctx context.Context, c, lo, hi int) error {
	if hi-lo <= leafSize {
		t.cells[c].minNode = slices.Min(t.nodes[lo:hi])
		return nil
	}
	axis, mid := t.widestAxis(lo, hi), (lo+hi)/2
	t.partition(axis, lo, mid, hi)
	t.cells[c] = cell{split: t.points.at(mid)[axis], axis: int32(axis), minNode: slices.Min(t.nodes[lo:hi])}
	if (hi-lo)*t.points.dim < minParallelValues {
		_ = t.divide(ctx, 2*c, lo, mid) // small cells do not fail
		return t.divide(ctx, 2*c+1, mid, hi)
	}
	bounds := [3]int{lo, mid, hi}
	return work.Split(ctx, 2, 1, func(_, half, _ int) {
		_ = t.divide(ctx, 2*c+half, bounds[half], bounds[half+1]) // Split returns the context's error
	})
}

func (t *tree) widestAxis(lo, hi int) int {
	dim := t.points.dim
	values := t.points.values[lo*dim : hi*dim]
	widest, width := 0, 0.0
	for axis := range dim {
		low, high := values[axis], values[axis]
		for i := axis; i < len(values); i += dim {
			if x := values[i]; x < low {
				low = x
			} else if x > high {
				high = x
			}
		}
		if high-low > width {
			widest, width = axis, high-low
		}
	}
	return widest
}

// partition is Hoare's selection: it moves the slots that are least on the axis,
// then by node, to before mid.
func (t *tree) partition(axis, lo, mid, hi int) {
	values, dim := t.points.values, t.points.dim
	pivots := rand.NewPCG(uint64(lo), uint64(hi))
	for hi--; lo < hi; {
		pivot := lo + int(pivots.Uint64()>>32*uint64(hi-lo+1)>>32)
		x, node := values[pivot*dim+axis], t.nodes[pivot]
		i, j := lo, hi
		for i <= j {
			for y := values[i*dim+axis]; y < x || (y == x && t.nodes[i] < node); y = values[i*dim+axis] {
				i++
			}
			for y := values[j*dim+axis]; y > x || (y == x && t.nodes[j] > node); y = values[j*dim+axis] {
				j--
			}
			if i <= j {
				t.swap(i, j)
				i, j = i+1, j-1
			}
		}
		if j < mid {
			lo = i
		}
		if mid < i {
			hi = j
		}
	}
}

func (t *tree) swap(i, j int) {
	t.nodes[i], t.nodes[j] = t.nodes[j], t.nodes[i]
	a, b := t.points.at(i), t.points.at(j)
	for axis := range a {
		a[axis], b[axis] = b[axis], a[axis]
	}
}

// neighbour is a node at a squared distance from the query.
type neighbour struct {
	rank    uint64 // the squared distance without its last tieBits
	node    int32
	squared float64
}

func newNeighbour(squared float64, node int32) neighbour {
	return neighbour{rank: (math.Float64bits(squared) + 1<<(tieBits-1)) >> tieBits, node: node, squared: squared}
}

func (a neighbour) before(b neighbour) bool {
	return a.rank < b.rank || (a.rank == b.rank && a.node < b.node)
}

// search is one worker's state for queries of a tree.
type search struct {
	*tree
	slot  int
	query []float64
	best  []neighbour // a heap, with the farthest first
}

func newSearch(t *tree, k int) *search {
	const padding = 4 // keeps another worker's heap out of this one's cache lines
	return &search{tree: t, best: make([]neighbour, k, k+padding)}
}

// nearest returns the k nearest other points to that in a slot, in an order
// that depends only on the points. The next call overwrites them.
func (s *search) nearest(slot int) []neighbour {
	s.slot, s.query = slot, s.points.at(slot)
	for i := range s.best {
		s.best[i] = neighbour{rank: math.MaxUint64}
	}
	s.visit(1, 0, len(s.nodes), 0)
	return s.best
}

// visit searches cell c, none of whose points is within the squared distance gap.
func (s *search) visit(c, lo, hi int, gap float64) {
	cell := s.cells[c]
	if !newNeighbour(gap, cell.minNode).before(s.best[0]) {
		return
	}
	if hi-lo <= leafSize {
		s.scan(lo, hi)
		return
	}
	mid, offset := (lo+hi)/2, s.query[cell.axis]-cell.split
	if far := max(gap, offset*offset); offset <= 0 {
		s.visit(2*c, lo, mid, gap)
		s.visit(2*c+1, mid, hi, far)
	} else {
		s.visit(2*c+1, mid, hi, gap)
		s.visit(2*c, lo, mid, far)
	}
}

func (s *search) scan(lo, hi int) {
	for slot := lo; slot < hi; slot++ {
		squared := 0.0
		for axis, x := range s.points.at(slot) {
			offset := x - s.query[axis]
			// The conversion forbids a fused multiply-add, which only some CPUs have.
			squared += float64(offset * offset)
		}
		if candidate := newNeighbour(squared, s.nodes[slot]); candidate.before(s.best[0]) && slot != s.slot {
			s.replaceFarthest(candidate)
		}
	}
}

func (s *search) replaceFarthest(candidate neighbour) {
	at := 0
	for child := 1; child < len(s.best); child = 2*at + 1 {
		if child+1 < len(s.best) && s.best[child].before(s.best[child+1]) {
			child++
		}
		if !candidate.before(s.best[child]) {
			break
		}
		s.best[at], at = s.best[child], child
	}
	s.best[at] = candidate
}
