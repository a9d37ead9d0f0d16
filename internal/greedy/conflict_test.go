package greedy

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work"
)

// scatter returns the distances between n random points of the unit square.
func scatter(random *rand.Rand, n int) func(i, j int) float64 {
	x, y := make([]float64, n), make([]float64, n)
	for i := range x {
		x[i], y[i] = random.Float64(), random.Float64()
	}
	return func(i, j int) float64 { return math.Hypot(x[i]-x[j], y[i]-y[j]) }
}

// allowed restates the constraints.
func allowed(c Constraints, set []int) bool {
	among := func(list []int) (count int) {
		for _, node := range set {
			if slices.Contains(list, node) {
				count++
			}
		}
		return count
	}
	ok := len(set) > 0 && (c.K == 0 || len(set) == c.K || c.AtMost && len(set) < c.K) &&
		among(c.Include) == len(c.Include) && among(c.Exclude) == 0 && (c.Budget == 0 || c.TotalCost(set) <= c.Budget)
	for _, group := range c.Groups {
		count := among(group.Nodes)
		ok = ok && group.Min <= count && count <= group.Max
	}
	for i, s := range set {
		for _, t := range set[:i] {
			ok = ok && s != t && (c.MinDistance == 0 || c.Distance(s, t) >= c.MinDistance)
		}
	}
	return ok
}

func randomConstraints(random *rand.Rand, n int) Constraints {
	c := Constraints{K: 1 + random.IntN(6), AtMost: random.IntN(4) == 0, Distance: scatter(random, n)}
	nodes := random.Perm(n)
	c.Include, c.Exclude = nodes[:random.IntN(2)], nodes[2:2+random.IntN(3)]
	if random.IntN(2) == 0 {
		c.MinDistance = 0.5 * random.Float64()
	}
	for range random.IntN(3) * random.IntN(7) {
		group := Group{Nodes: random.Perm(n)[:2+random.IntN(6)], Min: random.IntN(5) / 2}
		group.Max = group.Min + random.IntN(4)
		c.Groups = append(c.Groups, group)
	}
	if random.IntN(2) == 0 {
		for c.Budget = float64(2 + random.IntN(12)); len(c.Costs) < n && c.Budget != 3; {
			c.Costs = append(c.Costs, float64(random.IntN(6)))
		}
		c.K *= min(random.IntN(3), 1)
	}
	return c
}

// validSets returns every valid set, as a bit for each node.
func validSets(c Constraints, n int) (masks []uint) {
	for mask := range uint(1 << n) {
		if c.K > 0 && bits.OnesCount(mask) > c.K {
			continue
		}
		if allowed(c, slices.DeleteFunc(linalg.Sequence(n), func(node int) bool { return mask>>node&1 == 0 })) {
			masks = append(masks, mask)
		}
	}
	return masks
}

// bestFirst is the greedy set under ramp with perfect foresight: the highest node that is in some valid set with
// the picks so far, and so on.
func bestFirst(c Constraints, n int, masks []uint) []int {
	set, held := slices.Clone(c.Include), uint(0)
	for _, node := range set {
		held |= 1 << node
	}
	for node := n - 1; node >= 0; node-- {
		with := held | 1<<node
		if with != held && slices.ContainsFunc(masks, func(mask uint) bool { return mask&with == with }) {
			set, held = append(set, node), with
		}
	}
	return set
}

