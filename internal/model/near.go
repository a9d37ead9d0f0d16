package model

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

const (
	// nodesNearEach is how many nodes Near keeps around each. On small worlds with hubs or with uneven weights, the
	// covariances of Matérn spectra then move by at most 0.4% for the sharpest, which is the sampling error of
	// 100,000 snapshots, and by about 0.01% for a mild one.
	nodesNearEach = 4096
	// minNearSaving is the factor by which Near must shrink the graph to be worth an approximation.
	minNearSaving = 4
	// maxSmoother is how many times nearer to the smooth end of the frequencies the whole graph may reach than the part
	// that Near keeps. Cutting edges alone raises the smoothest frequency by a little.
	maxSmoother = 2
)

// NearRows bounds the rows of Scaled within the hops of k nodes, after Near, but for the neighbours of hubs among them.
func NearRows(k int) int { return minNearSaving * nodesNearEach * k }

// Near returns a model whose Scaled serves only for covariances among the given nodes, from polynomials that reach so
// many hops. On a road or sensor graph those hops hold few nodes, and it returns the receiver. On a small-world graph
// they hold all, and Scaled becomes the principal submatrix at the nodes most strongly linked to each given one.
//
// That part lacks the smooth signals that span more nodes than it has: the level of a large community, or under the
// adjacency the level of the whole network. Only they link nodes that lie far apart. So where the graph has any, beyond
// its CommonModes, Near reserves the work of the whole graph and returns the receiver.
func (v *Vertex) Near(ctx context.Context, nodes []int, hops int) (*Vertex, error) {
	whole, sources := v.layout.matrix, v.layout.places(nodes)
	limit := extent{rows: NearRows(len(nodes)), entries: len(whole.Col)}
	if whole.N <= limit.rows || newBall(whole, limit).grow(ctx, sources, hops) {
		return v, ctx.Err()
	}
	strength, around := v.layout.strengths(), make([][]int32, len(sources))
	err := work.Split(ctx, len(sources), 1, func(_, i, _ int) {
		around[i] = v.layout.strongest(ctx, sources[i], strength, nodesNearEach)
	})
	if err != nil {
		return nil, err
	}
	kept := make([]bool, whole.N)
	for _, place := range slices.Concat(around...) {
		kept[v.layout.node[place]] = true
	}
	part, x := principal(v.Scaled, kept), probe(whole.N, nodes)
	column := mat.NewDense(whole.N, 1, x)
	v.spec.CommonModes().addProjection(column, -1, column)
	inPart, errPart := v.smoothest(ctx, part, x, hops)
	inWhole, errWhole := v.smoothest(ctx, v.Scaled, x, hops)
	if err := cmp.Or(errPart, errWhole); err != nil {
		return nil, err
	}
	if inPart > maxSmoother*inWhole {
		return v, v.reservePasses(ctx, float64(hops*len(nodes))*float64(v.entries()))
	}
	return &Vertex{
		Scaled: part, Interval: v.Interval, Order: v.Order,
		spec: v.spec, meanFrequency: v.meanFrequency, layout: v.layout,
	}, nil
}

// smoothest returns how far from the smooth end of [−1, 1] the smoothest frequency lies that so many steps of Lanczos
// find in x, under S̃ or a part of it.
func (v *Vertex) smoothest(ctx context.Context, s *linalg.Sparse, x []float64, steps int) (float64, error) {
	// An eigenvector that is spread over the whole graph holds about 1/N of x. Far less than that is rounding.
	const minShare = 1e-6
	q, err := newQuadrature(ctx, s, x, steps)
	end, least, minWeight := -1.0, math.Inf(1), minShare*dense.Dot(x, x)/float64(s.N)
	if v.spec.Shift == graph.Adjacency {
		end = 1
	}
	for i, point := range q.points {
		if q.weights[i] > minWeight {
			least = min(least, math.Abs(point-end))
		}
	}
	return least, err
}

// strongest returns a place, its neighbours, and the count other places with the strongest paths to it, by Dijkstra's
// algorithm. Paths are measured as in localCovariance.linked. Once ctx ends it stops early, but still has the source.
func (l *layout) strongest(ctx context.Context, source int32, strength []float64, count int) (places []int32) {
	neighbours, _ := l.matrix.Row(int(source)) // itself first
	var frontier links
	for _, place := range neighbours {
		frontier = append(frontier, link{place, 1})
	}
	settled, count := map[int32]bool{}, count+len(neighbours)
	for len(frontier) > 0 && len(places) < count && (len(places)%rowChunk != 1 || ctx.Err() == nil) {
		next := heap.Pop(&frontier).(link)
		if settled[next.place] {
			continue
		}
		settled[next.place], places = true, append(places, next.place)
		others, values := l.matrix.Row(int(next.place))
		from := next.strength * strength[next.place]
		for k, other := range others {
			if !settled[other] {
				heap.Push(&frontier, link{other, from * math.Abs(values[k]) * strength[other]})
			}
		}
	}
	return places
}

// A link is a place, and the strength of a path to it.
type link struct {
	place    int32
	strength float64
}

// links is a heap, with the strongest first.
type links []link

func (h links) Len() int           { return len(h) }
func (h links) Less(i, j int) bool { return h[i].strength > h[j].strength }
func (h links) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *links) Push(x any)        { *h = append(*h, x.(link)) }

func (h *links) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// principal returns s without the entries whose row or column is not kept.
func principal(s *linalg.Sparse, kept []bool) *linalg.Sparse {
	part := &linalg.Sparse{N: s.N, Start: make([]int, s.N+1)}
	for i := range s.N {
		for k := s.Start[i]; kept[i] && k < s.Start[i+1]; k++ {
			if kept[s.Col[k]] {
				part.Col, part.Val = append(part.Col, s.Col[k]), append(part.Val, s.Val[k])
			}
		}
		part.Start[i+1] = len(part.Col)
	}
	return part
}
