package history

import (
	"cmp"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// A rowCache keeps whole rows of the N × N matrices that covariances are made from. Making them is most of a
// design's work, and every design asks for much the same nodes.
type rowCache struct {
	width int // N
	mutex sync.Mutex
	rows  map[rowKey][]float64
}

// A matrixKey names a fold's target, or the scatter of its block.
type matrixKey struct {
	fold    int // its Hi
	scatter bool
}

type rowKey struct {
	matrixKey
	node int
}

// cachedRowLimit is the most rows that are kept: all that designs ask for, within 128 MiB or the size of the history.
func (z sizes) cachedRowLimit() float64 {
	const entries = 1 << 24
	asked := 0.0
	if z.n <= maxGramNodes {
		asked = (allFolds + numBlocks) * z.n
	} else if z.oneTarget {
		asked = 2 * foldPool // the candidates, and the random sets' nodes
	}
	return min(asked, max(z.t, entries/z.n))
}

func (c *rowCache) get(key rowKey) []float64 {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.rows[key]
}

// put keeps a copy of the row, if that makes no more than limit.
func (c *rowCache) put(key rowKey, row []float64, limit float64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.rows == nil {
		c.rows = map[rowKey][]float64{}
	}
	if float64(len(c.rows)+1) <= limit {
		c.rows[key] = slices.Clone(row)
	}
}

// batchRows is how many rows of n entries are made at a time: 16 MiB of them, but enough for a fast product.
func batchRows(n int) int { return max(1<<21/n, 64) }

// cachedRows sets dst to the panel's part of a matrix. fill makes the rows that the cache lacks, given their nodes and
// the columns as numbers in the graph.
func (p *panel) cachedRows(dst *mat.Dense, matrix matrixKey, fill func(dst *mat.Dense, nodes, columns []int) error) error {
	columns := p.graphNodes()
	nodes := dense.Pick(columns, p.nodes)
	var missing []int
	for at, node := range nodes {
		if row := p.rows.get(rowKey{matrix, node}); row != nil {
			dense.Gather(dst.RawRowView(at), row, columns)
		} else {
			missing = append(missing, at)
		}
	}
	all, scratch := linalg.Sequence(p.rows.width), new(dense.Buffer)
	limit := sizes{t: float64(p.numRows()), n: float64(len(all)), oneTarget: p.OneTarget}.cachedRowLimit()
	for some := range slices.Chunk(missing, batchRows(len(all))) {
		rows := scratch.Matrix(len(some), len(all)).Dense()
		// A product that was cancelled is half done, and must not be kept.
		if err := cmp.Or(fill(rows, dense.Pick(nodes, some), all), p.ctx.Err()); err != nil {
			return err
		}
		for i, at := range some {
			dense.Gather(dst.RawRowView(at), rows.RawRowView(i), columns)
			p.rows.put(rowKey{matrix, nodes[at]}, rows.RawRowView(i), limit)
		}
	}
	return nil
}
