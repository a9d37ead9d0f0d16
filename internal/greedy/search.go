package greedy

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// A Search looks for sets within constraints. The same calls always give the same sets.
type Search struct {
	Candidates []int // the nodes that may be in a set, ascending
	// NewStop, unless nil, gives each set a rule that ends its growth early, as MaxCondition asks.
	NewStop  func() Stop
	Warnings fault.Warnings

	numNodes    int
	constraints Constraints
	valid       []int // under coupled constraints: the nodes of a valid set, all of them candidates
	invalid     error // why there is none
	limits      limits
	chooser     *chooser
	seed        uint64
	random      *rand.Rand // nil until the first draw
}

// A Stop reports whether a set is good enough. Each set that it is given begins with the one before.
type Stop func(ctx context.Context, set []int) (bool, error)

// A Selection is a set of candidates.
type Selection struct {
	Set     []int     // Include first, then in the order of the picks
	Gains   []float64 // one for each node; nil unless the set is a greedy one
	Stopped bool      // the set meets the Stop

	budgetBinds bool // there is a budget, and some node was ruled out at some step
}

// NewSearch returns a search among the nodes 0 to numNodes − 1. The constraints must be valid.
func NewSearch(ctx context.Context, numNodes int, c Constraints, seed uint64) *Search {
	s := &Search{numNodes: numNodes, constraints: c, seed: seed}
	candidates, maxSize := slices.Clone(c.Include), c.MaxSize(numNodes)
	if maxSize > len(c.Include) {
		candidates = append(c.free(numNodes), candidates...)
	}
	if c.coupled() {
		s.valid, s.invalid = c.firstSet(ctx, numNodes)
	}
	s.setCandidates(ctx, candidates, maxSize)
	return s
}

func (s *Search) setCandidates(ctx context.Context, nodes []int, maxSize int) {
	slices.Sort(nodes)
	s.Candidates = slices.Compact(nodes)
	s.limits, s.chooser = newLimits(ctx, s.constraints, s.Candidates, maxSize), newChooser(len(s.Candidates))
}

// MaxSize returns the size of the largest set that K and the budget allow.
func (s *Search) MaxSize() int { return s.limits.maxSize }

// Nodes turns a set of candidates into their nodes.
func (s *Search) Nodes(set []int) []int { return dense.Pick(s.Candidates, set) }

// Random returns the search's seeded generator.
func (s *Search) Random() *rand.Rand {
	if s.random == nil {
		s.random = rand.New(rand.NewPCG(s.seed, 1))
	}
	return s.random
}

// UsedSeed reports whether anything was drawn at random.
func (s *Search) UsedSeed() bool { return s.random != nil }

func (s *Search) shuffle(nodes []int) {
	s.Random().Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
}

// Greedy runs Algorithm 1 from the included nodes.
//
// Under a budget that binds, picking by gain may spend all on a few nodes, and picking by gain per cost may pass
// over an expensive node that is worth its cost (Khuller, Moss and Naor, 1999, for coverage). So Greedy then
// tries gain, gain/√cost and gain/cost, and keeps the best set.
func (s *Search) Greedy(ctx context.Context, c Additive) (Selection, error) {
	gains, err := c.Gains(ctx, s.limits.Include)
	if err != nil {
		return Selection{}, err
	}
	included, valid := Selection{Set: s.limits.Include, Gains: gains}, places(s.Candidates, s.valid)
	best, err := s.grow(ctx, c.Start, included, valid, nil)
	if err != nil || !best.budgetBinds || slices.Min(s.limits.Costs) == slices.Max(s.limits.Costs) {
		return best, err
	}
	for _, exponent := range costExponents {
		next, err := s.grow(ctx, c.Start, included, valid, s.limits.weights(exponent))
		if err != nil {
			return next, err
		}
		if s.prefers(next, best) {
			best = next
		}
	}
	return best, nil
}

var costExponents = [...]float64{0.5, 1}

// GreedyRuns returns how many times Greedy may run Algorithm 1.
func (c Constraints) GreedyRuns() int {
	if c.Budget > 0 && c.Costs != nil {
		return 1 + len(costExponents)
	}
	return 1
}

// prefers reports whether p meets the Stop at a lower cost than q or, if neither meets it, has the higher value.
func (s *Search) prefers(p, q Selection) bool {
	switch {
	case p.Stopped != q.Stopped:
		return p.Stopped
	case p.Stopped:
		return beats(s.limits.TotalCost(q.Set), s.limits.TotalCost(p.Set))
	}
	return beats(floats.Sum(p.Gains), floats.Sum(q.Gains))
}

