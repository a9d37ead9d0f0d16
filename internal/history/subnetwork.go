package history

import (
	"slices"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// sampledNodes is how many nodes stand for the rest of a large network in a mean squared error, to a few percent.
const sampledNodes = 2048

// around returns a network on which to score designs among some nodes, and their numbers in it. A large network gives
// way to those nodes and a sample of the rest, so that the work on a fold does not grow with N. Each sampled node
// counts for several in a sum. The given nodes count once, or a pick would seem to explain several copies of itself.
func (l *Learned) around(nodes []int) (*Learned, []int) {
	rest := others(nodes, l.numNodes())
	if l.gram != nil || len(rest) <= sampledNodes {
		return l, nodes
	}
	bySpread := dense.Pick(rest, linalg.Ascending(dense.Pick(l.Scale, rest)))
	ids := slices.Concat(nodes, dense.Pick(bySpread, evenly(len(rest), sampledNodes)))
	part := &Learned{state: l.state, z: dense.PickColumns(l.z, ids), sites: l.sites, rows: l.rows, ids: ids}
	part.counts = slices.Repeat([]float64{float64(len(rest)) / sampledNodes}, len(ids))
	for i := range nodes {
		part.counts[i] = 1
	}
	part.Mean, part.Scale, part.Folds = dense.Pick(l.Mean, ids), dense.Pick(l.Scale, ids), slices.Clone(l.Folds)
	for _, f := range part.allFolds() {
		for _, values := range []*[]float64{&f.Mean, &f.Deviation, &f.Inflation, &f.Nugget, &f.HeldOut} {
			*values = dense.Pick(*values, ids)
		}
	}
	return part, linalg.Sequence(len(nodes))
}

// graphNodes returns each node's number in the graph.
func (l *Learned) graphNodes() []int {
	if l.ids == nil {
		return linalg.Sequence(l.numNodes())
	}
	return l.ids
}

// counted returns the weights times how often each node counts. It overwrites them.
func (l *Learned) counted(weights []float64) []float64 {
	for i, count := range l.counts {
		weights[i] *= count
	}
	return weights
}
