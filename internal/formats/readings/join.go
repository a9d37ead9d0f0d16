package readings

import (
	"slices"
	"strings"
	"sync"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
)

// joiner finds the graph's nodes by the labels in a file.
type joiner struct {
	*text.File
	o        Options
	g        NodeSet // nil if the request has no graph, until the file's own names are adopted
	leftOut  bool    // the file has nodes that the request's do not include
	isWanted map[int]bool
	wanted   []int                 // the request's nodes, or nil
	loose    func() map[string]int // the names that differ from their LooseKey; -1 where several share one
}

func newJoiner(f *text.File, o Options, g NodeSet, nodes []string) (*joiner, error) {
	j := &joiner{File: f, o: o, g: g, isWanted: make(map[int]bool, len(nodes))}
	j.loose = sync.OnceValue(j.indexLoosely)
	if g == nil && nodes != nil {
		j.g = newNameList(nodes)
	}
	for _, name := range nodes {
		node := j.find(name)
		switch {
		case node < 0:
			return nil, fault.Invalid("nodes", "lists %q, which is no node; use the nodes' names, such as %s",
				fault.Clip(name), j.examples())
		case j.isWanted[node]:
			return nil, fault.Invalid("nodes", "lists %q twice; list each node once", fault.Clip(name))
		}
		j.isWanted[node], j.wanted = true, append(j.wanted, node)
	}
	return j, nil
}

// find returns the node that a label names, or -1. An exact match comes first.
func (j *joiner) find(label string) int {
	if j.g == nil {
		return -1
	}
	if node, ok := j.g.Index(text.NodeName(text.Unguard(label))); ok {
		return node
	}
	if node, ok := j.g.Index(table.CellName(label)); ok {
		return node
	}
	key := table.LooseKey(label)
	if node, ok := j.loose()[key]; ok {
		return node
	}
	if node, ok := j.g.Index(key); ok {
		return node
	}
	return -1
}

func (j *joiner) indexLoosely() map[string]int {
	loose := map[string]int{}
	for node := range j.g.NumNodes() {
		name := j.g.Name(node)
		key := table.LooseKey(name)
		if key == name || key == "" {
			continue
		}
		_, taken := loose[key]
		loose[key] = node
		if _, plain := j.g.Index(key); taken || plain {
			loose[key] = -1
		}
	}
	return loose
}

func (j *joiner) has(label string) bool { return j.find(label) >= 0 }

// isTextName reports whether a label names a node, and cannot be a reading.
func (j *joiner) isTextName(label string) bool { return !table.IsValue(label) && j.has(label) }

// matches counts the distinct nodes that labels name.
func (j *joiner) matches(labels []string) int {
	seen := map[int]bool{}
	for _, label := range labels {
		if node := j.find(label); node >= 0 {
			seen[node] = true
		}
	}
	return len(seen)
}

func (j *joiner) examples() string {
	names := make([]string, min(3, j.g.NumNodes()))
	for i := range names {
		names[i] = j.g.Name(i)
	}
	return fault.QuotedList(names)
}

func (j *joiner) names(nodes []int) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = j.g.Name(node)
	}
	return names
}