func TestSearchesAgreeWithBruteForce(t *testing.T) {
	const n, trials = 11, 1500
	random, possible := rand.New(rand.NewPCG(1, 1)), 0
	for range trials {
		c := randomConstraints(random, n)
		masks, err := validSets(c, n), c.CheckFeasible(t.Context(), n)
		if (err == nil) != (masks != nil) || err != nil && strings.Contains(err.Error(), "could not rule") {
			t.Fatalf("%+v has %d valid sets, and the error %v", c, len(masks), err)
		}
		if err != nil {
			continue
		}
		possible++
		s := NewSearch(t.Context(), n, c, 1)
		first := testkit.Must(s.Greedy(t.Context(), ramp(s)))
		if want := bestFirst(c, n, masks); c.Costs == nil && !slices.Equal(s.Nodes(first.Set), want) {
			t.Fatalf("%+v: greedy gives %v, want %v", c, s.Nodes(first.Set), want)
		}
		drawn := testkit.Must(s.Draw(t.Context()))
		refined, _, err := s.Refine(t.Context(), ramp(s), ramp(s), drawn, true)
		testkit.NoError(t, err)
		found := []Selection{first, drawn, refined}
		if c.AtMost {
			s.NewStop = func() Stop {
				return func(_ context.Context, set []int) (bool, error) { return len(set) > 0, nil }
			}
			stopped := testkit.Must(s.Greedy(t.Context(), ramp(s)))
			found = append(found, stopped, testkit.Must(s.Swap(t.Context(), ramp(s), stopped, true)))
		}
		for i, p := range found {
			if !allowed(c, s.Nodes(p.Set)) || len(s.Warnings) > 0 {
				t.Fatalf("%+v: search %d gives %v, with the warnings %v", c, i, s.Nodes(p.Set), s.Warnings)
			}
		}
	}
	if possible < trials/4 || possible > 3*trials/4 {
		t.Errorf("%d of %d trials were possible, which leaves one side untested", possible, trials)
	}
}

func TestLargeTightProblemsAreSolved(t *testing.T) {
	const n = 5000
	random := rand.New(rand.NewPCG(2, 2))
	quotas := make([]Group, 14) // ten regions and four kinds, whose quotas each take all 20 nodes
	costs := make([]float64, n)
	for node := range n {
		for _, g := range []int{node * 10 / n, 10 + random.IntN(4)} {
			quota := map[bool]int{true: 2, false: 5}[g < 10]
			quotas[g] = Group{Nodes: append(quotas[g].Nodes, node), Min: quota, Max: quota}
		}
		costs[node] = float64(1 + random.IntN(9))
	}
	for name, c := range map[string]Constraints{
		"more than random packing fits": {K: 85, MinDistance: 0.1},
		"regions and kinds":             {K: 20, Groups: quotas, MinDistance: 0.15},
		"and a budget":                  {K: 20, Groups: quotas, MinDistance: 0.1, Costs: costs, Budget: 30},
		"a small group":                 {K: 5, Groups: []Group{{Nodes: []int{1, 2, 3}, Min: 2, Max: 3}}},
	} {
		c.Distance = scatter(random, n)
		testkit.NoError(t, c.CheckFeasible(t.Context(), n))
		for _, pool := range []int{n, 400} {
			s := NewSearch(t.Context(), n, c, 1)
			s.Pool(context.Background(), pool, func() []float64 { return ramp(s) })
			first := testkit.Must(s.Greedy(t.Context(), ramp(s)))
			found, _, err := s.Refine(t.Context(), ramp(s), ramp(s), first, false)
			nodes := s.Nodes(found.Set)
			if err != nil || !allowed(c, nodes) || name == "a small group" && nodes[4] != 2 {
				t.Errorf("%s, pool %d: nodes %v, error %v", name, pool, nodes, err)
			}
		}
	}
}

