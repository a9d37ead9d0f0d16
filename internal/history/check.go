package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
)

// Sensor tells how well the other sensors predicted one's readings, against what the history led one to expect.
type Sensor struct {
	Node         int
	Bias         float64 // the mean of its readings less their predictions
	RMSE         float64
	ExpectedRMSE float64
	Suspect      bool
	Fault        string // of a suspect sensor: "offset", "drifting", "stuck" or "noisy"
}

const (
	// suspectRatio is how many times the other sensors' median a sensor's errors must be, each over what its history
	// led one to expect. Sound sensors differ by tens of percent; a fault of one standard deviation gives far more.
	// One whose readings stand still as never before needs only stuckRatio.
	suspectRatio, stuckRatio = 2, 1.25
	// maxSuspects bounds the passes over the readings. More faults than that are a change in the whole network.
	maxSuspects = 5
	// noticeableDrift is the growth of the errors at which 95% intervals would cover only 90%.
	noticeableDrift = 1.2
)

// check predicts each sensor from the others, which fills the gaps. If all err more than they did in the history,
// the readings are unlike it. If one does, it is suspect. Its fault also shows in its neighbours' errors, so the
// worst is discounted first, and the others are judged again.
func (l *Learned) check(ctx context.Context, o *observation, p *predictor, name func(nodes ...int) string) error {
	k := len(o.Nodes)
	o.cov, o.precision, o.excess, o.sensors = p.cov, p.precision, make([]float64, k), make([]Sensor, k)
	stuck, sums := make([]bool, k), make([]residuals, k)
	for j, node := range o.Nodes {
		stuck[j] = l.standsStill(node, mat.Col(nil, j, o.Values))
	}
	o.shift = l.shiftBeyondRange(o)
	for suspects := 0; ; suspects++ {
		residual, err := o.leaveOneOut(ctx, p, sums)
		if err != nil {
			return err
		}
		var scores []float64
		worst, worstScore := 0, 0.0
		for j, r := range sums {
			if o.sensors[j].Suspect {
				continue
			}
			o.sensors[j], scores = r.sensor(o.Nodes[j], l.Scale[o.Nodes[j]]), append(scores, r.score())
			score := r.score() / chance(r.effectiveCount()) / suspectRatio
			if stuck[j] {
				score = r.score() / stuckRatio
			} else if o.shift != 0 { // a shift of all nodes upsets some sensors' predictions far more than others'
				score = 0
			}
			if score > worstScore {
				worst, worstScore = j, score
			}
		}
		if len(scores) < 3 || suspects == maxSuspects { // two sensors that disagree do not show which is wrong
			break
		}
		slices.Sort(scores)
		usual := max(dense.Median(scores[:len(scores)-1]), 1)
		if worstScore <= usual {
			break
		}
		o.sensors[worst].Suspect, o.sensors[worst].Fault = true, "stuck"
		if !stuck[worst] {
			isGap := func(r float64) bool { return r == 0 }
			o.sensors[worst].Fault = sums[worst].fault(slices.DeleteFunc(mat.Col(nil, worst, residual), isGap))
		}
		// It gets the noise that would explain its errors. With less, the rest of its fault
		// would pass into the other nodes, unknown to their standard deviations.
		ratio := sums[worst].score() / usual
		o.excess[worst] = (ratio*ratio - 1) / p.precision.At(worst, worst)
		o.cov = mat.DenseCopyOf(o.cov)
		o.cov.RawRowView(worst)[worst] += o.excess[worst]
		o.precision = dense.RidgedInverse(o.cov, 0)
	}
	o.judge(sums, name)
	return nil
}

// leaveOneOut sets the sums of the sensors that are not suspect. It returns the residuals, with 0 for a gap.
func (o *observation) leaveOneOut(ctx context.Context, p *predictor, sums []residuals) (_ *mat.Dense, err error) {
	rows, k := o.Values.Dims()
	residual, expected := dense.Zeros(rows, k), dense.Zeros(rows, k)
	o.gapCov, err = kriging.LeaveOneOut(ctx, o.Readings, o.precision, func(t, j int, r, variance float64) {
		// The covariance says how gaps and discounted sensors raise the variance, and the history gives its level.
		residual.Set(t, j, r)
		expected.Set(t, j, variance*p.precision.At(j, j)*p.leaveOneOut[j])
	})
	for j := range sums {
		if !o.sensors[j].Suspect {
			sums[j] = residuals{}
		}
	}
	for t, step := range o.clock.Steps {
		for j, variance := range expected.RawRowView(t) {
			if variance > 0 && !o.sensors[j].Suspect {
				sums[j].add(float64(step), residual.At(t, j), variance)
			}
		}
	}
	return residual, err
}

