package graphfile

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/table"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
)

// Source is a graph as a client gave it: by ID, or else as a Spec.
type Source struct {
	ID       string
	Spec     *graph.Spec
	Report   text.Report
	Warnings fault.Warnings

	unlabelled bool // it is a matrix whose rows were numbered
}

// file is a graph's file being read.
type file struct {
	*text.File
	o  Options
	id string // of a stored graph, if the file names one in place of holding it

	unlabelled    bool
	weightsJudged bool // their heading says what they are, or has been warned of
}

// Read reads a graph from a file in any format, the API's own JSON included.
func Read(ctx context.Context, data []byte, o Options, l text.Limits) (*Source, error) {
	opened, err := table.Open(ctx, data, o.Options, l)
	if err != nil {
		return nil, err
	}
	jsonwalk.FixPython(opened)
	f := &file{File: opened, o: o}
	spec, format, err := f.decodeAny()
	if err == nil && spec != nil {
		err = f.finishSpec(spec)
	}
	if err = text.OrCancelled(ctx, err); err != nil {
		return nil, err
	}
	source := &Source{ID: f.id, Spec: spec, unlabelled: f.unlabelled}
	source.Report, source.Warnings = f.Report("graph", format.name, o.given, slices.Concat(commonOptions, format.options))
	return source, nil
}

// decodeAny takes the format from the option, or else from the first bytes, or else from the table's content.
func (f *file) decodeAny() (*graph.Spec, *format, error) {
	format := formatNamed(f.o.format)
	if format == nil {
		format = recognise(f.File)
	}
	if format != nil && format.decode != nil {
		spec, err := format.decode(f)
		return spec, format, err
	}
	return f.readTable(format)
}

// finishSpec adds the options that graph.Build applies.
func (f *file) finishSpec(spec *graph.Spec) error {
	spec.KNN = cmp.Or(spec.KNN, f.o.knn)
	spec.Metric = cmp.Or(spec.Metric, f.o.metric)
	spec.Weights = cmp.Or(spec.Weights, f.o.weights)
	spec.Symmetrize = cmp.Or(spec.Symmetrize, f.o.symmetrize)
	if f.weightsJudged {
		spec.Weights = cmp.Or(spec.Weights, graph.Affinity)
	}
	names := spec.Nodes
	if names == nil && spec.Edges != nil {
		names = spec.Edges.Names
		f.warnIfSimilar(names)
	}
	if err := f.Limits.CheckNodes(len(names)); err != nil || f.o.nodes != nil {
		return err
	}
	return f.CheckGuess(names)
}

// warnIfSimilar warns of two names that are likely one node typed in two ways, which in a
// bare edge list nothing else would show.
func (f *file) warnIfSimilar(names []string) {
	const maxNames = 20_000 // a longer list was written by a program
	if len(names) > maxNames {
		return
	}
	seen := make(map[string]string, len(names))
	for _, name := range names {
		key := strings.TrimSuffix(table.LooseKey(name), ".")
		if other, ok := seen[key]; ok {
			f.Warn("similar_names", "%q and %q were read as two nodes. If they are one, spell it one way.",
				fault.Clip(other), fault.Clip(name))
			return
		}
		seen[key] = name
	}
}
