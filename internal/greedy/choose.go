package greedy

import (
	"cmp"
	"context"
	"math"
)

const (
	// defaultChecks covers the ties of a symmetric graph.
	defaultChecks = 16
	// safety is the margin on an observed error, which is only a sample of the estimates' errors, and on a tie.
	safety = 16
)

// chooser finds the best eligible node. Estimates only make the shortlist: exact gains decide, so that rounding in
// a scorer's updates cannot change a pick.
type chooser struct {
	eligible           []bool
	weights, estimates []float64
	exact              map[int]float64
	Accuracy
}

func newChooser(n int) *chooser {
	return &chooser{eligible: make([]bool, n), estimates: make([]float64, n), exact: map[int]float64{}}
}

// estimate scores the eligible nodes. Each gain will count times its weight, unless weights is nil.
func (c *chooser) estimate(ctx context.Context, sc Scorer, weights []float64) (err error) {
	c.Accuracy, err = sc.Estimate(ctx, c.eligible, c.estimates)
	c.weights, c.Checks = weights, cmp.Or(c.Checks, defaultChecks)
	return err
}

// decide returns the earliest node that ties with the best, or −1 unless the best beats floor by more than a tie.
// The node's gain is then c.exact[node]. It may be called again with fewer nodes eligible.
func (c *chooser) decide(ctx context.Context, sc Scorer, floor float64) (int, error) {
	clear(c.exact)
	if !math.IsInf(floor, -1) { // two ties, since the node returned may be one tie below the best
		floor += 2 * (tieTolerance*math.Abs(floor) + c.Noise)
	}
	best, err := c.best(ctx, sc, floor)
	if best < 0 {
		return -1, err
	}

	minScore, checksLeft := c.score(best)-c.tolerance(best), c.Checks
	for s, eligible := range c.eligible[:best] {
		if !eligible || c.bound(s) < minScore {
			continue
		}
		if !c.checked(s) && checksLeft > 0 {
			checksLeft--
			if err := c.check(ctx, sc, s); err != nil {
				return -1, err
			}
		}
		if c.checked(s) && c.score(s) >= minScore {
			return s, nil
		}
	}
	return best, nil
}

// best checks nodes in the order of their estimates, until none of the rest can beat the best so far.
// It returns −1 if no score passes floor.
func (c *chooser) best(ctx context.Context, sc Scorer, floor float64) (int, error) {
	best, toBeat := -1, floor
	for range c.Checks {
		s := c.nextAbove(toBeat)
		if s < 0 {
			break
		}
		if err := c.check(ctx, sc, s); err != nil {
			return -1, err
		}
		if c.score(s) > floor {
			best, floor = s, c.score(s)
			toBeat = floor + c.tolerance(s)/safety
		}
	}
	return best, nil
}

// nextAbove returns the unchecked eligible node with the highest bound above floor, or −1.
func (c *chooser) nextAbove(floor float64) int {
	next := -1
	for s, eligible := range c.eligible {
		if bound := c.bound(s); eligible && bound > floor && !c.checked(s) {
			next, floor = s, bound
		}
	}
	return next
}

// check computes an exact gain, and widens the slack if the estimate was further off than expected.
func (c *chooser) check(ctx context.Context, sc Scorer, s int) (err error) {
	if c.exact[s], err = sc.Gain(ctx, s); !c.UpperBounds {
		c.Slack = max(c.Slack, safety*math.Abs(c.exact[s]-c.estimates[s]))
	}
	return err
}

func (c *chooser) checked(s int) bool {
	_, ok := c.exact[s]
	return ok
}

func (c *chooser) weight(s int) float64 {
	if c.weights == nil {
		return 1
	}
	return c.weights[s]
}

func (c *chooser) bound(s int) float64 { return (c.estimates[s] + c.Slack) * c.weight(s) }

func (c *chooser) score(s int) float64 { return c.exact[s] * c.weight(s) }

func (c *chooser) tolerance(s int) float64 {
	return (tieTolerance*math.Abs(c.exact[s]) + c.Noise) * c.weight(s)
}
