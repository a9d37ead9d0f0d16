package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

var epanetStart = regexp.MustCompile(
	`^(\s*;.*\n)*\s*\[(?i:TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES|OPTIONS|COORDINATES)\][ \t,]*(;.*)?\n`)

// The sections of an EPANET input file that declare nodes and links. SWMM's files look the same, and have the rest.
var (
	nodeSections = strings.Fields("JUNCTIONS RESERVOIRS TANKS OUTFALLS DIVIDERS STORAGE")
	pipeSections = strings.Fields("PIPES CONDUITS")
	linkSections = append(strings.Fields("PUMPS VALVES ORIFICES WEIRS OUTLETS"), pipeSections...)

	epanetWord = regexp.MustCompile(`"[^"]*"|[^\s"]+`)
)

// epanetLines visits the first words of each line in some sections.
func (f *file) epanetLines(sections []string, visit func(section string, words []string, line int) error) error {
	const maxWords = 5 // up to a pipe's diameter
	progress, section, line, offset := text.NewProgress(f.Ctx, f.Data), "", 0, 0
	for content := range strings.Lines(string(f.Data)) {
		line, offset = line+1, offset+len(content)
		content, _, _ = strings.Cut(content, ";")
		err := progress.At(offset)
		switch content = text.Trim(content); {
		case content == "" || err != nil:
		case content[0] == '[':
			section, _, _ = strings.Cut(strings.ToUpper(content[1:]), "]")
			if section == "END" {
				return nil
			}
		case slices.Contains(sections, section):
			words := epanetWord.FindAllString(content, maxWords)
			for i, word := range words {
				words[i] = text.NodeName(strings.Trim(word, `"`))
			}
			if len(words) > 0 {
				err = visit(section, words, line)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readEPANET joins the nodes of a water network by all its links, since a control may open one that starts closed.
func (f *file) readEPANET() (*graph.Spec, error) {
	n, positions := newNetwork(f), map[string][2]string{}
	err := f.epanetLines([]string{"COORDINATES"}, func(_ string, words []string, line int) error {
		if len(words) < 3 || !table.IsNumber(words[1]) || !table.IsNumber(words[2]) {
			return text.InvalidAt(line, "", "expected a node's id, x and y; correct the line, or start it with a semicolon")
		}
		positions[words[0]] = [2]string{words[1], words[2]}
		return f.Limits.CheckNodes(len(positions))
	})
	if err != nil {
		return nil, err
	}
	err = f.epanetLines(slices.Concat(nodeSections, linkSections), func(section string, words []string, line int) error {
		if at := positions[words[0]]; slices.Contains(nodeSections, section) {
			return n.addNode(words[0], []attribute{{"x", at[0]}, {"y", at[1]}}, line)
		}
		if len(words) < 3 {
			return text.InvalidAt(line, "", "the link %s lacks a node; give its id and its two nodes", fault.Quote(words[0]))
		}
		var attributes []attribute
		switch words = append(words, "", ""); {
		case !f.o.asksForWeights():
		case slices.Contains(pipeSections, section):
			attributes = []attribute{{"length", words[3]}, {"diameter", words[4]}}
		case f.o.weights == graph.Distance:
			attributes = []attribute{{"length", "0"}} // a pump or a valve has none
		}
		return n.addEdge(words[1], words[2], attributes, line)
	})
	if err == nil && len(n.list.From) == 0 {
		err = fault.Invalid("", "the EPANET file has no pipes, pumps or valves; check that all of it was sent")
	}
	if err != nil {
		return nil, err
	}
	return n.spec("An EPANET network")
}

// asksForWeights reports whether an option wants the numbers of a format whose edges otherwise weigh 1.
func (o Options) asksForWeights() bool { return o.weight != "" || o.weights == graph.Distance }
