package history

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
)

// An observation is new readings, set against the history. All is in the units of z.
type observation struct {
	*sample.Readings       // standardised and in order of time
	rows             []int // where each is in the request
	clock            clock
	warnings         fault.Warnings
	hasOutliers      bool

	// check sets these.
	cov, precision *mat.Dense // the predictor's, with the suspect sensors' excess on the diagonal
	excess         []float64  // each sensor's noise variance beyond what the history knows
	gapCov         *mat.Dense // the gaps' conditional covariance, summed over the snapshots
	sensors        []Sensor
	drift          float64 // the errors now over those in the history; at least 1
	shift          float64 // in the readings' unit, of readings beyond the history's range; otherwise 0
	looRMSE        *float64
}

// observe standardises valid readings. It drops only sensors without any: one that is stuck, or a copy,
// is for the history to tell from a dry gauge or a close neighbour.
func (l *Learned) observe(ctx context.Context, d sample.Data) (*observation, error) {
	grid := d.Times.Grid(dense.NumRows(d.Snapshots))
	o := &observation{rows: grid.Rows, clock: newClock(d.Times, grid)}
	z, mean, scale := dense.PickRows(d.Snapshots, grid.Rows), dense.Pick(l.Mean, d.Nodes), dense.Pick(l.Scale, d.Nodes)
	for t := range grid.Rows {
		floats.Sub(z.RawRowView(t), mean)
		floats.Div(z.RawRowView(t), scale)
	}
	var err error
	sample.WarnOfOutliers(ctx, d, &o.warnings)
	o.hasOutliers = len(o.warnings) > 0
	d.Snapshots, d.Times, d.Center, d.Unscreened = z, nil, sample.CenterNone, true
	var more fault.Warnings // those of outliers would quote standardised values
	o.Readings, err = sample.NewReadings(ctx, d, nil, &more)
	o.warnings = append(o.warnings, slices.DeleteFunc(more, func(w fault.Warning) bool {
		return w.Code != "empty_sensor" && w.Code != "missing_readings"
	})...)
	return o, err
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
