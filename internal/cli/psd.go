package cli

import (
	"math"
	"slices"

	"graphpsd/internal/engine"
	"graphpsd/internal/graph"
)

func summariseEstimate(e *engine.Estimate) *page {
	p, s := newPage(e.Graph), e.Spectrum
	p.say("Graph power spectrum from %d of %d nodes (method %s, shift %s).",
		len(e.Nodes), e.Graph.NumNodes(), s.Method, e.Shift)
	smooth, rough := "Low", "high"
	if e.Shift == graph.Adjacency {
		smooth, rough = "High", "low"
	}
	p.add("%s frequencies are patterns that vary slowly across the network; at %s ones, neighbours differ. "+
		"Power is variance, in the readings' unit squared.", smooth, rough)

	// Smooth signals have most of their power at the first few frequencies, so those are all shown.
	const first = 3
	shown := slices.Concat(evenly(min(len(s.PSD), first), first), evenly(len(s.PSD), curveRows))
	slices.Sort(shown)
	shown = slices.Compact(shown)
	var axis logAxis
	for _, i := range shown {
		if axis.include(s.PSD[i]); s.Lower != nil {
			axis.include(s.Lower[i])
			axis.include(s.Upper[i])
		}
	}
	rows, align := [][]string{{"frequency", "power", "log scale"}}, "rrl"
	if s.Lower != nil {
		rows[0], align = []string{"frequency", "power", "95% from", "to", "log scale"}, "rrrrl"
	}
	highest := 0.0
	for _, f := range s.Frequencies {
		highest = max(highest, math.Abs(f))
	}
	for _, i := range shown {
		row, lower, upper := []string{rounded(s.Frequencies[i], highest, 4), figure(s.PSD[i])}, s.PSD[i], s.PSD[i]
		if s.Lower != nil {
			lower, upper = s.Lower[i], s.Upper[i]
			row = append(row, figure(lower), figure(upper))
		}
		rows = append(rows, append(row, axis.plot(lower, s.PSD[i], upper)))
	}
	p.say("At %d of %d frequencies:", len(shown), len(s.PSD))
	p.table(align, rows)
	return p
}

// logAxis spans the positive values that it was given.
type logAxis struct{ low, high float64 }

func (a *logAxis) include(x float64) {
	if x > 0 && !math.IsInf(x, 0) {
		if a.low == 0 || x < a.low {
			a.low = x
		}
		a.high = max(a.high, x)
	}
}

// plot draws a value within its interval. A logarithmic axis has no place for a value that is not positive.
func (a *logAxis) plot(lower, value, upper float64) string {
	const cells = 36
	if !(value > 0) {
		return ""
	}
	cell := func(x float64) int {
		if !(x > a.low) || a.high == a.low {
			return 0
		}
		return int(math.Round((cells - 1) * math.Log(min(x, a.high)/a.low) / math.Log(a.high/a.low)))
	}
	line := slices.Repeat([]rune{' '}, cells)
	for i := cell(lower); i <= cell(upper); i++ {
		line[i] = '─'
	}
	line[cell(value)] = '●'
	return string(line)
}
