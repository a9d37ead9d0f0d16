package history

import "math"

// Sensor tells how well the other sensors predicted one's readings, against what a history led one to expect.
type Sensor struct {
	Node         int
	Bias         float64 // the mean of its readings less their predictions
	RMSE         float64
	ExpectedRMSE float64
	Suspect      bool
	Fault        string // of a suspect sensor: "offset", "drifting", "stuck" or "noisy"
}

// residuals sums one sensor's leave-one-out residuals r, at the steps t.
type residuals struct {
	count, sum, squares float64
	expected            float64 // the sum of the variances that they should have
	t, tt, tr           float64 // Σt, Σt² and Σtr, for a trend
}

func (r *residuals) add(t, residual, variance float64) {
	r.count, r.sum, r.squares = r.count+1, r.sum+residual, r.squares+residual*residual
	r.expected += variance
	r.t, r.tt, r.tr = r.t+t, r.tt+t*t, r.tr+t*residual
}

// sensor reports the residuals in the readings' unit.
func (r *residuals) sensor(node int, scale float64) Sensor {
	return Sensor{
		Node: node, Bias: scale * r.sum / r.count,
		RMSE: scale * math.Sqrt(r.squares/r.count), ExpectedRMSE: scale * math.Sqrt(r.expected/r.count),
	}
}

// fault names what is likeliest wrong with a suspect sensor, given its readings in order of time.
func (r *residuals) fault(readings []float64) string {
	const (
		minRun, stuckShare = 8, 0.2 // of equal readings in a row, and of all the readings
		// A steady drift from 0 puts a quarter of its squares in the trend, and the rest in the mean.
		trendShare = 0.1
	)
	longest := 0
	for t, run := 1, 1; t < len(readings); t++ {
		if run++; readings[t] != readings[t-1] {
			run = 1
		}
		longest = max(longest, run)
	}
	// The squares that a constant explains, and those that a slope adds.
	offset, trend := r.sum*r.sum/r.count, math.Pow(r.tr-r.t*r.sum/r.count, 2)/(r.tt-r.t*r.t/r.count)
	switch {
	case longest >= minRun && float64(longest) >= stuckShare*r.count:
		return "stuck"
	case r.count >= minRun && trend > trendShare*r.squares:
		return "drifting"
	case offset > (r.squares-r.expected)/2:
		return "offset"
	}
	return "noisy"
}
