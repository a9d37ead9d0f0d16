package engine

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/history"
	"graphpsd/internal/work"
)

// HistoryStore keeps registered histories by their ids.
type HistoryStore interface {
	History(ctx context.Context, id string) (*history.Record, error)
	// HistoryOn is Record.On, and keeps in memory what that had to copy.
	HistoryOn(ctx context.Context, r *history.Record, g *graph.Graph) (*history.Record, error)
}

// LearnedCache shares between requests what is learned from a history, registered or not.
type LearnedCache interface {
	// HasLearned reports whether Learned is likely to answer without learning.
	HasLearned(ctx context.Context, historyID, variant string) bool
	// Learned reserves at most the recipe's Cost and Bytes together, of which Bytes stay reserved.
	Learned(ctx context.Context, historyID string, recipe history.Recipe) (*history.Learned, fault.Warnings, error)
}

// NewHistory checks past readings, which must have snapshots. Without a graph, their nodes become one without edges.
func (e *Engine) NewHistory(ctx context.Context, g *graph.Graph, r Readings) (_ *history.Record, err error) {
	if len(r.Nodes) == 0 {
		return nil, fault.Invalid("nodes", "is missing or empty; list the nodes, in the order of the history's columns")
	}
	if g == nil {
		if g, err = e.graphOfNodes(ctx, r.Nodes); err != nil {
			return nil, fault.Within(err, "nodes")
		}
	}
	data, err := r.data(ctx, g)
	if err != nil {
		return nil, err
	}
	const stepsPerReading = 20 // to check, move and hash it
	rows, columns := data.Snapshots.Dims()
	cost := work.Cost{Flops: stepsPerReading * work.ScalarFlops * float64(rows) * float64(columns)}
	if err := work.Reserve(ctx, cost); err != nil {
		return nil, err
	}
	defer work.Free(ctx, cost)
	return history.NewRecord(g, data.Nodes, data.Snapshots, data.Times)
}

// graphOfNodes sorts the nodes as those of an edge list are, so that the columns' order does not matter.
func (e *Engine) graphOfNodes(ctx context.Context, names []string) (*graph.Graph, error) {
	nodes := &graph.EdgeList{}
	for _, name := range names {
		nodes.Node(name)
	}
	g, _, err := e.Build(ctx, &graph.Spec{Edges: nodes}) // its warnings say that there are no edges
	return g, err
}

// History returns a registered history: on g, or on its own graph if g is nil.
func (e *Engine) History(ctx context.Context, id string, g *graph.Graph) (*history.Record, fault.Warnings, error) {
	if e.Histories == nil {
		return nil, nil, fault.Invalid("id", "no histories are stored here; give the readings themselves")
	}
	r, err := e.Histories.History(ctx, id)
	if err != nil || g == nil {
		return r, nil, err
	}
	var warnings fault.Warnings
	if _, _, unmatched := r.Match(g); unmatched != nil {
		warnings.Add("unmatched_columns", "The history's nodes that are not in the graph were left out (%d): %s.",
			len(unmatched), fault.QuotedList(unmatched))
	}
	r, err = e.Histories.HistoryOn(ctx, r, g)
	return r, warnings, err
}
