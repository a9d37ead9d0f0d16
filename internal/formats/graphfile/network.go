package graphfile

import (
	"cmp"
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// attribute is a named value of a node or an edge.
type attribute struct{ key, value string }

// network collects the nodes and edges of the formats that give them attributes:
// node-link JSON, GraphML, GML, EPANET and MATPOWER. They meet here so that all follow one set of rules.
type network struct {
	*file
	list      *graph.EdgeList // between the nodes' ids
	nodes     []networkNode
	declared  []int32 // by index in list, the line that declares the node, or 0
	weights   []*weightAttribute
	directed  bool
	labelKey  string // the attribute that names the nodes if it can; id_column must
	labelName func(string) string

	uses map[string]use // by attribute key
}

type networkNode struct {
	index          int32 // in list
	label, display string
	position       [4]float64 // by use, NaN where it is unknown
}

// use is what an attribute is good for.
type use int

const (
	useLat use = iota
	useLon
	useX
	useY
	useLabel
	useWeight
	useDisplay
	useNone
)

func newNetwork(f *file) *network {
	return &network{file: f, list: &graph.EdgeList{}, labelName: table.CellName, uses: map[string]use{}}
}

func (n *network) useOf(key string) use {
	if u, ok := n.uses[key]; ok {
		return u
	}
	globe, plane := n.o.globe(), n.o.plane()
	roles := []table.Role{globe[0].Role, globe[1].Role, plane[0].Role, plane[1].Role,
		table.NewRole("id", cmp.Or(n.o.id, n.labelKey)), n.o.weightRole(), table.NewRole("name", n.o.name, displayHeadings)}
	u := useNone
	if i := slices.IndexFunc(roles, func(r table.Role) bool { return r.Candidates([]string{key}) != nil }); i >= 0 {
		u = use(i)
	}
	const maxKeys = 1024 // so that a file of endless distinct keys cannot grow the cache
	if len(n.uses) < maxKeys {
		n.uses[key] = u
	}
	return u
}

func (n *network) addNode(id string, attributes []attribute, line int) error {
	if id == "" {
		return text.InvalidAt(line, "", "a node has no id; give it one")
	}
	nan := math.NaN()
	node := networkNode{index: n.list.Node(id), position: [4]float64{nan, nan, nan, nan}}
	for len(n.declared) <= int(node.index) {
		n.declared = text.Push(n.declared, 0)
	}
	if first := n.declared[node.index]; first != 0 {
		return text.InvalidAt(line, "", "the id %q is also that of the node on line %d; give each node its own",
			fault.Clip(id), first)
	}
	n.declared[node.index] = int32(line)
	for _, a := range attributes {
		if u := n.useOf(a.key); u == useLabel {
			node.label = n.labelName(text.Trim(a.value))
		} else if u == useDisplay {
			node.display = displayName(text.Trim(a.value))
		} else if x, ok := table.PlainNumber(text.Trim(a.value)); ok && u < useLabel {
			node.position[u] = x
		}
	}
	n.nodes = text.Push(n.nodes, node)
	return n.Limits.CheckNodes(len(n.list.Names))
}

func (n *network) addEdge(source, target string, attributes []attribute, line int) error {
	if source == "" || target == "" {
		return text.InvalidAt(line, "", "an edge lacks its source or its target; give both")
	}
	for _, a := range attributes {
		if n.useOf(a.key) == useWeight {
			n.addWeight(a, line)
		}
	}
	return n.link(n.list, source, target, 1, line)
}

// spec returns the graph, with its nodes in the file's order.
func (n *network) spec(format string) (*graph.Spec, error) {
	if len(n.list.Names) == 0 {
		return nil, fault.Invalid("", "the file has no nodes; check the export, and that it is %s", format)
	}
	n.NoteFirst("%s with %s and %s",
		format, fault.Counted(len(n.list.Names), "node"), fault.Counted(len(n.list.From), "listed edge"))
	if n.directed {
		n.Warn("directed_graph",
			"The file's edges are directed. Their direction was dropped: an edge either way joins two nodes.")
	}
	spec := &graph.Spec{Edges: n.list}
	if err := n.chooseWeights(); err != nil || len(n.nodes) == 0 {
		return spec, err
	}
	for e := range n.list.From {
		for _, end := range []int32{n.list.From[e], n.list.To[e]} {
			if int(end) >= len(n.declared) || n.declared[end] == 0 {
				return nil, text.InvalidAt(int(n.list.Lines[e]), "",
					"an edge ends at %q, which is no node's id; add the node, or correct the edge", fault.Clip(n.list.Names[end]))
			}
		}
	}
	if err := n.useLabels(); err != nil {
		return nil, err
	}
	spec.Edges, spec.Nodes = n.list, make([]string, len(n.nodes)) // useLabels may have replaced the list
	for i, node := range n.nodes {
		spec.Nodes[i] = n.list.Names[node.index]
		if display := cmp.Or(node.display, node.label); display != "" && display != spec.Nodes[i] && n.o.name != table.None {
			spec.DisplayNames = append(spec.DisplayNames, make([]string, len(n.nodes)-len(spec.DisplayNames))...)
			spec.DisplayNames[i] = display
		}
	}
	n.addPositions(spec)
	return spec, nil
}

// useLabels names the nodes by an attribute, if each has its own.
func (n *network) useLabels() error {
	key := cmp.Or(n.o.id, n.labelKey)
	if key == "" || key == "id" || key == table.None {
		n.Note("names from the nodes' ids")
		return nil
	}
	byIndex := make([]string, len(n.nodes))
	for _, node := range n.nodes {
		byIndex[node.index] = node.label
	}
	named := &graph.EdgeList{From: n.list.From, To: n.list.To, Weight: n.list.Weight, Lines: n.list.Lines}
	for i, label := range byIndex {
		if label != "" && int(named.Node(label)) == i {
			continue
		}
		cause := "no " + fault.Clip(key)
		if label != "" {
			cause = "another node's " + fault.Clip(key) + ", " + fault.Quote(label)
		}
		if n.o.id != "" {
			return text.InvalidAt(int(n.declared[i]), "id_column",
				"this node has %s; give each node its own, or set id_column=id", cause)
		}
		n.Note("names from the nodes' ids, since the node on line %d has %s", n.declared[i], cause)
		return nil
	}
	n.list = named
	n.Note("names from the attribute %q", fault.Clip(key))
	return nil
}

// addPositions keeps the positions: on the globe if they fit it, and else in the plane.
func (n *network) addPositions(spec *graph.Spec) {
	known := func(node networkNode, first use) bool {
		return !math.IsNaN(node.position[first] + node.position[first+1])
	}
	offGlobe := func(node networkNode) bool {
		return math.Abs(node.position[useLat]) > latitude.maxDegrees || math.Abs(node.position[useLon]) > longitude.maxDegrees
	}
	axes, metric := [2]use{useX, useY}, graph.Euclidean
	if n.o.x+n.o.y == "" && slices.ContainsFunc(n.nodes, func(node networkNode) bool { return known(node, useLat) }) {
		if axes = [2]use{useLon, useLat}; n.o.metric != graph.Euclidean && !slices.ContainsFunc(n.nodes, offGlobe) {
			axes, metric = [2]use{useLat, useLon}, graph.Haversine
		}
	} else if n.o.metric == graph.Haversine {
		axes = [2]use{useY, useX}
	}
	var values []float64
	for i, node := range n.nodes {
		if !known(node, min(axes[0], axes[1])) {
			continue
		}
		if values == nil {
			values, spec.Coordinates = make([]float64, 0, 2*len(n.nodes)), make([][]float64, len(n.nodes))
		}
		values = append(values, node.position[axes[0]], node.position[axes[1]])
		spec.Coordinates[i] = values[len(values)-2:]
	}
	if values != nil {
		spec.Metric = cmp.Or(n.o.metric, metric)
		n.Note("positions of %s kept", fault.Counted(len(values)/2, "node"))
	}
}
