package contract

import (
	"context"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// GraphSummary describes a registered graph.
type GraphSummary struct {
	ID            string `json:"id"`
	NumNodes      int    `json:"num_nodes"`
	NumEdges      int    `json:"num_edges"`
	NumComponents int    `json:"num_components"`
}

func summaryOf(g *graph.Graph) GraphSummary {
	return GraphSummary{g.ID(), g.NumNodes(), g.NumEdges(), g.NumComponents()}
}

func summarySheet(graphs ...GraphSummary) sheet {
	return sheet{jsonNames(GraphSummary{}), len(graphs), func(i int, row []string) {
		g := graphs[i]
		copy(row, []string{g.ID, strconv.Itoa(g.NumNodes), strconv.Itoa(g.NumEdges), strconv.Itoa(g.NumComponents)})
	}}
}

// PresentRegistered summarises a graph, and how it was read.
func PresentRegistered(g *graph.Graph, input Notes) *Reply {
	body := struct {
		GraphSummary
		Notes
	}{summaryOf(g), input.with(nil)}
	return &Reply{Body: body, Notes: body.Notes, sheet: summarySheet(body.GraphSummary)}
}

// PresentGraphs lists a page of graphs. next is where the following page starts, if there is one.
func PresentGraphs(graphs []GraphSummary, next string) *Reply {
	return &Reply{sheet: summarySheet(graphs...), Body: struct {
		Graphs []GraphSummary `json:"graphs"`
		Next   string         `json:"next,omitzero"`
	}{graphs, next}}
}

// PresentGraph shows a whole graph, and reserves the cost of encoding it.
func PresentGraph(ctx context.Context, g *graph.Graph) (*Reply, error) {
	// An edge is three numbers, in text and in a list; a node is at most its name and position.
	cost := engine.TextCost(3 * float64(g.NumEdges()+g.NumNodes())).Plus(work.Cost{Bytes: 2 * float64(g.Bytes())})
	if err := work.Reserve(ctx, cost); err != nil {
		return nil, err
	}
	edges := edgeList{g, g.Edges()}
	table := sheet{[]string{"source", "target", "weight"}, len(edges.list), func(i int, row []string) {
		e := edges.list[i]
		row[0], row[1], row[2] = textCell(g.Name(e.From)), textCell(g.Name(e.To)), numberCell(e.Weight)
	}}
	return &Reply{sheet: table, Notes: edgeSheetNotes(g), Body: struct {
		GraphSummary
		Nodes       nodeList    `json:"nodes"`
		Edges       edgeList    `json:"edges"`
		Coordinates [][]float64 `json:"coordinates"`
		Metric      string      `json:"metric,omitzero"`
	}{summaryOf(g), nodeList{g, linalg.Sequence(g.NumNodes())}, edges, g.Coordinates(), g.Metric()}}, nil
}

// PresentEigenvalues lists the eigenvalues of a graph's shift.
func PresentEigenvalues(values []float64, outcome engine.Outcome) *Reply {
	outcome.Domain = "" // eigenvalues have none
	body := struct {
		computed
		Eigenvalues []float64 `json:"eigenvalues"`
	}{newComputed(outcome, Notes{}), values}
	table := sheet{[]string{"eigenvalue"}, len(values), func(i int, row []string) { row[0] = cellAt(values, i) }}
	return &Reply{Body: body, Notes: body.Notes, sheet: table}
}

// edgeSheetNotes names the nodes that a table of edges cannot show.
func edgeSheetNotes(g *graph.Graph) (n Notes) {
	var isolated []string
	for i := range g.NumNodes() {
		if neighbours, _ := g.Adjacency().Row(i); len(neighbours) == 0 {
			isolated = append(isolated, g.Name(i))
		}
	}
	if isolated != nil {
		n.Warnings.Add("isolated_nodes",
			"The table leaves out the nodes without edges, which the JSON reply has: %s.", fault.List(isolated))
	}
	return n
}

// edgeList is written as [a, b, weight] for each edge.
type edgeList struct {
	graph *graph.Graph
	list  []graph.Edge
}

func (l edgeList) MarshalJSONTo(out *jsontext.Encoder) error {
	return writeArray(out, len(l.list), func(i int) error {
		e := l.list[i]
		return writeArray(out, 3, func(j int) error {
			if j == 2 {
				return out.WriteToken(jsontext.Float(e.Weight))
			}
			return writeName(out, l.graph, [2]int{e.From, e.To}[j])
		})
	})
}
