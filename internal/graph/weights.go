package graph

import (
	"cmp"
	"context"
	"math"
	"slices"

	"graphpsd/internal/fault"
)

const (
	// weightTolerance is the relative difference up to which two listings of an edge count as equal.
	weightTolerance = 1e-6

	// The largest weight must lie between these, so that degrees, eigenvalues
	// and their squares neither overflow nor vanish.
	minScale, maxScale = 1e-100, 1e100

	// minKernelWeight is the least float64 with full precision.
	minKernelWeight = 0x1p-1022
)

// weigh turns listed weights into edges, by the options weights and symmetrize.
func (b *builder) weigh(ctx context.Context, list *entries) (*triangle, error) {
	if err := b.checkWeights(list); err != nil {
		return nil, err
	}
	m := merger{list: list, weights: cmp.Or(b.Weights, Affinity), symmetrize: b.Symmetrize}
	edges, err := list.merge(ctx, m.rule)
	if err != nil {
		return nil, err
	}
	if m.zeros > 0 {
		b.warnings.Add("zero_weights",
			"Edges of weight 0 were dropped (%d, such as that between %s); their nodes stay.",
			m.zeros, list.pair(m.firstZero))
	}
	if b.Weights == Distance {
		b.warnOfZeroDistances(list, edges)
		b.applyKernel(edges, list.names, mean(edges.weight))
	}
	return edges, checkScale(edges)
}

// checkWeights refuses what cannot be a weight, and warns of self loops.
func (b *builder) checkWeights(list *entries) error {
	var looped []int32
	for e, w := range list.weight {
		loop := list.from[e] == list.to[e]
		switch {
		case math.IsNaN(w) || math.IsInf(w, 0):
			return invalidAt(list.place, e,
				"the weight between %s is missing or not finite; give a number, or leave the edge out", list.pair(e))
		case loop:
			if w != 0 || !list.matrix {
				looped = append(looped, list.from[e])
			}
		case w < 0 && b.Weights == Distance:
			return invalidAt(list.place, e, "the distance between %s is negative (%g); give distances of 0 or more",
				list.pair(e), w)
		case w < 0 && b.Weights != Absolute && b.Weights != Unweighted:
			return invalidAt(list.place, e,
				"the weight between %s is negative (%g); if this is an admittance or Laplacian matrix, "+
					"set weights=absolute, and otherwise give weights of 0 or more", list.pair(e), w)
		}
	}
	if len(looped) > 0 {
		slices.Sort(looped)
		looped = slices.Compact(looped)
		names := make([]string, len(looped))
		for i, node := range looped {
			names[i] = fault.Quote(list.names.at(int(node)))
		}
		b.warnings.Add("self_loops", "Self loops were dropped (%d); their nodes stay: %s.",
			len(names), fault.List(names))
	}
	return nil
}

func checkScale(edges *triangle) error {
	if len(edges.weight) == 0 {
		return nil
	}
	if largest := slices.Max(edges.weight); largest < minScale || largest > maxScale {
		return fault.Invalid("weights", "the largest weight is %g, which is too extreme to compute with; "+
			"multiply all weights by one factor, so that it lies between %g and %g", largest, minScale, maxScale)
	}
	return nil
}

// merger settles the weight of a pair that is listed once or more.
type merger struct {
	list                *entries
	weights, symmetrize string
	zeros, firstZero    int // the pairs of an edge list dropped for weighing 0, and an entry of the first
}

func (m *merger) rule(pair []listing) (weight float64, keep bool, err error) {
	if pair = m.values(pair); len(pair) == 0 {
		return 0, false, nil
	}
	weight = pair[0].weight
	if len(pair) > 1 {
		if weight, err = m.ofRepeats(pair); err != nil {
			return 0, false, err
		}
	}
	if m.list.matrix && m.oneSided(pair) {
		if weight, err = m.withMissingMirror(weight, int(pair[0].entry)); err != nil {
			return 0, false, err
		}
	}
	switch {
	case m.weights == Distance:
		return weight, true, nil
	case weight == 0 && !m.list.matrix:
		if m.zeros++; m.zeros == 1 {
			m.firstZero = int(pair[0].entry)
		}
	case weight > 0 && m.weights == Unweighted:
		weight = 1
	}
	return weight, weight > 0, nil
}

