package graphfile

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// isNodeLink tells NetworkX's JSON from the API's by the first field that differs.
func isNodeLink(f *text.File) (found bool) {
	if !jsonwalk.IsJSON(f) {
		return false
	}
	r := jsonwalk.NewReader(f.Ctx, f.Data)
	_ = r.Object("", nil, func(key string) error { // the reader that is chosen reports any fault
		switch key {
		case "links", "directed", "multigraph":
			found = true
		case "nodes", "edges":
			if r.PeekKind() != '[' {
				return r.Skip()
			}
			if err := r.Token(); err != nil || r.PeekKind() == ']' {
				return r.Token()
			}
			found = r.PeekKind() == '{'
		default:
			return r.Skip()
		}
		return io.EOF
	})
	return found
}

// nodeLinkReader reads what networkx.node_link_data and D3 write.
type nodeLinkReader struct {
	*jsonwalk.Reader
	*network
	attributes []attribute
}

func (f *file) readNodeLink() (*graph.Spec, error) {
	n, edgeLists := newNetwork(f), 0
	err := jsonwalk.Read(f.Ctx, f.Data, "", func(j *jsonwalk.Reader) error {
		r := &nodeLinkReader{Reader: j, network: n}
		return r.Object("an object with nodes and links", nil, func(key string) (err error) {
			switch key {
			case "nodes":
				_, err = r.Array("a list of nodes", r.node)
			case "links", "edges":
				edgeLists++
				_, err = r.Array("a list of edges", r.edge)
			case "directed":
				n.directed = r.PeekKind() == 't'
				err = r.Skip()
			default:
				err = r.Skip()
			}
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	if edgeLists != 1 {
		return nil, fault.Invalid("", "node-link JSON has one list of edges, named links or edges, but this has %d; "+
			"write it with networkx.node_link_data", edgeLists)
	}
	return n.spec("Node-link JSON")
}

// members reads an object's attributes, and the ids under the given keys. It returns
// the line of the first member.
func (r *nodeLinkReader) members(want string, keys ...string) (ids [2]string, line int, err error) {
	r.attributes = r.attributes[:0]
	err = r.Object(want, nil, func(key string) (err error) {
		if line == 0 {
			line = r.Line()
		}
		var value string
		switch kind := r.PeekKind(); {
		case slices.Contains(keys, key):
			ids[slices.Index(keys, key)], err = r.id()
			return err
		case kind == '"' || kind == '0':
			value, err = r.TokenText()
		case kind == '[' && (key == "pos" || key == "position" || key == "coords"):
			return r.position()
		case r.useOf(key) == useWeight:
			value, err = "a list, an object or a truth value", r.Skip()
		default:
			return r.Skip()
		}
		r.attributes = append(r.attributes, attribute{key, value})
		return err
	})
	if line == 0 {
		line = r.Line()
	}
	return ids, line, err
}

func (r *nodeLinkReader) position() error {
	_, err := r.Array("a position", func(i int) error {
		if kind := r.PeekKind(); i > 1 || kind != '0' && kind != '"' {
			return r.Skip()
		}
		value, err := r.TokenText()
		r.attributes = append(r.attributes, attribute{"xy"[i : i+1], value})
		return err
	})
	return err
}

// id reads a name, or a tuple of names, which it writes as Python does: (0, 1).
func (r *nodeLinkReader) id() (string, error) {
	if r.PeekKind() != '[' {
		return r.name()
	}
	var parts []string
	_, err := r.Array("", func(int) error {
		name, err := r.name()
		parts = append(parts, name)
		return err
	})
	return "(" + strings.Join(parts, ", ") + ")", err
}

// name also takes a fraction, as NetworkX writes a node that is a float.
func (r *nodeLinkReader) name() (string, error) {
	if r.PeekKind() != '0' {
		name, err := r.Name()
		return string(name), err
	}
	number, err := r.TokenText()
	if digits, whole := text.WholeNumber(number); whole {
		number = digits
	}
	return number, err
}

func (r *nodeLinkReader) node(i int) error {
	ids, line, err := r.members(`a node, such as {"id": "a"}`, "id")
	if err != nil {
		return err
	}
	id := ids[0]
	if id == "" && i == 0 { // as in D3, whose links then count the nodes from 0
		r.labelKey = "name"
		clear(r.uses)
	}
	if id == "" && r.labelKey != "" {
		id = strconv.Itoa(i)
	}
	return r.addNode(id, r.attributes, line)
}

func (r *nodeLinkReader) edge(int) error {
	ends, line, err := r.members(`an edge, such as {"source": "a", "target": "b"}`, "source", "target")
	if err != nil {
		return err
	}
	return r.addEdge(ends[0], ends[1], r.attributes, line)
}
