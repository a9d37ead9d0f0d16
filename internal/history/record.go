package history

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/sample"
	"graphpsd/internal/timeline"
)

// MinSnapshots is the fewest rows from which one can be held out and still leave a mean and a spread to learn.
const MinSnapshots = 4

// Record is past readings from some or all of a graph's nodes. It is never modified.
// NewRecord gives equal readings one form, so that what is learned depends on the id alone.
type Record struct {
	Graph     *graph.Graph   // has no edges if the user gave none
	Nodes     []int          // distinct, one for each column, in the order of their names
	Snapshots *mat.Dense     // NaN is a missing reading
	Times     timeline.Times // in UTC

	gaps     int
	negative bool   // some reading is
	digest   []byte // of all but the graph
	id       string
	origin   string
}

// NewRecord checks readings, and takes over snapshots and times. Nodes must be distinct nodes of g.
func NewRecord(g *graph.Graph, nodes []int, snapshots *mat.Dense, times timeline.Times) (*Record, error) {
	r := &Record{Graph: g, Nodes: nodes, Snapshots: snapshots, Times: times}
	if err := r.check(); err != nil {
		return nil, err
	}
	r.normalize()
	r.digest = r.hashReadings()
	r.id = hashOnGraph(r.digest, g)
	r.origin = r.id
	return r, nil
}

func (r *Record) check() error {
	rows, columns := r.Snapshots.Dims()
	if columns != len(r.Nodes) {
		return fault.Invalid("snapshots", "has %s for %s; give one row for each time and one column for each node",
			fault.Counted(columns, "column"), fault.Counted(len(r.Nodes), "node"))
	}
	if r.Times != nil && len(r.Times) != rows {
		return fault.Invalid("times", "has %s for %s; give one for each",
			fault.Counted(len(r.Times), "time"), fault.Counted(rows, "snapshot"))
	}
	filled := 0
	for t := range rows {
		row := r.Snapshots.RawRowView(t)
		if j := slices.IndexFunc(row, func(x float64) bool { return math.Abs(x) > sample.MaxReading }); j >= 0 {
			return fault.Invalid("snapshots", "row %d holds %g for node %s, beyond ±%g; "+
				"use larger units, or list it in missing_values if it marks a gap",
				t, row[j], fault.Quote(r.Graph.Name(r.Nodes[j])), sample.MaxReading)
		}
		if slices.ContainsFunc(row, isReading) {
			filled++
		}
	}
	switch {
	case filled == 0:
		return fault.Invalid("snapshots", "every reading is missing; check the data and missing_values")
	case filled < MinSnapshots:
		return fault.Invalid("snapshots", "has readings in only %s, too few to learn from; "+
			"a history needs at least %d, and does well from 30", fault.Counted(filled, "row"), MinSnapshots)
	}
	return nil
}

func isReading(x float64) bool { return !math.IsNaN(x) }

// normalize sorts the columns by name, and leaves each reading and each time one representation.
func (r *Record) normalize() {
	names, order := r.Names(), linalg.Sequence(len(r.Nodes))
	slices.SortFunc(order, func(i, j int) int { return strings.Compare(names[i], names[j]) })
	r.Nodes = dense.Pick(r.Nodes, order)
	sorted := make([]float64, len(order))
	for t := range dense.NumRows(r.Snapshots) {
		row := r.Snapshots.RawRowView(t)
		for j, x := range dense.Gather(sorted, row, order) {
			if row[j] = canonical(x); !isReading(x) {
				r.gaps++
			} else if x < 0 {
				r.negative = true
			}
		}
	}
	for t := range r.Times {
		r.Times[t] = r.Times[t].UTC()
	}
}

// canonical maps every NaN to one, and −0 to 0.
func canonical(x float64) float64 {
	switch {
	case math.IsNaN(x):
		return math.NaN()
	case x == 0:
		return 0
	}
	return x
}

// ID is a hash of the graph with its positions, the nodes, the readings and the times.
func (r *Record) ID() string { return r.id }

// Origin is the ID of the record from which On made this one, or else its own. What is learned is
// cached under it, so that deleting a history removes what was learned from it on any graph.
func (r *Record) Origin() string { return r.origin }

// Names returns the name of each column's node.
func (r *Record) Names() []string {
	names := make([]string, len(r.Nodes))
	for j, node := range r.Nodes {
		names[j] = r.Graph.Name(node)
	}
	return names
}

// NonNegative reports whether no reading is below 0.
func (r *Record) NonNegative() bool { return !r.negative }

// Unread returns the names of the graph's nodes of which the record has no reading.
func (r *Record) Unread() (names []string) {
	read := make([]bool, r.Graph.NumNodes())
	for t := range dense.NumRows(r.Snapshots) {
		for j, x := range r.Snapshots.RawRowView(t) {
			read[r.Nodes[j]] = read[r.Nodes[j]] || isReading(x)
		}
	}
	for node := range read {
		if !read[node] {
			names = append(names, r.Graph.Name(node))
		}
	}
	return names
}

// Bytes is the memory that the record holds, with its graph.
func (r *Record) Bytes() int64 {
	const timeBytes = 24 // a time.Time
	rows, columns := r.Snapshots.Dims()
	return r.Graph.Bytes() + 8*int64(rows+1)*int64(columns) + timeBytes*int64(len(r.Times))
}

// Summary is a history's id and size.
type Summary struct {
	ID           string `json:"id"`
	GraphID      string `json:"graph_id"`
	NumNodes     int    `json:"num_nodes"`
	NumSnapshots int    `json:"num_snapshots"`
}

// Summary returns the record's id and size.
func (r *Record) Summary() Summary {
	return Summary{r.id, r.Graph.ID(), len(r.Nodes), dense.NumRows(r.Snapshots)}
}

// IDOn names the pair of these readings and another graph, in time that does not grow with the readings.
func (r *Record) IDOn(g *graph.Graph) string { return hashOnGraph(r.digest, g) }

// Match finds the record's nodes in another graph, by name. It returns the columns that it found,
// their nodes in g, and the names that g lacks.
func (r *Record) Match(g *graph.Graph) (columns, nodes []int, unmatched []string) {
	for j, name := range r.Names() {
		if node, ok := g.Index(name); ok {
			columns, nodes = append(columns, j), append(nodes, node)
		} else {
			unmatched = append(unmatched, name)
		}
	}
	return columns, nodes, unmatched
}

// On returns the readings as those of another graph's nodes. It shares them if g has all the
// nodes, and otherwise copies the columns of those that g has.
func (r *Record) On(g *graph.Graph) (*Record, error) {
	columns, nodes, unmatched := r.Match(g)
	switch {
	case unmatched == nil:
		return &Record{g, nodes, r.Snapshots, r.Times, r.gaps, r.negative, r.digest, r.IDOn(g), r.origin}, nil
	case nodes == nil:
		return nil, fault.Invalid("", "none of its nodes (%s) is in the graph; give a graph with these names, "+
			"or leave graph out to use the history's own", fault.QuotedList(unmatched))
	}
	part, err := NewRecord(g, nodes, dense.PickColumns(r.Snapshots, columns), slices.Clone(r.Times))
	if err == nil {
		part.origin = r.origin
	}
	return part, err
}