func TestConflictsAreNamed(t *testing.T) {
	line := func(i, j int) float64 { return math.Abs(float64(i - j)) }
	west, east := Group{"west", []int{0, 1, 2}, 2, 3}, Group{"", []int{7, 8, 9}, 2, 2}
	idle := Group{"idle", []int{4, 5}, 0, 1}
	for _, c := range []struct {
		constraints Constraints
		field, want string
	}{
		{Constraints{K: 2, MinDistance: 1}, "min_distance", "has none"},
		{Constraints{K: 2, MinDistance: 3, Distance: line, Include: []int{4, 6}}, "min_distance",
			"4 and 6, which are 2"},
		{Constraints{K: 5, MinDistance: 3, Distance: line, Groups: []Group{idle}}, "min_distance",
			"these: k = 5; min_distance = 3. Relax one of them, or lower k: a set of 4 "},
		{Constraints{K: 3, Groups: []Group{idle, west, east}, Exclude: []int{3}}, "groups",
			`these: k = 3; group "west" (min 2); group 3 (min 2, max 2). Relax`},
		{Constraints{K: 4, Groups: []Group{east, west}, MinDistance: 2, Distance: line, Include: []int{1}},
			"min_distance", `these: min_distance = 2; include (1); group "west" (min 2). Relax`},
		{Constraints{Budget: 3, Groups: []Group{west, east}}, "groups", "these: budget = 3; group"},
		{Constraints{K: 4, Groups: []Group{west}, Exclude: []int{0, 2}}, "groups", "exclude takes 0, 2"},
		{Constraints{K: 4, Groups: []Group{idle}, Include: []int{4, 5}}, "groups",
			"include lists 2 of its nodes (4, 5)"},
		{Constraints{K: 4, Groups: []Group{{"", []int{1, 2}, 2, 1}}}, "groups", "above its max"},
		{Constraints{K: 4, Groups: []Group{{"", []int{1}, 2, 2}}}, "groups", "only 1 node"},
		{Constraints{K: 4, Groups: []Group{{"", []int{1, 1}, 0, 2}}}, "groups", "twice"},
		{Constraints{K: 4, Groups: []Group{{"", []int{1}, -1, 2}}}, "groups", "negative"},
	} {
		e := fault.As(c.constraints.CheckFeasible(t.Context(), 10))
		if e == nil || e.Kind != fault.KindInvalid || e.Field != c.field || !strings.Contains(e.Detail, c.want) {
			t.Errorf("error %v, want one about %s that says %q", e, c.field, c.want)
		}
	}
	crowded := Constraints{K: 130, MinDistance: 0.1, Distance: scatter(rand.New(rand.NewPCG(3, 3)), 2000)}
	err := crowded.CheckFeasible(t.Context(), 2000)
	if err == nil || !strings.Contains(err.Error(), "could not rule one out") {
		t.Errorf("error %v, want one that claims no proof", err)
	}
}

// budget is an account that refuses more than so many bytes.
type budget struct{ left float64 }

var errNoRoom = errors.New("no room")

func (b *budget) Grow(_ context.Context, cost work.Cost) error {
	if cost.Bytes > b.left {
		return errNoRoom
	}
	b.left -= cost.Bytes
	return nil
}

func (b *budget) Shrink(cost work.Cost) { b.left += cost.Bytes }

func TestTheSearchForAValidSetIsAdmittedAndCanBeCancelled(t *testing.T) {
	const n, setUp = 2000, 2 * 2000 // distances that one search measures before it starts
	distance, measured := scatter(rand.New(rand.NewPCG(3, 3)), n), 0
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	crowded := Constraints{K: 130, MinDistance: 0.1, Distance: func(i, j int) float64 {
		if measured++; measured == 2*setUp {
			cancel()
		}
		return distance(i, j)
	}}
	testkit.NoError(t, crowded.Validate(n))
	if err := crowded.CheckFeasible(work.WithAccount(ctx, &budget{}), n); !errors.Is(err, errNoRoom) || measured > 0 {
		t.Errorf("without room: error %v after %d distances", err, measured)
	}
	const room = 1 << 30
	account := &budget{room}
	err := crowded.CheckFeasible(work.WithAccount(ctx, account), n)
	if !errors.Is(err, context.Canceled) || measured > 2*setUp+n || account.left != room {
		t.Errorf("cancelled: error %v after %d distances, with %v bytes held", err, measured, room-account.left)
	}
}
