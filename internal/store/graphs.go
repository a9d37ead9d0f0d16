package store

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

const graphSuffix = ".graph"

// cachedGraph is a graph in the memory cache.
type cachedGraph struct {
	graph *graph.Graph
	// label is that of the stored copy, and valid only while that copy has it.
	// It is zero for a graph that is in memory only.
	label graphLabel
}

// RegisterGraph stores a graph durably, and reports whether it is new. A known graph
// keeps its coordinates unless g has some. A damaged copy is replaced.
func (s *Store) RegisterGraph(ctx context.Context, g *graph.Graph) (created bool, err error) {
	content, label, err := encodeGraph(ctx, g)
	if err != nil {
		return false, err
	}
	defer work.Free(ctx, encodingCost(g))
	unlock, err := s.lock(ctx, g.ID())
	if err != nil {
		return false, err
	}
	defer unlock()

	name := g.ID() + graphSuffix
	var known graphLabel
	err = s.backend.Graphs.Get(ctx, name, func(h blob.Header, _ io.Reader) (err error) {
		known, err = parseLabel(h)
		return err
	})
	switch {
	case err == nil && (known == label || g.Metric() == ""):
		return false, nil
	case errors.Is(err, blob.ErrNotFound):
		created = true
	case errors.Is(err, blob.ErrDamaged):
		s.reportDamage(err)
	case err != nil:
		return false, err
	}
	if err := s.backend.Graphs.Put(ctx, name, label.encode(), blob.Bytes(content)); err != nil {
		return false, err
	}
	s.memory.put(name, cachedGraph{g, label}, g.Bytes())
	return created, nil
}

// Remember caches a graph that came inline, so that its id works until it is
// evicted. It writes to the back end only if other replicas need that, or if the
// graph is too large for the memory cache.
func (s *Store) Remember(ctx context.Context, g *graph.Graph) fault.Warnings {
	var warnings fault.Warnings
	if err := s.remember(ctx, g); err != nil && ctx.Err() == nil {
		s.warnNotCached(&warnings, "the graph was not cached, so its id may not work in later requests", err)
	}
	return warnings
}

func (s *Store) remember(ctx context.Context, g *graph.Graph) error {
	name := g.ID() + graphSuffix
	bucket, known, err := s.locate(ctx, g.ID())
	switch {
	case err == nil && (bucket == s.backend.Graphs || g.Metric() == ""):
		return nil
	case err != nil && !fault.Is(err, fault.KindNotFound):
		return err
	case !s.backend.Shared() && bucket == nil && s.memory.put(name, cachedGraph{graph: g}, g.Bytes()):
		return nil
	}
	content, label, err := encodeGraph(ctx, g)
	if err != nil {
		return err
	}
	defer work.Free(ctx, encodingCost(g))
	if label == known.label {
		return nil
	}
	s.memory.put(name, cachedGraph{g, label}, g.Bytes())
	return s.disk.put(ctx, name, label.encode(), blob.Bytes(content))
}

// Graph returns a registered or remembered graph.
func (s *Store) Graph(ctx context.Context, id string) (*graph.Graph, error) {
	bucket, known, err := s.locate(ctx, id)
	if err != nil {
		return nil, err
	}
	if known.graph != nil {
		return known.graph, work.Reserve(ctx, work.Cost{Bytes: float64(known.graph.Bytes())})
	}
	// Decoding holds the encoding and some scratch space beside the graph.
	size := float64(known.label.Bytes)
	if err := work.Reserve(ctx, work.Cost{Bytes: 3 * size}); err != nil {
		return nil, err
	}
	defer work.Free(ctx, work.Cost{Bytes: 2 * size})
	loaded, err := loadGraph(ctx, bucket, id)
	if err != nil {
		return nil, s.explain(ctx, bucket, id, err)
	}
	s.memory.put(id+graphSuffix, loaded, loaded.graph.Bytes())
	return loaded.graph, nil
}

