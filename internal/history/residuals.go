package history

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// residuals sums one sensor's leave-one-out residuals r, in the order of their steps t.
type residuals struct {
	count, sum, squares float64
	expected            float64 // the sum of the variances that they should have
	t, tt, tr           float64 // Σt, Σt² and Σtr, for a trend
	last, changes       float64 // the latest, and the sum of the squared changes from one to the next
}

func (r *residuals) add(t, residual, variance float64) {
	if r.count > 0 {
		r.changes += (residual - r.last) * (residual - r.last)
	}
	r.count, r.sum, r.squares, r.last = r.count+1, r.sum+residual, r.squares+residual*residual, residual
	r.expected += variance
	r.t, r.tt, r.tr = r.t+t, r.tt+t*t, r.tr+t*residual
}

// offset returns the part of the squares that their mean explains.
func (r *residuals) offset() float64 { return r.sum * r.sum / r.count }

// score returns the root mean square over its expectation. An offset counts twice, since
// a sound sensor's errors mostly average out, and a faulty one's seldom do.
func (r *residuals) score() float64 { return math.Sqrt((r.squares + r.offset()) / r.expected) }

// effectiveCount returns how many independent residuals would give as steady a mean square: n (1 − ρ²) / (1 + ρ²)
// for the autocorrelation ρ, which follows from E (r_t − r_(t−1))² = 2 (1 − ρ) var r. A short run of a slow series
// looks less slow than it is, by about 5/n.
func (r *residuals) effectiveCount() float64 {
	rho := 1 - r.changes/max(2*(r.squares-r.offset()), math.SmallestNonzeroFloat64) + 5/r.count
	rho = min(max(rho, 0), 1)
	return max(r.count*(1-rho*rho)/(1+rho*rho), math.Sqrt(r.count))
}

// sensor reports the residuals in the readings' unit.
func (r *residuals) sensor(node int, scale float64) Sensor {
	return Sensor{
		Node: node, Bias: scale * r.sum / r.count,
		RMSE: scale * math.Sqrt(r.squares/r.count), ExpectedRMSE: scale * math.Sqrt(r.expected/r.count),
	}
}

// fault names what is likeliest wrong with a suspect sensor that is not stuck, given its residuals in order.
func (r *residuals) fault(series []float64) string {
	// A steady drift from 0 puts a quarter of its squares in the slope, and the rest in the mean.
	const minCount, slopeShare = 8, 0.1
	moment := r.tr - r.t*r.sum/r.count
	slope := moment * moment / (r.tt - r.t*r.t/r.count) // the squares that a slope explains
	jump := 0.0
	if r.count >= minCount {
		jump = bestJump(series)
	}
	switch {
	case r.count >= minCount && slope > max(slopeShare*r.squares, jump):
		return "drifting"
	case r.offset()+jump > (r.squares-r.expected)/2:
		return "offset"
	}
	return "noisy"
}

// bestJump returns the most squares that one change of level explains in a series, beyond those that its mean does.
// If the first k of n values sum to S about the mean, a change after them explains S² n / (k (n − k)).
func bestJump(series []float64) (best float64) {
	n, sum := float64(len(series)), 0.0
	mean := floats.Sum(series) / n
	for k := 1; k < len(series); k++ {
		sum += series[k-1] - mean
		best = max(best, sum*sum*n/(float64(k)*(n-float64(k))))
	}
	return best
}
