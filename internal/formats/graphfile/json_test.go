package graphfile_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/testkit"
)

func TestGraphFromJSONReadsEveryForm(t *testing.T) {
	for s, want := range map[string]graph.Spec{
		`{"adjacency": [[0, 2], [2, 0]], "nodes": ["a", 7], "weights": "distance", "symmetrize": "max"}`: {
			Adjacency: [][]float64{{0, 2}, {2, 0}}, Nodes: []string{"a", "7"}, Weights: "distance", Symmetrize: "max"},
		`{"coordinates": [[1, 2], null, [3, 4.5]], "knn": 2.0, "metric": "haversine", "edges": null}`: {
			Coordinates: [][]float64{{1, 2}, nil, {3, 4.5}}, KNN: 2, Metric: "haversine"},
		`{"generate": {"kind": "ring", "num_nodes": 1e2, "seed": 18446744073709551615}}`: {
			Generate: &graph.Generator{Kind: "ring", NumNodes: 100, Seed: math.MaxUint64}},
	} {
		if got := testkit.Must(graphfile.FromJSON(context.Background(), []byte(s),
			text.Limits{})).Spec; !reflect.DeepEqual(*got, want) {
			t.Errorf("%s: got %+v, want %+v", s, *got, want)
		}
	}
	if got := testkit.Must(graphfile.FromJSON(context.Background(), []byte(`{"id": "abc"}`),
		text.Limits{})); got.ID != "abc" || got.Spec != nil {
		t.Errorf("got %+v, want the id alone", got)
	}
}

func TestJSONNamesAreStringsOrIntegers(t *testing.T) {
	s := `{"edges": [[17, "e\u0301"], ["17", 123456789012345678901234567890, 0.5], [17.0, "é"], [-0, "007"]]}`
	edges := testkit.Must(graphfile.FromJSON(context.Background(), []byte(s), text.Limits{})).Spec.Edges
	if want := []string{"17", "é", "123456789012345678901234567890", "0", "007"}; !slices.Equal(edges.Names, want) {
		t.Errorf("names are %q, want %q", edges.Names, want)
	}
	if want := []float64{1, 0.5, 1, 1}; !slices.Equal(edges.Weight, want) {
		t.Errorf("weights are %v, want %v", edges.Weight, want)
	}
}

func TestGraphFromJSONNamesTheFault(t *testing.T) {
	for _, c := range []struct{ text, field, detail string }{
		{`{"egdes": []}`, "egdes", `did you mean "edges"`},
		{`{"colour": 1}`, "colour", "the fields are id, nodes"},
		{`{"knn": 1, "knn": 2}`, "knn", "twice"},
		{`{"knn": 0}`, "knn", "from 1"},
		{`{"knn": "6"}`, "knn", `the string "6"`},
		{`{"generate": {"numnodes": 3}}`, "generate.numnodes", `"num_nodes"`},
		{`{"edges": [[1, 2], [1]]}`, "edges[1]", "a list of 1"},
		{`{"edges": [[1, 2, 3, 4]]}`, "edges[0]", "a list of 4"},
		{`{"edges": [[1, 2.5]]}`, "edges[0][1]", "2.5"},
		{`{"edges": [[1, 2, 1e999]]}`, "edges[0][2]", "too large"},
		{`{"edges": [[1, 2, null]]}`, "edges[0][2]", "null"},
		{`{"adjacency": [[0, 1], [1]]}`, "adjacency[1]", "has 1 values"},
		{`{"adjacency": [[0, null]]}`, "adjacency[0][1]", "null"},
		{`{"id": "a", "knn": 3}`, "knn", "either id"},
		{"{\n\"nodes\": [1,]}", "nodes[1]", "line 2"},
		{`{"nodes": [1`, "nodes[1]", "ends too soon"},
		{`{} {}`, "", "follows the end"},
		{``, "", "ends too soon"},
		{`[]`, "", "a list"},
	} {
		t.Run(c.text, func(t *testing.T) {
			_, err := graphfile.FromJSON(context.Background(), []byte(c.text), text.Limits{})
			formatstest.WantFault(t, err, fault.KindInvalid, c.detail)
			if field := fault.As(err).Field; field != c.field {
				t.Errorf("field is %q, want %q", field, c.field)
			}
		})
	}
}
