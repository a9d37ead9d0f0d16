// Package gapfill fills the gaps in sensors' readings from the other sensors, the times on both sides, the graph and
// past readings.
//
// A vector autoregression gives each gap a first estimate (autoregression.go, solve.go). Simpler predictors propose
// changes to it (features.go). Readings are then hidden in the shape of the real gaps (trials.go), and how well each
// proposal restores them decides its weight (blend.go, gate.go) and the standard deviations (spread.go).
package gapfill

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// Readings has a row for each time and a column for each sensor. NaN is a gap. It is never modified.
type Readings struct {
	Values *mat.Dense
	Times  timeline.Times
}

// Options is what else is known of the sensors. Both may be nil.
type Options struct {
	Prior *Prior
	Past  *Readings // of the same sensors
}

// Filled is the readings without gaps, in the order given.
type Filled struct {
	Values *mat.Dense
	Std    *mat.Dense // of each filled value's error; 0 for a reading
	// Alone says that nothing clearly beat kriging each snapshot from the prior, so that was done.
	Alone bool
}

// minRows is the fewest rows that the autoregression is tried on, where there is a prior to fall back on.
const minRows = 6

// Fill fills the gaps. There must be at least one reading. The result does not depend on the number of cores.
func Fill(ctx context.Context, r Readings, o Options) (*Filled, error) {
	out := &Filled{Values: mat.DenseCopyOf(r.Values), Std: dense.Zeros(r.Values.Dims())}
	if !slices.ContainsFunc(dense.Entries(out.Values), math.IsNaN) {
		return out, nil
	}
	f := &filler{record: newRecord(ctx, r, o.Past), prior: o.Prior}
	if f.scale = newScale(ctx, f.x); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if f.prior != nil && len(f.steps)-order < minRows {
		return out, f.fillAlone(ctx, out)
	}
	f.period = f.findPeriod(f.scale)
	f.groups = groupSensors(ctx, f.x, f.scale, f.prior)
	trials, err := f.runTrials(ctx)
	if err != nil {
		return nil, err
	}
	if err := work.Report(ctx, "weighing ways to fill gaps", 0, 1); err != nil {
		return nil, err
	}
	b, estimates := fitBlend(ctx, trials, f.scale, f.prior != nil)
	if f.prior != nil && b.isAlone() {
		return out, f.fillAlone(ctx, out)
	}
	return out, f.fill(ctx, b, fitSpread(trials, estimates, f.scale), out)
}

// AbsentRows returns how many blank rows Fill adds to so many, to stand for the holes in their times.
func AbsentRows(times timeline.Times, rows int) int {
	_, total := blankLimit(times.Grid(rows).Steps)
	return total
}

// Cost estimates Fill for k sensors. Count AbsentRows among the rows, and their cells among the gaps.
func Cost(rows, pastRows, k, numGaps int) work.Cost {
	const (
		// For each cell of a group: the windows' products in each round, and a few dozen passes over the series.
		cellFlops = rounds*2*(order+1)*(order+1)*maxGroup + 100*work.ScalarFlops
		// For each gap: about 60 products with the precision, and its description.
		gapFlops   = 60*8*(2*order+1)*maxGroup + 300*work.ScalarFlops
		trialBytes = 8 * 4 * (numProposals + numContext)
		groupFlops = rounds * 300 // times a group's size cubed, to choose the ridge and the shrinkage
	)
	if numGaps == 0 {
		return work.Cost{Bytes: 16 * float64(rows) * float64(k)}
	}
	n, sensors, gaps := float64(rows+min(pastRows, pastLimit(rows))), float64(k), float64(numGaps)
	groups, width := math.Ceil(sensors/maxCore), min(sensors, maxGroup)
	trials := min(maxCopies*n*sensors/2, 3*enoughTrials)
	trialCells := min(maxCopies*min(n, maxTrialRows)*groups*width, 20*enoughTrials)
	atOnce := min(float64(work.Workers()), groups*maxCopies)
	return work.Cost{
		// A group in hand takes about 60 bytes for each cell, and 200 for each gap.
		Bytes: 8*(3*n*sensors+maxCopies*min(n, maxTrialRows)*sensors+4*sensors*sensors) + trialBytes*trials +
			atOnce*(n*(60*width+400)+200*gaps*width/sensors+500*width*width),
		Flops: cellFlops*(n*groups*width+trialCells) + gapFlops*(gaps*groups*width/sensors+3*trials) +
			groupFlops*groups*width*width*width + 2*sensors*sensors*(min(n, maxTrialRows)+sensors),
	}
}
