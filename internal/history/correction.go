package history

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

const (
	// minCorrectionRows is the shortest history whose blocks can tell a correction's gain from chance.
	minCorrectionRows = 100
	// minGain is the share of the held-out squared error that a correction must remove.
	minGain = 0.005
	// maxUnseen is the share of a sensor's variance that its history may lack, for it to feed the correction. A
	// history that was mostly filled in is smoother than real readings, which a regression on it would magnify.
	maxUnseen = 0.2
	// tunedNodes is how many nodes choose the penalties, and how many are solved for at a time.
	tunedNodes = 256
)

// penalties are the ridge penalties that compete for each group of features, per row of the history.
// The first leaves the group out.
var penalties = []float64{1e4, 1e-1, 1e-2, 1e-3, 1e-4}

// A correction predicts what kriging leaves, by ridge regression on features of the sensors' readings.
type correction struct {
	inputs       []int // the sensors that the features are made from, by position
	features     []feature
	coefficients *mat.Dense // a row for each regressor, and a column for each node
}

// regressors returns Φ: a column of ones, then each feature's. It also returns each column's feature, from 1.
func (c *correction) regressors(ctx context.Context, z *mat.Dense, at clock) (phi *mat.Dense, groups []int) {
	z, rows := dense.PickColumns(z, c.inputs), dense.NumRows(z)
	parts, groups := []*mat.Dense{mat.NewDense(rows, 1, slices.Repeat([]float64{1}, rows))}, []int{0}
	for g, f := range c.features {
		parts = append(parts, f(ctx, z, at))
		groups = append(groups, slices.Repeat([]int{g + 1}, dense.NumCols(parts[g+1]))...)
	}
	return sideBySide(parts...), groups
}

// regression holds the products of the regressors over each block of the history, from which
// every fold's normal equations are sums.
type regression struct {
	*Learned
	ctx     context.Context
	sensors []int
	gains   []*mat.Dense // kriging's, for each of allFolds
	phi     *mat.Dense
	groups  []int
	gram    blockSums // ΦᵀΦ
	sensed  blockSums // Φᵀ Z[:,X]
}

// blockSums holds a product over all rows, then over each block.
type blockSums []*mat.Dense

func (r *regression) blockSums(x *mat.Dense) blockSums {
	sums := blockSums{dense.Zeros(dense.NumCols(r.phi), dense.NumCols(x))}
	for _, f := range r.Folds {
		sum := dense.LongProduct(r.ctx, dense.RowRange(r.phi, f.Lo, f.Hi).T(), dense.RowRange(x, f.Lo, f.Hi))
		sums[0].Add(sums[0], sum)
		sums = append(sums, sum)
	}
	return sums
}

// training returns the product over the rows that fold i of allFolds learns from.
func (s blockSums) training(i int) *mat.Dense {
	sum := mat.DenseCopyOf(s[0])
	if i > 0 {
		sum.Sub(sum, s[i])
	}
	return sum
}

// rightSides returns ΦᵀR for each of allFolds, over its own rows and over its block, where R is what the
// fold's kriging leaves at the nodes: R = Z − 1 (μ − Gᵀμ_X)ᵀ − Z[:,X] G.
func (r *regression) rightSides(nodes []int) (training, heldOut []*mat.Dense) {
	sums := r.blockSums(dense.PickColumns(r.z, nodes))
	for i, f := range r.allFolds() {
		gain, offset := dense.PickColumns(r.gains[i], nodes), dense.Pick(f.Mean, nodes)
		for k, sensor := range r.sensors {
			dense.Axpy(-f.Mean[sensor], gain.RawRowView(k), offset)
		}
		residual := func(sum, sensed, gram *mat.Dense) *mat.Dense {
			product := dense.LongProduct(r.ctx, sensed, gain)
			product.Sub(sum, product)
			for row, total := range gram.RawRowView(0) { // Φᵀ1, since the first regressor is 1
				dense.Axpy(-total, offset, product.RawRowView(row))
			}
			return product
		}
		training = append(training, residual(sums.training(i), r.sensed.training(i), r.gram.training(i)))
		heldOut = append(heldOut, residual(sums[i], r.sensed[i], r.gram[i]))
	}
	return training, heldOut
}

// factor returns the Cholesky factor of fold i's ΦᵀΦ plus each group's penalty. The constant has none.
func (r *regression) factor(i int, chosen []float64) dense.General {
	normal := r.gram.training(i)
	for column, group := range r.groups {
		normal.RawRowView(column)[column] += chosen[group] * float64(r.numRows())
	}
	return dense.GeneralOf(dense.RidgedCholesky(normal, 0))
}

