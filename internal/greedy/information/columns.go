package information

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// A columnModel has few unknowns, and gives its rows as a model.Vertex does.
type columnModel interface {
	NumNodes() int
	Unknowns() int
	Diagonal(ctx context.Context, nodes []int) (*mat.Dense, error)
	Column(ctx context.Context, t int) (nodes []int32, psi *mat.Dense, err error)
}

// columnSource keeps the picks' columns. Those of a vertex model reach Q − 1 hops.
type columnSource struct {
	model      columnModel
	candidates []int
	index      []int32 // each node's place among the candidates, or −1
	diag       matrix  // ψ_ss, once asked for
	columns    map[int]column
	shape      Shape

	rows, reserved float64 // in the columns, and how many the request has been charged for
}

const (
	// spareColumns are kept beyond the set's, since swaps come back to nodes.
	spareColumns = 16
	// allNodesSpeedup is how much faster the model computes the diagonal for all
	// nodes, whose balls it can share, than for a list.
	allNodesSpeedup = 2
)

func newColumnSource(m columnModel, candidates []int, shape Shape) *columnSource {
	v := &columnSource{model: m, candidates: candidates, shape: shape, columns: map[int]column{}}
	v.index, v.reserved = slices.Repeat([]int32{-1}, m.NumNodes()), shape.typicalRows()
	for s, node := range candidates {
		v.index[node] = int32(s)
	}
	return v
}

func (v *columnSource) Unknowns() int { return v.model.Unknowns() }

func (v *columnSource) column(t int) column { return v.columns[t] }

func (v *columnSource) Overlaps(context.Context, matrix, []int) []float64 { return nil }

func (v *columnSource) Shape() Shape {
	v.shape.Reach = v.rows / float64(max(len(v.columns), 1))
	return v.shape
}

func (v *columnSource) Diagonal(ctx context.Context) (matrix, error) {
	if v.diag.Rows > 0 {
		return v.diag, nil
	}
	nodes := v.candidates
	if allNodesSpeedup*len(nodes) > v.model.NumNodes() {
		nodes = nil
	}
	psi, err := v.model.Diagonal(ctx, nodes)
	if err != nil {
		return matrix{}, err
	}
	all := dense.GeneralOf(psi)
	if all.Rows > len(v.candidates) {
		for s, node := range v.candidates {
			copy(all.Row(s), all.Row(node))
		}
	}
	v.diag = all.Slice(0, 0, len(v.candidates), all.Cols)
	return v.diag, nil
}

func (v *columnSource) Load(ctx context.Context, set []int) error {
	if len(v.columns) > len(set)+spareColumns {
		for t, c := range v.columns {
			if !slices.Contains(set, t) {
				delete(v.columns, t)
				v.rows -= float64(len(c.nodes))
			}
		}
	}
	for _, t := range set {
		if _, ok := v.columns[t]; ok {
			continue
		}
		nodes, psi, err := v.model.Column(ctx, v.candidates[t])
		if err != nil {
			return err
		}
		c := v.restrict(nodes, dense.GeneralOf(psi))
		if excess := v.rows + float64(len(c.nodes)) - v.reserved; excess > 0 {
			if err := work.Reserve(ctx, work.Cost{Bytes: v.shape.columnBytes(excess)}); err != nil {
				return err
			}
			v.reserved += excess
		}
		v.columns[t] = c
		v.rows += float64(len(c.nodes))
	}
	return nil
}

// restrict keeps the candidates' rows of a column of the model, in order.
func (v *columnSource) restrict(nodes []int32, psi matrix) column {
	var found []int64 // a candidate in the high half, and its row in the low
	for i, node := range nodes {
		if s := v.index[node]; s >= 0 {
			found = append(found, int64(s)<<32|int64(i))
		}
	}
	slices.Sort(found)
	c := column{nodes: make([]int, len(found)), psi: dense.NewGeneral(len(found), psi.Cols)}
	for i, entry := range found {
		c.nodes[i] = int(entry >> 32)
		dense.Axpy(math.Sqrt2, psi.Row(int(int32(entry))), c.psi.Row(i))
	}
	return c
}

func (v *columnSource) Block(dst *dense.Buffer, s int, set []int) matrix {
	b := dst.Matrix(len(set)+1, v.Unknowns())
	if v.diag.Rows > 0 {
		copy(b.Row(0), v.diag.Row(s))
	} else {
		for q, x := range v.columns[s].at(s) {
			b.Data[q] = x / math.Sqrt2
		}
	}
	rows := 1
	for _, j := range set {
		if psi := v.columns[j].at(s); psi != nil {
			copy(b.Row(rows), psi)
			rows++
		}
	}
	return dense.Wrap(b.Data, rows, b.Cols)
}
