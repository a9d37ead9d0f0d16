// Package readings reads snapshots and covariances, which it joins to a graph's nodes, and spectra.
package readings

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/timeline"
	"graphpsd/internal/work"
)

// Result holds readings, one row per time, or a covariance.
type Result struct {
	Nodes    []string       // the graph's names, one per column
	Values   *mat.Dense     // NaN marks a missing reading
	Times    []string       // one label per row, or nil if the file has none
	Instants timeline.Times // those labels as times, or nil if they are none
	Report   text.Report
	Warnings fault.Warnings

	// The graph's nodes in the file that the request's nodes left out, and their readings in the same rows.
	OtherNodes []string
	Others     *mat.Dense
	hasOthers  bool
}

// NodeSet is what a table is joined to. *graph.Graph meets it.
type NodeSet interface {
	NumNodes() int
	Name(i int) string
	Index(name string) (int, bool)
}

// The values of the layout option.
const (
	layoutWide       = "wide"
	layoutTransposed = "transposed"
	layoutLong       = "long"
)

// reader is a table that is being joined to a graph.
type reader struct {
	*table.Table
	*joiner
	filter     filter
	skipped    skippedRows
	qualifiers []string // what was cut from each heading to leave a node's name

	warnedOfKinds bool
}

// layouts is the table of the ways to arrange snapshots, by the value of the layout option.
var layouts = map[string]struct {
	description string
	read        func(*reader) (*Result, error)
	options     []string // those that apply, beside missing_text and those of every table
}{
	layoutWide:       {"a column for each node", (*reader).readWide, []string{"layout", "time_column", "where"}},
	layoutTransposed: {"a row for each node", (*reader).readTransposed, []string{"layout", "node_column", "where"}},
	layoutLong: {"a row for each reading", (*reader).readLong,
		[]string{"layout", "time_column", "node_column", "value_column", "where"}},
}

// Snapshots reads a file of readings in any layout, and joins it to a graph. Nodes,
// if not nil, picks and orders the file's nodes, or names columns that have no header. If g is nil,
// the nodes are the file's own.
func Snapshots(ctx context.Context, data []byte, o Options, g NodeSet, nodes []string, l text.Limits) (*Result, error) {
	result, err := readTable(ctx, data, "snapshots", o, g, nodes, l)
	if err == nil && o.KeepOthers && result.hasOthers {
		// They have a reading of their own, so that no fault in them changes the result.
		o.lenient = true
		if all, err := readTable(work.Silent(ctx), data, "snapshots", o, g, nil, l); err == nil {
			result.addOthers(all)
		}
	}
	return result, text.OrCancelled(ctx, err)
}

// Covariance is Snapshots for a square matrix, with or without labels.
func Covariance(
	ctx context.Context, data []byte, o Options, g NodeSet, nodes []string, l text.Limits,
) (*Result, error) {
	return readTable(ctx, data, "covariance", o, g, nodes, l)
}

func readTable(
	ctx context.Context, data []byte, field string, o Options, g NodeSet, nodes []string, l text.Limits,
) (*Result, error) {
	f, err := table.Open(ctx, data, o.Options, l)
	if err != nil {
		return nil, err
	}
	j, err := newJoiner(f, o, g, nodes)
	if err != nil {
		return nil, err
	}
	if err := refuseGraphFormat(f); err != nil {
		return nil, err
	}
	var result *Result
	layout, apply := "json", []string{"encoding"}
	if jsonwalk.IsJSON(f) {
		jsonwalk.FixPython(f)
		result, err = j.readJSONTable(field)
	} else {
		result, layout, err = j.readRows(field)
		apply = slices.Concat(table.OptionNames, []string{"missing_text"}, layouts[layout].options)
	}
	if field == "snapshots" {
		apply = append(apply, timeOptions...)
	}
	if err = text.OrCancelled(ctx, err); err != nil {
		return nil, err
	}
	gaps := 0
	for _, x := range result.Values.RawMatrix().Data {
		if math.IsNaN(x) {
			gaps++
		}
	}
	if gaps > 0 {
		f.Note("%s missing", fault.Counted(gaps, "value"))
	}
	result.hasOthers = j.leftOut
	result.Report, result.Warnings = f.Report(field, layout, o.given, apply)
	return result, nil
}

func (j *joiner) readRows(field string) (result *Result, layout string, err error) {
	o := j.o
	if g := j.g; g != nil {
		o.IsName = func(cell string) bool { _, ok := g.Index(cell); return ok }
	}
	t, err := table.New(j.File, o.Options)
	if err != nil {
		return nil, "", err
	}
	t.Missing, t.Lenient = append([]string{}, o.missing...), o.lenient
	r := &reader{Table: t, joiner: j}
	r.findNamesInTitle()
	if field == "covariance" {
		result, err = r.readCovariance()
		return result, "matrix", err
	}
	r.cutQualifiers()
	if layout = o.layout; layout == "" {
		if layout, err = r.findLayout(); err != nil {
			return nil, "", err
		}
	}
	if result, err = layouts[layout].read(r); err == nil {
		r.skipped.report(r.File)
		j.NoteFirst("Readings of %s at %s, with %s", fault.Counted(len(result.Nodes), "node"),
			fault.Counted(result.Values.RawMatrix().Rows, "time"), layouts[layout].description)
	}
	return result, layout, err
}
