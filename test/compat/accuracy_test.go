//go:build compat

package compat

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"
)

// A method that is better on average can lose on one draw, so each measure has a margin.
const (
	maxErrorRatio   = 1.1
	maxCoverageLoss = 0.1
	maxWidthRatio   = 1.5 // without it, an endless interval would pass
)

// z95 is the half-width of a normal 95% interval, in standard deviations.
const z95 = 1.96

// score sums up estimates and their intervals against the truth.
type score struct{ count, squaredError, covered, width float64 }

func (s *score) add(estimate, lower, upper, truth float64) {
	s.count++
	s.squaredError += (estimate - truth) * (estimate - truth)
	if lower < upper {
		s.width += upper - lower
		if lower <= truth && truth <= upper {
			s.covered++
		}
	}
}

// lostAccuracy says how a reply is further from the truth than the recorded one, whose shape it has.
func lostAccuracy(recorded exchange, reply object) (losses []string) {
	var measure func(result object) score
	switch request := recorded.Request; {
	case recorded.Reply["type"] == "application/problem+json" || !strings.Contains(request, "@field/"):
		return nil
	case strings.Contains(request, "/v1/psd") && !strings.Contains(request, "shift="): // the truth is the Laplacian's
		measure = scoreSpectrum
	case strings.Contains(request, "/v1/reconstructions") && marked(request, "estimate"):
		measure = scoreSignal
	case strings.Contains(request, "/v1/samplers") && marked(request, "estimate") &&
		resultOf(recorded.Reply)["criterion"] == "reconstruction":
		measure = scoreDesign
	default:
		return nil
	}
	got, want := measure(resultOf(reply)), measure(resultOf(recorded.Reply))
	if ratio := math.Sqrt(got.squaredError / want.squaredError); ratio > maxErrorRatio {
		losses = append(losses, fmt.Sprintf("the error is %.3g times the release's", ratio))
	}
	if want.covered-got.covered > maxCoverageLoss*want.count {
		losses = append(losses, fmt.Sprintf("the intervals cover %g values, and covered %g", got.covered, want.covered))
	}
	if got.width > maxWidthRatio*want.width {
		losses = append(losses, fmt.Sprintf("the intervals are %.3g times as wide", got.width/want.width))
	}
	return losses
}

// resultOf finds the fields of a JSON reply or a job's result, or the columns of a CSV reply.
func resultOf(reply object) object {
	body := reply["body"].(object)
	for _, key := range []string{"result", "columns"} {
		if inner, ok := body[key].(object); ok {
			return inner
		}
	}
	return body
}

// numbers reads a list, with 0 for an item that is no number. Anything else is an empty list.
func numbers(list any) []float64 {
	items, _ := list.([]any)
	xs := make([]float64, len(items))
	for i, item := range items {
		xs[i], _ = item.(float64)
	}
	return xs
}

// scoreSpectrum measures on the scale asinh(p / the least true power). That is logarithmic where the truth lies, so
// weak frequencies count as much as strong ones, and it is defined for the negative powers of least squares.
func scoreSpectrum(result object) (s score) {
	table := decodeCSV(readInput("field/spectrum.csv"))["columns"].(object)
	powers := numbers(table["psd"])
	var truth interp.PiecewiseLinear
	must(0, truth.Fit(numbers(table["frequency"]), powers))
	scaled := func(p []float64, i int) float64 {
		if len(p) == 0 {
			return 0
		}
		return math.Asinh(p[i] / powers[len(powers)-1])
	}
	psd, lower, upper := numbers(result["psd"]), numbers(result["lower"]), numbers(result["upper"])
	for i, frequency := range append(numbers(result["frequencies"]), numbers(result["frequency"])...) {
		s.add(scaled(psd, i), scaled(lower, i), scaled(upper, i), scaled([]float64{truth.Predict(frequency)}, 0))
	}
	return s
}

func scoreSignal(result object) (s score) {
	truth := decodeCSV(readInput("field/signal.csv"))["columns"].(object)
	rows, isJSON := result["values"].([]any)
	if !isJSON {
		for node, column := range result {
			values := numbers(column)
			for t, want := range numbers(truth[node]) { // none for a point, or a column of standard deviations
				s.add(values[t], values[t], values[t], want)
			}
		}
		return s
	}
	std := numbers(result["std"])
	for j, node := range result["nodes"].([]any) {
		for t, want := range numbers(truth[node.(string)]) {
			x := numbers(rows[t])[j]
			s.add(x, x-z95*std[j], x+z95*std[j], want)
		}
	}
	return s
}

// scoreDesign gives the true error of kriging from the chosen nodes: the trace of Σ − Σ₋ₛ Σₛₛ⁻¹ Σₛ₋.
func scoreDesign(result object) score {
	table := decodeCSV(readInput("field/full-covariance.csv"))
	names := table["header"].([]any)
	left := mat.NewDense(len(names), len(names), nil)
	for j, name := range names {
		left.SetCol(j, numbers(table["columns"].(object)[name.(string)]))
	}
	for _, node := range result["nodes"].([]any) {
		j := slices.Index(names, node)
		column := mat.VecDenseCopyOf(left.ColView(j))
		if column.AtVec(j) > roundingNoise { // a node that is listed twice adds nothing
			left.RankOne(left, -1/column.AtVec(j), column, column)
		}
	}
	return score{squaredError: left.Trace()}
}
