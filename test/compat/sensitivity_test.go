//go:build compat

package compat

import (
	"encoding/json"
	"slices"
	"testing"
)

// Each case alters a recorded reply, to show what the two levels of comparison let through.
func TestComparisonsCanFail(t *testing.T) {
	const (
		readings = " graph=@field/edges.csv snapshots=@field/readings.csv"
		design   = "POST /v1/samplers graph=@field/edges.csv k=5"
		linear   = "POST /v1/psd" + readings + " method=ls"
		smooth   = "estimate POST /v1/psd" + readings
		signal   = "estimate POST /v1/reconstructions" + readings + " targets=n7,n9,n11,n13,n15,n17"
		refusal  = "POST /v1/samplers graph=@field/edges.csv k=0"
	)
	set := func(key string, value any) func(object) { return func(o object) { o[key] = value } }
	scale := func(key string, factor float64) func(object) {
		return func(o object) {
			for i, x := range numbers(o[key]) {
				o[key].([]any)[i] = factor * x
			}
		}
	}
	all := readExchanges(releases + "/5c317ce/replies.jsonl")
	for _, c := range []struct {
		name, request string
		alter         func(body object)
		allowed       bool // by the standing promise; the exact comparison allows only a new field
	}{
		{"a new field", design, set("new", 1.0), true},
		{"a new warning", design, func(o object) {
			o["warnings"] = append(o["warnings"].([]any), object{"code": "new", "message": "*"})
		}, true},
		{"a lost warning", design, set("warnings", []any{}), false},
		{"a lost field", design, func(o object) { delete(o, "gains") }, false},
		{"picks in another order", design, func(o object) { slices.Reverse(o["nodes"].([]any)) }, false},
		{"another field at fault", refusal, set("field", "graph"), false},
		{"a linear estimate moved slightly", linear, scale("psd", 1.00001), false},
		{"a smooth estimate moved slightly", smooth, scale("psd", 1.001), true},
		{"a smooth estimate doubled", smooth, scale("psd", 2), false},
		{"slightly wider intervals", smooth, scale("upper", 1.02), true},
		{"endless intervals", smooth, scale("upper", 100), false},
		{"no intervals", smooth, set("upper", nil), false},
		{"an overconfident std", signal, scale("std", 0.3), false},
		{"the mean in place of the signal", signal, func(o object) {
			for _, row := range o["values"].([]any) {
				for j := range row.([]any) {
					row.([]any)[j] = o["mean"]
				}
			}
		}, false},
	} {
		recorded := all[slices.IndexFunc(all, func(e exchange) bool { return e.Request == c.request })]
		var reply object
		must(0, json.Unmarshal(must(json.Marshal(recorded.Reply)), &reply))
		c.alter(reply["body"].(object))
		if breaks := compare(recorded, reply, false); c.allowed != (len(breaks) == 0) {
			t.Errorf("%s: the standing promise finds %q", c.name, breaks)
		}
		if breaks := compare(recorded, reply, true); (c.name == "a new field") != (len(breaks) == 0) {
			t.Errorf("%s: the exact comparison finds %q", c.name, breaks)
		}
	}
}

func TestADesignMarkedEstimateMayChangeButNotGetWorse(t *testing.T) {
	design := func(nodes ...any) object {
		return object{"body": object{"criterion": "reconstruction", "nodes": nodes}}
	}
	recorded := exchange{"estimate POST /v1/samplers graph=@field/stations.csv", design("n21", "n8", "n17", "n26", "n3", "n27")}
	for name, c := range map[string]struct {
		got     object
		allowed bool
	}{
		"in another order": {design("n27", "n3", "n26", "n17", "n8", "n21"), true},
		"in one corner":    {design("n0", "n9", "n24", "n13", "n21", "n22"), false},
		"fewer":            {design("n21", "n8", "n17", "n26", "n3"), false},
	} {
		if breaks := compare(recorded, c.got, false); c.allowed != (len(breaks) == 0) {
			t.Errorf("%s: the standing promise finds %q", name, breaks)
		}
		if compare(recorded, c.got, true) == nil {
			t.Errorf("%s: the exact comparison finds nothing", name)
		}
	}
}
