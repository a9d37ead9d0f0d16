package store

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"

	"graphpsd/internal/graph"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// graphLabel is stored in a graph's header, where it can be read cheaply.
type graphLabel struct {
	Nodes      int    `json:"nodes"`
	Edges      int    `json:"edges"`
	Components int    `json:"components"`
	Bytes      int64  `json:"bytes"` // in memory
	Checksum   uint32 `json:"crc"`   // tells apart copies with different coordinates
}

func encodingCost(g *graph.Graph) work.Cost { return work.Cost{Bytes: float64(g.Bytes())} }

// encodeGraph reserves encodingCost, which the caller frees unless there is an error.
func encodeGraph(ctx context.Context, g *graph.Graph) ([]byte, graphLabel, error) {
	if err := work.Reserve(ctx, encodingCost(g)); err != nil {
		return nil, graphLabel{}, err
	}
	content, err := g.MarshalBinary()
	label := graphLabel{
		Nodes: g.NumNodes(), Edges: g.NumEdges(), Components: g.NumComponents(),
		Bytes: g.Bytes(), Checksum: crc32.ChecksumIEEE(content),
	}
	return content, label, err
}

func loadGraph(ctx context.Context, bucket *blob.Bucket, id string) (cachedGraph, error) {
	var content []byte
	var label graphLabel
	err := bucket.Get(ctx, graphs.name(id), func(h blob.Header, r io.Reader) (err error) {
		if label, err = graphs.parseLabel(h); err != nil {
			return err
		}
		content = make([]byte, h.Size)
		_, err = io.ReadFull(r, content)
		return err
	})
	if err != nil {
		return cachedGraph{}, err
	}
	g, err := graph.Unmarshal(content)
	if err != nil {
		return cachedGraph{}, fmt.Errorf("graph %s: %w: %w", id, blob.ErrDamaged, err)
	}
	if g.ID() != id {
		return cachedGraph{}, fmt.Errorf("graph %s: %w: it holds graph %s", id, blob.ErrDamaged, g.ID())
	}
	return cachedGraph{g, label}, nil
}
