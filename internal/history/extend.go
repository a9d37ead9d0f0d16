package history

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

const (
	trialRows = 64 // enough to measure one mean square
	sweeps    = 30 // settle the nodes up to about five hops out; further ones keep the value of the nearest
)

// extend gives the nodes without a history one, by harmonic interpolation: each is the weighted mean of its
// neighbours. Their means, variances and correlations then follow. The error of that, offset included, is
// measured by hiding nodes that do have a history, and becomes their unseen variance.
func (l *Learned) extend(ctx context.Context, g *graph.Graph, known []int, unseen []float64) error {
	series := dense.Transposed(l.z)
	reached, err := interpolate(ctx, g, series, known)
	if err != nil {
		return err
	}
	dense.TransposeInto(l.z, series)

	truth := dense.Transposed(dense.PickRows(l.z, evenly(l.numRows(), trialRows)))
	var toNeighbours, toAll misses
	ranked := dense.Pick(known, linalg.Ascending(dense.Pick(mat.Col(nil, 0, truth), known))) // not by their order
	for part := range min(numBlocks, len(known)) {
		var hidden, kept []int
		for rank, node := range ranked {
			if rank%numBlocks == part {
				hidden = append(hidden, node)
			} else {
				kept = append(kept, node)
			}
		}
		if len(kept) == 0 {
			return fault.Invalid("history", "only the node %s has enough readings, which says nothing of the others; "+
				"send readings from more nodes", fault.Quote(g.Name(known[0])))
		}
		trial, mean := mat.DenseCopyOf(truth), meanRow(truth, kept)
		near, err := interpolate(ctx, g, trial, kept)
		if err != nil {
			return err
		}
		for _, node := range hidden {
			toAll.add(mean, truth.RawRowView(node))
			if near[node] {
				toNeighbours.add(trial.RawRowView(node), truth.RawRowView(node))
			}
		}
	}
	var names []string
	for _, node := range others(known, l.numNodes()) {
		typical := toAll
		if reached[node] && toNeighbours.count > 0 {
			typical = toNeighbours
		}
		unseen[node] = typical.squares / typical.count
		l.UnseenOffsets += typical.offsets / typical.count / float64(l.numNodes())
		names = append(names, g.Name(node))
	}
	l.Warnings.Add("no_history", "These nodes have no history, or under %d readings, so they were taken to behave "+
		"like their neighbours, and their errors are larger and less sure: %s.", MinSnapshots, fault.List(names))
	return nil
}

// interpolate sets the rows of the nodes that are not known, and reports which nodes have a path to a known one.
// The others get the mean of the known rows. It makes Gauss–Seidel sweeps outwards from the known nodes.
func interpolate(ctx context.Context, g *graph.Graph, series *mat.Dense, known []int) (reached []bool, err error) {
	reached = make([]bool, g.NumNodes())
	for _, node := range known {
		reached[node] = true
	}
	set, order := slices.Clone(reached), slices.Clone(known)
	for at := 0; at < len(order); at++ {
		neighbours, _ := g.Adjacency().Row(order[at])
		for _, node := range neighbours {
			if !reached[node] {
				reached[node], order = true, append(order, int(node))
			}
		}
	}
	mean := meanRow(series, known)
	for _, node := range others(order, g.NumNodes()) {
		series.SetRow(node, mean)
	}
	for sweep := 0; sweep < sweeps && err == nil; sweep++ {
		for _, node := range order[len(known):] {
			row, total := series.RawRowView(node), 0.0
			clear(row)
			neighbours, weights := g.Adjacency().Row(node)
			for k, other := range neighbours {
				if set[other] {
					dense.Axpy(weights[k], series.RawRowView(int(other)), row)
					total += weights[k]
				}
			}
			floats.Scale(1/total, row)
			set[node] = true
		}
		err = work.Report(ctx, "nodes without history", sweep, sweeps)
	}
	return reached, err
}

func meanRow(a *mat.Dense, rows []int) []float64 {
	mean := make([]float64, dense.NumCols(a))
	for _, row := range rows {
		dense.Axpy(1/float64(len(rows)), a.RawRowView(row), mean)
	}
	return mean
}

// misses sums, over some hidden nodes, the mean squared error of a guess, and the part of it that is a constant offset.
type misses struct{ count, squares, offsets float64 }

func (m *misses) add(guess, truth []float64) {
	rows := float64(len(truth))
	miss := floats.SubTo(make([]float64, len(truth)), guess, truth)
	offset := floats.Sum(miss) / rows
	m.count, m.squares, m.offsets = m.count+1, m.squares+dense.Dot(miss, miss)/rows, m.offsets+offset*offset
}
