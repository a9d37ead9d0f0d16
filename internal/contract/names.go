package contract

import (
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/graph"
)

// nodeName is written as one node's name.
type nodeName struct {
	graph *graph.Graph
	node  int
}

func (n nodeName) MarshalJSONTo(out *jsontext.Encoder) error { return writeName(out, n.graph, n.node) }

// nodeList is written as the nodes' names.
type nodeList struct {
	graph *graph.Graph
	nodes []int
}

func (l nodeList) MarshalJSONTo(out *jsontext.Encoder) error {
	return writeArray(out, len(l.nodes), func(i int) error { return writeName(out, l.graph, l.nodes[i]) })
}

// placeList is the targets, and then the points.
type placeList struct {
	nodeList
	points []string
}

func (l placeList) MarshalJSONTo(out *jsontext.Encoder) error {
	return writeArray(out, len(l.nodes)+len(l.points), func(i int) error {
		if i < len(l.nodes) {
			return writeName(out, l.graph, l.nodes[i])
		}
		name := l.points[i-len(l.nodes)]
		n, err := strconv.ParseInt(name, 10, 32)
		if err == nil && l.graph.IntegerNames() && strconv.FormatInt(n, 10) == name {
			return out.WriteToken(jsontext.Int(n)) // as the nodes are
		}
		return out.WriteToken(jsontext.String(name))
	})
}

func writeName(out *jsontext.Encoder, g *graph.Graph, node int) error {
	if g.IntegerNames() {
		return out.WriteValue(jsontext.Value(g.Name(node)))
	}
	return out.WriteToken(jsontext.String(g.Name(node)))
}
