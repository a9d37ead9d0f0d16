package readings

import (
	"cmp"
	"slices"
	"strings"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
)

// maxStrays is how many numbers a column of text may have, as in rows of formats or counts.
const maxStrays = 2

// columns is what a table's columns hold, judged by their values. Everything about a layout is decided from it.
type columns struct {
	headings []string // nil without a header
	surveyed []int
	content  map[int]table.Content
	complete bool        // every row was seen
	head     []table.Row // the first rows below the header
}

func (s columns) heading(c int) string {
	if c >= len(s.headings) {
		return ""
	}
	return s.headings[c]
}

func (s columns) headed(c int, usual ...[]string) bool {
	return s.heading(c) != "" && table.IsHeading(s.headings[c], usual...)
}

// example returns a filled cell of a column that is far enough down to be data, or "".
func (s columns) example(c int) string {
	if examples := s.content[c].Examples; len(examples) > 0 {
		return examples[len(examples)/2]
	}
	return ""
}

// where returns the surveyed columns that pass a test.
func (s columns) where(test func(c int, content table.Content) bool) []int {
	return table.Where(s.surveyed, func(c int) bool { return test(c, s.content[c]) })
}

// except returns the surveyed columns that are not taken.
func (s columns) except(taken []int) []int {
	return s.where(func(c int, _ table.Content) bool { return !slices.Contains(taken, c) })
}

// survey classifies the columns. The caller says from which row on, and how thoroughly. Of a very wide table it takes
// the columns at the two ends, since the others can only be readings.
func (r *reader) survey(headings []string, how table.Survey) columns {
	const atStart, atEnd, examples = 64, 8, 64
	s := columns{headings: headings, head: r.Below(how.From.Line - 1)}
	for c := range r.Width {
		if c < atStart || c >= r.Width-atEnd || len(s.heading(c)) > 1 && s.headed(c, table.TimeHeadings) {
			s.surveyed = append(s.surveyed, c)
		}
	}
	s.surveyed = s.surveyed[:min(len(s.surveyed), 2*atStart)]
	how.Columns, how.IsName, how.Keep, how.Examples = s.surveyed, r.has, r.filter.keeps, examples
	s.content, s.complete = r.Survey(how)
	for c, content := range s.content { // a number such as 45717 is a spreadsheet's date only under a date's heading
		if s.headed(c, dateHeadings) && content.Mostly(content.Numbers) && timeline.FormOf(s.example(c)) == timeline.Serial {
			content.Stamps, content.HasClock = content.Numbers, content.Fractions > 0
			s.content[c] = content
		}
	}
	return s
}

// evidence says how surely a column names nodes.
type evidence int

const (
	noNames     evidence = iota
	headingOnly          // it has a heading such as station, but none of the graph's names
	maybeNames           // whole numbers, which may also count something; without a graph, any text too
	surelyNames
)

func (r *reader) evidenceOfNames(s columns, c int) evidence {
	content, heading := s.content[c], s.heading(c)
	named := s.headed(c, table.IDHeadings...)
	switch {
	case content.TextNames > 0 && (content.Mostly(content.Names) || content.IsText()):
		return surelyNames
	case r.has(heading), content.Mostly(content.Dates), s.headed(c, table.TimeHeadings), s.isMeridiem(c),
		s.headed(c, kindHeadings, qualityHeadings, []string{"type", "kind"}):
		return noNames
	case named && (content.Names > 0 || r.g == nil):
		return surelyNames
	case named:
		return headingOnly
	case r.g == nil && (content.IsText() || content.IsWhole() && !content.Mostly(content.Stamps)),
		content.Names > 0 && (content.IsWhole() || content.Names == content.Filled):
		return maybeNames
	}
	return noNames
}

