package cli

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"graphpsd/internal/graph"
)

// page is a summary as it is written: paragraphs, each of which a table may follow.
type page struct {
	bytes.Buffer
	graph        *graph.Graph
	displayNames []string // nil if the graph has none
}

func newPage(g *graph.Graph) *page {
	p := &page{graph: g}
	if g.HasDisplayNames() {
		p.displayNames = g.DisplayNames()
	}
	return p
}

// say starts a paragraph.
func (p *page) say(format string, args ...any) {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
	p.add(format, args...)
}

// add continues a paragraph on a new line.
func (p *page) add(format string, args ...any) {
	p.WriteString(fold(fmt.Sprintf(format, args...), "", pageWidth) + "\n")
}

// table writes rows in columns. align has an l or an r for each column.
func (p *page) table(align string, rows [][]string) {
	widths := make([]int, len(align))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		line := ""
		for j, cell := range row {
			if align[j] == 'l' {
				line += fmt.Sprintf("  %-*s", widths[j], printable(cell))
			} else {
				line += fmt.Sprintf("  %*s", widths[j], printable(cell))
			}
		}
		p.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}

// more says how many rows a table left out, if any.
func (p *page) more(shown, total int) {
	if total > shown {
		p.add("  and %d more", total-shown)
	}
}

// label is a node's name, and its display name if it has one.
func (p *page) label(node int) string {
	name := p.graph.Name(node)
	if p.displayNames == nil || p.displayNames[node] == "" || p.displayNames[node] == name {
		return name
	}
	return name + " " + p.displayNames[node]
}

// printable keeps a file's text from moving the cursor or sending commands to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// figure writes three significant digits.
func figure(x float64) string { return rounded(x, x, 3) }

// rounded writes x down to the place of scale's last significant digit, so that a column's points line up.
func rounded(x, scale float64, digits int) string {
	const maxDecimals, maxPlain = 7, 1e9
	if scale == 0 || math.IsNaN(scale) || math.IsInf(scale, 0) {
		return strconv.FormatFloat(x, 'g', 6, 64)
	}
	decimals := digits - 1 - int(math.Floor(math.Log10(math.Abs(scale))))
	if decimals > maxDecimals || math.Abs(x) >= maxPlain {
		return strconv.FormatFloat(x, 'e', digits-1, 64)
	}
	if decimals = max(0, decimals); math.Abs(x) <= math.Pow10(-decimals)/2 {
		x = 0 // and not -0.0
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

// evenly returns at most count indices below n, evenly spaced, with the first and the last among them.
func evenly(n, count int) []int {
	indices := make([]int, min(n, count))
	for i := 1; i < len(indices); i++ {
		indices[i] = int(math.Round(float64(i) * float64(n-1) / float64(len(indices)-1)))
	}
	return indices
}
