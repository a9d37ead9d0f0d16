package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

func eigenName(id string, shift graph.Shift) string { return id + "." + string(shift) }

// HasEigen reports whether Eigen is likely to answer without computing.
func (s *Store) HasEigen(ctx context.Context, id string, shift graph.Shift) bool {
	name := eigenName(id, shift)
	if s.memory.get(name) != nil {
		return true
	}
	_, err := s.backend.Cache.Head(ctx, name)
	return err == nil
}

// Eigen returns the eigendecomposition of a graph's shift operator, which the
// caller must not change. Concurrent callers share one computation. Trouble with
// the cache is a warning, never an error.
func (s *Store) Eigen(ctx context.Context, g *graph.Graph, shift graph.Shift) (*linalg.Eigen, fault.Warnings, error) {
	name, n := eigenName(g.ID(), shift), g.NumNodes()
	result := work.Cost{Bytes: float64(linalg.EigenBytes(n))}
	var (
		out    outcome
		joined bool
	)
	if s.HasEigen(ctx, g.ID(), shift) {
		if err := work.Reserve(ctx, result); err != nil {
			return nil, nil, err
		}
		out, _ = s.flights.do(ctx, "find "+name, func(ctx context.Context) outcome { return s.findEigen(ctx, name, n) })
		if out.eigen == nil {
			work.Free(ctx, result)
		}
	}
	warnings := slices.Clone(out.warnings)
	if out.eigen == nil {
		cost := linalg.EigenCost(n)
		if err := work.Reserve(ctx, cost); err != nil {
			return nil, nil, err
		}
		out, joined = s.flights.do(ctx, "make "+name, func(ctx context.Context) outcome { return s.makeEigen(ctx, g, shift) })
		work.Free(ctx, work.Cost{Bytes: cost.Bytes - result.Bytes, Flops: cost.Flops})
		warnings = append(warnings, out.warnings...)
	}
	if out.err != nil {
		return nil, nil, out.err
	}
	if joined && out.source == resultMiss {
		out.source = resultShared
	}
	s.lookups.WithLabelValues(out.source).Inc()
	return out.eigen, warnings, nil
}

// findEigen looks in memory, then in the back end. It removes a damaged copy.
func (s *Store) findEigen(ctx context.Context, name string, n int) outcome {
	if e, ok := s.memory.get(name).(*linalg.Eigen); ok {
		return outcome{eigen: e, source: resultHit}
	}
	var e *linalg.Eigen
	err := s.backend.Cache.Get(ctx, name, func(h blob.Header, r io.Reader) (err error) {
		e, err = readEigen(r, h.Size, n)
		return err
	})
	var out outcome
	switch {
	case err == nil:
		s.memory.put(name, e, linalg.EigenBytes(n))
		s.disk.touch(ctx, name)
		return outcome{eigen: e, source: resultDisk}
	case errors.Is(err, blob.ErrDamaged):
		s.reportDamage(err)
		_ = s.backend.Cache.Delete(ctx, name) // else the new copy replaces it
		out.warnings.Add("cache_damaged", "the stored eigendecomposition was damaged, so it was computed again")
	case !errors.Is(err, blob.ErrNotFound) && ctx.Err() == nil:
		s.config.Log.Warn().Err(err).Str("object", name).Msg("cannot read from the cache")
	}
	return out
}

// makeEigen computes and caches an eigendecomposition, unless another request or
// replica did so while the caller waited for room.
func (s *Store) makeEigen(ctx context.Context, g *graph.Graph, shift graph.Shift) outcome {
	name, n := eigenName(g.ID(), shift), g.NumNodes()
	out := s.findEigen(ctx, name, n)
	if out.eigen != nil {
		return out
	}
	start := time.Now()
	e, err := s.solve(ctx, g.Operator(shift).Dense())
	if err != nil {
		return outcome{err: err}
	}
	s.decompositions.Inc()
	if s.config.ObserveEigen != nil {
		s.config.ObserveEigen(time.Since(start))
	}
	s.memory.put(name, e, linalg.EigenBytes(n))
	err = s.disk.put(ctx, name, nil, linalg.EigenBytes(n), func(w io.Writer) error { return writeEigen(w, e) })
	if err != nil && ctx.Err() == nil {
		s.warnNotCached(&out.warnings, "the eigendecomposition was not saved, so a later request may have to compute it again", err)
	}
	out.eigen, out.source = e, resultMiss
	return out
}

// warnNotCached tells the operator all of the cause, and the client what is fit for it.
func (s *Store) warnNotCached(warnings *fault.Warnings, consequence string, err error) {
	s.config.Log.Warn().Err(err).Msg(consequence)
	cause := "see the server's log"
	if e := fault.As(err); e != nil {
		cause = e.Detail
	}
	warnings.Add("not_cached", "%s: %s", consequence, cause)
}

// writeEigen writes n + 1 rows of n little-endian float64s: the eigenvalues, then
// the rows of the eigenvector matrix.
func writeEigen(w io.Writer, e *linalg.Eigen) error {
	buffer := make([]byte, 8*len(e.Values))
	for row := range rows(e) {
		for j, x := range row {
			binary.LittleEndian.PutUint64(buffer[8*j:], math.Float64bits(x))
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

func readEigen(r io.Reader, size int64, n int) (*linalg.Eigen, error) {
	if size != linalg.EigenBytes(n) {
		return nil, fmt.Errorf("%w: %d bytes do not fit %d nodes", blob.ErrDamaged, size, n)
	}
	e := &linalg.Eigen{Values: make([]float64, n), Vectors: mat.NewDense(n, n, nil)}
	buffer := make([]byte, 8*n)
	for row := range rows(e) {
		if _, err := io.ReadFull(r, buffer); err != nil {
			return nil, err
		}
		for j := range row {
			row[j] = math.Float64frombits(binary.LittleEndian.Uint64(buffer[8*j:]))
		}
	}
	return e, nil
}

func rows(e *linalg.Eigen) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		more := yield(e.Values)
		for i := 0; more && i < len(e.Values); i++ {
			more = yield(e.Vectors.RawRowView(i))
		}
	}
}
