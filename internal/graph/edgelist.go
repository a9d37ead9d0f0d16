package graph

import (
	"cmp"
	"context"
	"fmt"

	"graphpsd/internal/fault"
)

// EdgeList collects edges as they are read: in any order or direction, with
// repeats and self loops. The zero value is an empty list.
type EdgeList struct {
	// Names holds the distinct names, as first met. Each is a node, even if no
	// edge uses it. Add to it only through the methods.
	Names    []string
	From, To []int32 // indices into Names
	Weight   []float64

	// Lines holds each edge's line in its file, for errors to name. It may be nil.
	Lines []int32

	// Matrix says that the edges are the entries of a general matrix, in which a
	// missing mirror entry is 0. Otherwise one direction stands for both, as in
	// an edge list or in one triangle of a symmetric matrix.
	Matrix bool

	// ZeroPairs counts the pairs of distinct nodes for which a matrix has a 0 written, and so no entry here.
	ZeroPairs int

	table nameTable
}

// Node returns the index of a name, which it adds to Names if it is new.
func (l *EdgeList) Node(name string) int32 {
	if node, ok := lookUp(&l.table, name); ok {
		return node
	}
	return l.newNode(name)
}

// nodeBytes is Node for a name in a buffer, which it does not keep.
func (l *EdgeList) nodeBytes(name []byte) int32 {
	if node, ok := lookUp(&l.table, name); ok {
		return node
	}
	return l.newNode(string(name))
}

func (l *EdgeList) newNode(name string) int32 {
	node := int32(len(l.Names))
	l.Names = append(l.Names, name)
	l.table.count++
	l.table.put(name, node)
	return node
}

// Link adds an edge between two indices into Names.
func (l *EdgeList) Link(from, to int32, weight float64) {
	l.From, l.To, l.Weight = append(l.From, from), append(l.To, to), append(l.Weight, weight)
}

// Add adds an edge between two names.
func (l *EdgeList) Add(a, b string, weight float64) { l.Link(l.Node(a), l.Node(b), weight) }

// AddBytes is Add for names in a buffer, which it does not keep.
func (l *EdgeList) AddBytes(a, b []byte, weight float64) {
	l.Link(l.nodeBytes(a), l.nodeBytes(b), weight)
}

// place returns the field of edge e, and the words that point to it in a message.
func (l *EdgeList) place(e int) (field, words string) {
	if e < len(l.Lines) {
		return "", fmt.Sprintf("line %d", l.Lines[e])
	}
	return indexed("edges", e), indexed("edges", e)
}

// resolve puts the nodes in order, that of nodes if it is given, and returns
// the edges between their indices.
func (l *EdgeList) resolve(ctx context.Context, nodes []string) (*entries, error) {
	order := l.inGivenOrder
	if len(nodes) == 0 {
		order = l.inSortedOrder
	}
	names, index, err := order(ctx, nodes)
	if err != nil {
		return nil, err
	}
	list := &entries{names: names, from: make([]int32, len(l.From)), to: make([]int32, len(l.From)),
		weight: l.Weight, matrix: l.Matrix, place: l.place}
	for e := range l.From {
		list.from[e], list.to[e] = index[l.From[e]], index[l.To[e]]
	}
	return list, nil
}

func (l *EdgeList) inSortedOrder(ctx context.Context, _ []string) (*nameList, []int32, error) {
	for i, name := range l.Names {
		if err := checkName(name); err != nil {
			return nil, nil, l.nameError(i, fault.As(err).Detail)
		}
	}
	order, err := sortedOrder(ctx, l.Names)
	if err != nil {
		return nil, nil, err
	}
	index := make([]int32, len(order))
	for node, i := range order {
		index[i] = int32(node)
	}
	appendName := func(text []byte, node int) []byte { return append(text, l.Names[order[node]]...) }
	return packNames(len(order), textLength(l.Names), appendName), index, nil
}

func (l *EdgeList) inGivenOrder(ctx context.Context, nodes []string) (*nameList, []int32, error) {
	names, err := givenNames(nodes)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, nil, err
	}
	index := make([]int32, len(l.Names))
	for i, name := range l.Names {
		node, ok := names.index(name)
		if !ok {
			return nil, nil, l.nameError(i,
				"node "+fault.Quote(name)+" is not among the graph's nodes; add it to nodes, or correct its name")
		}
		index[i] = int32(node)
	}
	return names, index, nil
}

// nameError reports a fault in Names[i], at the first edge that uses it.
func (l *EdgeList) nameError(i int, detail string) error {
	for e := range l.From {
		if int(l.From[e]) == i || int(l.To[e]) == i {
			return invalidAt(l.place, e, "%s", detail)
		}
	}
	return fault.Invalid("edges", "%s", detail)
}

// invalidAt reports a fault in entry e. The detail starts with its place, unless
// the field already gives that.
func invalidAt(place func(int) (field, words string), e int, format string, args ...any) error {
	field, words := place(e)
	if field != words {
		format = words + ": " + format
	}
	return fault.Invalid(field, format, args...)
}
