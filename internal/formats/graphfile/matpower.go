package graphfile

import (
	"bytes"
	"regexp"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

var (
	matpowerStart = regexp.MustCompile(`(?m)^\s*(function\s+(\w+|\[[\w, ]+\])\s*=\s*\w|\w+\.(bus|baseMVA|version)\s*=)`)
	// matpowerTable matches the start of mpc.bus = [, or in version 1 of bus = [.
	matpowerTable = regexp.MustCompile(`^(?:\w+\.)?(bus|branch|bus_name)\s*=\s*[\[{]`)
	// matpowerEdit matches code that sets a branch's buses or status, or whole branches.
	matpowerEdit = regexp.MustCompile(`^(?:\w+\.)?branch\s*\([^=]*(BR_STATUS|[FT]_BUS|,\s*(11|1|2|:)\s*\))[^=]*=`)
)

// isMATPOWER looks for an assignment first: the pattern may match on any line, and every request's text comes by here.
func isMATPOWER(f *text.File) bool {
	return bytes.ContainsRune(f.Start(), '=') && matpowerStart.Match(f.Start())
}

// The columns of MATPOWER's tables, from 0, as its manual's appendix B gives them.
const (
	busNumber, busType                                                       = 0, 1
	branchFrom, branchTo, branchResistance, branchReactance, branchInService = 0, 1, 2, 3, 10

	isolatedBus = "4" // a type of bus, whose branches are out of service
)

// matlabRow is a row of a table in a MATPOWER case.
type matlabRow struct {
	text string
	line int
}

func (r matlabRow) cells() []string {
	return strings.FieldsFunc(r.text, func(c rune) bool { return c == ',' || c == ' ' || c == '\t' })
}

// matpowerTables returns the rows of the tables of buses, branches and names. It runs no code.
func (f *file) matpowerTables() (map[string][]matlabRow, error) {
	tables, progress := map[string][]matlabRow{}, text.NewProgress(f.Ctx, f.Data)
	var open string
	var continued strings.Builder
	line, offset, opened, inComment, edited := 0, 0, 0, false, false
	for content := range strings.Lines(string(f.Data)) {
		line, offset, content = line+1, offset+len(content), text.Trim(content)
		if err := progress.At(offset); err != nil {
			return nil, err
		}
		if inComment = content == "%{" || inComment && content != "%}"; inComment {
			continue
		}
		content = withoutComment(content)
		if start, _, continues := strings.Cut(content, "..."); continues && open != "bus_name" {
			continued.WriteString(start + " ")
			continue
		}
		content = continued.String() + content
		continued.Reset()
		if match := matpowerTable.FindStringSubmatch(content); match != nil && open == "" {
			if open, opened, content = match[1], line, content[len(match[0]):]; tables[open] != nil {
				return nil, text.InvalidAt(line, "", "the table %s is set twice, and code is not run; "+
					"load the case in MATPOWER, and write it with savecase", open)
			}
		}
		if open == "" {
			if !edited && matpowerEdit.MatchString(content) {
				edited = true
				f.Warn("ignored_code", "Line %d changes the branches, but code is not run. "+
					"Load the case in MATPOWER, and write it with savecase.", line)
			}
			continue
		}
		closer := "]"
		if open == "bus_name" {
			closer = "}"
		}
		content, _, closed := strings.Cut(content, closer)
		for row := range strings.SplitSeq(content, ";") {
			if row = text.Trim(row); row != "" {
				tables[open] = text.Push(tables[open], matlabRow{row, line})
			}
		}
		if closed {
			open = ""
		}
	}
	if open != "" {
		return nil, text.InvalidAt(opened, "", "a table opens here and is never closed; check that all of the file was sent")
	}
	return tables, nil
}

// withoutComment cuts a line at the first % or # that is not within quotes.
func withoutComment(line string) string {
	quoted := false
	for i := range len(line) {
		if quoted = quoted != (line[i] == '\''); !quoted && (line[i] == '%' || line[i] == '#') {
			return line[:i]
		}
	}
	return line
}

// readMATPOWER joins the buses of a power grid by the branches that are in service.
func (f *file) readMATPOWER() (*graph.Spec, error) {
	tables, err := f.matpowerTables()
	if err != nil {
		return nil, err
	}
	buses, branches, names := tables["bus"], tables["branch"], tables["bus_name"]
	if buses == nil || branches == nil {
		return nil, fault.Invalid("", "the file is MATLAB code without the tables mpc.bus and mpc.branch, and code is "+
			"not run; load the case in MATPOWER, and write it with savecase")
	}
	n, isolated, idle := newNetwork(f), map[string]bool{}, 0
	for i, bus := range buses {
		cells, err := bus.integers(busNumber, busType)
		if err != nil {
			return nil, err
		}
		var attributes []attribute
		if len(names) == len(buses) {
			attributes = []attribute{{"name", strings.ReplaceAll(strings.Trim(names[i].text, `'",`), "''", "'")}}
		}
		if cells[busType] == isolatedBus {
			isolated[cells[busNumber]] = true
		}
		if err := n.addNode(cells[busNumber], attributes, bus.line); err != nil {
			return nil, err
		}
	}
	width := len(branches[0].cells())
	for _, branch := range branches {
		cells, err := branch.integers(branchFrom, branchTo, branchInService)
		if err == nil && len(cells) != width {
			err = text.InvalidAt(branch.line, "", "this branch has %d numbers, and the first has %d; "+
				"write the case with savecase", len(cells), width)
		}
		if err != nil {
			return nil, err
		}
		if cells[branchInService] == "0" || isolated[cells[branchFrom]] || isolated[cells[branchTo]] {
			idle++
			continue
		}
		var attributes []attribute
		if f.o.asksForWeights() {
			attributes = []attribute{{"resistance", cells[branchResistance]}, {"reactance", cells[branchReactance]}}
		}
		if err := n.addEdge(cells[branchFrom], cells[branchTo], attributes, branch.line); err != nil {
			return nil, err
		}
	}
	if idle > 0 {
		f.Note("%d of %d branches out of service, and left out", idle, len(branches))
	}
	return n.spec("A MATPOWER case")
}

// integers returns a row's cells, of which some must be whole numbers.
func (r matlabRow) integers(columns ...int) ([]string, error) {
	cells := r.cells()
	for _, c := range columns {
		var ok bool
		if c < len(cells) {
			cells[c], ok = text.WholeNumber(cells[c])
		}
		if !ok {
			return nil, text.InvalidAt(r.line, "", "column %d of this row is not a whole number, and code is not run; "+
				"load the case in MATPOWER, and write it with savecase", c+1)
		}
	}
	return cells, nil
}
