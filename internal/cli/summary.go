package cli

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
)

// A summary fits about one screen. These bound its tables.
const (
	listedSensors = 40
	listedWorst   = 5
	curveRows     = 12
	previewRows   = 5
)

// summarise says what a reply means, for a person, and how to get all of it.
func (c *command) summarise(a answer) []byte {
	var p *page
	var holds string
	switch r := a.Result.(type) {
	case *engine.Design:
		p, holds = c.summariseDesign(r, a.rival), "the chosen nodes"
	case *engine.Estimate:
		p, holds = summariseEstimate(r), "every frequency"
	case *engine.Reconstruction:
		p, holds = c.summariseReconstruction(r, a.Times), "every value"
	case *engine.Simulation:
		p, holds = summariseSimulation(r), "every value"
	}
	file := c.output
	switch {
	case file == "" || c.format == "summary":
		file = "FILE.csv"
		p.say("--output FILE.csv saves %s, and --output FILE.json everything.", holds)
	case c.format == "json":
		p.say("Saved everything in %s.", file)
	default:
		p.say("Saved %s in %s. --output FILE.json saves everything.", holds, file)
	}
	if c.name == "samplers" {
		p.add("Then --nodes @%s gives these nodes to reconstructions or psd.", file)
	}
	return p.Bytes()
}

func summariseSimulation(s *engine.Simulation) *page {
	p := newPage(s.Graph)
	rows, columns := s.Signals.Snapshots.Dims()
	p.say("Drew %s at %s. The first values:", fault.Counted(rows, "snapshot"), fault.Counted(columns, "node"))
	var series []series
	for j, node := range s.Nodes[:min(columns, previewRows)] {
		series = append(series, newSeries(p.label(node), s.Signals.Snapshots, j, 0))
	}
	p.preview(series, nil, rows)
	p.more(len(series), columns)
	return p
}

// series is the values at one place.
type series struct {
	label  string
	values mat.Vector
	std    float64 // of their error, or 0
}

func newSeries(label string, values *mat.Dense, column int, std float64) series {
	return series{label, values.ColView(column), std}
}

// preview has a row for each place, with as many of its first values as fit the page.
func (p *page) preview(places []series, times []string, snapshots int) {
	rows, width := [][]string{{"node", "± std"}}, 0
	for _, s := range places {
		rows = append(rows, []string{s.label, figure(s.std)})
		width = max(width, utf8.RuneCountInString(s.label+"    "+figure(s.std)))
	}
	if places[0].std == 0 {
		for i := range rows {
			rows[i] = rows[i][:1]
		}
	}
	// The values are rounded to their error, or to their size if they have none.
	smallest, largest := math.Inf(1), 0.0
	for _, s := range places {
		smallest, largest = min(smallest, s.std), max(largest, math.Abs(s.values.AtVec(0)))
	}
	scale := cmp.Or(smallest, largest/10)
	for t := range snapshots {
		column := []string{snapshotLabel(times, t)}
		for _, s := range places {
			column = append(column, rounded(s.values.AtVec(t), scale, 2))
		}
		widest := 0
		for _, cell := range column {
			widest = max(widest, utf8.RuneCountInString(cell))
		}
		if width += 2 + widest; width > pageWidth && t > 0 {
			break
		}
		for i, cell := range column {
			rows[i] = append(rows[i], cell)
		}
	}
	p.table("l"+strings.Repeat("r", len(rows[0])-1), rows)
}

func snapshotLabel(times []string, t int) string {
	if times == nil {
		return "row " + strconv.Itoa(t+1)
	}
	return times[t]
}
