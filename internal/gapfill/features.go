package gapfill

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

// The proposals for a gap. Each is a change to the autoregression's estimate, in standard scores.
const (
	toAlone       = iota // to kriging the snapshot alone, by the graph
	toLine               // to the straight line across the gap
	toBefore             // to the last reading
	toAfter              // to the next reading
	toMean               // to the sensor's mean
	toPartners           // to the regression on the other sensors at that time
	toLocal              // to that regression, fitted to the weeks around
	residualLine         // the regression's residual, interpolated across the gap
	residualShort        // its mean over a few steps around
	residualLong         // its mean over many
	localShort           // the same for the local regression
	localLong
	localLine
	toCycle          // to the sensor's mean at this phase of the cycle, joined to the gap's edges
	residualCycle    // the residual's mean at this phase, in the nearest cycles
	residualAllCycle // the same in all cycles
	residualWeek     // the same at this phase of seven cycles
	upwards          // a typical residual, for errors that are skewed
	toPartner        // to a partner's value plus the interpolated difference from it; one for each of numPartners
	numProposals     = toPartner + numPartners
	numPartners      = 4
)

// What is known of a gap's circumstances.
const (
	closeness    = iota // 1/since + 1/until, in steps from the edges: the precision of a Brownian bridge
	logBridge           // of that bridge's variance
	logLength           // of the outage
	logAlone            // of the standard deviation of kriging alone
	logNearby           // of the sensor's typical residual around the gap
	logUsual            // of its typical residual anywhere
	logMoving           // of the typical change of all sensors around that time
	logUnrest           // of the typical residual of all sensors around that time
	logDisagree         // of the typical proposal
	presence            // the share of the sensors that have a reading
	partnersSeen        // the share of the partners that have one
	unaidedTime         // logBridge, as far as the other sensors are out too
	level               // the autoregression's estimate
	direction           // from −1 at the gap's start to 1 at its end
	numContext
)

// How residuals are averaged. Each comes in a short and a long form, and a blend of the two serves any between.
const (
	shortTime, longTime = 4, 40     // time constants, in steps
	shortLean, longLean = 0.5, 2    // the weight of zero in each mean, in readings, so that it fades far from any
	shortKeep, longKeep = 0.6, 0.95 // the factor by which weights fall from one cycle to the next
	longShare           = 0.2       // the long form's weight in the typical size of a residual
	week                = 7         // cycles
)

// A gap is what the blend knows of one missing value.
type gap struct {
	row, column int
	start       int     // the first row of its outage
	base        float64 // the autoregression's estimate, as a standard score
	aloneStd    float64
	proposals   [numProposals]float64
	context     [numContext]float64
}

// fadeEdges withdraws the proposals that rest on the readings at the edges, deep inside a long outage. The weights
// come from trials that are mostly near an edge, and would carry one reading's noise all the way.
func (g *gap) fadeEdges(distance float64) {
	const halfway = 100 // steps
	fade := halfway * halfway / (halfway*halfway + distance*distance)
	for _, proposal := range [...]int{toLine, toBefore, toAfter, residualLine, localLine, toCycle} {
		g.proposals[proposal] *= fade
	}
	floats.Scale(fade, g.proposals[toPartner:])
}

// predictors holds what the gaps of one panel are described from. Its matrices are k × n, a series in each row.
type predictors struct {
	*panel
	cycle, weekly    cycle
	series           *mat.Dense // the scores, filled by the autoregression
	residuals, local *mat.Dense // of the regressions of each sensor on the others
	alone, aloneStd  []float64  // for each gap
	partners         [][]int
	moving, unrest   []float64
	short, long      smoother
	scratch          [][]float64 // series that describe uses again for each sensor
}

func newPredictors(ctx context.Context, p *panel, marginal *mat.Dense, period int) *predictors {
	d := &predictors{panel: p, series: dense.Transposed(p.z),
		cycle: newCycle(p.steps, period), weekly: newCycle(p.steps, week*period),
		short: newSmoother(p.steps, shortTime), long: newSmoother(p.steps, longTime)}
	d.residuals = dense.LongProduct(ctx, regressions(marginal), d.series)
	d.local = localResiduals(ctx, p, dense.RidgedInverse(marginal, 0))
	d.partners = make([][]int, p.k)
	for i := range p.k {
		for _, j := range linalg.Ascending(marginal.RawRowView(i)) { // a close partner has a large negative entry
			if j != i && len(d.partners[i]) < numPartners {
				d.partners[i] = append(d.partners[i], j)
			}
		}
	}
	d.measureUnrest(ctx)
	return d
}

