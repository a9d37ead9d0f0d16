package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// On a small-world graph a filter reaches every node, yet hardly anything comes back from more than a few hops away.
// So the filter can run on the principal submatrix of the shift at the nodes that are strongly linked to a source.
// Its eigenvalues lie within the whole's, so the same Chebyshev series holds.
const (
	// localTolerance is the relative error of a variance that is allowed: that of the filter itself.
	localTolerance = roughFilter
	// The thresholds of link strength that are tried, each a third of the last.
	maxThreshold, minThreshold = 0.3, 1e-4
	// finerColumns lowers the threshold around the sensors, which are few, and on which every estimate rests.
	finerColumns = 10
	// minLocalWork is the multiply-adds, about a second's worth, up to which the whole graph is always used.
	minLocalWork = 1e9
	// copyWork is what copying an entry into a ball costs each of its vectors, in multiply-adds.
	copyWork = 3
)

// PassFlops is the cost of one multiply-add of a filter, on a ball with so many entries. Passes over one that outgrows
// the processor's cache wait for memory, and take up to four times as long.
func PassFlops(entries float64) float64 {
	const inCache, cachedEntries, maxSlowdown = work.ScalarFlops / 2, 2e6, 4
	return inCache * min(max(entries/cachedEntries, 1), maxSlowdown)
}

// reservePasses charges for multiply-adds over the whole of a large graph, once it is clear that small balls, which
// the request's estimate assumed, will not do.
func (v *Vertex) reservePasses(ctx context.Context, multiplyAdds float64) error {
	return work.Reserve(ctx, work.Cost{Flops: PassFlops(float64(v.entries())) * multiplyAdds})
}

// LocalFlops estimates Localized, Block and Diagonal, on a shift with so many entries and with a filter of the degree.
// It takes the balls to be as small as on a typical graph; where they are not, Localized reserves the rest.
func LocalFlops(entries, degree, columns, nodes float64) float64 {
	const typicalBall = 2e4 // entries
	inBalls := minLocalWork + degree*typicalBall*(nodes+2*finerColumns*columns)
	return PassFlops(entries)*(degree+copyWork)*width*entries + PassFlops(typicalBall)*inBalls
}

// localCovariance takes Block and Diagonal from the nodes whose link to a source is at least the threshold.
type localCovariance struct {
	*filterCovariance
	threshold float64
	strength  []float64 // by place: 1/√(Σ|S_ij|), over j ≠ i
}

// Localized computes a few variances exactly, and takes the highest threshold that reproduces them.
func (c *filterCovariance) Localized(ctx context.Context, columns, nodes []int, signals int) (Filtered, error) {
	v, degree := c.model, float64(len(c.filter)-1)
	vectors, pass := float64(2*len(columns)+len(nodes)), (degree+copyWork)*float64(v.entries())
	if vectors*pass <= minLocalWork {
		return c, nil
	}
	var pilot []int
	for i := range width / 2 {
		pilot = append(pilot, columns[i*len(columns)/(width/2)], nodes[i*len(nodes)/(width/2)])
	}
	places, exact, exactWork := v.layout.places(pilot), lanes{}, 0.0
	err := v.eachBall(ctx, ofPlaces("variances", places, int(degree)), func(b *ball, _, _ int) {
		exact = c.pastCommonModes(ctx, b, places)
		exactWork = vectors * (b.seriesWork(int(degree)) + copyWork*float64(len(b.col)))
	})
	if err != nil || exactWork <= minLocalWork {
		return c, err
	}
	otherwise := min(exactWork, float64(2*len(columns)+2*signals)*pass)
	local := &localCovariance{filterCovariance: c, strength: v.layout.strengths()}
	for local.threshold = maxThreshold; local.threshold >= minThreshold; local.threshold /= 3 {
		var norms lanes
		var localWork float64
		err := v.eachBall(ctx, local.batches(ctx, places), func(b *ball, _, _ int) {
			norms, localWork = c.pastCommonModes(ctx, b, places), b.seriesWork(int(degree))
			for _, place := range b.places { // finding the ball reads its nodes' whole rows, twice
				localWork += 2 * float64(b.whole.Start[place+1]-b.whole.Start[place])
			}
		})
		if err != nil {
			return nil, err
		}
		if vectors*localWork > otherwise/2 {
			break
		}
		miss := 0.0
		for lane := range norms {
			if exact[lane] > 0 { // a node without edges has only its common mode
				miss = max(miss, math.Abs(norms[lane]/exact[lane]-1))
			}
		}
		if miss <= localTolerance {
			return local, nil
		}
	}
	return c, v.reservePasses(ctx, otherwise)
}

