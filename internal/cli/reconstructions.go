package cli

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
)

func (c *command) summariseReconstruction(r *engine.Reconstruction, times []string) *page {
	p, snapshots := newPage(r.Graph), dense.NumRows(r.Signal.Values)
	var places []string
	if len(r.Targets) > 0 {
		places = append(places, fault.Counted(len(r.Targets), "node"))
	}
	if len(r.Points) > 0 {
		places = append(places, fault.Counted(len(r.Points), "point"))
	}
	p.say("Values at %s for %s, from %s.", strings.Join(places, " and "), fault.Counted(snapshots, "snapshot"),
		fault.Counted(len(r.Data.Nodes), "sensor"))
	p.reconstructionErrors(r)
	p.gaps(r, times)
	if c.has("history") {
		p.suspects(r.Sensors)
	} else {
		p.say("To check the sensors for faults, give past readings as --history.")
	}

	var series []series
	for j, name := range r.Points {
		j += len(r.Targets)
		series = append(series, newSeries(name, r.Signal.Values, j, r.Signal.Std[j]))
	}
	observed, points := map[int]bool{}, len(series)
	for _, node := range r.Data.Nodes {
		observed[node] = true
	}
	for j, node := range r.Targets {
		if !observed[node] {
			series = append(series, newSeries(p.label(node), r.Signal.Values, j, r.Signal.Std[j]))
		}
	}
	if series == nil {
		return p
	}
	slices.SortStableFunc(series[points:], byStd)
	shown := min(len(series), max(previewRows, min(points, listedSensors)))
	if points > 0 {
		p.say("The first values where there is no sensor:")
	} else {
		p.say("The first values where there is no sensor, least certain first:")
	}
	p.preview(series[:shown], times, snapshots)
	p.more(shown, len(series))
	return p
}

func (p *page) reconstructionErrors(r *engine.Reconstruction) {
	var rows [][]string
	if r.ExpectedRMSE != nil {
		rows = append(rows, []string{"expected", figure(*r.ExpectedRMSE)})
	}
	if v := r.Validation; v != nil {
		rows = append(rows, []string{
			"measured", figure(v.RMSE), "on " + fault.Counted(v.Count, "reading") + " that --nodes left out",
		})
	}
	if rows == nil {
		return
	}
	p.say("Error where there is no sensor (RMSE, in the readings' unit):")
	p.table("lrl", rows)
	if v := r.Validation; v != nil {
		p.add("Their mean absolute error is %s, and %.0f%% lie within the 95%% intervals.", figure(v.MAE), 100*v.Coverage)
	}
}

func byStd(a, b series) int { return cmp.Compare(b.std, a.std) }

// outage is consecutive snapshots in which one sensor has no reading.
type outage struct {
	node int
	rows []int // in order of time
}

// gaps lists the longest outages at the targets, with the values that filled them.
func (p *page) gaps(r *engine.Reconstruction, times []string) {
	columnOf := map[int]int{}
	for j, node := range r.Targets {
		columnOf[node] = j
	}
	var outages []outage
	missing, order := 0, r.Data.Times.Sorted()
	if r.Data.Times == nil {
		order = linalg.Sequence(dense.NumRows(r.Data.Snapshots))
	}
	for j, node := range r.Data.Nodes {
		_, isTarget := columnOf[node]
		for i := 0; isTarget && i < len(order); i++ {
			first := i
			for i < len(order) && math.IsNaN(r.Data.Snapshots.At(order[i], j)) {
				i++
			}
			if i > first {
				outages, missing = append(outages, outage{node, order[first:i]}), missing+i-first
			}
		}
	}
	if missing == 0 {
		return
	}
	slices.SortStableFunc(outages, func(a, b outage) int { return cmp.Compare(len(b.rows), len(a.rows)) })
	p.say("Filled %s in %s:", fault.Counted(missing, "missing reading"),
		fault.Counted(len(outages), "gap"))
	rows := [][]string{{"sensor", "from", "readings", "min", "max"}}
	for _, o := range outages[:min(len(outages), listedWorst)] {
		low, high := math.Inf(1), math.Inf(-1)
		for _, t := range o.rows {
			x := r.Signal.Values.At(t, columnOf[o.node])
			low, high = min(low, x), max(high, x)
		}
		scale := max(math.Abs(low), math.Abs(high))
		rows = append(rows, []string{
			p.label(o.node), snapshotLabel(times, o.rows[0]), strconv.Itoa(len(o.rows)),
			rounded(low, scale, 4), rounded(high, scale, 4),
		})
	}
	p.table("llrrr", rows)
	p.more(len(rows)-1, len(outages))
}

func (p *page) suspects(sensors []history.Sensor) {
	rows := [][]string{{"sensor", "seems", "bias", "RMSE", "expected"}}
	for _, s := range sensors {
		if s.Suspect {
			rows = append(rows, []string{
				p.label(s.Node), s.Fault, rounded(s.Bias, s.RMSE, 3), figure(s.RMSE), figure(s.ExpectedRMSE),
			})
		}
	}
	switch {
	case len(sensors) == 0:
		p.say("The sensors could not be checked against each other.")
	case len(rows) == 1:
		p.say("No sensor is suspect: %d were checked against what the others predict.", len(sensors))
	default:
		p.say("%s of %d, against what the others predict:", fault.Counted(len(rows)-1, "suspect sensor"), len(sensors))
		p.table("llrrr", rows)
	}
}
