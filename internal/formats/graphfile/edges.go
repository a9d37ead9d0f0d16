package graphfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

func (o Options) ends() (source, target table.Role) {
	return table.NewRole("source", o.source, sourceHeadings), table.NewRole("target", o.target, targetHeadings)
}

func (o Options) namesEnds(cells []string) bool {
	source, target := o.ends()
	return table.BothIn(cells, source, target)
}

// weightRole looks for a distance first if the weights are said to be distances.
func (o Options) weightRole() table.Role {
	if o.weights == graph.Distance {
		return table.NewRole("weight", o.weight, distanceHeadings, weightHeadings, strengthHeadings)
	}
	return table.NewRole("weight", o.weight, weightHeadings, strengthHeadings, distanceHeadings)
}

func (t *graphTable) readEdges() (*graph.Spec, error) {
	if err := t.findEdgeHeader(); err != nil {
		return nil, err
	}
	source, target, err := t.endColumns()
	if err != nil {
		return nil, err
	}
	if cells := t.LastSampled(); len(cells) == 3 && table.IsDictionary(cells[2]) && t.Headings == nil {
		return t.readAttributedEdges()
	}
	t.skipUnitsAboveNumbers(source, target)
	weight, err := t.weightColumn(source, target)
	if err != nil {
		return nil, err
	}
	if weight >= 0 && t.FirstCells(source)[0] == "" {
		t.SkipUnits(source, target, weight)
	}
	list := sizedEdgeList(t.Capacity(1, int64(t.Limits.Edges)))
	err = t.Rows(func(cells []string, line int) error {
		from, err := t.Name(cells, source, line)
		if err != nil {
			return err
		}
		to, err := t.Name(cells, target, line)
		w := 1.0
		if err == nil && weight >= 0 {
			if w, err = t.Number(cells, weight, line); math.IsNaN(w) {
				err = text.InvalidAt(line, "", "the weight in %s is missing; fill it in, remove the row, or set weight_column=none",
					t.ColumnName(weight))
			}
		}
		if err != nil {
			return err
		}
		return t.link(list, from, to, w, line)
	})
	if err != nil {
		return nil, err
	}
	t.NoteFirst("An edge list of %s, from %s to %s",
		fault.Counted(len(list.From), "row"), t.ColumnName(source), t.ColumnName(target))
	t.warnIfCounts(list)
	t.warnIfDisjoint(list, source, target)
	t.warnIfUndeclared(list, weight)
	bare := weight >= 0 && !t.HasHeading(weight, weightHeadings, strengthHeadings)
	return &graph.Spec{Edges: list, Nodes: t.o.nodes, BareWeights: bare}, t.checkEndNames(list)
}

// skipUnitsAboveNumbers passes over rows of dashes or bracketed units, where the nodes are numbered.
func (t *graphTable) skipUnitsAboveNumbers(ends ...int) {
	t.SkipDescriptions(func(cells []string, _ int) bool {
		return !slices.ContainsFunc(ends, func(c int) bool {
			isUnit := cells[c] == "-" || strings.HasPrefix(cells[c], "(") || strings.HasPrefix(cells[c], "[")
			return !isUnit || !t.mostly(c, text.AllDigits)
		})
	})
}

func sizedEdgeList(n int) *graph.EdgeList {
	return &graph.EdgeList{From: make([]int32, 0, n), To: make([]int32, 0, n),
		Weight: make([]float64, 0, n), Lines: make([]int32, 0, n)}
}

// link adds an edge of a line, within the limits.
func (f *file) link(list *graph.EdgeList, from, to string, weight float64, line int) error {
	list.Link(list.Node(from), list.Node(to), weight)
	list.Lines = text.Push(list.Lines, int32(line))
	return f.Limits.CheckEdgeList(len(list.Names), len(list.From))
}

