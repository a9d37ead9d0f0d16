package handlers

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/testkit"
)

func TestScreeningNeitherHidesNorInventsReadings(t *testing.T) {
	s := start(t)
	file := func(name string) string {
		return string(testkit.Must(os.ReadFile("testdata/screening/" + name + ".csv")))
	}
	// ask returns what screening warned of, and the reply's values.
	ask := func(route, snapshots, screen string) (said string, values [][]float64) {
		r := s.upload(route, map[string]string{"@graph": file("stations"), "@snapshots": snapshots, "screen": screen})
		r.ok()
		var reply struct {
			Warnings fault.Warnings
			Values   [][]float64
		}
		testkit.NoError(t, json.Unmarshal(r.body, &reply))
		for _, w := range reply.Warnings {
			if slices.Contains([]string{"outliers", "stuck_sensor", "duplicate_sensor"}, w.Code) {
				said += w.Message
			}
		}
		return said, reply.Values
	}
	stuck := "Alder,Birch,Cedar\n" + strings.Repeat("1,2,7\n3,5,7\n", 5)
	for _, route := range []string{"/v1/psd", "/v1/reconstructions"} {
		for _, c := range []struct{ snapshots, screen, want string }{
			{file("sentinel_outage"), "false", "Cedar (-9999 in 5 rows, first in row 4)"},
			{file("zero_dropouts"), "true", "Exact zeros"},
			{file("dry_gauge"), "true", ""},
			{stuck, "true", "stuck"},
			{stuck, "false", ""},
		} {
			said, _ := ask(route, c.snapshots, c.screen)
			if !strings.Contains(said, c.want) || c.want == "" && said != "" {
				t.Errorf("%s, screen=%s: got %q, want %q", route, c.screen, said, c.want)
			}
		}
	}
	const cedar = 2
	_, values := ask("/v1/reconstructions", file("dry_gauge"), "true")
	if len(values) != 24 || slices.ContainsFunc(values, func(row []float64) bool { return row[cedar] != 0 }) {
		t.Errorf("the dry gauge came back with rain: %v", values)
	}
}
