package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/spatial"
	"graphpsd/internal/work"
)

const (
	// numBlocks is how many blocks of time are held out in turn.
	numBlocks = 5
	// maxGramNodes is the most nodes for which ZᵀZ is kept (72 MB), and all nodes are candidates.
	maxGramNodes = 3000
)

// Learned is what a history says of its network. It is never modified, apart from caches that are safe for
// concurrent use. Its methods take the model that Learn was given.
type Learned struct {
	state
	z    *mat.Dense // T × N: the standardised readings in order of time, without gaps
	gram *mat.Dense // ZᵀZ; nil above maxGramNodes

	sites      *spatial.Sites // nil without positions
	predictors predictorCache
	rows       *rowCache

	// These are nil but in the part of a network that around returns.
	ids    []int     // each node's number in the graph
	counts []float64 // how many nodes each stands for
}

// state is the small part of Learned. Its fields are exported for encoding/gob.
type state struct {
	Mean, Scale []float64 // a reading is Mean + Scale · z
	Min, Max    []float64 // of each node's z
	Clock       clock
	Whole       fold // learned from all rows
	Folds       []fold
	OneTarget   bool           // all folds have the same
	Shrinkage   float64        // a
	Warnings    fault.Warnings // of what is wrong with the history
	// UnseenOffsets is the part of the mean nugget, in the readings' unit, that comes from not knowing some nodes' means.
	UnseenOffsets float64
}

// A fold is what is learned from all rows but a block. All is in the units of z.
type fold struct {
	Lo, Hi    int       // the block that is held out; empty for the whole history
	Mean      []float64 // of the other rows
	Deviation []float64 // their standard deviation, shrunk towards the other nodes'
	Inflation []float64 // Deviation over the plain standard deviation
	Nugget    []float64 // variance that z does not show, taken to be each node's own
	HeldOut   []float64 // the block's sum of squares about Mean
	Target    target
}

func newLearned(r *Record) *Learned {
	g := r.Graph
	return &Learned{sites: spatial.NewSites(g.Coordinates(), g.Metric()), rows: &rowCache{width: g.NumNodes()}}
}

// Learn fits the covariance. The model is that of the record's graph, or nil if that has no edges.
func Learn(ctx context.Context, m model.Model, r *Record) (*Learned, error) {
	l := newLearned(r)
	unseen, err := l.complete(ctx, r)
	if err != nil {
		return nil, err
	}
	if err := l.standardise(unseen); err != nil {
		return nil, err
	}
	l.warnIfShort()
	l.warnOfConstantNodes(r.Graph.Name)
	if l.numNodes() <= maxGramNodes {
		l.gram = dense.Gram(ctx, l.z)
	}
	if err := l.fitTargets(ctx, m); err != nil {
		return nil, err
	}
	return l, l.chooseShrinkage(ctx, m)
}

func (l *Learned) warnOfConstantNodes(name func(node int) string) {
	var names []string
	for node, deviation := range l.Whole.Deviation {
		if deviation == 0 {
			names = append(names, name(node))
		}
	}
	if names != nil {
		l.Warnings.Add("constant_history", "These nodes never change in the history: %s. They are taken to stay at that "+
			"value, with hardly any error. If their sensors were stuck or off, leave them out of the history.",
			fault.List(names))
	}
}

// warnIfShort warns when the held-out errors are themselves rough, or too low: if a block has under four rows,
// or if a few dozen rows follow each other so closely that every block is much like the rest.
func (l *Learned) warnIfShort() {
	const minRows, minSlowRows, slow = 4 * numBlocks, 100, 0.5 // a roughness of 0.5 is an autocorrelation of 0.75
	switch rows := l.numRows(); {
	case rows < minRows:
		l.Warnings.Add("short_history", "The history has only %d snapshots, so the expected errors and intervals are "+
			"rough. Send more, spread over the conditions that you expect.", rows)
	case rows < minSlowRows && roughness(l.z) < slow:
		l.Warnings.Add("short_history", "The history's %d snapshots each differ little from the last, so they show few "+
			"conditions, and the expected errors are likely too low. Send a longer period, even with fewer rows.", rows)
	}
}

func (l *Learned) numNodes() int { return dense.NumCols(l.z) }
func (l *Learned) numRows() int  { return dense.NumRows(l.z) }

// weights returns what turns each node's squared error in z into the readings' unit, over unit².
// That unit is the largest scale, so that squares of weights stay in range.
func (l *Learned) weights() (weights []float64, unit float64) {
	unit = floats.Max(l.Scale)
	weights = dense.Scaled(1/unit, l.Scale)
	floats.Mul(weights, weights)
	return l.counted(weights), unit
}

// shrinkages are the values of a that compete.
var shrinkages = []float64{0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1}

// The sensors that choose a are a typical design: a fifth of the nodes, picked under a middling a.
// The best a hardly depends on them, so a large network makes do with few, from few candidates.
const nodesPerSensor, middlingShrinkage, maxTuningSensors, tuningPool = 5, 0.3, 64, 256

// chooseShrinkage scores each a on the held-out blocks, from sensors that were chosen without the block. The
// error changes slowly near its minimum, whose place is therefore noisy, so a is a mean over the near-best.
func (l *Learned) chooseShrinkage(ctx context.Context, m model.Model) error {
	const nearBest = 0.01 // the relative excess of squared error at which a value's weight falls to 1/e
	k := min(max(l.numNodes()/nodesPerSensor, 1), maxTuningSensors)
	part, candidates := l.around(l.someNodes(tuningPool))
	weights, _ := part.weights()
	search := greedy.NewSearch(ctx, len(candidates), greedy.Constraints{K: k}, 0)
	rows, errors := part.newPanel(ctx, m, candidates), make([]float64, len(shrinkages))
	for i := range part.Folds {
		f := &part.Folds[i]
		if err := work.Report(ctx, "cross-validation", i, len(l.Folds)); err != nil {
			return err
		}
		cov, _, err := rows.covariance(f, middlingShrinkage)
		if err != nil {
			return err
		}
		found, err := search.Greedy(work.Silent(ctx), f.criterion(rows.nodes, cov, weights, nil))
		if err != nil {
			return err
		}
		sensors := rows.subset(found.Set)
		sample, heldOut, _ := sensors.covariance(f, 0)
		target, _, err := sensors.covariance(f, 1)
		if err != nil {
			return err
		}
		mixed := dense.Zeros(sample.Dims())
		for j, a := range shrinkages {
			mixed.Scale(1-a, sample)
			floats.AddScaled(dense.Entries(mixed), a, dense.Entries(target))
			errors[j] += dense.Dot(weights, f.heldOutErrors(ctx, sensors.nodes, mixed, heldOut, nil, nil))
		}
	}
	best, total := max(slices.Min(errors), math.SmallestNonzeroFloat64), 0.0
	for j, a := range shrinkages {
		weight := math.Exp(-max(errors[j]/best-1, 0) / nearBest)
		l.Shrinkage, total = l.Shrinkage+weight*a, total+weight
	}
	l.Shrinkage /= total
	return ctx.Err()
}
