package store

import (
	"cmp"
	"context"
	"errors"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

var graphs = kind[graphLabel]{
	noun: "graph", absence: "it was deleted, or was sent inline and has left the cache",
	unknownHint: fault.HintUnknownGraph, damagedHint: fault.HintDamagedGraph,
}

// cachedGraph is a graph in the memory cache.
type cachedGraph struct {
	graph *graph.Graph
	// label is that of the stored copy, and valid only while that copy has it.
	// It is zero for a graph that is in memory only.
	label graphLabel
}

// RegisterGraph stores a graph durably, and reports whether it is new. A known graph
// keeps its coordinates and its display names, each unless g has some. A damaged copy is replaced.
func (s *Store) RegisterGraph(ctx context.Context, g *graph.Graph) (created bool, err error) {
	for {
		if created, err = s.registerGraph(ctx, g); !errors.Is(err, blob.ErrConflict) {
			return created, err
		}
	}
}

// registerGraph fails with blob.ErrConflict if another request changed the copy that it completed g from.
// It cannot hold the id's lock meanwhile: it may wait for memory, whose holder may wait for the lock.
func (s *Store) registerGraph(ctx context.Context, g *graph.Graph) (created bool, err error) {
	r := registration[graphLabel]{id: g.ID(), replace: g.Metric() != "" || g.HasDisplayNames()}
	if r.replace && (g.Metric() == "" || !g.HasDisplayNames()) {
		known, err := s.registered(ctx, g.ID())
		if err != nil {
			return false, err
		}
		if r.basis = &known.label; known.graph != nil {
			g = g.Completed(known.graph)
		}
	}
	content, label, err := encodeGraph(ctx, g)
	if err != nil {
		return false, err
	}
	defer work.Free(ctx, encodingCost(g))
	r.label, r.content = label, blob.Bytes(content)
	r.stored = func() { s.memory.put(graphs.name(g.ID()), cachedGraph{g, label}, g.Bytes()) }
	return graphs.register(ctx, s, r)
}

// registered loads a graph's registered copy. A missing or damaged one has no graph, and a label only if that is whole.
func (s *Store) registered(ctx context.Context, id string) (known cachedGraph, err error) {
	label, err := graphs.headLabel(ctx, s.backend.Registry, id)
	if err == nil {
		if err = work.Reserve(ctx, work.Cost{Bytes: 3 * float64(label.Bytes)}); err == nil {
			known, err = loadGraph(ctx, s.backend.Registry, id)
		}
	}
	if errors.Is(err, blob.ErrNotFound) || errors.Is(err, blob.ErrDamaged) {
		return cachedGraph{label: label}, nil
	}
	return known, err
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
	name := graphs.name(g.ID())
	bucket, known, err := s.locate(ctx, g.ID())
	switch {
	case err == nil && (bucket == s.backend.Registry || g.Metric() == ""):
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
	return s.disk.put(ctx, name, encodeLabel(label), blob.Bytes(content))
}

// Graph returns a registered or remembered graph. A remembered one has the positions that were last sent with it.
func (s *Store) Graph(ctx context.Context, id string) (*graph.Graph, error) {
	g, _, err := s.FindGraph(ctx, id)
	return g, err
}

// FindGraph is Graph, and also reports whether the graph is registered.
func (s *Store) FindGraph(ctx context.Context, id string) (g *graph.Graph, registered bool, err error) {
	bucket, known, err := s.locate(ctx, id)
	if err == nil {
		g, err = s.fetchGraph(ctx, bucket, id, known)
	}
	return g, bucket == s.backend.Registry, err
}

// fetchGraph takes what locate found.
func (s *Store) fetchGraph(
	ctx context.Context, bucket *blob.Bucket, id string, known cachedGraph,
) (*graph.Graph, error) {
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
		return nil, s.explainGraph(ctx, bucket, id, err)
	}
	s.memory.put(graphs.name(id), loaded, loaded.graph.Bytes())
	return loaded.graph, nil
}

// locate finds a graph's bucket (nil if it is in memory only), its label, and the
// graph itself if the memory cache has that very copy. It asks the back end every
// time, since another replica may have deleted or replaced the graph.
func (s *Store) locate(ctx context.Context, id string) (*blob.Bucket, cachedGraph, error) {
	if !graph.IsID(id) {
		return nil, cachedGraph{}, graphs.unknown(id)
	}
	name := graphs.name(id)
	cached, _ := s.memory.get(name).(cachedGraph)
	for _, bucket := range []*blob.Bucket{s.backend.Registry, s.backend.Cache} {
		label, err := graphs.headLabel(ctx, bucket, id)
		if errors.Is(err, blob.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, cachedGraph{}, s.explainGraph(ctx, bucket, id, err)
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
		return nil, cachedGraph{}, graphs.unknown(id)
	}
	return nil, cached, nil
}

// explainGraph is kind.explain, but removes a damaged copy from the cache, which then counts as evicted.
func (s *Store) explainGraph(ctx context.Context, bucket *blob.Bucket, id string, err error) error {
	if err = graphs.explain(s, id, err); bucket == s.backend.Cache && graphs.isDamage(err) {
		return cmp.Or(bucket.Delete(ctx, graphs.name(id)), graphs.unknown(id))
	}
	return err
}

// ListGraphs returns up to limit registered graphs whose ids follow after, in order,
// and the value of after for the next page, or "" at the end.
func (s *Store) ListGraphs(ctx context.Context, after string, limit int) ([]graph.Summary, string, error) {
	page := []graph.Summary{}
	next, err := graphs.list(ctx, s, after, limit, func(id string, l graphLabel) {
		page = append(page, graph.Summary{ID: id, NumNodes: l.Nodes, NumEdges: l.Edges, NumComponents: l.Components})
	})
	return page, next, err
}

// DeleteGraph removes a graph, registered or remembered, and its eigendecompositions.
func (s *Store) DeleteGraph(ctx context.Context, id string) error {
	unlock, err := s.lock(ctx, id)
	if err != nil {
		return err
	}
	defer unlock()
	if _, _, err := s.locate(ctx, id); err != nil && !graphs.isDamage(err) {
		return err
	}
	// The registered copy goes last, so that a failed call can be repeated.
	cached := []string{graphs.name(id)}
	for _, shift := range graph.Shifts {
		cached = append(cached, eigenName(id, shift))
	}
	for _, name := range cached {
		s.memory.remove(name)
		if err := s.backend.Cache.Delete(ctx, name); err != nil && !blob.IsNewerFormat(err) {
			return err
		}
	}
	return s.backend.Registry.Delete(ctx, graphs.name(id))
}
