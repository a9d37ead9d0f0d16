package graphfile_test

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

func TestEveryFileOfOneGraphHasOneID(t *testing.T) {
	want, _ := formatstest.MustLoad(t, []byte(`{"edges": [["Brest", "Lorient", 1.5], ["Lorient", `+
		`"Rennes", 2], ["Rennes", "Orléans", 0.25], ["Rennes", "Brest", 1234.5]]}`), "")
	for _, s := range formatstest.Samples("graph") {
		t.Run(s.Name, func(t *testing.T) {
			if g, source := formatstest.MustLoad(t, s.Data, s.Options); g.ID() != want.ID() ||
				formatstest.Codes(source.Warnings) != s.Warnings {
				t.Errorf("got %s, with %v\n%s", describe(g), source.Warnings, source.Report.Description)
			}
		})
	}
}

func TestEveryTableOfTheSameStationsHasOneID(t *testing.T) {
	want, _ := formatstest.MustLoad(t,
		[]byte(`{"nodes": ["Brest", "Lorient", "Orléans", "Rennes"], "metric": "haversine", "knn": 2,
		"coordinates": [[48.375, -4.5], [47.75, -3.375], [47.875, 1.875], [48.125, -1.625]]}`), "")
	for _, s := range formatstest.Samples("stations") {
		t.Run(s.Name, func(t *testing.T) {
			g, source := formatstest.MustLoad(t, s.Data, s.Options+"&knn=2")
			if g.ID() != want.ID() || !reflect.DeepEqual(g.Coordinates(), want.Coordinates()) ||
				formatstest.Codes(source.Warnings) != s.Warnings {
				t.Errorf("got %s at %v, with %v\n%s", describe(g), g.Coordinates(), source.Warnings, source.Report.Description)
			}
		})
	}
}

func TestReportsSayEveryChoice(t *testing.T) {
	_, source := formatstest.MustLoad(t, testkit.Must(os.ReadFile("testdata/graph/decimal-comma.csv")), "")
	want := text.Report{Field: "graph", Format: "edges", Description: `An edge list of 4 rows, from column ` +
		`"source" to column "target"; semicolon-separated; header on line 1; weights from column "weight"; decimal commas.`}
	if source.Report != want {
		t.Errorf("got %+v", source.Report)
	}
}

func TestEveryFormatKeepsTheLimits(t *testing.T) {
	for _, s := range formatstest.Samples("graph") {
		if _, _, err := formatstest.LoadGraph(s.Data, s.Options, text.Limits{Nodes: 4, Edges: 8, Cells: 16}); err != nil {
			t.Errorf("%s, at the limits: %v", s.Name, err)
		}
		for flag, l := range map[string]text.Limits{"once decompressed": {Bytes: 40},
			" nodes; give": {Nodes: 3}, "edges are listed": {Edges: 3}} {
			if _, _, err := formatstest.LoadGraph(s.Data, s.Options, l); !fault.Is(err, fault.KindTooLarge) ||
				!strings.Contains(err.Error(), flag) {
				t.Errorf("%s, past %s: got %v", s.Name, flag, err)
			}
		}
	}
	for _, s := range formatstest.Samples("stations") {
		_, _, err := formatstest.LoadGraph(s.Data, s.Options, text.Limits{Nodes: 3})
		formatstest.WantFault(t, err, fault.KindTooLarge, " nodes; give")
	}
}