// shiftBeyondRange returns how far the median sensor's mean has moved since the history, in the readings' unit, if
// nearly all the readings lie beyond any that their nodes had there. Otherwise it returns 0. The sensors may then
// still predict each other, so the leave-one-out errors do not show it. Call it before the gaps are filled.
func (l *Learned) shiftBeyondRange(o *observation) float64 {
	const nearlyAll = 0.75
	var shifts []float64
	beyond, count := 0, 0
	for j, node := range o.Nodes {
		// A short history, or a node that hardly moved, has not shown its range.
		const minDeviations = 2
		low, high := min(l.Min[node], -minDeviations), max(l.Max[node], minDeviations)
		sum, before := 0.0, count
		for _, z := range mat.Col(nil, j, o.Values) {
			if z != 0 { // not a gap
				sum, count = sum+z, count+1
			}
			if z < low || z > high {
				beyond++
			}
		}
		shifts = append(shifts, l.Scale[node]*sum/float64(max(count-before, 1)))
	}
	if float64(beyond) <= nearlyAll*float64(count) {
		return 0
	}
	return dense.Median(shifts)
}

// standsStill reports whether a node's new readings stay equal for a good part of their length, and for far
// longer than they ever did in the history, as a gauge's may in a dry spell.
func (l *Learned) standsStill(node int, readings []float64) bool {
	const minRun, minShare, longer = 8, 0.2, 3
	run := longestRun(readings)
	return run >= minRun && float64(run) >= minShare*float64(len(readings)) &&
		run > longer*longestRun(mat.Col(nil, node, l.z))
}

// longestRun counts the most equal values in a row. It skips exact zeros, which in standardised readings are
// gaps, or a history that never changed.
func longestRun(values []float64) (longest int) {
	last, run := 0.0, 0
	for _, value := range values {
		switch value {
		case 0:
		case last:
			run++
		default:
			last, run = value, 1
		}
		longest = max(longest, run)
	}
	return longest
}

// chance returns the factor by which a root mean square of n independent values may exceed a limit by chance. It
// is over 3 for one value, since real errors have heavy tails, and falls as a mean square's variance does, with 1/n.
func chance(n float64) float64 { return math.Sqrt(1 + 10/n) }

// judge sets the drift and the leave-one-out error, and warns.
func (o *observation) judge(sums []residuals, name func(nodes ...int) string) {
	// priorCount is the weight, in readings, of the belief that nothing has changed. One snapshot of a few sensors
	// then moves std only a part of the way.
	const priorCount = 10
	var (
		suspects                     []string
		ratios                       []float64
		squares, count, sound, worth float64
	)
	for j, s := range o.sensors {
		r := sums[j]
		if squares, count = squares+r.count*s.RMSE*s.RMSE, count+r.count; s.Suspect {
			suspects = append(suspects, name(s.Node)+" ("+s.Fault+")")
		} else {
			ratios, sound, worth = append(ratios, r.squares/r.expected), sound+r.count, worth+r.effectiveCount()
		}
	}
	if len(o.sensors) > 1 {
		o.looRMSE = new(math.Sqrt(squares / count))
	}
	// The median, since a sensor that hardly moved in the history has a large ratio for little reason.
	o.drift = max(math.Sqrt((sound*dense.Median(ratios)+priorCount)/(sound+priorCount)), 1)
	if o.shift != 0 {
		o.warnings.Add("unlike_history", "Nearly all the readings lie outside the range of the history, and differ from "+
			"its means by about %+.3g. Check that both have the same unit. If they do, the estimates are extrapolated, "+
			"and may be far off, and only a stuck sensor can be told from a sound one. A history that covers such "+
			"conditions would do better.", o.shift)
	} else if o.drift > noticeableDrift*chance(worth) {
		o.warnings.Add("unlike_history", "The sensors predict each other %.2g times worse than they did in the history, "+
			"as happens in another season. The stated errors were widened by that factor, and are less sure. "+
			"A history that covers such conditions would give better estimates.", o.drift)
	}
	if suspects != nil {
		advice := "Check them, and if they are faulty leave them out of nodes."
		if o.hasOutliers {
			advice = "But a few wild values can make sound sensors look faulty, so deal with the outliers first."
		}
		o.warnings.Add("suspect_sensor", "These sensors disagree with the others far more than they did in the history: "+
			"%s. They count for less at the other nodes. %s", fault.List(suspects), advice)
	}
}
