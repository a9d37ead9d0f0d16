package graphfile

import (
	"html"
	"regexp"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

var gmlStart = regexp.MustCompile(`^(\s*(#.*|\w+[ \t]+("[^"]*"|[\d.]+))\s*\n)*\s*graph\s*\[`)

// gmlReader reads the Graph Modelling Language: pairs of a key and a value, where a
// value is a number, a string or a list of pairs in square brackets.
type gmlReader struct {
	*network
	progress   text.Progress
	rest       string
	line       int
	attributes []attribute
}

func (f *file) readGML() (*graph.Spec, error) {
	r := &gmlReader{network: newNetwork(f), rest: string(f.Data), line: 1, progress: text.NewProgress(f.Ctx, f.Data)}
	r.labelKey, r.labelName = "label", text.NodeName // where NetworkX puts the names
	graphs := 0
	err := r.pairs(0, func(key, value string) error {
		if key != "graph" || value != "[" {
			return r.skip(1, value)
		}
		if graphs++; graphs > 1 {
			return text.InvalidAt(r.line, "", "a second graph starts here; send one graph in a file")
		}
		return r.pairs(1, r.graphMember)
	})
	if err != nil {
		return nil, err
	}
	return r.spec("GML")
}

// token returns a word, a bracket, a string in its quotes, or "" at the end.
func (r *gmlReader) token() (string, error) {
	for r.rest != "" && (r.rest[0] <= ' ' || r.rest[0] == '#') {
		n := 1
		switch r.rest[0] {
		case '\n':
			r.line++
		case '#':
			comment, _, _ := strings.Cut(r.rest, "\n")
			n = len(comment)
		}
		r.rest = r.rest[n:]
	}
	n := min(1, len(r.rest))
	switch {
	case r.rest == "" || r.rest[0] == '[' || r.rest[0] == ']':
	case r.rest[0] == '"':
		if n = strings.IndexByte(r.rest[1:], '"') + 2; n == 1 {
			return "", text.InvalidAt(r.line, "", "a string opens here and is never closed; add its closing quote")
		}
		r.line += strings.Count(r.rest[:n], "\n")
	default:
		for n < len(r.rest) && r.rest[n] > ' ' && r.rest[n] != '[' && r.rest[n] != ']' && r.rest[n] != '"' {
			n++
		}
	}
	token := r.rest[:n]
	r.rest = r.rest[n:]
	return token, r.progress.At(len(r.Data) - len(r.rest))
}

// pairs calls member for each pair up to the end of a list, or at depth 0 of the file.
// When the value is "[", member must read or skip that list.
func (r *gmlReader) pairs(depth int, member func(key, value string) error) error {
	if depth > text.MaxDepth {
		return text.TooDeep(r.line)
	}
	for opened := r.line; ; {
		key, err := r.token()
		switch {
		case err != nil:
			return err
		case key == "" && depth == 0, key == "]" && depth > 0:
			return nil
		case key == "":
			return text.InvalidAt(opened, "", "a list opens here and is never closed; check that all of the file was sent")
		case key[0] != '_' && (key[0]|0x20 < 'a' || key[0]|0x20 > 'z'):
			return text.InvalidAt(r.line, "", "expected a key, but found %q; "+
				"put a text in double quotes, and write a quote within it as &quot;", fault.Clip(key))
		}
		value, err := r.token()
		if err == nil && (value == "" || value == "]") {
			err = text.InvalidAt(r.line, "", "the key %q has no value; give it one, or remove it", fault.Clip(key))
		}
		if err == nil {
			err = member(key, value)
		}
		if err != nil {
			return err
		}
	}
}

// skip passes over a value if it opens a list.
func (r *gmlReader) skip(depth int, value string) error {
	if value != "[" {
		return nil
	}
	return r.pairs(depth, func(_, value string) error { return r.skip(depth+1, value) })
}

// gmlText returns a string as it stands, and a whole number such as 2.0 in its plain form.
func gmlText(value string) string {
	if value[0] == '"' {
		return text.NodeName(html.UnescapeString(value[1 : len(value)-1]))
	}
	return table.CellName(value)
}

func (r *gmlReader) graphMember(kind, value string) error {
	if value != "[" || kind != "node" && kind != "edge" {
		r.directed = r.directed || kind == "directed" && value == "1"
		return r.skip(2, value)
	}
	line, positions := r.line, 0
	var id, source, target string
	r.attributes = r.attributes[:0]
	err := r.pairs(2, func(key, value string) error {
		switch {
		case value == "[" && key == "graphics" && kind == "node":
			return r.pairs(3, r.graphic)
		case value == "[":
			return r.skip(3, value)
		case key == "id":
			id = gmlText(value)
		case key == "source":
			source = gmlText(value)
		case key == "target":
			target = gmlText(value)
		case key == "pos" && positions < 2: // NetworkX writes a list as repeats of its key
			r.attributes = append(r.attributes, attribute{"xy"[positions : positions+1], gmlText(value)})
			positions++
		default:
			r.attributes = append(r.attributes, attribute{key, gmlText(value)})
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case kind == "node":
		return r.addNode(id, r.attributes, line)
	}
	return r.addEdge(source, target, r.attributes, line)
}

func (r *gmlReader) graphic(key, value string) error {
	if key == "x" || key == "y" {
		r.attributes = append(r.attributes, attribute{key, value})
	}
	return r.skip(4, value)
}
