package cli

import (
	"context"
	"math"
	"strconv"
	"strings"

	"graphpsd/internal/engine"
)

// purposes says what each criterion's nodes are good for.
var purposes = map[string]string{
	"reconstruction": "to infer the signal at the others",
	"smooth":         "to estimate the spectrum",
	"random":         "at random",
}

// rivalOf returns the set of that size that we would choose in place of the user's own. It is nil if there is none,
// which leaves the user's own answer standing.
func (c *command) rivalOf(ctx context.Context, m *memory, own *engine.Design) *engine.Design {
	changes := map[string]string{"k": strconv.Itoa(len(own.Nodes)), "include": "", "max_rmse": "", "max_condition": ""}
	if reply, err := c.request(ctx, m, changes); err == nil {
		if d, ok := reply.Result.(*engine.Design); ok && len(d.Nodes) == len(own.Nodes) {
			return d
		}
	}
	return nil
}

// summariseDesign takes as rival the set that we would choose in place of the user's own, or nil.
func (c *command) summariseDesign(d, rival *engine.Design) *page {
	p, k := newPage(d.Graph), len(d.Nodes)
	purpose, known := purposes[d.Criterion]
	if !known {
		purpose = "to estimate the spectrum by least squares"
	}
	if d.Included == k {
		p.say("Your %d of %d nodes:", k, d.Graph.NumNodes())
	} else {
		p.say("Keep these %d of %d nodes, chosen %s:", k, d.Graph.NumNodes(), purpose)
	}
	var rows [][]string
	for i, node := range d.Nodes[:min(k, listedSensors)] {
		rows = append(rows, []string{strconv.Itoa(i + 1), p.label(node)})
	}
	p.table("rl", rows)
	p.more(len(rows), k)
	if d.Cost != nil {
		p.add("They cost %.6g together.", *d.Cost)
	}
	switch {
	case d.Errors == nil:
		p.say("Criterion %s: %.6g.", d.Criterion, d.Objective)
		if rival != nil {
			p.add("The set chosen without --include has %.6g.", rival.Objective)
		}
		p.add("For the error to expect, in the readings' unit, give past readings as --history.")
		if !c.has("criterion") {
			p.add("To infer the signal at the other nodes, choose with --criterion reconstruction; " +
				"for graphpsd psd's default method, with --criterion smooth.")
		}
	case len(d.Errors.Nodes) > 0:
		p.designErrors(d, rival)
	}
	return p
}

func (p *page) designErrors(d, rival *engine.Design) {
	e, k := d.Errors, len(d.Nodes)
	p.say("Error to expect at the other nodes (RMSE on held-out history, in its unit):")
	size := strconv.Itoa(k)
	rows := [][]string{{"these " + size, figure(e.RMSE)}, {"a random " + size, rounded(e.Random, e.RMSE, 3)}}
	if rival != nil {
		rows = append(rows, []string{"the " + size + " chosen without --include", rounded(rival.Errors.RMSE, e.RMSE, 3)})
	}
	p.table("lr", rows)

	p.say("Where it is largest:")
	rows = nil
	for _, n := range e.Nodes[:min(len(e.Nodes), listedWorst)] {
		rows = append(rows, []string{p.label(n.Node), rounded(n.RMSE, e.RMSE, 3)})
	}
	p.table("lr", rows)
	if len(e.Curve) < 2 {
		return
	}

	const barCells = 40
	largest := 0.0
	for _, point := range e.Curve {
		largest = max(largest, point.RMSE)
	}
	heading := "chosen"
	if d.Included == k {
		heading = "first K"
	}
	p.say("Error with K sensors (--max-rmse X finds the fewest for an error of X):")
	rows = [][]string{{"K", "random", heading}}
	for _, i := range evenly(len(e.Curve), curveRows) {
		point, bar := e.Curve[i], ""
		if largest > 0 {
			bar = strings.Repeat("█", int(math.Round(barCells*point.RMSE/largest)))
		}
		random, chosen := rounded(point.Random, e.RMSE, 3), rounded(point.RMSE, e.RMSE, 3)
		rows = append(rows, []string{strconv.Itoa(i + 1), random, chosen, bar})
	}
	p.table("rrrl", rows)
}
