package readings

import (
	"slices"
	"strconv"

	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// labelColumn is what a column says about the nodes.
type labelColumn struct {
	labels  []string // up to the first repeat of a node
	matches int
	repeats bool
}

// readLabelColumn reads a column from a place on.
func (r *reader) readLabelColumn(from table.Place, column int) (s labelColumn) {
	// The pass gives up on a column in which hardly any label is a node, such as a long column of times.
	const maxRows, rowsPerNode = 10_000, 100
	seen := map[int]bool{}
	r.Walk(from, func(cells []string) bool {
		if column >= len(cells) {
			return true
		}
		if node := r.find(cells[column]); seen[node] {
			s.repeats = true
		} else if node >= 0 {
			seen[node] = true
		}
		s.labels = text.Push(s.labels, cells[column])
		return !s.repeats && len(s.labels) < maxRows+rowsPerNode*len(seen)
	})
	s.matches = len(seen)
	return s
}

// breakTie finds the layout of a table without times, in which the names, the readings and the numbers of the rows
// may all be whole numbers. Only their patterns tell them apart.
func (r *reader) breakTie(header table.Row, across bool) (string, error) {
	cells, column := header.Used(), 0
	named := r.o.nodeRole().Candidates(cells)
	if named != nil && !r.has(cells[named[0]]) {
		column = named[0]
	}
	down := r.readLabelColumn(header.End, column)
	switch {
	case r.g == nil, down.repeats && (across || table.Every(down.labels, table.IsValue)), across && down.matches == 0,
		slices.ContainsFunc(down.labels, func(label string) bool { return table.IsFraction(label) && !r.has(label) }):
		return layoutWide, nil
	case !across:
		return r.layoutWithoutNodeHeader(header, down)
	}
	// A column headed id may number the times, so that heading is no evidence of nodes.
	return r.likelierLayout(header, down, named != nil && table.HeadingKey(cells[named[0]]) != "id")
}

func (r *reader) layoutWithoutNodeHeader(top table.Row, down labelColumn) (string, error) {
	numbers := table.Every(top.Cells, table.IsValue) && top.Cells[0] != ""
	switch {
	case down.matches == 0 && (len(down.labels) > 0 || numbers || !r.has(top.Cells[0])):
		return layoutWide, nil
	case !numbers && top.Cells[0] != "" && table.Every(down.labels, table.IsValue) &&
		!table.Every(top.Cells[1:], table.StartsWithDigit):
		// Times and whole readings, such as counts, are also names in a numbered graph.
		return "", text.Ambiguous(top.Line, "layout",
			"the header names no node of the graph, and the first column may name nodes or hold readings; "+
				"set layout=transposed if each row is a node, or else give the graph the header's names with its nodes option")
	case !numbers && (!table.IsSequence(down.labels) || table.Every(top.Cells[1:], table.StartsWithDigit)):
		return layoutTransposed, nil
	case !numbers || len(r.wanted) == r.Width || table.IsFraction(top.Cells[0]):
		return layoutWide, nil
	case down.matches == len(down.labels) && r.has(top.Cells[0]) &&
		!table.IsSequence(slices.Concat(top.Cells[:1], down.labels)):
		return layoutTransposed, nil
	}
	return "", text.Ambiguous(top.Line, "layout",
		"there is no header, and the first column may name nodes, count the times or hold readings; "+
			"set layout=transposed if each row is a node, "+
			"or else list the columns' nodes in nodes (with time_column=1 if the first is the time)")
}

// likelierLayout decides when both the header and the first column have names of nodes, as
// happens with integers. Labels that run 0, 1, 2, … are the weaker evidence, since row numbers and time
// steps do so too.
func (r *reader) likelierLayout(header table.Row, down labelColumn, named bool) (string, error) {
	labels := header.Cells[1:table.UsedWidth(header.Cells)]
	const partSequence, fewNames, wholeSequence, mostNames = 0, 1, 2, 3 // what matches the graph, weakest first
	strength := func(labels []string, matches int, counts bool) int {
		switch {
		case !counts && 2*matches > len(labels):
			return mostNames
		case matches == len(labels):
			return wholeSequence
		case !counts:
			return fewNames
		}
		return partSequence
	}
	wide := strength(labels, r.matches(labels), table.IsSequence(labels))
	transposed := strength(down.labels, down.matches, table.IsSequence(down.labels) || !named && countsUp(down.labels))
	switch {
	case named && transposed >= min(wide, wholeSequence), transposed > wide && wide != fewNames:
		return layoutTransposed, nil
	case wide > transposed && transposed != fewNames, r.has(header.Cells[0]):
		return layoutWide, nil
	}
	return "", text.Ambiguous(header.Line, "layout", "both the header and the first column have names of nodes; "+
		"set layout=wide if each column is a node, or layout=transposed if each row is")
}

// countsUp reports whether each label is a whole number that is 1 more than the last, as steps from any start are.
func countsUp(labels []string) bool {
	first := 0
	for i, label := range labels {
		n, err := strconv.Atoi(label)
		if i == 0 {
			first = n
		}
		if err != nil || n != first+i {
			return false
		}
	}
	return true
}
