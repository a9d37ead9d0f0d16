package store

import (
	"context"
	"errors"
	"fmt"
	"io"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/history"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// A history's object holds its graph too, so that deleting the graph cannot break it.
var histories = kind[historyLabel]{
	noun: "history", absence: "it was deleted, or never registered",
	unknownHint: fault.HintUnknownHistory, damagedHint: fault.HintDamagedHistory,
}

type historyLabel struct {
	Graph      string `json:"graph"`
	Nodes      int    `json:"nodes"`
	Snapshots  int    `json:"snapshots"`
	Bytes      int64  `json:"bytes"`       // in memory,
	GraphBytes int64  `json:"graph_bytes"` // and the graph's part of them
}

// RegisterHistory stores a history durably, and reports whether it is new. A damaged copy is replaced.
func (s *Store) RegisterHistory(ctx context.Context, r *history.Record) (created bool, err error) {
	if err := work.Reserve(ctx, encodingCost(r.Graph)); err != nil {
		return false, err
	}
	defer work.Free(ctx, encodingCost(r.Graph))
	size, write := r.Encode()
	summary := r.Summary()
	return histories.register(ctx, s, registration[historyLabel]{
		id:      r.ID(),
		label:   historyLabel{summary.GraphID, summary.NumNodes, summary.NumSnapshots, r.Bytes(), r.Graph.Bytes()},
		content: blob.Content{Size: size, Write: write},
		stored:  func() { s.memory.put(histories.name(r.ID()), r, r.Bytes()) },
	})
}

// History returns a registered history. It asks the back end for the label every time, since another replica
// may have deleted it, but reads the rest only if it is not in memory.
func (s *Store) History(ctx context.Context, id string) (*history.Record, error) {
	name := histories.name(id)
	label, err := histories.headLabel(ctx, s.backend.Registry, id)
	if err != nil {
		return nil, histories.explain(s, id, err)
	}
	if err := work.Reserve(ctx, work.Cost{Bytes: float64(label.Bytes)}); err != nil {
		return nil, err
	}
	if r, ok := s.memory.get(name).(*history.Record); ok {
		return r, nil
	}
	// Decoding the graph holds its encoding and some scratch space beside it.
	scratch := work.Cost{Bytes: 2 * float64(label.GraphBytes)}
	if err := work.Reserve(ctx, scratch); err != nil {
		return nil, err
	}
	defer work.Free(ctx, scratch)
	found, _ := s.flights.do(ctx, "find "+name, func(ctx context.Context) lookup {
		r, err := s.loadHistory(ctx, id)
		if err != nil {
			return lookup{err: histories.explain(s, id, err)}
		}
		s.memory.put(name, r, r.Bytes())
		return lookup{value: r}
	})
	r, _ := found.value.(*history.Record) // nil after an error
	return r, found.err
}

func (s *Store) loadHistory(ctx context.Context, id string) (r *history.Record, err error) {
	err = s.backend.Registry.Get(ctx, histories.name(id), func(h blob.Header, content io.Reader) (err error) {
		switch r, err = history.ReadRecord(content, h.Size); {
		case errors.Is(err, history.ErrMalformed):
			return fmt.Errorf("%w: %w", blob.ErrDamaged, err)
		case err == nil && r.ID() != id:
			return fmt.Errorf("%w: it holds history %s", blob.ErrDamaged, r.ID())
		}
		return err
	})
	return r, err
}

// HistoryOn is Record.On, and keeps in memory what that had to copy.
func (s *Store) HistoryOn(ctx context.Context, r *history.Record, g *graph.Graph) (*history.Record, error) {
	if _, _, unmatched := r.Match(g); unmatched == nil {
		return r.On(g)
	}
	if err := work.Reserve(ctx, work.Cost{Bytes: float64(r.Bytes())}); err != nil {
		return nil, err
	}
	key := derivedPrefix(r.ID()) + r.IDOn(g)
	if part, ok := s.memory.get(key).(*history.Record); ok {
		return part.On(g) // the key leaves out the display names, so the copy may have another request's
	}
	part, err := r.On(g)
	if err == nil {
		s.memory.put(key, part, part.Bytes())
	}
	return part, err
}

// ListHistories is ListGraphs for histories.
func (s *Store) ListHistories(ctx context.Context, after string, limit int) ([]history.Summary, string, error) {
	page := []history.Summary{}
	next, err := histories.list(ctx, s, after, limit, func(id string, l historyLabel) {
		page = append(page, history.Summary{ID: id, GraphID: l.Graph, NumNodes: l.Nodes, NumSnapshots: l.Snapshots})
	})
	return page, next, err
}

// DeleteHistory removes a history, and what was learned from it.
func (s *Store) DeleteHistory(ctx context.Context, id string) error {
	unlock, err := s.lock(ctx, id)
	if err != nil {
		return err
	}
	defer unlock()
	_, err = histories.headLabel(ctx, s.backend.Registry, id)
	if err = histories.explain(s, id, err); err != nil && !histories.isDamage(err) {
		return err
	}
	// The registered copy goes last, so that a failed call can be repeated.
	s.memory.removePrefix(derivedPrefix(id))
	if err := s.disk.removePrefix(ctx, derivedPrefix(id)); err != nil {
		return err
	}
	return s.backend.Registry.Delete(ctx, histories.name(id))
}
