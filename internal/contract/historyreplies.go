package contract

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"graphpsd/internal/engine"
	"graphpsd/internal/fault"
	"graphpsd/internal/history"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

func historySheet(all ...history.Summary) sheet {
	return sheet{jsonNames(history.Summary{}), len(all), func(i int, row []string) {
		h := all[i]
		copy(row, []string{h.ID, h.GraphID, strconv.Itoa(h.NumNodes), strconv.Itoa(h.NumSnapshots)})
	}}
}

// PresentRegisteredHistory summarises a history, and how it was read.
func PresentRegisteredHistory(r *history.Record, input Notes) *Reply {
	var warnings fault.Warnings
	if unread := r.Unread(); unread != nil {
		warnings.Add("nodes_without_history", "The history has no reading of %s: %s.",
			fault.Counted(len(unread), "node"), fault.QuotedList(unread))
	}
	body := struct {
		history.Summary
		Notes
	}{r.Summary(), input.with(warnings)}
	return &Reply{Body: body, Notes: body.Notes, sheet: historySheet(body.Summary)}
}

// PresentHistories lists a page of histories. next is where the following page starts, if there is one.
func PresentHistories(page []history.Summary, next string) *Reply {
	return &Reply{sheet: historySheet(page...), Body: struct {
		Histories []history.Summary `json:"histories"`
		Next      string            `json:"next,omitzero"`
	}{page, next}}
}

// PresentHistory shows a whole history with its graph, the columns in the graph's order.
// It reserves the cost of encoding it.
func PresentHistory(ctx context.Context, r *history.Record) (*Reply, error) {
	rows, columns := r.Snapshots.Dims()
	cost := engine.TextCost(float64(rows) * float64(columns+2)).Plus(work.Cost{Bytes: float64(r.Bytes())})
	if err := work.Reserve(ctx, cost); err != nil {
		return nil, err
	}
	wholeGraph, err := PresentGraph(ctx, r.Graph)
	if err != nil {
		return nil, err
	}
	order := linalg.Sequence(columns)
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(r.Nodes[i], r.Nodes[j]) })
	var times []string
	for _, t := range r.Times {
		times = append(times, t.Format(time.RFC3339Nano))
	}
	nodes, values := nodeList{r.Graph, dense.Pick(r.Nodes, order)}, linalg.Rows(dense.PickColumns(r.Snapshots, order))
	return &Reply{sheet: signalSheet(nodes, times, values), Body: struct {
		history.Summary
		Graph     any          `json:"graph"`
		Nodes     nodeList     `json:"nodes"`
		Times     []string     `json:"times,omitzero"`
		Snapshots rowsWithGaps `json:"snapshots"`
	}{r.Summary(), wholeGraph.Body, nodes, times, values}}, nil
}

// rowsWithGaps is written with null for NaN.
type rowsWithGaps [][]float64

func (rows rowsWithGaps) MarshalJSONTo(out *jsontext.Encoder) error {
	return writeArray(out, len(rows), func(t int) error {
		return writeArray(out, len(rows[t]), func(j int) error {
			if math.IsNaN(rows[t][j]) {
				return out.WriteToken(jsontext.Null)
			}
			return out.WriteToken(jsontext.Float(rows[t][j]))
		})
	})
}
