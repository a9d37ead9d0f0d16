package graphfile

import (
	"math"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

func (t *graphTable) readAdjacency() (*graph.Spec, error) {
	shape, err := t.MatrixShape()
	if err == nil {
		err = t.Limits.CheckNodes(shape.Size)
	}
	if err != nil {
		return nil, err
	}
	list, gaps := &matrixEntries{EdgeList: sizedEdgeList(t.maxEntries(shape.Size)), limits: t.Limits}, 0
	list.Matrix = true
	zeros := map[bool]int{} // above and below the diagonal
	names, err := t.ReadMatrix(shape, func(i int, values []float64, line int) error {
		for j, w := range values {
			if math.IsNaN(w) {
				gaps++
			} else if err := list.add(i, j, w, line); err != nil {
				return err
			} else if w == 0 && i != j && t.o.weights == graph.Distance {
				zeros[i < j]++
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	list.ZeroPairs = max(zeros[true], zeros[false])
	t.NoteFirst("An adjacency matrix of %s", fault.Counted(shape.Size, "node"))
	if gaps > 0 {
		t.Note("%s without a value read as no edge", fault.Counted(gaps, "cell"))
	}
	if names == nil && t.o.nodes == nil && t.HeaderComment != nil && !t.NoHeader &&
		table.AreLabels(t.HeaderComment.Cells[:shape.Size]) && t.Source.Dialect().Delimiter != ' ' {
		names = table.CellNames(t.HeaderComment.Cells[:shape.Size]) // as numpy.savetxt writes a header
		t.Note("names from the comment on line %d", t.HeaderComment.Line)
	}
	// A data frame without names numbers its rows and columns.
	if names == nil || t.o.nodes != nil && table.IsSequence(names) && !table.SameNames(names, t.o.nodes) {
		spec, err := t.unlabelledMatrix(list.EdgeList, shape.Size, 0)
		if err == nil {
			spec.BareWeights = true
		}
		return spec, err
	}
	t.unlabelled = t.o.nodes == nil && table.IsSequence(names)
	if t.Headings != nil && shape.Left {
		t.warnIfDistance(t.Headings[0])
	}
	for _, name := range names {
		list.Node(name)
	}
	return &graph.Spec{Edges: list.EdgeList, Nodes: names, BareWeights: true}, t.checkNamedOnce(names)
}

// maxEntries bounds the entries that are not 0, for sizing slices.
func (t *graphTable) maxEntries(size int) int {
	count := 0
	t.Walk(t.Body, func(cells []string) bool {
		for _, cell := range cells {
			if strings.Trim(cell, "0.e+") != "" {
				count++
			}
		}
		return true
	})
	return int(min(int64(count), text.Limit(t.Limits.Cells), 2*text.Limit(t.Limits.Edges)+int64(size)))
}

// matrixEntries collects the entries of a matrix as edges between row numbers.
type matrixEntries struct {
	*graph.EdgeList
	limits       text.Limits
	above, below int // the diagonal
}

// add adds an entry, unless it is 0. The limit on edges holds for each triangle.
func (list *matrixEntries) add(i, j int, w float64, line int) error {
	switch {
	case w == 0:
		return nil
	case i < j:
		list.above++
	case i > j:
		list.below++
	}
	list.From, list.To = text.Push(list.From, int32(i)), text.Push(list.To, int32(j))
	list.Weight, list.Lines = text.Push(list.Weight, w), text.Push(list.Lines, int32(line))
	return list.limits.CheckEdges(max(list.above, list.below))
}

// unlabelledMatrix names the n rows of a matrix by the nodes option, or counts them from first.
func (f *file) unlabelledMatrix(list *graph.EdgeList, n, first int) (*graph.Spec, error) {
	if f.o.nodes != nil && len(f.o.nodes) != n {
		return nil, fault.Invalid("nodes", "nodes has %s, but the matrix has %s; give one name for each row",
			fault.Counted(len(f.o.nodes), "name"), fault.Counted(n, "row"))
	}
	f.noteUnnamed(first)
	f.unlabelled = f.o.nodes == nil
	list.Names = make([]string, 0, n)
	for i := range n {
		if f.o.nodes == nil {
			list.Node(strconv.Itoa(first + i))
		} else if int(list.Node(f.o.nodes[i])) != i {
			return nil, fault.Invalid("nodes", "the name %q is given to two rows; give each its own name",
				fault.Clip(f.o.nodes[i]))
		}
	}
	return &graph.Spec{Edges: list, Nodes: list.Names}, nil
}
