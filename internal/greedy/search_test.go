package greedy

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
)

// sum is the criterion that gives each candidate a value of its own.
type sum []float64

func (c sum) Start(context.Context, []int) (Scorer, error) { return randomScorer(c), nil }

func (c sum) Gains(_ context.Context, set []int) ([]float64, error) { return dense.Pick(c, set), nil }

func (c sum) Value(_ context.Context, set []int) (float64, error) {
	return floats.Sum(dense.Pick(c, set)), nil
}

func (c sum) Ops(int, int) (float64, float64) { return 1, 1e6 }

// ramp returns a search's criterion under which node i is worth i.
func ramp(s *Search) (c sum) {
	for _, node := range s.Candidates {
		c = append(c, float64(node))
	}
	return c
}

func TestSwapsTakeARandomSetToTheBest(t *testing.T) {
	s := NewSearch(t.Context(), 50, Constraints{K: 4, Include: []int{7}, Exclude: []int{48}}, 1)
	found, value, err := s.Refine(t.Context(), ramp(s), ramp(s), testkit.Must(s.Draw(t.Context())), false)
	if err != nil || value != 7+49+47+46 || s.Nodes(found.Set)[0] != 7 {
		t.Errorf("nodes %v with the value %v, error %v", s.Nodes(found.Set), value, err)
	}
}

func TestAStopEndsTheGrowth(t *testing.T) {
	s := NewSearch(t.Context(), 10, Constraints{K: 8}, 0)
	s.NewStop = func() Stop {
		return func(_ context.Context, set []int) (bool, error) { return slices.Contains(set, 7), nil }
	}
	found := testkit.Must(s.Greedy(t.Context(), ramp(s)))
	if !found.Stopped || !slices.Equal(found.Set, []int{9, 8, 7}) {
		t.Errorf("found %+v", found)
	}
}

func TestAPoolHoldsTheNodesOfHighestPriority(t *testing.T) {
	const n = 100_000
	s := NewSearch(t.Context(), n, Constraints{K: 3, Include: []int{5}}, 0)
	s.Pool(context.Background(), 100, func() []float64 { return ramp(s) })
	nodes := s.Nodes(testkit.Must(s.Greedy(t.Context(), ramp(s))).Set)
	if len(s.Candidates) != 101 || !slices.Equal(nodes, []int{5, n - 1, n - 2}) || !s.Warnings.Has("candidate_pool") {
		t.Errorf("nodes %v of %d candidates, warnings %v", nodes, len(s.Candidates), s.Warnings)
	}
}