// locate finds a graph's bucket (nil if it is in memory only), its label, and the
// graph itself if the memory cache has that very copy. It asks the back end every
// time, since another replica may have deleted or replaced the graph.
func (s *Store) locate(ctx context.Context, id string) (*blob.Bucket, cachedGraph, error) {
	if !graph.IsID(id) {
		return nil, cachedGraph{}, unknownGraph(id)
	}
	name := id + graphSuffix
	cached, _ := s.memory.get(name).(cachedGraph)
	for _, bucket := range []*blob.Bucket{s.backend.Graphs, s.backend.Cache} {
		label, err := headLabel(ctx, bucket, name)
		if errors.Is(err, blob.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, cachedGraph{}, s.explain(ctx, bucket, id, err)
		}
		if bucket == s.backend.Cache {
			s.disk.touch(ctx, name)
		}
		if cached.label != label {
			cached = cachedGraph{label: label}
		}
		return bucket, cached, nil
	}
	if cached.graph == nil || cached.label != (graphLabel{}) {
		s.memory.remove(name)
		return nil, cachedGraph{}, unknownGraph(id)
	}
	return nil, cached, nil
}

// explain turns a failure to read a graph into what the client should hear.
// A damaged copy in the cache is removed, and so counts as evicted.
func (s *Store) explain(ctx context.Context, bucket *blob.Bucket, id string, err error) error {
	if errors.Is(err, blob.ErrNotFound) {
		return unknownGraph(id)
	}
	if !errors.Is(err, blob.ErrDamaged) {
		return err
	}
	s.reportDamage(err)
	if bucket == s.backend.Cache {
		return cmp.Or(bucket.Delete(ctx, id+graphSuffix), unknownGraph(id))
	}
	err = fault.New(fault.KindNotFound, "graph_damaged", "id", "the stored copy of graph %s is damaged", id)
	return fault.WithHint(err, fault.HintDamagedGraph)
}

func unknownGraph(id string) error {
	if !graph.IsID(id) {
		return fault.New(fault.KindNotFound, "not_found", "id",
			"%.80q is not a graph id, which has 64 lower-case hexadecimal digits", id)
	}
	err := fault.New(fault.KindNotFound, "not_found", "id",
		"there is no graph %s: it was deleted, or was sent inline and has left the cache", id)
	return fault.WithHint(err, fault.HintUnknownGraph)
}

// ListGraphs returns up to limit registered graphs whose ids follow after, in order,
// and the value of after for the next page, or "" at the end. It leaves out, and
// logs, those whose header it cannot read.
func (s *Store) ListGraphs(ctx context.Context, after string, limit int) (page []graph.Summary, next string, err error) {
	names, err := s.backend.Graphs.Names(ctx)
	if err != nil {
		return nil, "", err
	}
	page = []graph.Summary{}
	for _, name := range names {
		id, isGraph := strings.CutSuffix(name, graphSuffix)
		if !isGraph || id <= after {
			continue
		}
		if len(page) >= max(limit, 1) {
			return page, page[len(page)-1].ID, nil
		}
		label, err := headLabel(ctx, s.backend.Graphs, name)
		switch {
		case err == nil:
			page = append(page, graph.Summary{
				ID: id, NumNodes: label.Nodes, NumEdges: label.Edges, NumComponents: label.Components,
			})
		case errors.Is(err, blob.ErrDamaged):
			s.reportDamage(err)
		case blob.IsNewerFormat(err):
			s.config.Log.Warn().Err(err).Msg("a graph is left out of the list")
		case !errors.Is(err, blob.ErrNotFound):
			return nil, "", err
		}
	}
	return page, "", nil
}

// DeleteGraph removes a graph, registered or remembered, and its eigendecompositions.
func (s *Store) DeleteGraph(ctx context.Context, id string) error {
	unlock, err := s.lock(ctx, id)
	if err != nil {
		return err
	}
	defer unlock()
	if _, _, err := s.locate(ctx, id); err != nil && !isDamagedGraph(err) {
		return err
	}
	// The registered copy goes last, so that a failed call can be repeated.
	cached := []string{id + graphSuffix}
	for _, shift := range graph.Shifts {
		cached = append(cached, eigenName(id, shift))
	}
	for _, name := range cached {
		s.memory.remove(name)
		if err := s.backend.Cache.Delete(ctx, name); err != nil && !blob.IsNewerFormat(err) {
			return err
		}
	}
	return s.backend.Graphs.Delete(ctx, id+graphSuffix)
}

func isDamagedGraph(err error) bool {
	e := fault.As(err)
	return e != nil && e.Code == "graph_damaged"
}
