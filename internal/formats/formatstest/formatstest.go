// Package formatstest holds what the tests of the readers share.
package formatstest

import (
	"context"
	"flag"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/graphfile"
	"graphpsd/internal/formats/readings"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/testkit"
)

// optionValues reads options written as a query string.
func optionValues(query string) map[string]string {
	values := map[string]string{}
	for name, list := range testkit.Must(url.ParseQuery(query)) {
		values[name] = list[0]
	}
	return values
}

// LoadGraph reads and builds a graph. The source has the warnings of both steps.
func LoadGraph(data []byte, options string, l text.Limits) (*graph.Graph, *graphfile.Source, error) {
	o, err := graphfile.ParseOptions(optionValues(options))
	if err != nil {
		return nil, nil, err
	}
	source, err := graphfile.Read(context.Background(), data, o, l)
	if err != nil || source.Spec == nil {
		return nil, source, err
	}
	g, warnings, err := graph.Build(context.Background(), source.Spec)
	source.Warnings = append(source.Warnings, warnings...)
	return g, source, err
}

// MustLoad is LoadGraph for a file that must be read.
func MustLoad(t testing.TB, data []byte, options string) (*graph.Graph, *graphfile.Source) {
	t.Helper()
	g, source, err := LoadGraph(data, options, text.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return g, source
}

// TableReader reads snapshots or a covariance.
type TableReader func(context.Context, []byte, readings.Options, readings.NodeSet, []string,
	text.Limits) (*readings.Result, error)

// LoadTable takes the request's nodes among the options.
func LoadTable(
	read TableReader, data []byte, options string, g readings.NodeSet, l text.Limits,
) (*readings.Result, error) {
	values := optionValues(options)
	nodes := text.SplitList(values["nodes"])
	delete(values, "nodes")
	o, err := readings.ParseOptions(values)
	if err != nil {
		return nil, err
	}
	return read(context.Background(), data, o, g, nodes, l)
}

// GraphOf returns a graph that has the names, and no edges.
func GraphOf(names ...string) *graph.Graph {
	g, _, err := graph.Build(context.Background(), &graph.Spec{Nodes: names, Edges: &graph.EdgeList{}})
	return testkit.Must(g, err)
}

// Codes joins the codes of warnings.
func Codes(warnings fault.Warnings) string {
	var all []string
	for _, w := range warnings {
		all = append(all, w.Code)
	}
	return strings.Join(all, " ")
}

// Towns are the nodes of the samples.
var Towns = []string{"Brest", "Lorient", "Orléans", "Rennes"}

// Sample is a file in testdata, with the options that it needs and the warnings that it gives. The
// files of one folder hold the same content, in every form and with every quirk that is read.
type Sample struct {
	Name, Options, Warnings string
	Data                    []byte
}

// Samples returns the files in a folder of the testdata of the package under test.
func Samples(folder string) (all []Sample) {
	options := map[string]string{
		"graph/matrix-one-triangle.csv":    "symmetrize=max",
		"stations/named-by-options.csv":    "id_column=poste&lat_column=A&lon_column=b",
		"stations/no-header.csv":           "lat_column=2&lon_column=3",
		"readings/own-marker.csv":          "missing_text=M",
		"readings/long-two-quantities.csv": "value_column=temperature",
	}
	warnings := map[string]string{
		"graph/windows-1252.csv":                 "guessed_encoding",
		"graph/no-header.csv":                    "assumed_weights",
		"graph/spaces.txt":                       "assumed_weights",
		"graph/spaces-decimal-comma.txt":         "assumed_weights",
		"stations/windows-1252.csv":              "guessed_encoding",
		"stations/units-row.csv":                 "skipped_rows",
		"stations/total-row.csv":                 "skipped_rows",
		"readings/units-row.csv":                 "skipped_rows",
		"readings/total-row.csv":                 "skipped_rows",
		"readings/foreign-column.csv":            "unmatched_columns",
		"readings/transposed-with-positions.csv": "unmatched_columns",
	}
	for _, entry := range testkit.Must(os.ReadDir(filepath.Join("testdata", folder))) {
		path := folder + "/" + entry.Name()
		s := Sample{entry.Name(), options[path], warnings[path], testkit.Must(os.ReadFile(filepath.Join("testdata", path)))}
		if strings.Contains(s.Name, "unlabelled") {
			s.Options = "nodes=" + url.QueryEscape(strings.Join(Towns, ","))
		}
		all = append(all, s)
	}
	return all
}

// Market starts a Matrix Market banner.
const Market = "%%MatrixMarket matrix "

// Reads is a file, what it must give, and the codes of its warnings.
type Reads = struct{ Text, Options, Want, Warnings string }

// Refusal is a file, and the start and a later part of the error that it must give.
type Refusal = struct{ Text, Options, Start, Part string }

// CheckRefusal fails the test unless err is the refusal.
func CheckRefusal(t *testing.T, c Refusal, err error) {
	t.Helper()
	WantFault(t, err, fault.KindInvalid, c.Part)
	if text := err.Error(); len(text) < len(c.Start) || text[:len(c.Start)] != c.Start {
		t.Errorf("error %q does not start with %q", text, c.Start)
	}
}

// WantFault fails the test unless err is of the kind, and its text holds every part.
func WantFault(t *testing.T, err error, kind fault.Kind, parts ...string) {
	t.Helper()
	if !fault.Is(err, kind) {
		t.Fatalf("got error %v, want a fault of kind %v with %q", err, kind, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q lacks %q", err, part)
		}
	}
}

// FuzzLimits keep each input quick.
var FuzzLimits = text.Limits{Bytes: 1 << 16, Nodes: 200, Edges: 1000, Cells: 10_000}

// Refused reports whether there is an error, which must be one for the client.
func Refused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !fault.Is(err, fault.KindInvalid) && !fault.Is(err, fault.KindTooLarge) {
		t.Fatalf("the error is not the client's: %v", err)
	}
	return err != nil
}

// LimitMinimizing keeps a fuzzer fuzzing. By default it spends up to a minute on shrinking each input that reaches new
// code, and with inputs as long as files it then does little else. The flag -fuzzminimizetime overrides this.
func LimitMinimizing(f *testing.F) {
	const name = "test.fuzzminimizetime"
	given := false
	flag.Visit(func(set *flag.Flag) { given = given || set.Name == name })
	if !given {
		testkit.NoError(f, flag.Set(name, "10x"))
	}
}

// FuzzFiles checks files with options that are a valid query string.
func FuzzFiles(f *testing.F, seeds []Sample, check func(t *testing.T, data []byte, options string)) {
	LimitMinimizing(f)
	for _, s := range seeds {
		f.Add(s.Data, s.Options)
	}
	f.Fuzz(func(t *testing.T, data []byte, options string) {
		if _, err := url.ParseQuery(options); err != nil {
			return
		}
		before := slices.Clone(data)
		check(t, data, options)
		if !slices.Equal(data, before) {
			t.Fatal("the caller's bytes were changed")
		}
	})
}

// Seeds gathers cases and samples for a fuzz target.
func Seeds(readable []Reads, refusals []Refusal, folders ...string) (all []Sample) {
	for _, folder := range folders {
		all = append(all, Samples(folder)...)
	}
	for _, c := range readable {
		all = append(all, Sample{Data: []byte(c.Text), Options: c.Options})
	}
	for _, c := range refusals {
		all = append(all, Sample{Data: []byte(c.Text), Options: c.Options})
	}
	return all
}

// NumberedNodes returns the nodes 0 to n − 1.
func NumberedNodes(n int) readings.NodeSet {
	names := make([]string, n)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	return GraphOf(names...)
}
