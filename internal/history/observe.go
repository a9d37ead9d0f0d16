package history

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/kriging"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// An observation is new readings, set against the history. All is in the units of z.
type observation struct {
	*sample.Readings       // standardised and in order of time
	rows             []int // where each is in the request
	clock            clock
	warnings         fault.Warnings

	// check sets these.
	cov, precision *mat.Dense // the predictor's, with the suspect sensors' excess on the diagonal
	excess         []float64  // each sensor's noise variance beyond what the history knows
	gapCov         *mat.Dense // the gaps' conditional covariance, summed over the snapshots
	sensors        []Sensor
	drift          float64 // the errors now over those in the history; at least 1
	looRMSE        *float64
}

// observe standardises valid readings. It drops only sensors without any: one that is stuck, or a copy,
// is for the history to tell from a dry gauge or a close neighbour.
func (l *Learned) observe(d sample.Data) (*observation, error) {
	grid := d.Times.Grid(dense.NumRows(d.Snapshots))
	o := &observation{rows: grid.Rows, clock: newClock(d.Times, grid)}
	z, mean, scale := dense.PickRows(d.Snapshots, grid.Rows), dense.Pick(l.Mean, d.Nodes), dense.Pick(l.Scale, d.Nodes)
	for t := range grid.Rows {
		floats.Sub(z.RawRowView(t), mean)
		floats.Div(z.RawRowView(t), scale)
	}
	var err error
	sample.WarnOfOutliers(d, &o.warnings)
	d.Snapshots, d.Times, d.Center, d.Unscreened = z, nil, sample.CenterNone, true
	var more fault.Warnings // those of outliers would quote standardised values
	o.Readings, err = sample.NewReadings(d, nil, &more)
	o.warnings = append(o.warnings, slices.DeleteFunc(more, func(w fault.Warning) bool {
		return w.Code != "empty_sensor" && w.Code != "missing_readings"
	})...)
	return o, err
}

const (
	// suspectRatio is how many times the other sensors' median a sensor's errors must be, each over what its history
	// led one to expect. Sound sensors differ by tens of percent; a fault of one standard deviation gives far more.
	suspectRatio = 2
	// maxSuspects bounds the passes over the readings. More faults than that are a change in the whole network.
	maxSuspects = 5
	// noticeableDrift is the growth of the errors at which 95% intervals would cover under 90%.
	noticeableDrift = 1.2
)

// check predicts each sensor from the others, which fills the gaps. If all err more than they did in the history,
// the readings are unlike it. If one does, it is suspect. Its fault also shows in its neighbours' errors, so the
// worst is discounted first, and the others are judged again.
func (l *Learned) check(ctx context.Context, o *observation, p *predictor, name func(nodes ...int) string) (err error) {
	k := len(o.Nodes)
	o.cov, o.precision, o.excess, o.sensors = p.cov, p.precision, make([]float64, k), make([]Sensor, k)
	ratios, counts := make([]float64, k), make([]float64, k)
	for suspects := 0; ; suspects++ {
		residuals := make([]residuals, k)
		o.gapCov, err = kriging.LeaveOneOut(ctx, o.Readings, o.precision, func(row, j int, residual, variance float64) {
			// The covariance says how gaps and discounted sensors raise the variance, and the history gives its level.
			expected := (variance - o.excess[j]) * p.precision.At(j, j) * p.leaveOneOut[j]
			residuals[j].add(float64(o.clock.Steps[row]), residual, expected)
		})
		if err != nil {
			return err
		}
		worst := -1
		for j, r := range residuals {
			if o.sensors[j].Suspect {
				continue
			}
			ratios[j], counts[j], o.sensors[j] = math.Sqrt(r.squares/r.expected), r.count, r.sensor(o.Nodes[j], l.Scale[o.Nodes[j]])
			if worst < 0 || ratios[j]/scatter(counts[j]) > ratios[worst]/scatter(counts[worst]) {
				worst = j
			}
		}
		sound, _ := dense.Partition(others([]int{worst}, k), func(j int) bool { return !o.sensors[j].Suspect })
		if len(sound) < 2 || suspects == maxSuspects { // two sensors that disagree do not show which is wrong
			break
		}
		limit := suspectRatio * max(dense.Median(dense.Pick(ratios, sound)), 1) * scatter(counts[worst])
		if ratios[worst] <= limit {
			break
		}
		o.sensors[worst].Suspect, o.sensors[worst].Fault = true, residuals[worst].fault(mat.Col(nil, worst, o.Values))
		// It gets the noise that would bring it down to the limit: little near it, since a change there may be real.
		o.excess[worst] = (math.Pow(ratios[worst]/limit, 2) - 1) / p.precision.At(worst, worst)
		o.cov = mat.DenseCopyOf(o.cov)
		o.cov.RawRowView(worst)[worst] += o.excess[worst]
		o.precision = dense.RidgedInverse(o.cov, 0)
	}
	o.judge(ratios, counts, name)
	return nil
}

// scatter returns the factor by which a root mean square of n values may exceed its expectation by chance: three times
// 1/√n, which is about four standard deviations of normal values, to allow for heavy tails.
func scatter(n float64) float64 { return 1 + 3/math.Sqrt(n) }

// judge sets the drift and the leave-one-out error, and warns.
func (o *observation) judge(ratios, counts []float64, name func(nodes ...int) string) {
	// priorCount is the weight, in readings, of the belief that nothing has changed. One snapshot of a few sensors
	// then moves std only a part of the way.
	const priorCount = 10
	var (
		suspects           []string
		count, ratio, mean float64
	)
	for j, s := range o.sensors {
		if mean += counts[j] * s.RMSE * s.RMSE; s.Suspect {
			suspects = append(suspects, name(s.Node)+" ("+s.Fault+")")
		} else {
			count, ratio = count+counts[j], ratio+counts[j]*ratios[j]*ratios[j]
		}
	}
	if len(o.sensors) > 1 {
		o.looRMSE = new(math.Sqrt(mean / floats.Sum(counts)))
	}
	o.drift = max(math.Sqrt((ratio+priorCount)/(count+priorCount)), 1)
	if o.drift > noticeableDrift*scatter(count) {
		o.warnings.Add("unlike_history", "The sensors predict each other %.2g times worse than they did in the history, "+
			"as happens in another season. The stated errors were widened by that factor, and are less sure. "+
			"A history that covers such conditions would give better estimates.", o.drift)
	}
	if suspects != nil {
		o.warnings.Add("suspect_sensor", "These sensors disagree with the others far more than they did in the history: "+
			"%s. They count for less at the other nodes. Check them, and if they are faulty leave them out of nodes.",
			fault.List(suspects))
	}
}

// trusted returns the readings with each suspect sensor's replaced by the conditional mean of its node,
// z_j − excess_j · (P z)_j. Kriging from those is kriging with the excess as noise.
func (o *observation) trusted() *mat.Dense {
	z := o.Values
	for j, excess := range o.excess {
		if excess > 0 {
			if z == o.Values {
				z = mat.DenseCopyOf(z)
			}
			for t, precisionTimesZ := range dense.Times(o.Values, o.precision.RawRowView(j)) {
				z.RawRowView(t)[j] -= excess * precisionTimesZ
			}
		}
	}
	return z
}