// checkEndNames refuses names such as 48.85, and words that are all joined to numbers, unless
// something says that the table is a list of edges: the numbers are likelier to be positions.
func (t *graphTable) checkEndNames(list *graph.EdgeList) error {
	if t.o.format != "" || t.o.source != "" || t.o.namesEnds(t.Headings) {
		return nil
	}
	node := int32(slices.IndexFunc(list.Names, func(name string) bool {
		return !text.AllDigits(name) && table.IsFraction(name)
	}))
	if node < 0 && t.Width > 2 && len(list.From) > 1 &&
		!slices.ContainsFunc(list.From, func(i int32) bool { return table.IsNumber(list.Names[i]) }) &&
		!slices.ContainsFunc(list.To, func(i int32) bool { return !table.IsNumber(list.Names[i]) }) {
		node = list.To[0]
	}
	for e := 0; node >= 0; e++ {
		if list.From[e] == node || list.To[e] == node {
			return text.Ambiguous(int(list.Lines[e]), "format",
				"%s is an odd name for a node; if the rows are positions, name their columns with "+
					"lat_column and lon_column or x_column and y_column, by heading or by number%s, "+
					"and if they are edges, set format=edges. If they are readings, send them as snapshots",
				fault.Clip(list.Names[node]), t.proposePosition())
		}
	}
	return nil
}

// warnIfCounts warns of a first row that counts the nodes and edges below it. Read as an edge, such
// a row adds up to two names, and it takes three edges below to make a chance match unlikely.
func (t *graphTable) warnIfCounts(list *graph.EdgeList) {
	if len(list.From) < 4 || t.Headings != nil {
		return
	}
	nodes, _ := strconv.Atoi(list.Names[list.From[0]])
	if extra := len(list.Names) - nodes; extra >= 0 && extra <= 2 &&
		list.Names[list.To[0]] == strconv.Itoa(len(list.From)-1) {
		t.Warn("counts_as_edge", "Line %d was read as an edge, but it also counts the nodes and edges below it. "+
			"If it is no edge, set skip_lines=%[1]d.", t.TopLine)
	}
}

// warnIfUndeclared warns of weights that neither a heading nor an option explains. graph.Build tells distances from
// affinities by the triangles, but a network on the ground needs none until it has two edges for each node (a planar
// graph without triangles has at most 2N − 4), and so rivers, roads and pipes leave it open.
func (t *graphTable) warnIfUndeclared(list *graph.EdgeList, weight int) {
	const minEdges, edgesPerNode = 3, 2
	edges := len(list.From)
	if weight < 0 || t.o.weights != "" || t.weightsJudged || t.HasHeading(weight, weightHeadings, strengthHeadings) ||
		t.Headings != nil && t.o.weight == "" || // weightColumn has warned of a column that it guessed
		edges < minEdges || slices.Min(list.Weight) == slices.Max(list.Weight) {
		return
	}
	for e := 1; e < len(list.From); e++ {
		if list.From[e] == list.To[0] && list.To[e] == list.From[0] { // the edges are listed both ways
			edges /= 2
			break
		}
	}
	if edges < edgesPerNode*len(list.Names) {
		t.Warn("assumed_weights", "Nothing says what the numbers in %s are. %s", t.ColumnName(weight), takenAsAffinities)
	}
}

// appendDictionary reads the items of {'kind': 'road', 'weight': np.float64(2.5)}.
func appendDictionary(attributes []attribute, rest string) []attribute {
	for {
		before, after, found := strings.Cut(rest, "': ")
		if !found {
			return attributes
		}
		value := after
		if end := strings.IndexAny(after, ",)}"); end >= 0 {
			value = after[:end]
		}
		rest = after[len(value):]
		if strings.HasPrefix(value, "np.") {
			_, value, _ = strings.Cut(value, "(")
		}
		attributes = append(attributes, attribute{before[strings.LastIndexByte(before, '\'')+1:], strings.Trim(value, "'")})
	}
}

// readAttributedEdges reads what networkx.write_edgelist writes: a b {'weight': 2.5}.
func (t *graphTable) readAttributedEdges() (*graph.Spec, error) {
	n := newNetwork(t.file)
	n.list = sizedEdgeList(t.Capacity(1, int64(t.Limits.Edges)))
	var attributes []attribute
	err := t.Rows(func(cells []string, line int) error {
		if !table.IsDictionary(cells[2]) {
			return text.InvalidAt(line, "", "expected attributes such as {'weight': 2.5}, as in the other rows, but found %q",
				fault.Clip(cells[2]))
		}
		attributes = appendDictionary(attributes[:0], cells[2])
		return n.addEdge(table.CellName(cells[0]), table.CellName(cells[1]), attributes, line)
	})
	if err != nil {
		return nil, err
	}
	t.NoteFirst("An edge list of %s, with NetworkX's attributes", fault.Counted(len(n.list.From), "row"))
	return &graph.Spec{Edges: n.list, Nodes: t.o.nodes}, n.chooseWeights()
}
