package graph

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

// entries is a list of weights between node indices, before repeats are merged.
type entries struct {
	names    *nameList
	from, to []int32
	weight   []float64
	matrix   bool                              // a missing mirror entry is 0
	place    func(e int) (field, words string) // where the client wrote entry e
}

func newEntries(names *nameList, capacity int) *entries {
	return &entries{names: names, from: make([]int32, 0, capacity), to: make([]int32, 0, capacity),
		weight: make([]float64, 0, capacity)}
}

func (l *entries) add(from, to int, weight float64) {
	l.from, l.to, l.weight = append(l.from, int32(from)), append(l.to, int32(to)), append(l.weight, weight)
}

// pair names the ends of entry e for a message.
func (l *entries) pair(e int) string { return pairName(l.names, int(l.from[e]), int(l.to[e])) }

func pairName(names *nameList, i, j int) string {
	return fmt.Sprintf("%s and %s", fault.Quote(names.at(i)), fault.Quote(names.at(j)))
}

// listing is one entry, filed under the earlier of its two nodes.
type listing struct {
	other  int32 // the later node
	entry  int32
	weight float64
}

// mergeRule gives the one weight of a pair's listings, which it may reorder, or
// says that they make no edge.
type mergeRule func(pair []listing) (weight float64, keep bool, err error)

// merge returns one edge for each pair of distinct nodes that the rule keeps.
func (l *entries) merge(ctx context.Context, rule mergeRule) (*triangle, error) {
	const rowsPerTask = 1 << 13 // enough to outweigh handing a task to a worker
	n := l.names.len()
	start, listings := l.byEarlierNode()
	err := work.Split(ctx, n, rowsPerTask, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			sortByOther(listings[start[i]:start[i+1]])
		}
	})
	if err != nil {
		return nil, err
	}
	t := &triangle{start: make([]int, n+1), col: make([]int32, 0, len(listings)),
		weight: make([]float64, 0, len(listings))}
	for i := range n {
		for row := listings[start[i]:start[i+1]]; len(row) > 0; {
			size := 1
			for size < len(row) && row[size].other == row[0].other {
				size++
			}
			weight, keep, err := rule(row[:size])
			if err != nil {
				return nil, err
			}
			if keep {
				t.col, t.weight = append(t.col, row[0].other), append(t.weight, weight)
			}
			row = row[size:]
		}
		t.start[i+1] = len(t.col)
	}
	return t, ctx.Err()
}

// byEarlierNode is a counting sort, which leaves out the self loops.
func (l *entries) byEarlierNode() (start []int32, listings []listing) {
	start = make([]int32, l.names.len()+2)
	for e, from := range l.from {
		if to := l.to[e]; from != to {
			start[min(from, to)+2]++
		}
	}
	for i := 2; i < len(start); i++ {
		start[i] += start[i-1]
	}
	listings = make([]listing, start[len(start)-1])
	for e, from := range l.from {
		if to := l.to[e]; from != to {
			next := &start[min(from, to)+1]
			listings[*next] = listing{other: max(from, to), entry: int32(e), weight: l.weight[e]}
			*next++
		}
	}
	return start, listings
}

// sortByOther sorts a row by its later nodes, and keeps repeats in their order.
func sortByOther(row []listing) {
	const maxInsertionSort = 24 // most rows are shorter, and insertion sort calls no comparison function
	if len(row) > maxInsertionSort {
		slices.SortFunc(row,
			func(a, b listing) int { return cmp.Or(cmp.Compare(a.other, b.other), cmp.Compare(a.entry, b.entry)) })
		return
	}
	for i := 1; i < len(row); i++ {
		item, j := row[i], i
		for ; j > 0 && row[j-1].other > item.other; j-- {
			row[j] = row[j-1]
		}
		row[j] = item
	}
}
