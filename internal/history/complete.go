package history

import (
	"context"
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/gapfill"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// complete sets z to a value for every node at every time that has a reading, in order of time. It returns
// each node's mean squared error from the values that it had to fill in.
func (l *Learned) complete(ctx context.Context, r *Record) (unseen []float64, err error) {
	grid, counts := timeline.Grid{}, make([]int, len(r.Nodes))
	whole := r.Times.Grid(dense.NumRows(r.Snapshots))
	for at, t := range whole.Rows {
		blank := true
		for i, x := range r.Snapshots.RawRowView(t) {
			if !math.IsNaN(x) {
				counts[i], blank = counts[i]+1, false
			}
		}
		if !blank {
			grid.Rows, grid.Steps = append(grid.Rows, t), append(grid.Steps, whole.Steps[at])
		}
	}
	grid.Step = whole.Step
	rows, n := len(grid.Rows), r.Graph.NumNodes()
	columns, _ := dense.Partition(linalg.Sequence(len(counts)), func(i int) bool { return counts[i] >= MinSnapshots })
	if len(columns) == 0 {
		return nil, fault.Invalid("history", "no node has %d readings, too few to learn from; send a longer history, "+
			"or leave it out", MinSnapshots)
	}
	var times timeline.Times
	if r.Times != nil {
		times = dense.Pick(r.Times, grid.Rows)
	}
	sample.WarnOfOutliers(ctx, sample.Data{Nodes: r.Nodes, Snapshots: r.Snapshots, Name: r.Graph.Name}, &l.Warnings)
	for i, w := range l.Warnings {
		l.Warnings[i].Message = "In the history: " + w.Message
	}
	l.Clock = newClock(r.Times, grid)

	known := dense.Pick(r.Nodes, columns)
	l.z, unseen = dense.Zeros(rows, n), make([]float64, n)
	for at, t := range grid.Rows {
		from, to := r.Snapshots.RawRowView(t), l.z.RawRowView(at)
		for j, i := range columns {
			to[known[j]] = from[i]
		}
	}
	if slices.Min(dense.Pick(counts, columns)) < rows {
		if err := l.fillGaps(ctx, known, times, unseen); err != nil {
			return nil, err
		}
	}
	if len(known) < n {
		return unseen, l.extend(ctx, r.Graph, known, unseen)
	}
	return unseen, nil
}

// fillBatch is how many nodes' gaps are filled together: gapfill compares every pair of them.
const fillBatch = 1000

// fillGaps fills the gaps of the known nodes, and adds the fills' variances to unseen. That is the E step of
// expectation maximisation, but for the covariances between two gaps of one snapshot.
func (l *Learned) fillGaps(ctx context.Context, known []int, times timeline.Times, unseen []float64) error {
	batches := (len(known) + fillBatch - 1) / fillBatch
	for b := range batches {
		nodes := known[b*len(known)/batches : (b+1)*len(known)/batches]
		filled, err := gapfill.Fill(
			ctx,
			gapfill.Readings{Values: dense.PickColumns(l.z, nodes), Times: times},
			gapfill.Options{},
		)
		if err != nil {
			return err
		}
		for t := range l.numRows() {
			for j, node := range nodes {
				l.z.Set(t, node, filled.Values.At(t, j))
				unseen[node] += math.Pow(filled.Std.At(t, j), 2) / float64(l.numRows())
			}
		}
	}
	return nil
}

func (z sizes) completeCost(r *Record) (cost work.Cost) {
	rows, columns := r.Snapshots.Dims()
	if r.gaps == 0 && columns == int(z.n) {
		return cost
	}
	// Any node may turn out to have too few readings, and be interpolated.
	cost = work.Cost{
		Bytes: 8 * z.n * (z.t + 4*trialRows),
		Flops: work.ScalarFlops * sweeps * z.t * (z.n - float64(columns)),
	}
	if batches := (columns + fillBatch - 1) / fillBatch; r.gaps > 0 {
		fill := gapfill.Cost(rows, 0, min(columns, fillBatch), r.gaps/batches+1)
		cost = cost.Plus(work.Cost{Bytes: fill.Bytes, Flops: float64(batches) * fill.Flops})
	}
	return cost
}