// measureUnrest sets how large all sensors' changes and residuals are about each time.
func (d *predictors) measureUnrest(ctx context.Context) {
	const quickTime = 1.5 // steps
	p := d.panel
	changes, residuals, counts := make([]float64, p.n), make([]float64, p.n), make([]float64, p.n)
	for i := 0; i < p.k && ctx.Err() == nil; i++ {
		z, r := d.series.RawRowView(i), d.residuals.RawRowView(i)
		for t, seen := range p.seenAt(i) {
			if seen {
				changes[t] += math.Abs(z[min(t+1, p.n-1)]-z[t]) + math.Abs(z[t]-z[max(t-1, 0)])
				residuals[t] += math.Abs(r[t])
				counts[t]++
			}
		}
	}
	quick := newSmoother(p.steps, quickTime)
	d.moving, d.unrest = quick.sum(nil, changes), quick.sum(nil, residuals)
	for t, count := range quick.sum(nil, counts) {
		const lean = 1e-9 // far from any reading, the size is 1
		d.moving[t], d.unrest[t] = logSize((d.moving[t]+lean)/(count+lean)), logSize((d.unrest[t]+lean)/(count+lean))
	}
}

// logSize returns the logarithm of a size in standard scores, which may be zero.
func logSize(size float64) float64 {
	const least = 0.01
	return math.Log(size + least)
}

// describe visits each gap of sensor i in the rows that are wanted. The gap is valid during the call.
func (d *predictors) describe(i int, wanted func(t int) bool, visit func(*gap)) {
	z, r, local := d.series.RawRowView(i), d.residuals.RawRowView(i), d.local.RawRowView(i)
	used := 0
	take := func() []float64 {
		if used++; used > len(d.scratch) {
			d.scratch = append(d.scratch, make([]float64, d.n))
		}
		return d.scratch[used-1]
	}
	seen, weights, scratch := d.seenAt(i), take(), take()
	clear(weights)
	usual, count := 0.0, 0.0
	for t := range seen {
		if seen[t] {
			weights[t] = 1
			usual, count = usual+math.Abs(r[t]), count+1
		}
	}
	usual = (usual + 1) / (count + 1)
	smooth := func(s smoother, series []float64) []float64 {
		return s.sum(take(), floats.MulTo(scratch, series, weights))
	}
	nShort, nLong := d.short.sum(take(), weights), d.long.sum(take(), weights)
	rShort, rLong, lShort, lLong := smooth(d.short, r), smooth(d.long, r), smooth(d.short, local), smooth(d.long, local)
	sizes := take()
	for t, v := range r {
		sizes[t] = math.Abs(v)
	}
	sizeShort, sizeLong := smooth(d.short, sizes), smooth(d.long, sizes)
	zCycle, rCycle := d.cycle.means(take(), z, weights, longKeep), d.cycle.means(take(), r, weights, shortKeep)
	rAll, rWeek := d.cycle.means(take(), r, weights, longKeep), d.weekly.means(take(), r, weights, longKeep)

	var g gap
	eachRun(d.n, func(t int) bool { return !seen[t] }, func(lo, hi int) {
		for t := lo; t < hi; t++ {
			if !wanted(t) {
				continue
			}
			e, at := edgesOf(lo, hi, t, d.steps), d.starts[t]
			for d.gaps[at] != i {
				at++
			}
			line := func(series []float64) float64 { return e.line(series[e.before], series[e.after]) }
			perShort, perLong := 1/(nShort[t]+shortLean), 1/(nLong[t]+longLean)
			nearby := (sizeShort[t] + longShare*sizeLong[t] + usual) / (nShort[t] + longShare*nLong[t] + 1)
			g = gap{row: t, column: i, start: lo, base: z[t] + d.offset[i], aloneStd: d.aloneStd[at]}
			g.proposals = [numProposals]float64{
				toAlone: d.alone[at] - g.base, toLine: line(z) - z[t], toBefore: z[e.before] - z[t],
				toAfter: z[e.after] - z[t], toMean: -z[t], toPartners: -r[t], toLocal: -local[t],
				residualLine: line(r), residualShort: rShort[t] * perShort, residualLong: rLong[t] * perLong,
				localLine: line(local), localShort: lShort[t] * perShort, localLong: lLong[t] * perLong,
				toCycle: zCycle[t] - line(zCycle), residualCycle: rCycle[t], residualAllCycle: rAll[t],
				residualWeek: rWeek[t], upwards: nearby,
			}
			present, disagree := 0.0, math.Abs(g.proposals[toLine])+math.Abs(r[t])+math.Abs(local[t])
			for rank, j := range d.partners[i] {
				partner := d.series.RawRowView(j)
				g.proposals[toPartner+rank] = g.proposals[toLine] + partner[t] - line(partner)
				disagree += math.Abs(g.proposals[toPartner+rank])
				if d.seenAt(j)[t] {
					present += 1.0 / numPartners
				}
			}
			g.fadeEdges(min(e.since, e.until))
			bridge := math.Log(e.since * e.until / (e.since + e.until))
			g.context = [numContext]float64{
				closeness: 1/e.since + 1/e.until, logBridge: bridge, logLength: math.Log(e.since + e.until),
				logAlone:  logSize(g.aloneStd),
				logNearby: logSize(nearby), logUsual: logSize(usual), logMoving: d.moving[t], logUnrest: d.unrest[t],
				logDisagree: logSize(disagree / (3 + numPartners)), presence: d.presence(t), partnersSeen: present,
				unaidedTime: bridge * (1 - d.presence(t)), level: z[t], direction: e.line(-1, 1),
			}
			visit(&g)
		}
	})
}
