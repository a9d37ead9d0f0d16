package greedy

import (
	"math"
	"strings"
	"testing"

	"graphpsd/internal/fault"
)

func TestBadConstraintsAreRefusedByName(t *testing.T) {
	costs := []float64{5, 2, 3, 4}
	for _, c := range []struct {
		constraints    Constraints
		field, mention string
	}{
		{Constraints{}, "k", "budget"},
		{Constraints{K: -1}, "k", "1 to 4"},
		{Constraints{K: 5}, "k", "4 nodes"},
		{Constraints{K: 3, Exclude: []int{0, 1}}, "k", "only 2"},
		{Constraints{K: 1, Include: []int{0, 1}}, "k", "include lists 2"},
		{Constraints{K: 1, Exclude: []int{0, 1, 2, 3}}, "exclude", "every node"},
		{Constraints{K: 3, Include: []int{0, 1, 2}, Exclude: []int{2, 1}}, "exclude", "c, b"},
		{Constraints{K: 2, Include: []int{1, 1}}, "include", "b twice"},
		{Constraints{K: 2, Include: []int{4}}, "include", "not in the graph"},
		{Constraints{K: 1, MaxCondition: 0.5}, "max_condition", "below 1"},
		{Constraints{K: 1, Costs: []float64{1}}, "costs", "4 nodes"},
		{Constraints{K: 1, Costs: []float64{1, 1, -1, 1}}, "costs", "of c is -1"},
		{Constraints{K: 1, Budget: math.Inf(1)}, "budget", "positive"},
		{Constraints{Costs: costs, Budget: 1}, "budget", "(b) costs 2"},
		{Constraints{K: 2, Costs: costs, Budget: 4}, "budget", "(b, c) costs 5"},
		{Constraints{Costs: costs, Budget: 8, Include: []int{0, 3}}, "budget", "(a, d) cost 9"},
	} {
		c.constraints.Name = func(node int) string { return string(rune('a' + node)) }
		e := fault.As(c.constraints.Validate(4))
		if e == nil || e.Kind != fault.KindInvalid || e.Field != c.field || !strings.Contains(e.Detail, c.mention) {
			t.Errorf("%+v: error %v, want one about %s that mentions %q", c.constraints, e, c.field, c.mention)
		}
	}
}
