package graphfile_test

import (
	"context"
	"slices"
	"testing"
	"unicode/utf8"

	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/table"
)

// fuzzGraphs starts from the seeds that are recognised as one of the formats. A file that
// is read must keep the limits, and give the same graph under the format that was reported.
func fuzzGraphs(f *testing.F, formats ...string) {
	readable := slices.Concat(readableGraphs, readableExports(), sameStations())
	own := slices.DeleteFunc(formatstest.Seeds(readable, append(refusedExports(), refusedGraphs...), "graph", "stations"),
		func(s formatstest.Sample) bool {
			file, err := table.Open(context.Background(), s.Data, table.Options{}, formatstest.FuzzLimits)
			return err == nil && !slices.Contains(formats, graphfile.Recognised(file))
		})
	formatstest.FuzzFiles(f, own, func(t *testing.T, data []byte, options string) {
		g, source, err := formatstest.LoadGraph(data, options, formatstest.FuzzLimits)
		if formatstest.Refused(t, err) || g == nil {
			return
		}
		if g.NumNodes() > formatstest.FuzzLimits.Nodes || !utf8.ValidString(source.Report.Description) {
			t.Fatalf("got %d nodes, and the report %q", g.NumNodes(), source.Report.Description)
		}
		again, _, err := formatstest.LoadGraph(data, "format="+source.Report.Format+"&"+options, formatstest.FuzzLimits)
		if err != nil || again.ID() != g.ID() {
			t.Fatalf("with format=%s the graph is not %s (%v)", source.Report.Format, describe(g), err)
		}
	})
}

func FuzzGraphTable(f *testing.F) { fuzzGraphs(f, "") }

func FuzzMatrixMarket(f *testing.F) { fuzzGraphs(f, "matrix_market") }

func FuzzGraphJSON(f *testing.F) { fuzzGraphs(f, "json", "node_link") }

func FuzzGraphML(f *testing.F) { fuzzGraphs(f, "graphml") }

func FuzzGML(f *testing.F) { fuzzGraphs(f, "gml") }

func FuzzGeoJSON(f *testing.F) { fuzzGraphs(f, "geojson") }

func FuzzEPANET(f *testing.F) { fuzzGraphs(f, "epanet") }

func FuzzMATPOWER(f *testing.F) { fuzzGraphs(f, "matpower") }

// FuzzStations starts from the lists with points in one cell and with fixed widths.
func FuzzStations(f *testing.F) {
	seeds := append(sameStations(), formatstest.Reads{Text: export("fixed_width.txt")})
	formatstest.FuzzFiles(f, formatstest.Seeds(seeds, nil), func(t *testing.T, data []byte, options string) {
		_, _, err := formatstest.LoadGraph(data, "format=stations&"+options, formatstest.FuzzLimits)
		formatstest.Refused(t, err)
	})
}
