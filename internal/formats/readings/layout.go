package readings

import (
	"cmp"
	"slices"

	"graphpsd/internal/formats/table"
)

// findLayout looks for the nodes' names: along the header, down a column beside the times, or down a column below
// a header of times.
func (r *reader) findLayout() (string, error) {
	header, across := r.nodeHeader()
	cells := header.Used()
	textAcross := across && slices.ContainsFunc(cells, r.isTextName)
	switch {
	case r.o.value != "" || r.o.node != "" && r.o.time != nil:
		return layoutLong, nil
	case r.o.node == "" && across && len(cells) == r.Width && r.matches(cells) == len(cells),
		r.o.node == "" && textAcross && r.matches(cells) > 1, r.Width == 1:
		return layoutWide, nil
	}
	headings, from := []string(nil), header.Place
	if across || r.isHeadings(header) {
		headings, from = header.Cells, header.End
	}
	s := r.survey(headings, table.Survey{From: from})
	nodes, strength := r.nameColumns(s)
	if !across && strength < surelyNames && !s.complete && r.g != nil && len(r.wanted) < r.Width-1 {
		s = r.survey(headings, table.Survey{From: from, Every: true}) // the graph's nodes may be few among the file's
		nodes, strength = r.nameColumns(s)
	}
	if err := cmp.Or(r.refuseEdgeList(s, nodes, strength), r.refuseStations(s)); err != nil {
		return "", err
	}
	timed := r.o.time != nil || r.timeColumns(s) != nil
	switch {
	case timed && strength == surelyNames && s.content[nodes[0]].Repeats &&
		(!across || s.content[nodes[0]].Distinct > 1) && r.findPeriods(s, r.timeColumns(s)) != nil:
		return layoutLong, nil
	case !across && mostlyTimes(headings):
		return layoutTransposed, nil
	case r.o.node != "" && timed:
		return layoutLong, nil
	case r.o.node != "":
		return layoutTransposed, nil
	case across && (strength < surelyNames || !s.content[nodes[0]].IsText() && r.matches(cells) > 1):
		if timed || textAcross || r.indexNameRow(header.Line) != nil {
			return layoutWide, nil
		}
		return r.breakTie(header, across)
	case r.namesReadings(s, nodes, strength, timed):
		return layoutLong, nil
	case timed:
		return layoutWide, nil
	case strength == surelyNames, strength == headingOnly,
		r.g == nil && headings == nil && s.content[0].IsText():
		return layoutTransposed, nil
	}
	return r.breakTie(header, across)
}

// namesReadings reports whether one of some columns names the node of each row's one reading.
func (r *reader) namesReadings(s columns, nodes []int, strength evidence, timed bool) bool {
	if strength == noNames || r.Width < 3 {
		return false
	}
	if node := s.content[nodes[0]]; strength != maybeNames {
		if r.g == nil && timed { // else it names the logger, or numbers the rows
			return node.Distinct > 1 && (node.Repeats || s.runs(r.timeColumns(s)))
		}
		afterTime := nodes[0] == 1 && (r.Width == 3 || s.content[0].IsWhole() && s.runs([]int{0}))
		return timed || afterTime || node.Repeats && (r.Width == 3 || s.headed(nodes[0], table.IDHeadings...))
	}
	if s.headings == nil && len(r.wanted) == r.Width-len(r.timeColumns(s)) {
		return false // nodes names the columns
	}
	// Counts may look like names. But times that come again, in rows sorted by time or by node, are a long table's.
	return slices.ContainsFunc(nodes, func(node int) bool {
		times := r.timeColumns(s)
		if times == nil && r.Width == 3 && node < 2 &&
			(s.headings != nil || !s.content[1-node].Mostly(s.content[1-node].Numbers)) {
			times = []int{1 - node}
		}
		if times == nil || slices.Contains(times, node) {
			return false
		}
		if s.content[node].Distinct == 1 { // no reading comes before its time
			return r.g != nil && node < times[0] && s.content[node].Repeats
		}
		return s.runs(times) || s.runs([]int{node}) && s.content[times[0]].Repeats
	})
}

// mostlyTimes reports whether a header has a time for each column.
func mostlyTimes(headings []string) bool {
	const maxOthers = 32 // columns that describe a node
	count := 0
	for i := 0; i < len(headings) && count < maxOthers && i-count < maxOthers; i++ {
		if isTime(headings[i]) {
			count++
		}
	}
	return count > 1 || count == 1 && len(headings) == 2 && isTime(headings[1])
}
