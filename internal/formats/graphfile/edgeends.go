package graphfile

import (
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// endMarks are the pairs of words by which the headings of two ends differ, as in bus0 and bus1.
var endMarks = [][2]string{{"0", "1"}, {"1", "2"}, {"a", "b"}, {"i", "j"}, {"u", "v"}, {"f", "t"}, {"from", "to"},
	{"start", "end"}, {"source", "target"}, {"src", "dst"}, {"origin", "destination"}, {"up", "down"},
	{"upstream", "downstream"}, {"us", "ds"}, {"in", "out"}, {"inlet", "outlet"}, {"von", "nach"}, {"hv", "lv"}}

// areTwins reports whether two headings are the same but for the marks of two ends, at their start or their end.
func areTwins(first, second string) bool {
	a, b := table.HeadingKey(first), table.HeadingKey(second)
	return !table.StartsWithDigit(a) && slices.ContainsFunc(endMarks, func(marks [2]string) bool {
		before, after, found := strings.Cut(a, marks[0])
		stem, ends := strings.CutSuffix(a, marks[0])
		return found && b == before+marks[1]+after || ends && b == stem+marks[1]
	})
}

// endPair is two columns that may be the ends of the edges.
type endPair struct {
	columns []int
	shared  int     // names that are in both
	overlap float64 // as a share of the names in the one that has more
	twins   bool
}

// endPairs returns the pairs of columns that could hold names, from left to right.
func (t *graphTable) endPairs(headings []string, free []int) (pairs []endPair) {
	const maxColumns = 16 // the ends come early, and each pair takes a pass over the sample
	// Whole readings also share values, beside a time or under headings such as s0, s1 and s2.
	stems := map[string]int{}
	stem := func(c int) string { return strings.TrimRight(headings[c], "0123456789") }
	for c := range min(len(headings), maxColumns) {
		if cells := t.column(c); len(cells) > 0 && cells[len(cells)-1] != "" {
			stems[stem(c)]++
		}
	}
	timed := t.isTimed() && !t.o.namesEnds(headings)
	free = table.Where(free[:min(len(free), maxColumns)], func(c int) bool {
		readings := timed || c < min(len(headings), maxColumns) && stems[stem(c)] > 2
		return !t.hasFractions(c) && !t.holdsTimes(c) && (!readings || !t.mostly(c, table.IsNumber))
	})
	names := make([]map[string]bool, len(free))
	for i, c := range free {
		names[i] = distinct(t.column(c))
	}
	for i, a := range free {
		for j := i + 1; j < len(free); j++ {
			p := endPair{columns: []int{a, free[j]}, twins: free[j] < len(headings) && areTwins(headings[a], headings[free[j]])}
			for name := range names[i] {
				if names[j][name] {
					p.shared++
				}
			}
			p.overlap = float64(p.shared) / float64(max(1, len(names[i]), len(names[j])))
			pairs = append(pairs, p)
		}
	}
	return pairs
}

// linksUp reports whether the values make a pair the ends: most nodes of a network are at both.
func (p endPair) linksUp() bool { return p.shared >= 2 && p.overlap >= 0.4 }

// hasEnds reports whether a table with unusual headings is an edge list: it has twin columns that share names,
// or two columns of text that do.
func (t *graphTable) hasEnds() bool {
	top := t.TopRow().Cells
	return !slices.ContainsFunc(top, table.IsNumber) &&
		slices.ContainsFunc(t.endPairs(top, t.Others()), func(p endPair) bool {
			return p.twins && p.shared > 0 || p.linksUp() && !t.mostly(p.columns[0], table.IsNumber)
		})
}

// likelierEnds returns the columns whose values make better ends than the assumed ones, or else those.
func (t *graphTable) likelierEnds(assumed, free []int) []int {
	pairs := t.endPairs(t.Headings, free)
	var own endPair
	for _, p := range pairs {
		if slices.Contains(assumed, p.columns[0]) && slices.Contains(assumed, p.columns[1]) {
			own = p
		}
	}
	// The usual mistake is to take the edges' own ids for one end. Those differ in every row.
	hasKey := func(others []int) bool {
		return slices.ContainsFunc(assumed, func(c int) bool {
			return !slices.Contains(others, c) && table.Distinct(t.column(c)) &&
				(own.shared == 0 || t.HasHeading(c, labelHeadings))
		})
	}
	for _, p := range pairs {
		usual := t.HasHeading(p.columns[0], sourceHeadings, targetHeadings) ||
			t.HasHeading(p.columns[1], sourceHeadings, targetHeadings)
		if p.twins && !own.twins && (usual || p.shared > 0 && (p.overlap >= own.overlap || hasKey(p.columns))) {
			return p.columns
		}
	}
	for _, p := range pairs {
		if p.linksUp() && !own.twins &&
			(hasKey(p.columns) || t.Width > 3 && own.shared == 0 && !t.HoldsNumbers(p.columns[0])) {
			return p.columns
		}
	}
	return assumed
}

// confirmEnds returns the columns with the usual headings, unless they hold times or measurements, as start and
// end or u and v may, and two others link up.
func (t *graphTable) confirmEnds(usual []int) []int {
	const minWidth = 4
	if t.o.source+t.o.target != "" || t.Width < minWidth ||
		slices.ContainsFunc(usual, func(c int) bool { return !t.holdsTimes(c) && !t.hasFractions(c) }) {
		return usual
	}
	if first := distinct(t.column(usual[0])); t.hasFractions(usual[0]) && // names such as 1.1 are at both ends
		slices.ContainsFunc(t.column(usual[1]), func(cell string) bool { return first[cell] }) {
		return usual
	}
	for _, p := range t.endPairs(t.Headings, t.Others(usual...)) {
		if p.linksUp() && (p.twins || !t.HoldsNumbers(p.columns[0])) {
			return p.columns
		}
	}
	return usual
}

// endColumns goes by the options and the usual headings, and then by the values. It falls back on the first two
// columns.
func (t *graphTable) endColumns() (source, target int, err error) {
	columns, err := t.Columns(t.o.ends())
	if err != nil {
		return 0, 0, err
	}
	if columns[0] >= 0 && columns[1] >= 0 {
		columns = t.confirmEnds(columns)
		return columns[0], columns[1], nil
	}
	weight, err := t.Column(t.o.weightRole())
	if err != nil {
		return 0, 0, err
	}
	free := t.Others(columns[0], columns[1], weight)
	for i := range columns {
		if columns[i] < 0 && len(free) > 0 {
			columns[i], free = free[0], free[1:]
		}
	}
	if slices.Min(columns) < 0 {
		return 0, 0, text.InvalidAt(t.TopLine, "",
			"the two ends of an edge were not found in the table's %s%s; add the missing column, or set the delimiter option",
			fault.Counted(t.Width, "column"), t.ListHeadings())
	}
	if t.o.source+t.o.target != "" {
		return columns[0], columns[1], nil
	}
	if len(free) > 0 {
		columns = t.likelierEnds(columns, t.Others(weight))
	}
	if c := slices.IndexFunc(columns, func(c int) bool {
		return t.HasHeading(c, table.LatHeadings, table.LonHeadings, table.TimeHeadings) && len(t.Headings[c]) > 1 ||
			t.Headings != nil && t.Headings[c] == "id" || t.holdsTimes(c) && !t.holdsTimes(columns[0]+columns[1]-c)
	}); c >= 0 && t.o.format == "" {
		return 0, 0, text.Ambiguous(t.TopLine, "format",
			"%s hardly names an end of an edge%s; name the ends with source_column and target_column, "+
				"or the stations' positions with lat_column and lon_column (or x_column and y_column)%s",
			t.ColumnName(columns[c]), t.ListHeadings(), t.proposePosition())
	}
	return columns[0], columns[1], nil
}

// warnIfDisjoint warns of a list in which no node is at both ends, unless it is a star or an option vouches for it.
func (t *graphTable) warnIfDisjoint(list *graph.EdgeList, source, target int) {
	const minEdges = 3
	if len(list.From) < minEdges || t.o.format+t.o.source+t.o.target != "" {
		return
	}
	isSource, sources := make([]bool, len(list.Names)), 0
	for _, node := range list.From {
		if !isSource[node] {
			isSource[node], sources = true, sources+1
		}
	}
	if sources > 1 && sources < len(list.Names)-1 &&
		!slices.ContainsFunc(list.To, func(node int32) bool { return isSource[node] }) {
		t.Warn("disjoint_ends", "No name in %s is also in %s, so they may not be the two ends of the edges. "+
			"Choose those with source_column and target_column, which also confirms this reading, or for stations "+
			"name the positions with x_column and y_column.", t.ColumnName(source), t.ColumnName(target))
	}
}
