package history

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// A rowCache keeps whole rows of the one target, by node. In the vertex domain each takes a
// filter over the graph, and every design asks for much the same candidates.
type rowCache struct {
	mutex sync.Mutex
	rows  map[int][]float64
}

// maxTargetRows holds a design's candidates and random nodes, if they take no more than 128 MiB or the history itself.
func maxTargetRows(rows, n int) int { return min(2*foldPool, n, max(rows, 1<<24/n)) }

func (c *rowCache) get(node int) []float64 {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.rows[node]
}

// put keeps a copy of the row, while there are fewer than room.
func (c *rowCache) put(node int, row []float64, room int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.rows == nil {
		c.rows = map[int][]float64{}
	}
	if len(c.rows) < room {
		c.rows[node] = slices.Clone(row)
	}
}

// setTarget sets the nodes' rows of a target.
func (p *panel) setTarget(t target) error {
	const batch = 4 * model.FilterBatch // whole rows computed at a time
	if p.target == nil {
		p.target = dense.Zeros(p.scatter.Dims())
	}
	columns := p.graphNodes()
	nodes := dense.Pick(columns, p.nodes)
	if !p.OneTarget {
		return p.fillTarget(p.target, t, nodes, columns)
	}
	var missing []int
	for at, node := range nodes {
		if row := p.targetRows.get(node); row != nil {
			dense.Gather(p.target.RawRowView(at), row, columns)
		} else {
			missing = append(missing, at)
		}
	}
	all := linalg.Sequence(p.model.NumNodes())
	for some := range slices.Chunk(missing, batch) {
		rows := dense.Zeros(len(some), len(all))
		if err := p.fillTarget(rows, t, dense.Pick(nodes, some), all); err != nil {
			return err
		}
		for i, at := range some {
			dense.Gather(p.target.RawRowView(at), rows.RawRowView(i), columns)
			p.targetRows.put(nodes[at], rows.RawRowView(i), maxTargetRows(p.numRows(), len(all)))
		}
	}
	return nil
}

// fillTarget sets dst to a target's correlations of some of the graph's nodes with others.
func (p *panel) fillTarget(dst *mat.Dense, t target, nodes, all []int) error {
	const batchEntries, chunk = 1 << 21, 8 // of the graph's covariance at a time; rows to a worker
	share, scales := 1.0, []float64(nil)
	if t.Spectrum != nil {
		scales = dense.Pick(t.Scales, all)
		c, batch := t.covariance(p.model), max(batchEntries/len(all), model.FilterBatch)
		for lo := 0; lo < len(nodes); lo += batch {
			hi := min(lo+batch, len(nodes))
			columns, err := c.Block(work.Silent(p.ctx), all, nodes[lo:hi])
			if err != nil {
				return err
			}
			dense.TransposeInto(dense.RowRange(dst, lo, hi), columns)
		}
		if t.Kernel != nil {
			share = 0.5
		}
	}
	return work.Split(p.ctx, len(nodes), chunk, func(_, lo, hi int) {
		for at := lo; at < hi; at++ {
			i, row := nodes[at], dst.RawRowView(at)
			if t.Spectrum != nil {
				floats.Mul(row, scales)
				floats.Scale(share*t.Scales[i], row)
			} else {
				clear(row)
			}
			switch {
			case t.Kernel == nil:
			case p.sites == nil:
				floats.AddConst(t.Kernel.at(0), row)
			default:
				for j, node := range all {
					row[j] += share * t.Kernel.at(p.sites.Chord(i, node))
				}
			}
		}
	})
}
