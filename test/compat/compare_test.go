//go:build compat

package compat

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
)

const (
	// tolerance is relative to the largest magnitude in a list, or to a lone number. It leaves room for the rounding
	// of other CPU kernels, which iterative fits and ill-conditioned models amplify.
	tolerance = 1e-6
	// roundingNoise is the size of a number that is 0 in exact arithmetic. The inputs are of order 1.
	roundingNoise = 1e-11
)

var (
	// uncertaintyFields describe an answer's uncertainty or its solver, and may improve in any reply.
	uncertaintyFields = []string{"lower", "upper", "effective_snapshots", "dispersion", "iterations"}
	// estimateFields may also improve in a request marked "estimate".
	estimateFields = []string{"psd", "values", "std", "spectrum", "mean", "loo_rmse", "diagnostics", "columns",
		"value_std", "expected_rmse", "validation", "sensors", "objective", "gains", "random_rmse", "curve"}
	// accuracyWarnings judge an estimate or its uncertainty, so a better one may lose them.
	accuracyWarnings = []string{"too_uncertain", "poor_fit", "miscalibrated", "not_converged", "many_gaps"}
)

// comparison collects the ways in which a reply breaks with the recorded one.
type comparison struct {
	exact     bool
	estimate  bool     // a better method may choose otherwise
	shapeOnly []string // the fields whose numbers may change
	breaks    []string
}

func compare(recorded exchange, got object, exact bool) []string {
	c := comparison{exact: exact}
	if !exact {
		c.shapeOnly = uncertaintyFields
		if c.estimate = marked(recorded.Request, "estimate"); c.estimate {
			c.shapeOnly = slices.Concat(uncertaintyFields, estimateFields)
		}
	}
	c.value("", got, recorded.Reply, true, 0)
	if len(c.breaks) > 0 {
		return c.breaks
	}
	return lostAccuracy(recorded, got)
}

func (c *comparison) differs(path string, got, want any) {
	c.breaks = append(c.breaks, fmt.Sprintf("%s is %.200s, was %.200s", path, fmt.Sprint(got), fmt.Sprint(want)))
}

// value compares types, lengths and texts, and also numbers and booleans if numbers is set. scale is the largest
// magnitude in the list that holds the value.
func (c *comparison) value(path string, got, want any, numbers bool, scale float64) {
	if reflect.TypeOf(got) != reflect.TypeOf(want) {
		c.differs(path, got, want)
		return
	}
	switch want := want.(type) {
	case object:
		c.object(path, got.(object), want, numbers)
	case []any:
		c.list(path, got.([]any), want, numbers)
	case float64:
		if numbers && math.Abs(got.(float64)-want) > tolerance*max(scale, math.Abs(want))+roundingNoise {
			c.differs(path, got, want)
		}
	case bool:
		if numbers && got != want {
			c.differs(path, got, want)
		}
	case string:
		if got != want {
			c.differs(path, got, want)
		}
	}
}

func (c *comparison) object(path string, got, want object, numbers bool) {
	for _, key := range slices.Sorted(maps.Keys(want)) {
		value, present := got[key]
		switch at := path + "." + key; {
		case !present:
			c.differs(at, "absent", want[key])
		case key == "warnings":
			c.warnings(at, value, want[key])
		case c.estimate && isChoice(want, key):
			c.value(at, withoutTexts(value), withoutTexts(want[key]), false, 0)
		default:
			c.value(at, value, want[key], numbers && !slices.Contains(c.shapeOnly, key), 0)
		}
	}
}

// isChoice reports whether a member of a reply names what the method chose: a design's nodes, or a predictor.
func isChoice(reply object, key string) bool {
	_, isDesign := reply["criterion"]
	return key == "predictor" || isDesign && (key == "nodes" || key == "node_rmse")
}

// withoutTexts returns a copy of a value in which every text is empty.
func withoutTexts(value any) any {
	switch v := value.(type) {
	case string:
		return ""
	case []any:
		items := make([]any, len(v))
		for i := range v {
			items[i] = withoutTexts(v[i])
		}
		return items
	case object:
		members := object{}
		for key := range v {
			members[key] = withoutTexts(v[key])
		}
		return members
	}
	return value
}

// list reports only the first item that differs.
func (c *comparison) list(path string, got, want []any, numbers bool) {
	if len(got) != len(want) {
		c.differs(path+"'s length", len(got), len(want))
		return
	}
	scale := 0.0
	for _, item := range want {
		x, _ := item.(float64)
		scale = max(scale, math.Abs(x))
	}
	before := len(c.breaks)
	for i := 0; i < len(want) && len(c.breaks) == before; i++ {
		c.value(fmt.Sprintf("%s[%d]", path, i), got[i], want[i], numbers, scale)
	}
}

func (c *comparison) warnings(path string, got, want any) {
	if _, ok := got.([]any); !ok {
		c.differs(path, got, want)
		return
	}
	gotCodes, wantCodes := codes(got), codes(want)
	lost := slices.ContainsFunc(wantCodes, func(code string) bool {
		return !slices.Contains(gotCodes, code) && !slices.Contains(accuracyWarnings, code)
	})
	if lost || c.exact && !slices.Equal(gotCodes, wantCodes) {
		c.differs(path, gotCodes, wantCodes)
	}
}

// codes lists, in sorted order, the codes of the warnings that have a message.
func codes(warnings any) (all []string) {
	for _, item := range warnings.([]any) {
		if warning, _ := item.(object); warning["message"] == "*" {
			all = append(all, fmt.Sprint(warning["code"]))
		}
	}
	slices.Sort(all)
	return all
}
