package gapfill

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/dense"
)

// An extrapolation is the error that no trial shows. Trials lie among a sensor's readings, but an outage may be far
// longer than those, as before a new sensor was installed. Its fills then rest on a mean and a spread from one short
// spell. Each of the two is off by about √(v/n), where v is the variance of a sensor's departures from the network's
// level, and n is how many independent readings the sensor has.
type extrapolation struct {
	*scale
	variance      float64 // v, in standard scores
	perReading    float64 // n over the count of readings: (1 − ρ) / (1 + ρ), for the departures' autocorrelation ρ
	typicalSpread float64
}

func newExtrapolation(x *mat.Dense, s *scale) extrapolation {
	rows, k := x.Dims()
	now, last := make([]float64, k), make([]float64, k)
	var squares, changes, pairs float64
	for t := range min(rows, maxTrialRows) {
		level, count := 0.0, 0.0
		for i, v := range x.RawRowView(t) {
			if now[i] = s.score(i, v); !math.IsNaN(v) {
				level, count = level+now[i], count+1
			}
		}
		for i := range now {
			now[i] -= level / count
			if change := now[i] - last[i]; !math.IsNaN(change) {
				squares, changes, pairs = squares+now[i]*now[i], changes+change*change, pairs+1
			}
		}
		now, last = last, now
	}
	rho := max(1-changes/(2*squares+minVariance), 0) // a change has the mean square 2 (1 − ρ) v
	return extrapolation{s, squares / max(pairs, 1), (1 - rho) / (1 + rho), dense.Median(s.spread)}
}

// at returns its standard deviation at a gap with the estimate z, in the readings' unit.
func (e extrapolation) at(g *gap, z float64) float64 {
	count := e.counts[g.column]
	n, distance := max(count*e.perReading, 1), math.Exp(g.context[logBridge])
	reach := distance / math.Hypot(distance, count) // from 0 beside a reading to 1 far from them all
	// One short spell understates a sensor's spread, so that leans on the typical one by the weight of one reading.
	widening := math.Pow(max(e.typicalSpread/e.spread[g.column], 1), 1/n)
	return reach * widening * e.slope(g.column, z) * math.Sqrt(2*e.variance/n)
}
