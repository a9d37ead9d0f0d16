package smooth

import "math"

// The parameters of a trend, all logarithms. The powers are shares of the sample's variance.
const (
	maternPower = iota
	maternKnee  // the roughness at which the decay sets in, over the axis's stretch
	maternOrder
	whitePower
	commonPower
	leakPower
	trendSize
)

// trendParameters holds the values named above. A power of −Inf is absent.
type trendParameters [trendSize]float64

// The bounds keep the arithmetic finite, and lie past the point where a part stops making a difference. The prior is
// centred on a mild decay, with a tenth or so of the variance in each other part.
var (
	trendMin  = trendParameters{-12, -9, -1.5, -20, -12, -20}
	trendMax  = trendParameters{5, 3, 3.5, 2, 3, 2}
	priorMean = trendParameters{-1, -2.5, 0, -2, -2, -2}
)

const (
	// priorPrecision gives the normal prior a standard deviation of 10, so it settles only what the data leave open.
	priorPrecision = 0.01
	// maxExtrapolation limits the decay's rise below the measure's lowest frequency, where no data hold it down.
	maxExtrapolation = 2
)

// A trend is the spectrum a(1 + x/κ)^(−ν) + white + common mode: a graph Matérn spectrum (Borovitskiy and others, 2021)
// of knee κ and order ν, over a floor, with a line at x = 0. Outside any bands it is the constant leak instead.
type trend struct {
	trendParameters
	knee, order float64
	powers      trendParameters // a, white, common and leak: not logarithms, and scaled by newTrend
	// The derivatives of log Σ weight · decay in log κ and log ν; newTrend divides by that sum.
	meanByKnee, meanByOrder float64
	decays                  []decay // at the measure's points
	peak                    decay   // the highest of them
}

// A decay is (1 + x/κ)^(−ν), and the derivatives of its logarithm in log κ and log ν.
type decay struct{ value, byKnee, byOrder float64 }

// newTrend scales the decay to unit variance at the observed nodes, which keeps the parameters nearly independent. It
// divides the common power by the share of the eigenvectors that carry it, so that it too is a share of the variance.
func (ms *Measure) newTrend(t trendParameters) *trend {
	tr := &trend{trendParameters: t, knee: math.Exp(t[maternKnee]) * ms.stretch(), order: math.Exp(t[maternOrder])}
	tr.decays = make([]decay, len(ms.Points))
	variance := 1e-100 // stays positive if the decay underflows
	for n, p := range ms.Points {
		if p.continuous {
			d := tr.decayAt(p.x)
			share := ms.weights[n] * d.value
			tr.decays[n], variance = d, variance+share
			if d.value >= tr.peak.value {
				tr.peak = d
			}
			tr.meanByKnee += share * d.byKnee
			tr.meanByOrder += share * d.byOrder
		}
	}
	tr.meanByKnee /= variance
	tr.meanByOrder /= variance
	for i, value := range t {
		tr.powers[i] = math.Exp(value)
	}
	tr.powers[maternPower] /= variance
	if ms.commonShare > 0 {
		tr.powers[commonPower] /= ms.commonShare
	}
	return tr
}

func (tr *trend) decayAt(x float64) decay {
	logarithm := -tr.order * math.Log1p(x/tr.knee)
	return decay{value: math.Exp(logarithm), byKnee: tr.order * x / (x + tr.knee), byOrder: logarithm}
}

// at returns the trend at any point, and its derivatives in the parameters.
func (tr *trend) at(p point) (float64, trendParameters) {
	d := tr.decayAt(p.x)
	if d.value > maxExtrapolation*tr.peak.value {
		d = tr.peak
		d.value *= maxExtrapolation
	}
	return tr.withDecay(p, d)
}

// values returns the trend at any points.
func (tr *trend) values(points []point) []float64 {
	p := make([]float64, len(points))
	for n, pt := range points {
		p[n], _ = tr.at(pt)
	}
	return p
}

// withDecay is at, given the decay there. The derivative of a part in its own log power is that part itself, so the
// value is the sum of those four derivatives.
func (tr *trend) withDecay(p point, decay decay) (float64, trendParameters) {
	var d trendParameters
	if p.continuous {
		d[maternPower] = tr.powers[maternPower] * decay.value
		d[maternKnee] = d[maternPower] * (decay.byKnee - tr.meanByKnee)
		d[maternOrder] = d[maternPower] * (decay.byOrder - tr.meanByOrder)
		d[whitePower] = tr.powers[whitePower]
	}
	if p.common {
		d[commonPower] = tr.powers[commonPower]
	}
	if p.leak {
		d[leakPower] = tr.powers[leakPower]
	}
	return d[maternPower] + d[whitePower] + d[commonPower] + d[leakPower], d
}

// over returns the trend at the points of its own measure, and its direction in each parameter.
func (tr *trend) over(points []point) ([]float64, []direction) {
	values, directions := make([]float64, len(points)), make([]direction, trendSize)
	for j := range directions {
		directions[j].values = make([]float64, len(points))
	}
	for n, p := range points {
		var derivatives trendParameters
		values[n], derivatives = tr.withDecay(p, tr.decays[n])
		for j, derivative := range derivatives {
			directions[j].values[n] = derivative
		}
	}
	for j := range directions {
		directions[j].trim()
	}
	return values, directions
}

// trim drops the zeros at both ends.
func (d *direction) trim() {
	for len(d.values) > 0 && d.values[0] == 0 {
		d.start, d.values = d.start+1, d.values[1:]
	}
	for len(d.values) > 0 && d.values[len(d.values)-1] == 0 {
		d.values = d.values[:len(d.values)-1]
	}
}