type starter func(ctx context.Context, set []int) (Scorer, error)

// grow adds the node with the best weighted gain until the set is full, no node is eligible, or the Stop is met.
// Under coupled constraints, valid is a valid set that holds p's.
func (s *Search) grow(ctx context.Context, start starter, p Selection, valid []int,
	weights []float64) (_ Selection, err error) {
	if s.invalid != nil {
		return p, s.invalid
	}
	p.Set, p.Gains = slices.Clone(p.Set), slices.Clone(p.Gains)
	stop := func(context.Context, []int) (bool, error) { return false, nil }
	if s.NewStop != nil {
		stop = s.NewStop()
	}
	var ahead *lookahead
	if w := s.limits.completer; w != nil {
		ahead = &lookahead{completer: w, known: valid, refused: make([]bool, len(s.Candidates))}
		w.hold(valid) // measures its distances outside the effort of any pick
	}
	var sc Scorer
	for {
		if err = work.Report(ctx, "design", len(p.Set), s.MaxSize()); err != nil {
			return p, err
		}
		enough, err := stop(ctx, p.Set)
		if p.Stopped = enough && s.limits.MeetsGroups(p.Set); err != nil || p.Stopped || len(p.Set) == s.MaxSize() {
			return p, err
		}
		count := s.limits.mark(s.chooser.eligible, p.Set, s.MaxSize()-len(p.Set))
		if ahead != nil {
			count = ahead.narrow(s.chooser.eligible, enough)
		}
		p.budgetBinds = p.budgetBinds || s.limits.Budget > 0 && count < len(s.Candidates)-len(p.Set)
		if count == 0 && (ahead == nil || len(ahead.known) == len(p.Set)) {
			return p, nil
		}
		// The scorer learns of a pick only now, which spares the last and most expensive update.
		if sc == nil {
			sc, err = start(ctx, p.Set)
		} else {
			err = sc.Add(ctx, p.Set[len(p.Set)-1])
		}
		if err != nil {
			return p, err
		}
		next, err := s.pick(ctx, sc, ahead, weights)
		if err != nil {
			return p, err
		}
		p.Set, p.Gains = append(p.Set, next), append(p.Gains, s.chooser.exact[next])
	}
}

// pick returns the best of the eligible nodes, of which there is at least one.
func (s *Search) pick(ctx context.Context, sc Scorer, ahead *lookahead, weights []float64) (int, error) {
	if err := s.chooser.estimate(ctx, sc, weights); err != nil {
		return -1, err
	}
	if ahead == nil {
		return s.chooser.decide(ctx, sc, math.Inf(-1))
	}
	next, err := ahead.pick(ctx, s.chooser, sc)
	if ahead.gaveUp && !s.Warnings.Has("tight_constraints") {
		s.Warnings.Add("tight_constraints", "The set meets every constraint, but they leave so little room that the "+
			"search passed over better nodes with which it found no way to complete the set. A lower k or "+
			"min_distance, or looser groups, may give a much better set.")
	}
	return next, err
}

// Draw completes the included nodes with nodes drawn at random.
func (s *Search) Draw(ctx context.Context) (Selection, error) {
	return s.draw(ctx, s.limits.Include, places(s.Candidates, s.valid))
}

func (s *Search) draw(ctx context.Context, set, valid []int) (Selection, error) {
	p, err := s.grow(ctx, func(context.Context, []int) (Scorer, error) {
		scores := make(randomScorer, len(s.Candidates))
		for i := range scores {
			scores[i] = s.Random().Float64()
		}
		return scores, nil
	}, Selection{Set: set}, valid, nil)
	p.Gains = nil
	return p, err
}

// randomScorer gives each candidate a random gain, whatever the set.
type randomScorer []float64

func (r randomScorer) Estimate(_ context.Context, _ []bool, gains []float64) (Accuracy, error) {
	copy(gains, r)
	return Accuracy{Checks: 1}, nil
}

func (r randomScorer) Gain(_ context.Context, s int) (float64, error)            { return r[s], nil }
func (r randomScorer) Add(context.Context, int) error                            { return nil }
func (r randomScorer) Without(_ context.Context, s int) (Scorer, float64, error) { return r, r[s], nil }
