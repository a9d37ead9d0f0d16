package handlers

import (
	"encoding/json"
	"fmt"
	"testing"

	"graphpsd/internal/testkit"
)

func timedRequest(times any) object {
	return object{"graph": abc(), "nodes": []string{"a", "b"}, "times": times,
		"snapshots": [][]float64{{1, 2}, {2, 2.5}, {4, 3}}}
}

func TestTimesAreEchoedAsTheyWereWritten(t *testing.T) {
	s := start(t)
	echo := func(r response) string {
		r.ok()
		var reply struct{ Times []string }
		testkit.NoError(t, json.Unmarshal(r.body, &reply))
		return fmt.Sprint(reply.Times)
	}
	for _, route := range []string{"/v1/psd", "/v1/reconstructions"} {
		for want, times := range map[string]any{
			"[2025-03-03 1 Mar 2025 2025-03-02T00:00Z]": []string{"2025-03-03", "1 Mar 2025", "2025-03-02T00:00Z"},
			"[1740787200 1740790800 1740794400]":        []int{1740787200, 1740790800, 1740794400},
			"[7 7 8]":                                   []int{7, 7, 8},
		} {
			if got := echo(s.post(route, timedRequest(times))); got != want {
				t.Errorf("%s: got %s, want %s", route, got, want)
			}
		}
		form := map[string]string{"@graph": "a,b\nb,c\n", "@snapshots": "a,b\n1,2\n2,2.5\n4,3\n",
			"times": "2025-03-01,2025-03-02,2025-03-04"}
		if got := echo(s.upload(route, form)); got != "[2025-03-01 2025-03-02 2025-03-04]" {
			t.Errorf("%s: got %s", route, got)
		}
	}
}

func TestTimesAreRefused(t *testing.T) {
	s := start(t)
	for says, times := range map[string][]string{
		"2 times for 3 snapshots":            {"2025-03-01", "2025-03-02"},
		"items 1 and 3 are the same instant": {"2025-03-01T01:00+01:00", "2025-03-02T00:00Z", "2025-03-01T00:00Z"},
		`item 2: "later" is no time`:         {"2025-03-01", "later", "2025-03-03"},
		"ISO 8601":                           {"01/02/2025", "02/01/2025", "03/01/2025"},
	} {
		s.post("/v1/reconstructions", timedRequest(times)).refused(400, "times", says)
	}
	s.upload("/v1/reconstructions", map[string]string{"@graph": "a,b\nb,c\n", "@snapshots": "time,a,b\n0,1,2\n",
		"times": "2025-03-01"}).refused(400, "times", "of its own")
}
