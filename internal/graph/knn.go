package graph

import (
	"context"
	"slices"

	"graphpsd/internal/work"
)

// joinNearest joins each node to its knn nearest. An edge exists if either end
// chose it, and weighs exp(−(d / mean d)²), with the mean over all the choices.
func (b *builder) joinNearest(ctx context.Context, names *nameList, at positions) (*Graph, error) {
	b.ignore(b.Symmetrize != "", "symmetrize", "between nearest neighbours an edge exists if either end chose it")
	b.ignore(b.Weights == Affinity || b.Weights == Absolute, "weights",
		"nearest neighbours are weighted by their distance, unless weights is unweighted")
	n, k := names.len(), b.neighbours()
	if k >= n {
		b.warnings.Add("few_nodes", "knn is %d, but each node has only %d others, so every pair is joined. "+
			"Lower knn for a sparser graph.", k, n-1)
		k = n - 1
	}
	list, err := nearestEntries(ctx, names, at, k)
	if err != nil {
		return nil, err
	}
	if k > 0 && slices.Max(list.weight) == 0 {
		b.warnings.Add("coincident_nodes", "Every node is at the same position as its nearest neighbours, "+
			"so the order of the nodes alone chose the edges. Check the coordinates.")
	}
	edges, err := list.merge(ctx, func(pair []listing) (float64, bool, error) {
		if b.Weights == Unweighted {
			return 1, true, nil
		}
		return pair[0].weight, true, nil
	})
	if err != nil {
		return nil, err
	}
	if b.Weights != Unweighted {
		b.applyKernel(edges, names, mean(list.weight))
	}
	return newGraph(ctx, names, edges, at)
}

// nearestEntries lists the distances from each node to its k nearest, for k < N.
func nearestEntries(ctx context.Context, names *nameList, at positions, k int) (*entries, error) {
	n := names.len()
	list := &entries{names: names, from: make([]int32, n*k), to: make([]int32, n*k), weight: make([]float64, n*k)}
	if k == 0 {
		return list, nil
	}
	tree, err := newTree(ctx, at.embedded())
	if err != nil {
		return nil, err
	}
	// In the tree's order, each search finds most of its points already in the
	// cache, and so does the merge of the entries.
	const valuesPerTask = 512 // neighbours × coordinates; small, so that cancellation is prompt
	searches := make([]*search, work.Workers())
	err = work.Split(ctx, n, max(1, valuesPerTask/(k*at.dim)), func(worker, lo, hi int) {
		if searches[worker] == nil {
			searches[worker] = newSearch(tree, k)
		}
		s := searches[worker]
		for slot := lo; slot < hi; slot++ {
			node := tree.nodes[slot]
			for rank, near := range s.nearest(slot) {
				e := slot*k + rank
				list.from[e], list.to[e], list.weight[e] = node, near.node, at.distance(near.squared)
			}
		}
		if worker == 0 {
			_ = work.Report(ctx, stage, hi, n) // Split returns the context's error
		}
	})
	return list, err
}
