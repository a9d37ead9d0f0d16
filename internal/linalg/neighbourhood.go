package linalg

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// A neighbourhood is the rows of S within some hops of a few seeds, renumbered nearest first. A polynomial
// of S applied to the seeds spreads one hop for each degree, so the result is zero outside these rows.
// Growing the neighbourhood only appends rows.
type neighbourhood struct {
	s        *Sparse
	nodes    []int32 // of the rows, and then of their neighbours one hop further
	position []int32 // for each node of the graph: 1 + its place in nodes, or 0

	start, col []int32 // compressed rows
	val        []float64
	x, y       []backend.Lanes // scratch
}

// newNeighbourhood returns the rows of the given distinct seeds.
func newNeighbourhood(s *Sparse, seeds []int) *neighbourhood {
	b := &neighbourhood{s: s, position: make([]int32, s.N), start: []int32{0}}
	for _, seed := range seeds {
		b.place(int32(seed))
	}
	b.grow()
	return b
}

// place returns a node's place, and gives it the next one if it has none.
func (b *neighbourhood) place(node int32) int32 {
	if b.position[node] == 0 {
		b.nodes = append(b.nodes, node)
		b.position[node] = int32(len(b.nodes))
	}
	return b.position[node] - 1
}

func (b *neighbourhood) rows() int { return len(b.start) - 1 }

// grow adds the rows one hop further out.
func (b *neighbourhood) grow() {
	for _, node := range b.nodes[b.rows():] {
		neighbours, values := b.s.Row(int(node))
		for _, neighbour := range neighbours {
			b.col = append(b.col, b.place(neighbour))
		}
		b.val, b.start = append(b.val, values...), append(b.start, int32(len(b.col)))
	}
}

// mul sets dst, which has all the rows, to S·x, eight columns at a time. Rows
// that x lacks are zero, and it must lack those of the last hop.
func (b *neighbourhood) mul(ctx context.Context, dst, x *mat.Dense) error {
	const lanes, chunk = len(backend.Lanes{}), 1 << 11
	if len(b.x) < len(b.nodes) {
		b.x = make([]backend.Lanes, len(b.nodes))
	}
	if len(b.y) < b.rows() {
		b.y = make([]backend.Lanes, b.rows())
	}
	given, width := x.Dims()
	for first := 0; first < width; first += lanes {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := range given {
			copy(b.x[i][:], x.RawRowView(i)[first:])
		}
		err := work.Split(ctx, b.rows(), chunk, func(_, lo, hi int) {
			clear(b.y[lo:hi])
			backend.RecurLanes(b.y[lo:hi], 1, b.start[lo:], b.col, b.val, b.x)
			for i := lo; i < hi; i++ {
				copy(dst.RawRowView(i)[first:], b.y[i][:])
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}