// values reads the weights as the option says, in place. It drops the zeros of
// a matrix, which are the same as no entry.
func (m *merger) values(pair []listing) []listing {
	kept := pair[:0]
	for _, item := range pair {
		item.weight = math.Abs(item.weight) // checkWeights has refused the other negatives but −0
		if item.weight != 0 && m.weights == Unweighted {
			item.weight = 1
		}
		if item.weight != 0 || !m.list.matrix {
			kept = append(kept, item)
		}
	}
	return kept
}

// ofRepeats returns a weight that does not depend on the order of the repeats.
func (m *merger) ofRepeats(pair []listing) (float64, error) {
	slices.SortStableFunc(pair, func(a, b listing) int { return cmp.Compare(a.weight, b.weight) })
	smallest, largest := pair[0], pair[len(pair)-1]
	switch m.symmetrize {
	case symmetrizeMin:
		return smallest.weight, nil
	case symmetrizeMax:
		return largest.weight, nil
	case symmetrizeMean:
		excess := 0.0 // over the least, so that equal repeats give their weight exactly
		for _, item := range pair {
			excess += (item.weight - smallest.weight) / float64(len(pair))
		}
		return smallest.weight + excess, nil
	}
	if largest.weight-smallest.weight <= weightTolerance*largest.weight {
		return smallest.weight + (largest.weight-smallest.weight)/2, nil
	}
	first, second := int(min(smallest.entry, largest.entry)), int(max(smallest.entry, largest.entry))
	_, other := m.list.place(first)
	return 0, invalidAt(m.list.place, second, "the weight between %s is %v here but %v at %s; "+
		"the graph is undirected, so make them equal, or set symmetrize to mean, max or min",
		m.list.pair(second), m.list.weight[second], m.list.weight[first], other)
}

func (m *merger) oneSided(pair []listing) bool {
	from := m.list.from[pair[0].entry]
	return !slices.ContainsFunc(pair[1:], func(item listing) bool { return m.list.from[item.entry] != from })
}

// withMissingMirror settles entry e of a matrix against the 0 across the diagonal.
func (m *merger) withMissingMirror(weight float64, e int) (float64, error) {
	switch {
	case m.symmetrize == "":
		return 0, invalidAt(m.list.place, e,
			"the weight between %s is %v here but 0 across the diagonal; the graph is undirected, "+
				"so make the matrix symmetric, or set symmetrize to mean, max or min "+
				"(max suits a matrix with one triangle filled)", m.list.pair(e), m.list.weight[e])
	case m.symmetrize == symmetrizeMax || m.weights == Distance: // a missing distance is not a distance of 0
		return weight, nil
	case m.symmetrize == symmetrizeMean:
		return weight / 2, nil
	}
	return 0, nil
}

// mean returns the mean of non-negative values, however large or small, and 0 of none.
func mean(values []float64) float64 {
	largest, sum := 0.0, 0.0
	for _, v := range values {
		largest = max(largest, v)
	}
	if largest == 0 {
		return 0
	}
	for _, v := range values {
		sum += v / largest
	}
	return sum / float64(len(values)) * largest
}

// applyKernel turns each distance d into the weight exp(−(d / scale)²), and
// drops the edges whose weight underflows.
func (b *builder) applyKernel(t *triangle, names *nameList, scale float64) {
	kept, lo, example := 0, 0, ""
	for i := range t.numNodes() {
		hi := t.start[i+1]
		for k := lo; k < hi; k++ {
			w := 1.0
			if d := t.weight[k]; d > 0 {
				w = math.Exp(-(d / scale) * (d / scale))
			}
			if w >= minKernelWeight {
				t.col[kept], t.weight[kept] = t.col[k], w
				kept++
			} else if example == "" {
				example = pairName(names, i, int(t.col[k]))
			}
		}
		lo, t.start[i+1] = hi, kept
	}
	if dropped := len(t.col) - kept; dropped > 0 {
		b.warnings.Add("distant_edges",
			"Edges over 26 times the mean length were dropped (%d, such as that between %s), since their "+
				"weight exp(-(d / mean d)^2) is too small to hold. Check those nodes' positions or distances, "+
				"or set weights=unweighted.", dropped, example)
	}
	t.col, t.weight = t.col[:kept], t.weight[:kept]
}
