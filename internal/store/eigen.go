package store

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/store/blob"
)

func eigenName(id string, shift graph.Shift) string { return id + "." + string(shift) }

// HasEigen reports whether Eigen is likely to answer without computing.
func (s *Store) HasEigen(ctx context.Context, id string, shift graph.Shift) bool {
	return s.cached(ctx, eigenName(id, shift))
}

// Eigen returns the eigendecomposition of a graph's shift operator, which the caller must not change.
func (s *Store) Eigen(ctx context.Context, g *graph.Graph, shift graph.Shift) (*linalg.Eigen, fault.Warnings, error) {
	n := g.NumNodes()
	out := derived[*linalg.Eigen]{
		name: eigenName(g.ID(), shift), noun: "eigendecomposition",
		bytes: linalg.EigenBytes(n), cost: linalg.EigenCost(n),
		compute: func(ctx context.Context) (*linalg.Eigen, error) {
			start := time.Now()
			e, err := s.solve(ctx, g.Operator(shift).Dense())
			if err == nil {
				s.decompositions.Inc()
				s.config.ObserveEigen(time.Since(start))
			}
			return e, err
		},
		encode: func(e *linalg.Eigen) (blob.Content, error) {
			write := func(w io.Writer) error { return writeEigen(w, e) }
			return blob.Content{Size: linalg.EigenBytes(n), Write: write}, nil
		},
		load: func(ctx context.Context, name string) (e *linalg.Eigen, err error) {
			err = s.backend.Cache.Get(ctx, name, func(h blob.Header, r io.Reader) (err error) {
				e, err = readEigen(r, h.Size, n)
				return err
			})
			return e, err
		},
	}.fetch(ctx, s)
	if out.err != nil {
		return nil, nil, out.err
	}
	s.lookups.WithLabelValues(out.source).Inc()
	return out.value.(*linalg.Eigen), out.warnings, nil
}

// writeEigen writes n + 1 rows of n little-endian float64s: the eigenvalues, then
// the rows of the eigenvector matrix.
func writeEigen(w io.Writer, e *linalg.Eigen) error {
	buffer := make([]byte, 8*len(e.Values))
	for _, row := range rows(e) {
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
	for _, row := range rows(e) {
		if _, err := io.ReadFull(r, buffer); err != nil {
			return nil, err
		}
		for j := range row {
			row[j] = math.Float64frombits(binary.LittleEndian.Uint64(buffer[8*j:]))
		}
	}
	return e, nil
}

func rows(e *linalg.Eigen) [][]float64 {
	return append([][]float64{e.Values}, linalg.Rows(e.Vectors)...)
}