// nameColumns returns the columns with the strongest evidence of naming nodes, those with the most names first.
func (r *reader) nameColumns(s columns, except ...int) (best []int, strongest evidence) {
	for _, c := range s.surveyed {
		switch e := r.evidenceOfNames(s, c); {
		case e == noNames || e < strongest || slices.Contains(except, c):
		case e > strongest:
			best, strongest = []int{c}, e
		default:
			best = append(best, c)
		}
	}
	rank := func(c int) int { // of the heading; the likeliest is 0
		i := slices.IndexFunc(table.IDHeadings, func(usual []string) bool { return s.headed(c, usual) })
		return (i + len(table.IDHeadings) + 1) % (len(table.IDHeadings) + 1)
	}
	slices.SortStableFunc(best, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.content[b].Names, s.content[a].Names), cmp.Compare(rank(a), rank(b)))
	})
	return best, strongest
}

// nodeColumn returns the column that names the nodes, or -1. Times are the columns known to hold the time.
func (r *reader) nodeColumn(s columns, times []int, except ...int) (int, error) {
	if r.o.node != "" {
		return r.Column(r.o.nodeRole())
	}
	best, strength := r.nameColumns(s, slices.Concat(times, except)...)
	if best == nil {
		return -1, nil
	}
	first, rivals := best[0], best[1:]
	if strength == maybeNames {
		// With the time, a node identifies its row; a count or a flag does not.
		keys := table.Where(best, func(c int) bool { return s.identifies(append([]int{c}, times...)) })
		if len(keys) > 0 {
			first, rivals = keys[0], keys[1:]
		}
		if r.Width == 3 { // whose usual order is time, node, value
			if slices.Contains(rivals, 1) && (times == nil || first == 2) {
				return 1, nil
			}
			return first, nil
		}
	}
	for _, c := range rivals {
		asLikely := s.content[c].Names == s.content[first].Names &&
			s.headed(c, table.IDHeadings...) == s.headed(first, table.IDHeadings...)
		if asLikely && r.disagree(s, first, c) {
			return 0, text.Ambiguous(r.TopLine, "node_column", "%s both have names of nodes; choose with node_column",
				r.ColumnNames([]int{first, c}))
		}
	}
	return first, nil
}

// disagree reports whether two columns name different nodes in one of the first rows.
func (r *reader) disagree(s columns, a, b int) bool {
	return slices.ContainsFunc(s.head, func(row table.Row) bool {
		x, y := r.find(cellAt(row.Cells, a)), r.find(cellAt(row.Cells, b))
		return x >= 0 && y >= 0 && x != y
	})
}

// identifies reports whether no two of the first rows have the same cells in some columns.
func (s columns) identifies(columns []int) bool { return table.Distinct(s.labels(columns)) }

// runs reports whether at least half of the first rows repeat the row above in some columns.
func (s columns) runs(columns []int) bool {
	labels := s.labels(columns)
	return len(labels) > 1 && 2*(len(labels)-len(slices.Compact(labels))) >= len(labels)-1
}

func (s columns) labels(columns []int) []string {
	labels := make([]string, len(s.head))
	for i, row := range s.head {
		labels[i] = joinCells(row.Cells, columns)
	}
	return labels
}

func cellAt(cells []string, c int) string {
	if c >= len(cells) {
		return ""
	}
	return cells[c]
}

// joinCells joins the cells of some columns with spaces. It may share the file's text.
func joinCells(cells []string, columns []int) string {
	if len(columns) == 1 {
		return cellAt(cells, columns[0])
	}
	parts := make([]string, len(columns))
	for i, c := range columns {
		parts[i] = cellAt(cells, c)
	}
	return strings.Join(parts, " ")
}

// findUnit notices a unit that most readings carry, as in "9.6 °C". A letter after a few readings is a flag.
func (r *reader) findUnit(columns []int) {
	const rows, maxColumns = 256, 64
	counts, numbers := map[string]int{}, 0
	r.Spread(r.Parts(r.Body), rows, func(cells []string) {
		for _, c := range columns[:min(len(columns), maxColumns)] {
			if number, unit := table.SplitUnit(cellAt(cells, c)); r.filter.keeps(cells) && table.IsNumber(number) {
				counts[unit]++
				if numbers++; unit != "" && (r.Unit == "" || counts[unit] > counts[r.Unit]) {
					r.Unit = unit
				}
			}
		}
	})
	if 2*counts[""] >= numbers {
		r.Unit = ""
		return
	}
	r.Note("the unit %s passed over", r.Unit)
}
