package history

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// Errors are root mean square errors at the unobserved nodes, on held-out history, in the readings' unit.
type Errors struct {
	CurvePoint              // of the whole set
	Curve      []CurvePoint // for each size from 1
	Nodes      []NodeError  // worst first
}

// CurvePoint is the error from a number of sensors.
type CurvePoint struct {
	RMSE   float64
	Random float64 // the median over sets drawn at random
}

// NodeError is the error at one unobserved node.
type NodeError struct {
	Node int
	RMSE float64
}

// numRandomSets returns how many random sets of k among n nodes are scored: enough for a steady median, within
// a fraction of a second. Many sensors make the sets alike, so that few are needed just where they are expensive.
func numRandomSets(k, n int) int {
	n = min(n, maxGramNodes) // around samples a larger network
	const minSets, maxSets, steps = 3, 51, 2e8
	return int(min(max(steps/(float64(k)*float64(k)*float64(n)), minSets), maxSets))
}

// validate scores the design as a procedure: each fold picks its own nodes, without its block, and is scored on
// the block. Scoring the final nodes on the history that chose them would flatter them, so that serves only to
// share the error out among the nodes. The folds make no swaps, so that one run gives every size, and the curve is
// the same whatever size was asked for; that errs on the side of caution.
// With final nil, it returns only the RMSEs of the curve.
func (l *Learned) validate(ctx context.Context, m model.Model, o DesignOptions, final []int) (*Errors, error) {
	search, randomSets := l.newSearch(ctx, o.Options, foldPool), l.randomSets(len(final), o.Seed)
	nodes, position := slices.Clone(search.Candidates), map[int]int{}
	for at, node := range nodes {
		position[node] = at
	}
	for _, set := range randomSets { // from here on, a set lists positions in nodes
		for k, node := range set {
			if _, known := position[node]; !known {
				position[node], nodes = len(nodes), append(nodes, node)
			}
			set[k] = position[node]
		}
	}
	part, nodes := l.around(nodes)
	var (
		rows          = part.newPanel(ctx, m, nodes)
		weights, unit = part.weights()
		objective, _  = part.designWeights(o)
		noise         = part.noise(o.NoiseVariance)
		// Mean squared errors by size: of each fold's own set, and of each random set summed over the folds.
		own, random = make([][]float64, len(l.Folds)), dense.Zeros(max(len(final), 1), max(len(randomSets), 1))
	)
	for i := range part.Folds {
		f := &part.Folds[i]
		if err := work.Report(ctx, "cross-validation", i, len(l.Folds)); err != nil {
			return nil, err
		}
		cov, heldOut, err := rows.covariance(f, l.Shrinkage)
		if err != nil {
			return nil, err
		}
		score := func(set []int) (bySize []float64) {
			f.heldOutErrors(ctx, dense.Pick(nodes, set), dense.PickRows(cov, set), dense.PickRows(heldOut, set), noise,
				func(count int, sums []float64) {
					cells := float64(l.numRows()) * float64(max(l.numNodes()-count, 1))
					bySize = append(bySize, max(dense.Dot(weights, sums), 0)/cells)
				})
			return bySize
		}
		size := len(search.Candidates)
		c := f.criterion(nodes[:size], mat.DenseCopyOf(dense.RowRange(cov, 0, size)), objective, noise)
		found, err := search.Greedy(work.Silent(ctx), c)
		if err != nil {
			return nil, err
		}
		own[i] = score(found.Set)
		err = work.Split(ctx, len(randomSets), 1, func(_, set, _ int) {
			for k, squares := range score(randomSets[set]) {
				random.RawRowView(k)[set] += squares
			}
		})
		if err != nil {
			return nil, err
		}
	}
	e := &Errors{Curve: newCurve(own, random, len(final), unit)}
	if e.CurvePoint = e.Curve[len(e.Curve)-1]; final == nil {
		return e, nil
	}
	return e, l.shareOut(ctx, m, e, final, o.NoiseVariance)
}

// randomSets draws sets of k nodes, from few enough that their rows of the covariance are affordable.
func (l *Learned) randomSets(k int, seed uint64) (sets [][]int) {
	if k == 0 {
		return nil
	}
	nodes, random := l.someNodes(max(foldPool/2, 2*k)), rand.New(rand.NewPCG(seed, 2))
	for range numRandomSets(k, l.numNodes()) {
		sets = append(sets, dense.Pick(nodes, random.Perm(len(nodes))[:k]))
	}
	return sets
}

// newCurve pools the folds. Under a budget their sets differ in size: the last point takes each whole.
func newCurve(own [][]float64, random *mat.Dense, size int, unit float64) []CurvePoint {
	withRandom := size > 0
	if !withRandom {
		size = len(slices.MinFunc(own, func(a, b []float64) int { return len(a) - len(b) }))
	}
	curve := make([]CurvePoint, size)
	for k := range curve {
		squares := 0.0
		for _, bySize := range own {
			if k == size-1 {
				squares += bySize[len(bySize)-1]
			} else {
				squares += bySize[min(k, len(bySize)-1)]
			}
		}
		if curve[k].RMSE = unit * math.Sqrt(squares); withRandom {
			curve[k].Random = unit * math.Sqrt(dense.Median(random.RawRowView(k)))
		}
	}
	return curve
}

// shareOut sets the errors of the nodes that the sensors leave unobserved: in proportion to
// their held-out errors from those sensors, and such that together they make e.RMSE.
func (l *Learned) shareOut(ctx context.Context, m model.Model, e *Errors, sensors []int, noiseVariance float64) error {
	rows, squares := l.newPanel(ctx, m, sensors), make([]float64, l.numNodes())
	for i := range l.Folds {
		cov, heldOut, err := rows.covariance(&l.Folds[i], l.Shrinkage)
		if err != nil {
			return err
		}
		floats.Add(squares, l.Folds[i].heldOutErrors(ctx, sensors, cov, heldOut, l.noise(noiseVariance), nil))
	}
	weights, _ := l.weights()
	floats.Mul(squares, weights)
	unobserved := others(sensors, l.numNodes())
	shares := dense.ClipNegative(dense.Pick(squares, unobserved))
	mean := max(floats.Sum(shares)/float64(len(shares)), math.SmallestNonzeroFloat64)
	for at, node := range unobserved {
		e.Nodes = append(e.Nodes, NodeError{node, e.RMSE * math.Sqrt(shares[at]/mean)})
	}
	slices.SortStableFunc(e.Nodes, func(a, b NodeError) int { return cmp.Compare(b.RMSE, a.RMSE) })
	return ctx.Err()
}