// pick joins labels to nodes. It returns the indices of the labels to read and their
// nodes' names: the request's nodes if it has any, and otherwise all that match. What
// is "column" or "row", and lineOf gives a label's line.
func (j *joiner) pick(labels []string, what string, lineOf func(i int) int) (picked []int, names []string, err error) {
	if j.g == nil {
		j.g = newNameList(table.CellNames(labels))
	}
	var nodes []int
	var unmatched []string
	at := make(map[int]int, min(len(labels), j.g.NumNodes()))
	for i, label := range labels {
		node := j.find(label)
		if node < 0 {
			unmatched = append(unmatched, label)
			continue
		}
		if first, taken := at[node]; taken {
			return nil, nil, text.InvalidAt(lineOf(i), "", "the %ss %q and %q both name node %q; keep one of them",
				what, fault.Clip(labels[first]), fault.Clip(label), fault.Clip(j.g.Name(node)))
		}
		at[node], picked, nodes = i, text.Push(picked, i), text.Push(nodes, node)
	}
	if len(picked) == 0 {
		return nil, nil, j.noMatch(labels, lineOf(0))
	}
	if err := j.Limits.CheckNodes(len(picked)); err != nil {
		return nil, nil, err
	}
	if len(unmatched) == 1 && len(labels) == j.g.NumNodes() && len(labels) > 2 && table.IsSequence(labels) {
		return nil, nil, text.Ambiguous(lineOf(0), "",
			"the %ss count from %s, but the graph's names start %s, so every one may be off by one; "+
				"renumber them, or give the graph these names with its nodes option (graph.nodes)", what, labels[0], j.examples())
	}
	if j.wanted != nil {
		present := func(node int) bool { _, ok := at[node]; return ok }
		if absent := slices.DeleteFunc(slices.Clone(j.wanted), present); len(absent) > 0 {
			return nil, nil, text.InvalidAt(lineOf(0), "", "the file has no %s for %s; add them, or take them out of nodes",
				what, fault.QuotedList(j.names(absent)))
		}
		picked, nodes, j.leftOut = picked[:0], j.wanted, len(at) > len(j.wanted)
		for _, node := range nodes {
			picked = append(picked, at[node])
		}
		j.Note("%d of its %s picked by nodes", len(nodes), fault.Counted(len(at), "node"))
	}
	if len(unmatched) > 0 {
		j.Warn("unmatched_columns", "The %ss that match no node were left out (%d): %s.%s",
			what, len(unmatched), fault.QuotedList(unmatched), j.EncodingHint())
	}
	return picked, j.names(nodes), nil
}

func (j *joiner) noMatch(labels []string, line int) error {
	if j.g == nil || j.g.NumNodes() == 0 {
		return text.InvalidAt(line, "", "the file names no nodes, and there is no graph to take them from; "+
			"add a header with their names (header=true if the first row is one), or list them in nodes")
	}
	remedy := "use those names, or if a table of stations gives them, pick another of its columns with id_column"
	if j.g.Name(0) == "0" || j.g.Name(0) == "1" {
		remedy = "if the graph is a matrix without labels, give the names of its rows in its nodes option (graph.nodes)"
	}
	return text.InvalidAt(line, "", "no name in the file (%s) is a node, and the nodes' names start %s; %s.%s",
		fault.QuotedList(labels[:min(3, len(labels))]), j.examples(), remedy, j.EncodingHint())
}

// onlyCount reports whether labels number the request's nodes, as a data frame without names does, and name none.
func (j *joiner) onlyCount(labels []string) bool {
	return table.IsSequence(labels) && len(j.wanted) == len(labels) && j.matches(labels) == 0
}

// unlabelled returns the request's nodes as the names of n columns.
func (j *joiner) unlabelled(n, line int) ([]string, error) {
	switch {
	case j.g == nil:
		return nil, j.noMatch(nil, line)
	case j.wanted == nil:
		return nil, text.InvalidAt(line, "", "the columns have no names that are nodes, whose names start %s; "+
			"add a header with them (header=true if the first row is one), or list them in nodes, in the columns' order; "+
			"if each row is a node, also set layout=transposed", j.examples())
	case len(j.wanted) != n:
		return nil, text.InvalidAt(line, "", "there are %s without names, but nodes lists %d; list one node for "+
			"each column, add a header, mark a column of times with time_column, or set layout=transposed if each row "+
			"is a node", fault.Counted(n, "column"), len(j.wanted))
	}
	j.Note("names from nodes")
	return j.names(j.wanted), nil
}

// nameList is the NodeSet of readings that come without a graph.
type nameList struct {
	names []string
	index map[string]int
}

func newNameList(names []string) *nameList {
	l := &nameList{index: make(map[string]int, len(names))}
	for _, name := range names {
		if _, known := l.index[name]; !known && name != "" {
			name = strings.Clone(name) // so that it does not keep the file alive
			l.index[name], l.names = len(l.names), append(l.names, name)
		}
	}
	return l
}

func (l *nameList) NumNodes() int     { return len(l.names) }
func (l *nameList) Name(i int) string { return l.names[i] }

func (l *nameList) Index(name string) (int, bool) {
	i, ok := l.index[name]
	return i, ok
}

// isRead reports whether the readings under a label will be in the result.
func (j *joiner) isRead(label string) bool {
	node := j.find(label)
	return j.g == nil || node >= 0 && (j.wanted == nil || j.isWanted[node])
}
