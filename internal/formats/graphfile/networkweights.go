package graphfile

import (
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// weightAttribute holds an attribute that may be the edges' weight.
type weightAttribute struct {
	key    string
	values []float64 // by edge, NaN where it is absent
	err    error     // the first value that is no number
}

// addWeight records an attribute of the edge that is about to be added.
func (n *network) addWeight(a attribute, line int) {
	const maxWeights = 8 // attributes, each of which takes memory for every edge
	i := slices.IndexFunc(n.weights, func(w *weightAttribute) bool { return w.key == a.key })
	if i < 0 && len(n.weights) == maxWeights {
		return
	}
	if i < 0 {
		i, n.weights = len(n.weights), append(n.weights, &weightAttribute{key: a.key})
	}
	w, edge, s := n.weights[i], len(n.list.From), text.Trim(a.value)
	for len(w.values) <= edge {
		w.values = text.Push(w.values, math.NaN())
	}
	if x, ok := table.PlainNumber(s); ok {
		w.values[edge] = x
	} else if w.err == nil && s != "" {
		w.err = text.InvalidAt(line, "weight_column", "the %s %q is not a finite number; "+
			"correct it, or set weight_column to another attribute or to none", fault.Clip(a.key), fault.Clip(s))
	}
}

// chooseWeights gives the edges their weights. As in NetworkX, a distance is not a weight
// unless an option says so.
func (n *network) chooseWeights() error {
	keys := make([]string, len(n.weights))
	for i, w := range n.weights {
		keys[i] = w.key
	}
	switch found := n.o.weightRole().Candidates(keys); {
	case found == nil && n.o.weight != "" && n.o.weight != table.None:
		return fault.Invalid("weight_column", "no edge has the attribute %q; check its spelling", fault.Clip(n.o.weight))
	case found == nil || n.o.weights == graph.Unweighted && n.o.weight == "":
		n.Note("every weight is 1")
		return n.checkNoDistances()
	case n.o.weight+n.o.weights == "" && table.IsHeading(keys[found[0]], distanceHeadings):
		n.Note("every weight is 1")
		n.Warn("unused_distances", "The edges' attribute %q was not used, and every weight is 1. "+
			"Set weights=distance to weigh by it, or weights=unweighted to confirm this reading.", fault.Clip(keys[found[0]]))
		return nil
	case len(found) > 1:
		return text.Ambiguous(int(n.list.Lines[0]), "weight_column",
			"the attributes %q and %q could each hold the weights; choose with weight_column",
			fault.Clip(keys[found[0]]), fault.Clip(keys[found[1]]))
	default:
		return n.useWeights(n.weights[found[0]])
	}
}

func (n *network) useWeights(w *weightAttribute) error {
	if w.err != nil {
		return w.err
	}
	absent := 0
	for e := range n.list.Weight {
		if e < len(w.values) && !math.IsNaN(w.values[e]) {
			n.list.Weight[e] = w.values[e]
		} else if absent++; n.o.weights == graph.Distance {
			return text.InvalidAt(int(n.list.Lines[e]), "", "this edge has no %s; give every edge its distance",
				fault.Clip(w.key))
		}
	}
	if absent > 0 {
		n.Warn("missing_weights", "Edges without the attribute %q were given the weight 1 (%d of %d).",
			fault.Clip(w.key), absent, len(n.list.Weight))
	}
	n.Note("weights from the attribute %q", fault.Clip(w.key))
	n.warnIfDistance(w.key)
	return nil
}
