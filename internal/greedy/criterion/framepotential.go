package criterion

import (
	"context"
	"slices"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// framePotential is the criterion tr(T²) / tr(T)², after Ranieri, Chebira and Vetterli (2014). Without the division,
// its minimum would be at nodes that see nothing. Value is the reciprocal: the effective rank of T.
type framePotential logDet

// runFramePotential swaps from the log-det set.
func runFramePotential(ctx context.Context, p problem) (greedy.Selection, float64, error) {
	start, found, err := greedyLogDet(ctx, p)
	c := framePotential(start)
	if err == nil {
		found, err = p.search.Swap(ctx, c, found, p.Refine)
	}
	if err != nil {
		return found, 0, err
	}
	rank, err := c.Value(ctx, found.Set)
	return found, 1 / rank, err
}

// frameScorer's gain for s is the effective rank of T + B_sᵀB_s, from
// tr((T + BᵀB)²) = tr(T²) + 2 tr(B T Bᵀ) + ‖B Bᵀ‖².
type frameScorer struct {
	source         information.Source
	set            []int
	t              dense.General
	trace, squares float64 // tr(T) and tr(T²)
}

func (c framePotential) scorer(ctx context.Context, set []int) (*frameScorer, error) {
	n := c.source.Unknowns()
	f := &frameScorer{source: c.source, t: dense.NewGeneral(n, n)}
	err := c.source.Load(ctx, set)
	for i := 0; i < len(set) && err == nil; i++ {
		f.change(1, set[i])
		f.set, err = append(f.set, set[i]), ctx.Err()
	}
	return f, err
}

func (c framePotential) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	if _, err := c.source.Diagonal(ctx); err != nil {
		return nil, err
	}
	return c.scorer(ctx, set)
}

func (c framePotential) Value(ctx context.Context, set []int) (float64, error) {
	f, err := c.scorer(ctx, set)
	return effectiveRank(f.trace, f.squares), err
}

func (c framePotential) Ops(_, size int) (float64, float64) {
	const scalar = greedy.ScalarOps
	s, m, n := c.shape, float64(size), c.shape.Unknowns
	nodes, rows := s.Near(m)
	overlaps := 2 * nodes * rows * n * n
	if s.Spectral() {
		overlaps = s.Candidates * s.Vectors * (2*s.Vectors + scalar*m)
	}
	return s.GreedyOps(), s.Candidates*(scalar*(500+20*m)+2*n*n) + nodes*rows*n*(4*min(rows, n)+scalar) +
		3*s.UpdateOps(m) + greedy.ScanOps(s.Candidates) + overlaps
}

// effectiveRank gives a T that is zero but for rounding the worst value, 1.
func effectiveRank(trace, squares float64) float64 {
	if trace < information.Roundoff*information.Roundoff || squares <= 0 {
		return 1
	}
	return trace * trace / squares
}

// change adds sign B_sᵀB_s to T.
func (f *frameScorer) change(sign float64, s int) {
	b := f.source.Block(new(dense.Buffer), s, f.set)
	f.t.TMul(sign, b, b, 1)
	f.trace, f.squares = f.t.Trace(), dense.Dot(f.t.Data, f.t.Data)
}

// overlap returns tr(B T Bᵀ).
func (f *frameScorer) overlap(b dense.General, scratch *dense.Buffer) float64 {
	bt := scratch.Matrix(b.Rows, b.Cols)
	bt.Mul(1, b, f.t, 0)
	return dense.Dot(bt.Data, b.Data)
}

// with returns the effective rank once the rows b are added.
func (f *frameScorer) with(b dense.General, overlap float64, scratch *dense.Buffer) float64 {
	size := min(b.Rows, b.Cols) // B Bᵀ and BᵀB have the same trace and norm
	gram := scratch.Matrix(size, size)
	if size == b.Rows {
		gram.MulT(1, b, b, 0)
	} else {
		gram.TMul(1, b, b, 0)
	}
	return effectiveRank(f.trace+gram.Trace(), f.squares+2*overlap+dense.Dot(gram.Data, gram.Data))
}

func (f *frameScorer) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	overlaps := f.source.Overlaps(ctx, f.t, f.set)
	scratch := make([][2]dense.Buffer, work.Workers())
	err := work.Split(ctx, len(eligible), information.FormChunk, func(worker, lo, hi int) {
		rows, product := &scratch[worker][0], &scratch[worker][1]
		for s := lo; s < hi; s++ {
			if !eligible[s] {
				continue
			}
			if b := f.source.Block(rows, s, f.set); overlaps != nil {
				gains[s] = f.with(b, overlaps[s], product)
			} else {
				gains[s] = f.with(b, f.overlap(b, product), product)
			}
		}
	})
	return greedy.Accuracy{}, err
}

func (f *frameScorer) Gain(ctx context.Context, s int) (float64, error) {
	b, scratch := f.source.Block(new(dense.Buffer), s, f.set), new(dense.Buffer)
	return f.with(b, f.overlap(b, scratch), scratch), ctx.Err()
}

func (f *frameScorer) Add(ctx context.Context, s int) error {
	f.change(1, s)
	f.set = append(slices.Clip(f.set), s)
	return f.source.Load(ctx, f.set)
}

func (f *frameScorer) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	rest := &frameScorer{source: f.source, set: greedy.Remove(f.set, s), t: f.t.Clone()}
	err := f.source.Load(ctx, f.set)
	if err == nil {
		rest.change(-1, s)
	}
	return rest, effectiveRank(f.trace, f.squares), err
}
