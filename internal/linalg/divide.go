package linalg

import (
	"context"
	"errors"
	"math"
	"sync"

	golapack "gonum.org/v1/gonum/lapack"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// leafSize is the most rows of a piece that QL iteration solves.
const leafSize = 24

// eigenRows holds eigenpairs in no order. Row i of vectors belongs to values[i].
type eigenRows struct {
	values   []float64
	vectors  backend.Matrix
	progress *progress
}

// progress counts merged eigenpairs, over all levels, for pieces that run side by side.
type progress struct {
	mu          sync.Mutex
	done, total int
}

func (m *progress) advance(ctx context.Context, pairs int) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += pairs
	return work.Report(ctx, "eigenvalues", m.done, m.total)
}

// part returns the eigenpairs of the diagonal block [lo, hi).
func (s eigenRows) part(lo, hi int) eigenRows {
	return eigenRows{values: s.values[lo:hi], vectors: s.vectors.Slice(lo, hi, lo, hi), progress: s.progress}
}

// solveTridiagonal decomposes the symmetric tridiagonal matrix with diagonal d and
// off-diagonal e, whose norm is near one, by Cuppen's divide and conquer (1981).
// It takes at most 4n³/3 flops, and overwrites d, e and the n (n + mergeRows(n))
// doubles of workspace. The eigenvectors go to z, which must hold zeros.
//
// Taking |e| from the diagonal on both sides of a cut leaves two independent
// blocks plus a matrix of rank one. The pieces are solved, then merged in pairs.
func solveTridiagonal(ctx context.Context, d, e []float64, z backend.Matrix, workspace []float64) (eigenRows, error) {
	n, levels := len(d), 0
	for n > leafSize<<levels {
		levels++
	}
	leaves := 1 << levels
	start := func(leaf int) int { return leaf * n / leaves }
	for leaf := 1; leaf < leaves; leaf++ {
		cut := start(leaf)
		d[cut-1] -= math.Abs(e[cut-1])
		d[cut] -= math.Abs(e[cut-1])
	}

	s := eigenRows{values: d, vectors: z, progress: &progress{total: n * levels}}
	failures := make([]error, leaves)
	for level := 0; level <= levels; level++ {
		err := work.Split(ctx, leaves, 1<<level, func(_, first, end int) {
			lo, cut, hi := start(first), start((first+end)/2), start(end)
			share := workspace[len(workspace)/n*lo : len(workspace)/n*hi]
			if level == 0 {
				failures[first] = s.part(lo, hi).solveLeaf(e[lo:hi-1], share)
			} else {
				failures[first] = s.part(lo, hi).merge(ctx, cut-lo, e[cut-1], share)
			}
		})
		if err == nil {
			err = errors.Join(failures...)
		}
		if err != nil {
			return s, err
		}
	}
	return s, nil
}

// solveLeaf decomposes the piece whose diagonal is in s.values.
func (s eigenRows) solveLeaf(e, workspace []float64) error {
	// gonum's Dsteqr scales up a block that is near underflow, and then wrongly
	// scales the later blocks back too. Entries so small change nothing here.
	for _, entries := range [][]float64{s.values, e} {
		for i, value := range entries {
			if math.Abs(value) < roundoff*roundoff {
				entries[i] = 0
			}
		}
	}
	n := len(s.values)
	if !lapack.Dsteqr(golapack.EVTridiag, n, s.values, e, workspace, n, make([]float64, 2*n)) {
		return errNoConvergence
	}
	s.vectors.CopyFrom(backend.View(n, n, workspace, n).T())
	return nil
}
