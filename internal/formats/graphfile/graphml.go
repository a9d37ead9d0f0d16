package graphfile

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

var xmlStart = regexp.MustCompile(`^\s*<([?!]|[\w:]+(\s+[\w:]+\s*=|\s*>\s*<))`)

// graphMLReader follows the elements of a GraphML file. encoding/xml knows only the five
// predefined entities, and never fetches anything.
type graphMLReader struct {
	*network
	decoder  *xml.Decoder
	keys     map[string]string      // attribute names, by key id
	defaults map[string][]attribute // by "node" and "edge"
	open     []xmlElement
	chars    []byte // since the last start tag
	graphs   int

	key, keyOwner string // the last key declared, and what it is for
}

// xmlElement is an element whose end tag is still to come.
type xmlElement struct {
	xml.StartElement
	line       int
	attributes []attribute // of a node or an edge
}

func (e *xmlElement) attr(name string) string { return text.XMLAttribute(e.StartElement, name) }

func (f *file) readGraphML() (*graph.Spec, error) {
	r := &graphMLReader{network: newNetwork(f), decoder: xml.NewDecoder(bytes.NewReader(f.Data)),
		keys: map[string]string{}, defaults: map[string][]attribute{}}
	r.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for progress := text.NewProgress(f.Ctx, f.Data); ; {
		if err := progress.At(int(r.decoder.InputOffset())); err != nil {
			return nil, err
		}
		line, _ := r.decoder.InputPos()
		token, err := r.decoder.Token()
		if errors.Is(err, io.EOF) {
			return r.spec("GraphML")
		}
		if err != nil {
			line, _ = r.decoder.InputPos()
			if e, ok := errors.AsType[*xml.SyntaxError](err); ok {
				err = errors.New(e.Msg)
			}
			return nil, text.InvalidAt(line, "", "the XML is not valid (%s); "+
				"check that all of it was sent, and that each & in a text is written &amp;", fault.Clip(err.Error()))
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = r.start(xmlElement{StartElement: token, line: line})
		case xml.EndElement:
			err = r.end()
		case xml.CharData:
			r.chars = append(r.chars, token...)
		case xml.Directive:
			if bytes.Contains(token, []byte("ENTITY")) {
				err = text.InvalidAt(line, "",
					"the XML declares entities, which are never expanded; write their text in place, and remove the DOCTYPE")
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

// within returns the innermost open element with one of the names, or nil.
func (r *graphMLReader) within(names ...string) *xmlElement {
	for i := range slices.Backward(r.open) {
		if slices.Contains(names, r.open[i].Name.Local) {
			return &r.open[i]
		}
	}
	return nil
}

func (r *graphMLReader) start(e xmlElement) error {
	switch name := e.Name.Local; {
	case len(r.open) == text.MaxDepth:
		return text.TooDeep(e.line)
	case len(r.open) == 0 && name != "graphml":
		return fault.Invalid("", "the file is XML with the root <%s>, not GraphML; "+
			"export the graph as GraphML, GML or an edge list", fault.Clip(name))
	case r.within("data") != nil:
		if node := r.within("node"); node != nil && name == "Geometry" { // yEd's
			node.attributes = append(node.attributes, attribute{"x", e.attr("x")}, attribute{"y", e.attr("y")})
		}
	case name == "hyperedge":
		return text.InvalidAt(e.line, "", "a hyperedge joins more than two nodes; replace it with edges")
	case name == "key":
		r.key, r.keyOwner = fault.Clip(cmp.Or(e.attr("attr.name"), e.attr("id"))), cmp.Or(e.attr("for"), "all")
		r.keys[e.attr("id")] = r.key
	case name == "graph":
		r.directed = r.directed || e.attr("edgedefault") == "directed"
		if len(r.open) == 1 {
			if r.graphs++; r.graphs > 1 {
				return text.InvalidAt(e.line, "", "a second graph starts here; send one graph in a file")
			}
		}
	case name == "node" || name == "edge":
		r.directed = r.directed || e.attr("directed") == "true"
		e.attributes = slices.Clone(r.defaults[name])
	}
	r.open, r.chars = append(r.open, e), r.chars[:0]
	return nil
}

func (r *graphMLReader) end() error {
	e := r.open[len(r.open)-1]
	r.open = r.open[:len(r.open)-1]
	defer func() { r.chars = r.chars[:0] }()
	if r.within("data") != nil {
		return nil
	}
	name := func(attr string) string { return text.NodeName(strings.TrimSpace(e.attr(attr))) }
	switch e.Name.Local {
	case "node":
		return r.addNode(name("id"), e.attributes, e.line)
	case "edge":
		return r.addEdge(name("source"), name("target"), e.attributes, e.line)
	case "data":
		key := cmp.Or(r.keys[e.attr("key")], e.attr("key"))
		if owner := r.within("node", "edge", "graph", "port"); owner != nil && r.useOf(key) != useNone {
			owner.attributes = append(owner.attributes, attribute{key, string(r.chars)})
		}
	case "default":
		r.addDefault(attribute{r.key, fault.Clip(text.Trim(string(r.chars)))})
	}
	return nil
}

func (r *graphMLReader) addDefault(a attribute) {
	const maxDefaults = 16 // each is read again for every node or edge
	for _, kind := range []string{"node", "edge"} {
		if (r.keyOwner == kind || r.keyOwner == "all") && r.useOf(a.key) != useNone && len(r.defaults[kind]) < maxDefaults {
			r.defaults[kind] = append(r.defaults[kind], a)
		}
	}
}
