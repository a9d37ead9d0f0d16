package graphfile_test

import (
	"fmt"
	"strings"
	"testing"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/testkit"
)

func TestStationsPlaceAGraph(t *testing.T) {
	const stations, matrix = "id,name,x,y\nb,Bee,1,2\n007,,3,4\nA,Ay,5,6\n", "0,1,0\n1,0,2\n0,2,0"
	for _, c := range []struct{ graph, stations, want string }{
		{"a,b\nb,7", stations, "7 a b [[3 4] [5 6] [1 2]] [ Ay Bee] "},
		{"A,a\na,b\nb,c", stations, "A a b c [[5 6] [] [1 2] []] [Ay  Bee ] unplaced_nodes"},
		{matrix, stations, "b 007 A [[1 2] [3 4] [5 6]] [Bee  Ay] "},
		{`{"adjacency": [[0, 1, 0], [1, 0, 2], [0, 2, 0]]}`, stations, "b 007 A [[1 2] [3 4] [5 6]] [Bee  Ay] "},
		{matrix, "id,x,y\n2,1,2\n0,3,4\n1,5,6", "0 1 2 [[3 4] [5 6] [1 2]] [] "},
		{"0,1\n1,2", stations, "0 1 2 [[1 2] [3 4] [5 6]] [Bee  Ay] assumed_order"},
		{"1,2\n2,3", "x,y\n1,2\n3,4\n5,6", "1 2 3 [[1 2] [3 4] [5 6]] [] "},
		{"a,b", "x,y\n1,2\n3,4", "a b [[1 2] [3 4]] [] assumed_order"},
		{"a,b", "id,x,y\na,1,2\nb,,", "a b [[1 2] []] [] unplaced_nodes"},
		{"a,b", `{"nodes": ["b", "a"], "coordinates": [[1], [2]]}`, "a b [[2] [1]] [] "},
		{"p,q\nq,r", stations, "id_column: no station is a node"},
		{"0,1\n1,0", stations, "id_column: no station is a node"},
		{"a,b", `{"edges": [["a", "b"]]}`, "holds no positions"},
		{"a,b", `{"nodes": ["a"], "coordinates": [[1], [2]]}`, "nodes: "},
	} {
		source := testkit.Must(graphfile.Read(t.Context(), []byte(c.graph), graphfile.Options{}, text.Limits{}))
		s, err := graphfile.ReadStations(t.Context(), "positions", []byte(c.stations), graphfile.Options{}, text.Limits{})
		var g *graph.Graph
		if err == nil {
			s.NameRows(source)
			g, _, err = graph.Build(t.Context(), source.Spec)
			testkit.NoError(t, err)
			g, err = s.Place(g)
		}
		if err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q with %q: %v", c.graph, c.stations, err)
		} else if err == nil {
			names, _, _ := strings.Cut(describe(g), " |")
			got := fmt.Sprint(names, " ", g.Coordinates(), g.DisplayNames(), " ", formatstest.Codes(s.Warnings))
			if got != c.want {
				t.Errorf("%q with %q: got %s, want %s", c.graph, c.stations, got, c.want)
			}
		}
	}
}
