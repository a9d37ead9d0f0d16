package readings_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/formatstest"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/testkit"
)

func TestEveryFileOfTheSameReadings(t *testing.T) {
	for _, s := range formatstest.Samples("readings") {
		t.Run(s.Name, func(t *testing.T) {
			table, err := formatstest.LoadTable(readings.Snapshots, s.Data, s.Options,
				formatstest.GraphOf(formatstest.Towns...), text.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			want := "[Brest Lorient Orléans Rennes] [[1.5 -2 3 4] [5 NaN 7.25 8] [9 10 11 1234.5]]"
			if s.Name == "columns-reordered.csv" {
				want = "[Rennes Orléans Lorient Brest] [[4 3 -2 1.5] [8 7.25 NaN 5] [1234.5 11 10 9]]"
			}
			times := []string{"2024-01-01 00:00", "2024-01-01 01:00", "2024-01-01 02:00"}
			if strings.HasPrefix(s.Name, "untimed") {
				times = nil
			}
			if got := describe(table); got != want || !slices.Equal(table.Times, times) ||
				formatstest.Codes(table.Warnings) != s.Warnings {
				t.Errorf("got %s at %q, with %v\n%s", got, table.Times, table.Warnings, table.Report.Description)
			}
		})
	}
}

func TestEveryFileOfOneCovariance(t *testing.T) {
	for _, s := range formatstest.Samples("covariance") {
		t.Run(s.Name, func(t *testing.T) {
			table, err := formatstest.LoadTable(readings.Covariance, s.Data, s.Options,
				formatstest.GraphOf(formatstest.Towns...), text.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			const want = "[Brest Lorient Orléans Rennes] [[4 1.5 0 -1] [1.5 3 0.25 0] [0 0.25 2 0.5] [-1 0 0.5 5]]"
			if got := describe(table); got != want || len(table.Warnings) > 0 {
				t.Errorf("got %s, with %v\n%s", got, table.Warnings, table.Report.Description)
			}
		})
	}
}

func TestReportOfReadingsSaysEveryChoice(t *testing.T) {
	table := testkit.Must(formatstest.LoadTable(readings.Snapshots,
		testkit.Must(os.ReadFile("testdata/readings/utf16.tsv")), "nodes=Rennes,Lorient",
		formatstest.GraphOf(formatstest.Towns...), text.Limits{}))
	want := text.Report{Field: "snapshots", Format: "wide", Description: `Readings of 2 nodes at 3 times, with a column ` +
		`for each node; UTF-16 text; tab-separated; header on line 1; 2 of its 4 nodes picked by nodes; ` +
		`times from column "time"; 1 value missing.`}
	if table.Report != want {
		t.Errorf("got %+v", table.Report)
	}
}

func TestEveryLayoutKeepsTheLimits(t *testing.T) {
	for folder, read := range map[string]formatstest.TableReader{"readings": readings.Snapshots,
		"covariance": readings.Covariance} {
		for _, s := range formatstest.Samples(folder) {
			_, err := formatstest.LoadTable(read, s.Data, s.Options, formatstest.GraphOf(formatstest.Towns...),
				text.Limits{Cells: 11})
			formatstest.WantFault(t, err, fault.KindTooLarge, " cells; give")
		}
	}
}
