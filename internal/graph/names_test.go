package graph

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"graphpsd/internal/testkit"
)

func TestABareEdgeListSortsItsNames(t *testing.T) {
	for _, c := range []struct {
		sorted   string
		integers bool
	}{
		{"0 1 2 5", true},
		{"-10 -9 0 2 10 56251001", true},
		{"-9007199254740991 9007199254740991", true},
		{"2 9007199254740992", false}, // JavaScript would round it
		{"-100000000000000000000 -3 9 99999999999999999999 100000000000000000000", false},
		{"10 2 a", false},
		{"007 10 7", false},
		{"+1 -0 0 1 1.0", false},
		{"B a é", false},
	} {
		names, list := strings.Fields(c.sorted), &EdgeList{}
		for _, name := range slices.Backward(names[1:]) {
			list.AddBytes([]byte(name), []byte(names[0]), 1)
		}
		if g := built(&Spec{Edges: list}); !slices.Equal(namesOf(g), names) || g.IntegerNames() != c.integers {
			t.Errorf("got %v (integers: %t), want %v (%t)", namesOf(g), g.IntegerNames(), names, c.integers)
		}
	}
}

// Numbers are kept in a slice or in a map, by their size when they are first met.
func TestEachNameHasOneNode(t *testing.T) {
	name := rapid.OneOf(rapid.Map(rapid.IntRange(-3, 6000), strconv.Itoa),
		rapid.Map(rapid.IntRange(4090, 4300), strconv.Itoa),
		rapid.StringMatching(`[-0-9a]{1,3}`), rapid.StringMatching(`[0-9]{17,20}`))
	testkit.Check(t, func(t *rapid.T) {
		list, first := &EdgeList{}, map[string]int32{}
		names := rapid.SliceOfN(name, 20, 200).Draw(t, "names")
		for _, name := range slices.Concat(names, names) {
			if _, ok := first[name]; !ok {
				first[name] = int32(len(first))
			}
			if got := list.Node(name); got != first[name] || list.nodeBytes([]byte(name)) != got {
				t.Fatalf("%q is node %d, want %d", name, got, first[name])
			}
		}
		g := built(&Spec{Edges: list})
		for _, name := range append(names, name.Draw(t, "other")) {
			_, known := first[name]
			if i, ok := g.Index(name); ok != known || (ok && g.Name(i) != name) {
				t.Fatalf("Index(%q) = %d, %t", name, i, ok)
			}
		}
	})
}