func (l *layout) strengths() []float64 {
	strength := make([]float64, l.matrix.N)
	for place := range strength {
		_, values := l.matrix.Row(place)
		for _, value := range values[1:] {
			strength[place] += math.Abs(value)
		}
		strength[place] = 1 / math.Sqrt(strength[place])
	}
	return strength
}

// linked returns the sources, and the places that a path joins to one with a strength of at least the threshold.
// A path's strength is the product of its normalised weights. Its square is the chance that a random walk follows
// the path there and back. The first edge is not counted, since a hub's many weak edges add up.
// It stops early once ctx ends.
func (c *localCovariance) linked(ctx context.Context, sources []int32, threshold float64) []int32 {
	places, reach := slices.Clone(sources), map[int32]float64{}
	for _, place := range sources {
		reach[place] = 1
	}
	for i := 0; i < len(places) && (i%rowChunk > 0 || ctx.Err() == nil); i++ {
		others, values := c.model.layout.matrix.Row(int(places[i]))
		from := reach[places[i]] * c.strength[places[i]]
		for k := 1; k < len(others); k++ {
			link := from * math.Abs(values[k]) * c.strength[others[k]]
			if i < len(sources) {
				link = 1
			}
			if link < threshold {
				continue
			}
			known, seen := reach[others[k]]
			if reach[others[k]] = max(known, link); !seen {
				places = append(places, others[k])
			}
		}
	}
	return places
}

// batches gives each run of places the ball of exactly those linked to it.
func (c *localCovariance) batches(ctx context.Context, places []int32) batches {
	return batches{stage: "variances", items: len(places), sources: func(lo, hi int) []int32 {
		return c.linked(ctx, places[lo:hi], c.threshold)
	}}
}

func (c *localCovariance) AffordsDiagonal(context.Context, []int, int) bool { return true }

func (c *localCovariance) Diagonal(ctx context.Context, nodes []int) ([]float64, error) {
	order, places := c.model.byPlace(nodes)
	variances := make([]float64, len(nodes))
	err := c.model.eachBall(ctx, c.batches(ctx, places), func(b *ball, lo, hi int) {
		norms := c.pastCommonModes(ctx, b, places[lo:hi])
		for lane, at := range order[lo:hi] {
			variances[at] = norms[lane] + c.common*c.common*c.modes.projector(nodes[at], nodes[at])
		}
	})
	return variances, err
}

// Block uses one ball for all columns, so that their own block is a covariance: symmetric, and positive semidefinite.
func (c *localCovariance) Block(ctx context.Context, rows, columns []int) (*mat.Dense, error) {
	return c.block(ctx, func(ctx context.Context, rows, columns []int, count int) ([]power, error) {
		linked := c.linked(ctx, c.model.layout.places(columns), c.threshold/finerColumns)
		job := batches{stage: "covariance", items: len(columns), sources: func(int, int) []int32 { return linked }}
		return c.filterImpulses(ctx, job, rows, columns, count, nil)
	}, rows, columns)
}

// alongCommonModes returns uᵀh for each response h in b.sum, and the common mode u of its component.
func (c *filterCovariance) alongCommonModes(b *ball) (along lanes) {
	for row := 0; row < len(b.places) && c.modes.Count > 0; row++ {
		amplitude := c.modes.Amplitude[c.model.layout.node[b.places[row]]]
		for lane, response := range b.sum[row] {
			along[lane] += amplitude * response
		}
	}
	return along
}

// pastCommonModes returns the variances of up to width places in the ball, less the common modes' part: ‖h‖² − (uᵀh)²
// for the response h and the mode u. That part spreads over a whole component, which a small ball would miss.
func (c *filterCovariance) pastCommonModes(ctx context.Context, b *ball, places []int32) lanes {
	norms := b.norms(ctx, c.filter, places)
	for lane, part := range c.alongCommonModes(b) {
		if norms[lane] -= part * part; norms[lane] < preciseFilter*part*part { // rounding
			norms[lane] = 0
		}
	}
	return norms
}

// norms returns ‖Σ θ_q T_q e‖² for the unit vectors of up to width places in the ball. The responses stay in b.sum.
func (b *ball) norms(ctx context.Context, theta []float64, places []int32) lanes {
	b.impulses(places)
	response := b.series(ctx, theta, b.within)
	return backend.DotLanes(response, response)
}

// seriesWork returns the multiply-adds that a series of the degree takes on the ball, for each vector.
func (b *ball) seriesWork(degree int) (steps float64) {
	for q := range degree + 1 {
		steps += float64(b.start[b.within(q)])
	}
	return steps
}
