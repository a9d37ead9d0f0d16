package contract

import (
	"context"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats/text"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

func summarySheet(graphs ...graph.Summary) sheet {
	return sheet{jsonNames(graph.Summary{}), len(graphs), func(i int, row []string) {
		g := graphs[i]
		copy(row, []string{g.ID, strconv.Itoa(g.NumNodes), strconv.Itoa(g.NumEdges), strconv.Itoa(g.NumComponents)})
	}}
}

// PresentRegistered summarises a graph, and how it was read.
func PresentRegistered(g *graph.Graph, input Notes) *Reply {
	body := struct {
		graph.Summary
		Notes
	}{g.Summary(), input.with(nil)}
	return &Reply{Body: body, Notes: body.Notes, sheet: summarySheet(body.Summary)}
}

// PresentGraphs lists a page of graphs. next is where the following page starts, if there is one.
func PresentGraphs(graphs []graph.Summary, next string) *Reply {
	return &Reply{sheet: summarySheet(graphs...), Body: struct {
		Graphs []graph.Summary `json:"graphs"`
		Next   string          `json:"next,omitzero"`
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
		row[0], row[1], row[2] = text.Guard(g.Name(e.From)), text.Guard(g.Name(e.To)), numberCell(e.Weight)
	}}
	return &Reply{sheet: table, Notes: edgeSheetNotes(g), Body: struct {
		graph.Summary
		Nodes        nodeList    `json:"nodes"`
		Edges        edgeList    `json:"edges"`
		Coordinates  [][]float64 `json:"coordinates"`
		Metric       string      `json:"metric,omitzero"`
		DisplayNames []string    `json:"display_names,omitzero"`
	}{g.Summary(), nodeList{g, linalg.Sequence(g.NumNodes())}, edges, g.Coordinates(), g.Metric(), g.DisplayNames()}}, nil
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
