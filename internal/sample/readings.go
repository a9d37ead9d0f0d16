package sample

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// Readings holds the centred snapshots of the sensors that passed screening.
type Readings struct {
	Nodes      []int
	Columns    []int      // of the nodes in the snapshots
	Values     *mat.Dense // T × K; a gap holds its latest imputed value, at first zero
	Gaps       []Gap
	SumSquares float64
	Missing    int     // how many readings
	Blank      int     // snapshots without any reading
	divisor    float64 // T, less one if each node's mean was subtracted
	Mean       float64 // what was subtracted from all nodes alike
	times      timeline.Times
}

// NewReadings screens and centres the snapshots, on the mean if one is given.
func NewReadings(ctx context.Context, d Data, mean *float64, warnings *fault.Warnings) (*Readings, error) {
	surveys, err := surveyColumns(ctx, d.Snapshots)
	if err != nil {
		return nil, err
	}
	columns, err := screenSnapshots(ctx, d, surveys, warnings)
	if err != nil {
		return nil, err
	}
	r := &Readings{Nodes: dense.Pick(d.Nodes, columns), Columns: columns, times: d.Times, Values: d.pick(ctx, columns)}
	r.divisor = float64(dense.NumRows(r.Values) - (d.minReadings() - 1))
	sums, counts := make([]float64, len(columns)), make([]float64, len(columns))
	for at, i := range columns {
		sums[at], counts[at] = surveys[i].sum, float64(surveys[i].count)
	}
	means, correction := d.means(sums, counts), make([]float64, len(columns))
	if mean != nil {
		means = slices.Repeat([]float64{*mean}, len(columns))
	}
	blocks, err := r.subtractAndFindGaps(ctx, means)
	if err != nil {
		return nil, err
	}
	if mean == nil { // the means of what is left are the rounding errors of the first
		clear(sums)
		for _, b := range blocks {
			floats.Add(sums, b.sums)
		}
		correction = d.means(sums, counts)
	}
	if mean != nil || d.Center == CenterGlobal {
		r.Mean = means[0] + correction[0]
	}
	if err := cmp.Or(r.correct(ctx, blocks, correction), r.groupGaps(ctx, blocks)); err != nil {
		return nil, err
	}
	r.warnOfGaps(d, warnings)
	return r, nil
}

// pick returns the ascending columns of the snapshots, as a matrix that may be overwritten. It stops early once ctx
// ends.
func (d Data) pick(ctx context.Context, columns []int) *mat.Dense {
	raw, k := d.Snapshots.RawMatrix(), len(columns)
	if !d.Disposable {
		raw.Data = make([]float64, raw.Rows*k)
	} else if k == raw.Stride {
		return d.Snapshots
	}
	for t, size := 0, blockRows(k); t < raw.Rows && (t%size != 0 || ctx.Err() == nil); t++ {
		dense.Gather(raw.Data[t*k:][:k], d.Snapshots.RawRowView(t), columns) // never ahead of what it reads
	}
	return mat.NewDense(raw.Rows, k, raw.Data[:raw.Rows*k])
}

// means returns what centring subtracts from each column, given the sums and the counts of their readings.
func (d Data) means(sums, counts []float64) []float64 {
	means := make([]float64, len(sums))
	switch d.Center {
	case CenterNone:
	case CenterGlobal:
		floats.AddConst(floats.Sum(sums)/floats.Sum(counts), means)
	default:
		floats.DivTo(means, sums, counts)
	}
	return means
}

// blockRows returns how many rows of k columns a pass takes at a time: about a millisecond's work, and enough rows to
// outweigh the sums that a block keeps.
func blockRows(k int) int { return max(1<<17/k, 32) }

// eachBlock visits the values in blocks of rows [lo, hi), on every core. The blocks depend on no number of cores.
func (r *Readings) eachBlock(ctx context.Context, visit func(at, lo, hi int)) error {
	size := blockRows(len(r.Nodes))
	return work.Split(ctx, dense.NumRows(r.Values), size, func(_, lo, hi int) { visit(lo/size, lo, hi) })
}

// A block is what centring finds in some successive rows.
type block struct {
	sums    []float64 // of each column
	gaps    []Gap     // only successive rows share one
	squares float64
}

// subtractAndFindGaps subtracts the means, and zeroes the missing readings.
func (r *Readings) subtractAndFindGaps(ctx context.Context, means []float64) ([]block, error) {
	rows, k := r.Values.Dims()
	blocks := make([]block, (rows-1)/blockRows(k)+1)
	return blocks, r.eachBlock(ctx, func(at, lo, hi int) {
		b, scratch := block{sums: make([]float64, k)}, make([]int, k)
		for t := lo; t < hi; t++ {
			row := r.Values.RawRowView(t)
			dense.Axpy(-1, means, row)
			if columns := FindGaps(scratch, row); len(columns) > 0 {
				if len(b.gaps) == 0 || !slices.Equal(columns, b.gaps[len(b.gaps)-1].Columns) {
					b.gaps = append(b.gaps, Gap{Columns: slices.Clone(columns)})
				}
				g := &b.gaps[len(b.gaps)-1]
				g.Rows = append(g.Rows, t)
				g.clearIn(row)
			}
			dense.Axpy(1, row, b.sums)
		}
		blocks[at] = b
	})
}

// correct subtracts a correction from each column's readings, and sets SumSquares.
func (r *Readings) correct(ctx context.Context, blocks []block, correction []float64) error {
	err := r.eachBlock(ctx, func(at, lo, hi int) {
		for t := lo; t < hi; t++ {
			dense.Axpy(-1, correction, r.Values.RawRowView(t))
		}
		for _, g := range blocks[at].gaps {
			for _, t := range g.Rows {
				g.clearIn(r.Values.RawRowView(t))
			}
		}
		values := dense.Entries(dense.RowRange(r.Values, lo, hi))
		blocks[at].squares = dense.Dot(values, values)
	})
	for _, b := range blocks {
		r.SumSquares += b.squares
	}
	return err
}

// scale multiplies the readings by a factor.
func (r *Readings) scale(ctx context.Context, factor float64) error {
	r.SumSquares *= factor * factor
	return r.eachBlock(ctx, func(_, lo, hi int) {
		floats.Scale(factor, dense.Entries(dense.RowRange(r.Values, lo, hi)))
	})
}

// Variance returns the mean square of the readings.
func (r *Readings) Variance() float64 {
	present := 1 - float64(r.Missing)/float64(len(dense.Entries(r.Values)))
	return r.SumSquares / (present * r.divisor * float64(len(r.Nodes)))
}

// Clone returns a copy with values of its own.
func (r *Readings) Clone() *Readings {
	c := *r
	c.Values = mat.DenseCopyOf(r.Values)
	return &c
}

// count returns how many snapshots two nodes share on average, less the one that centring takes.
func (r *Readings) count() float64 {
	t, k := float64(dense.NumRows(r.Values)), float64(len(r.Nodes))
	lost := 0.0
	for _, g := range r.Gaps {
		share := 1 - float64(len(g.Columns))/k
		lost += float64(len(g.Rows)) * (1 - share*share)
	}
	return r.divisor * (1 - lost/t)
}
