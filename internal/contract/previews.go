package contract

import (
	"context"

	"graphpsd/internal/graph"
	"graphpsd/internal/history"
)

// PreviewGraph shows a whole graph, and how it was read.
func PreviewGraph(ctx context.Context, g *graph.Graph, input Notes) (*Reply, error) {
	whole, err := PresentGraph(ctx, g)
	if err != nil {
		return nil, err
	}
	return &Reply{Body: struct {
		Graph any `json:"graph"`
		Notes
	}{whole.Body, input.with(nil)}}, nil
}

// PreviewHistory shows a whole history, and how it was read.
func PreviewHistory(ctx context.Context, r *history.Record, input Notes) (*Reply, error) {
	whole, err := PresentHistory(ctx, r)
	if err != nil {
		return nil, err
	}
	return &Reply{Body: struct {
		History any `json:"history"`
		Notes
	}{whole.Body, PresentRegisteredHistory(r, input).Notes}}, nil
}
