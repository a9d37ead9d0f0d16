package graphfile

import (
	"cmp"
	"context"
	"math"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/formats/jsonwalk"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
)

var (
	graphFields = []string{"id", "nodes", "edges", "adjacency", "coordinates", "display_names", "generate",
		"knn", "metric", "weights", "symmetrize"}
	summaryFields   = []string{"num_nodes", "num_edges", "num_components"}
	generatorFields = []string{"kind", "num_nodes", "seed"}
)

// FromJSON reads a graph in any JSON form of the API. It checks the shape of
// the JSON and the limits; graph.Build checks the meaning. A graph that the API wrote
// out also has its counts and its id, which are passed over.
func FromJSON(ctx context.Context, data []byte, l text.Limits) (*Source, error) {
	source := &Source{Spec: &graph.Spec{}}
	var given []string
	counts := 0
	const want = `a graph, such as {"edges": [["a", "b"]]} or {"id": "…"}`
	err := jsonwalk.Read(ctx, data, "", func(r *jsonwalk.Reader) error {
		return r.Object(want, slices.Concat(graphFields, summaryFields), func(key string) error {
			if slices.Contains(summaryFields, key) {
				counts++
				return r.Skip()
			}
			if key != "id" {
				given = append(given, key)
			}
			return graphReader{r, l}.field(source, key)
		})
	})
	switch {
	case err != nil:
		return nil, err
	case counts == len(summaryFields) && source.Spec.Edges != nil:
		source.ID = ""
	case counts > 0:
		return nil, fault.Invalid("",
			"the counts num_nodes, num_edges and num_components belong to a whole stored graph, with its edges; "+
				"leave them out. List isolated nodes in nodes, and give a generated graph's size inside generate")
	case source.ID != "" && len(given) > 0:
		return nil, changesStoredGraph(given...)
	case source.ID != "":
		source.Spec = nil
	}
	return source, nil
}

func changesStoredGraph(fields ...string) error {
	return fault.Invalid(fields[0],
		"id names a graph that was sent before, which cannot be changed; leave out either id or %s", fault.List(fields))
}

// graphReader reads the API's graph object.
type graphReader struct {
	*jsonwalk.Reader
	limits text.Limits
}

func (r graphReader) field(source *Source, key string) (err error) {
	spec := source.Spec
	switch key {
	case "id":
		if source.ID, err = r.Text(); err == nil && source.ID == "" {
			err = fault.Invalid("", "the id is empty; give the id of a stored graph")
		}
	case "nodes":
		spec.Nodes, err = r.Names(r.limits)
	case "display_names":
		spec.DisplayNames, err = r.Names(r.limits)
	case "edges":
		spec.Edges, err = r.edges()
	case "adjacency":
		spec.Adjacency, err = r.adjacency()
	case "coordinates":
		spec.Coordinates, err = r.coordinates()
	case "generate":
		spec.Generate, err = r.generator()
	case "knn":
		var knn uint64
		knn, err = r.Integer(1, math.MaxInt32)
		spec.KNN = int(knn)
	case "metric":
		spec.Metric, err = r.Text()
	case "weights":
		spec.Weights, err = r.Text()
	case "symmetrize":
		spec.Symmetrize, err = r.Text()
	}
	return err
}

func (r graphReader) edges() (*graph.EdgeList, error) {
	const want = "an edge, [a, b] or [a, b, weight]"
	var (
		list   = &graph.EdgeList{}
		ends   [2][]byte
		weight float64
	)
	item := func(i int) (err error) {
		switch {
		case i < 2:
			var name []byte
			name, err = r.Name()
			ends[i] = append(ends[i][:0], name...)
		case i == 2:
			weight, err = r.Number()
		default:
			err = r.Skip()
		}
		return err
	}
	_, err := r.Array("a list of edges, such as [[a, b], [b, c, 0.5]]", func(i int) error {
		weight = 1
		n, err := r.Array(want, item)
		if err != nil {
			return err
		}
		if n != 2 && n != 3 {
			return fault.Invalid("", "expected %s, but found a list of %d", want, n)
		}
		list.AddBytes(ends[0], ends[1], weight)
		return r.limits.CheckEdgeList(len(list.Names), i+1)
	})
	return list, err
}

func (r graphReader) adjacency() ([][]float64, error) {
	m, err := r.Matrix(r.limits, false)
	if err != nil {
		return nil, err
	}
	if err := r.limits.CheckNodes(m.RawMatrix().Rows); err != nil {
		return nil, err
	}
	return linalg.Rows(m), nil
}

// coordinates reads one point per node, or null where its position is unknown.
func (r graphReader) coordinates() ([][]float64, error) {
	var values []float64
	var ends []int // of each point in values
	_, err := r.Array("a list of points, such as [[0, 0], [1, 0.5]]", func(i int) (err error) {
		if r.PeekKind() == 'n' {
			err = r.Token()
		} else {
			values, err = r.Row(values, r.limits, false)
		}
		if err != nil {
			return err
		}
		ends = text.Push(ends, len(values))
		return r.limits.CheckNodes(i + 1)
	})
	if err != nil {
		return nil, err
	}
	points, start := make([][]float64, len(ends)), 0
	for i, end := range ends {
		if end > start {
			points[i] = values[start:end:end]
		}
		start = end
	}
	return points, nil
}

func (r graphReader) generator() (*graph.Generator, error) {
	g := &graph.Generator{}
	const want = `an object such as {"kind": "sensor", "num_nodes": 100}`
	err := r.Object(want, generatorFields, func(key string) (err error) {
		switch key {
		case "kind":
			g.Kind, err = r.Text()
		case "seed":
			g.Seed, err = r.Integer(0, math.MaxUint64)
		case "num_nodes":
			var n uint64
			if n, err = r.Integer(1, math.MaxInt64); err == nil {
				g.NumNodes = int(n)
				err = r.limits.CheckNodes(g.NumNodes)
			}
		}
		return err
	})
	return g, err
}

// readJSON reads the API's graph object. Options may add to it, but not contradict it.
func (f *file) readJSON() (*graph.Spec, error) {
	source, err := FromJSON(f.Ctx, f.Data, f.Limits)
	if err != nil {
		return nil, err
	}
	f.NoteFirst("A graph in the API's JSON")
	spec := source.Spec
	f.id = source.ID
	for _, option := range f.o.given {
		if !slices.Contains(graphFields, option) {
			continue
		}
		if spec == nil {
			return nil, changesStoredGraph(option)
		}
		if map[string]bool{
			"knn":        cmp.Or(spec.KNN, f.o.knn) != f.o.knn,
			"metric":     cmp.Or(spec.Metric, f.o.metric) != f.o.metric,
			"weights":    cmp.Or(spec.Weights, f.o.weights) != f.o.weights,
			"symmetrize": cmp.Or(spec.Symmetrize, f.o.symmetrize) != f.o.symmetrize,
			"nodes":      spec.Nodes != nil && !slices.Equal(spec.Nodes, f.o.nodes),
		}[option] {
			return nil, fault.Invalid(option, "%s has one value in the JSON and another as an option; give it once", option)
		}
	}
	if f.o.nodes != nil {
		spec.Nodes = f.o.nodes
	}
	return spec, nil
}
