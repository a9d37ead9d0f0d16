package criterion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// logDet is the criterion f(X) = log det(I + T(X)/ε) of Chepuri and Leus, "Subsampling for graph power spectrum
// estimation" (2016). With M = T + εI and B_s the rows that s adds, the gain of s is log det(I + B_s M⁻¹ B_sᵀ).
//
// The k-th node brings k rows, so gains can grow: f is not submodular, and every candidate is scored afresh at
// every step.
type logDet struct {
	source  information.Source
	epsilon float64
	shape   information.Shape
}

func runLogDet(ctx context.Context, p problem) (greedy.Selection, float64, error) {
	c, found, err := greedyLogDet(ctx, p)
	if err != nil || !p.Refine {
		return found, floats.Sum(found.Gains), err
	}
	return p.search.Refine(ctx, c, c, found, true)
}

// greedyLogDet finds the greedy log-det set, from which other criteria start too.
func greedyLogDet(ctx context.Context, p problem) (c logDet, found greedy.Selection, err error) {
	p.pool(ctx, logDetPool(ctx, p.model))
	c.epsilon = p.epsilon()
	if c.source, err = p.source(ctx); err == nil {
		found, err = p.search.Greedy(ctx, c)
		c.shape = c.source.Shape()
	}
	return c, found, err
}

func (c logDet) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	return information.NewScorer(ctx, c.source, set, c.epsilon)
}

func (c logDet) Gains(ctx context.Context, set []int) ([]float64, error) {
	return information.Gains(ctx, c.source, set, c.epsilon)
}

func (c logDet) Value(ctx context.Context, set []int) (float64, error) {
	gains, err := c.Gains(ctx, set)
	return floats.Sum(gains), err
}

func (c logDet) Ops(_, size int) (float64, float64) {
	return c.shape.GreedyOps(), c.shape.StepOps(float64(size)) + c.shape.FactorOps(float64(size))
}

// minLogDetPool keeps the objective within 1% of that without a pool, on the small-world graphs of the tests.
const minLogDetPool = 512

// maxBallWork returns the multiply-adds that a design may spend on the nodes' balls in the vertex domain. On a
// small-world graph each ball is the whole graph, and scoring all nodes would take quadratic time.
func maxBallWork(spec model.Spec) float64 {
	const (
		typicalOrder = 12
		perNode      = 2e4 // at that order, road and sensor graphs stay under this
		minWork      = 1e8 // a fraction of a second
		maxGrowth    = 16  // over the typical order's work; in the plane, a ball's work grows as the order cubed
	)
	growth := min(max(math.Pow(float64(spec.Order)/typicalOrder, 3), 1), maxGrowth)
	return growth * max(perNode*float64(spec.NumNodes()), minWork)
}

// logDetPool returns how many candidates a design can afford. A pool gives up the exact greedy set, so it must
// save at least half of the work.
func logDetPool(ctx context.Context, m model.Model) int {
	n := m.NumNodes()
	if n > 2*minLogDetPool {
		if affordable := maxBallWork(m.Spec()) / m.DiagonalWork(ctx); affordable < float64(n) {
			return max(int(affordable/2), minLogDetPool)
		}
	}
	return n
}

func logDetCost(s *sizes) (setup, search work.Cost) {
	setup.Bytes = s.DiagonalBytes(float64(s.spec.NumNodes()))
	if !s.Spectral() {
		ball, minPool := s.spec.ShiftEntries()*s.Unknowns/2, float64(greedy.PoolSize(2*minLogDetPool, s.Picks))
		setup.Flops = work.ScalarFlops * min(s.Candidates*ball, max(maxBallWork(s.spec), minPool*ball))
	}
	if s.MaxCondition == 0 { // otherwise Cost counts the columns
		setup.Bytes += s.ColumnBytes()
	}
	switch search.Flops = s.searchFlops(s.GreedyOps()); {
	case !s.chooses():
		search = work.Cost{Bytes: s.FactorBytes(3), Flops: 4 * s.FactorOps(float64(s.Picks))}
	case s.Refine:
		search.Bytes = s.FactorBytes(5) + s.ScorerBytes(2)
	default:
		search.Bytes = s.FactorBytes(2) + s.ScorerBytes(1) // the low-rank form of M⁻¹ counts as a factor
	}
	return setup, search
}

// swapsCost is the cost of a criterion that always swaps from the log-det set.
func swapsCost(s *sizes) (setup, search work.Cost) {
	s.Refine = true
	return logDetCost(s)
}