func solve(factor dense.General, right *mat.Dense) *mat.Dense {
	x := mat.DenseCopyOf(right)
	factor.Solve(blas.Left, blas.Lower, blas.NoTrans, dense.GeneralOf(x))
	factor.Solve(blas.Left, blas.Lower, blas.Trans, dense.GeneralOf(x))
	return x
}

// addChange adds to each node's sum what the coefficients B change in its squared error over fold i's
// block: ‖R − ΦB‖² − ‖R‖² = bᵀ(ΦᵀΦ b − 2 Φᵀr).
func (r *regression) addChange(sums []float64, i int, coefficients, heldOut *mat.Dense) {
	change := dense.LongProduct(r.ctx, r.gram[i], coefficients)
	dense.Axpy(-2, dense.Entries(heldOut), dense.Entries(change))
	change.MulElem(change, coefficients)
	for row := range slices.Chunk(dense.Entries(change), len(sums)) {
		floats.Add(sums, row)
	}
}

// tune returns each group's penalty, by coordinate descent on the weighted held-out error
// at the nodes, and the change in that error.
func (r *regression) tune(nodes []int, weights []float64) (chosen []float64, best float64, err error) {
	const sweeps = 2 // the second lets the first groups give way to the later
	training, heldOut := r.rightSides(nodes)
	chosen = slices.Repeat(penalties[:1], 1+slices.Max(r.groups))
	chosen[0] = 0
	tried := map[string]float64{}
	score := func(trial []float64) float64 {
		key := fmt.Sprint(trial)
		if _, known := tried[key]; !known {
			byFold := dense.Zeros(len(r.Folds), len(nodes))
			err = work.Split(r.ctx, len(r.Folds), 1, func(_, i, _ int) {
				r.addChange(byFold.RawRowView(i), i+1, solve(r.factor(i+1, trial), training[i+1]), heldOut[i+1])
			})
			tried[key] = floats.Sum(dense.Times(byFold, weights))
		}
		return tried[key]
	}
	for step, groups := 0, len(chosen)-1; step < sweeps*groups && err == nil; step++ {
		err = work.Report(r.ctx, "correction", step, sweeps*groups)
		trial := slices.Clone(chosen)
		for _, trial[1+step%groups] = range penalties {
			if change := score(trial); change < best {
				best = change
				copy(chosen, trial)
			}
		}
	}
	return chosen, best, err
}

// fitCorrection returns the correction to kriging with the given gains, or nil if the held-out blocks show no gain
// from one. It updates each node's held-out sum of squared errors.
func (l *Learned) fitCorrection(
	ctx context.Context,
	sensors []int,
	gains []*mat.Dense,
	use timeUse,
	sums []float64,
) (*correction, error) {
	unobserved := others(sensors, l.numNodes())
	inputs := slices.DeleteFunc(linalg.Sequence(len(sensors)), func(j int) bool {
		return l.Whole.Nugget[sensors[j]] > maxUnseen
	})
	if l.numRows() < minCorrectionRows || len(unobserved) == 0 || len(inputs) == 0 {
		return nil, nil
	}
	z := dense.PickColumns(l.z, sensors)
	features, err := l.features(ctx, dense.PickColumns(z, inputs), use)
	if err != nil {
		return nil, err
	}
	c := &correction{inputs: inputs, features: features}
	r := &regression{Learned: l, ctx: ctx, sensors: sensors, gains: gains}
	r.phi, r.groups = c.regressors(ctx, z, l.Clock)
	r.gram, r.sensed = r.blockSums(r.phi), r.blockSums(z)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	weights, _ := l.weights()
	bySpread := dense.Pick(unobserved, linalg.Ascending(dense.Pick(l.Scale, unobserved)))
	tuned := dense.Pick(bySpread, evenly(len(bySpread), tunedNodes))
	weights = dense.Pick(weights, tuned)
	chosen, change, err := r.tune(tuned, weights)
	if err != nil || -change <= minGain*dense.Dot(weights, dense.Pick(sums, tuned)) {
		return nil, err
	}
	var factors []dense.General
	for i := range r.gram {
		factors = append(factors, r.factor(i, chosen))
	}
	c.coefficients = dense.Zeros(len(r.groups), l.numNodes())
	for nodes := range slices.Chunk(unobserved, tunedNodes) {
		training, heldOut := r.rightSides(nodes)
		changes, whole := make([]float64, len(nodes)), solve(factors[0], training[0])
		for i := 1; i < len(factors); i++ {
			r.addChange(changes, i, solve(factors[i], training[i]), heldOut[i])
		}
		for at, node := range nodes {
			sums[node] += changes[at]
			c.coefficients.SetCol(node, mat.Col(nil, at, whole))
		}
		if ctx.Err() != nil {
			break
		}
	}
	return c, ctx.Err()
}
