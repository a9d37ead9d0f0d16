package linalg

import (
	"context"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

const (
	reductionPanel = 32  // reflectors between two updates of the trailing matrix
	transformBlock = 120 // the most reflectors that are applied to the eigenvectors together
)

// tridiagonal is the reduction A = Q T Qᵀ, with Q = H₀ H₁ … Hₙ₋₂.
type tridiagonal struct {
	diagonal, offDiagonal []float64
	a                     backend.Matrix // row j holds the vector of Hⱼ, from column j+1 on
	tau                   []float64
}

// tridiagonalize reduces the upper triangle of a in place, in 4n³/3 flops
// (Dongarra, Hammarling and Sorensen, 1989). gonum's Dsytrd does the same, but
// keeps its vectors in columns, a cache line to an entry, and cannot be cancelled.
func tridiagonalize(ctx context.Context, a backend.Matrix) (*tridiagonal, error) {
	n := a.Rows
	t := &tridiagonal{a: a, diagonal: make([]float64, n), offDiagonal: make([]float64, n-1), tau: make([]float64, n-1)}
	height := 2 * min(reductionPanel, n)
	p := panel{vw: newMatrix(height, n), wv: newMatrix(height, n), weights: make([]float64, height)}
	for j := range n - 1 {
		if err := work.Report(ctx, "tridiagonalization", j, n-1); err != nil {
			return nil, err
		}
		t.reduceRow(&p, j)
		if p.rows == height || j == n-2 {
			vw, wv := p.from(j + 1)
			backend.MultiplyPart(ctx, blas.Upper, -1, vw.T(), wv, 1, a.Slice(j+1, n, j+1, n))
			p.rows = 0
		}
	}
	t.diagonal[n-1] = a.At(n-1, n-1)
	return t, ctx.Err()
}

// panel holds the updates A − v wᵀ − w vᵀ that are put off. With the rows
// v₀, w₀, v₁, w₁, … in vw and w₀, v₀, w₁, v₁, … in wv, they sum to vwᵀ wv.
type panel struct {
	vw, wv  backend.Matrix
	rows    int
	weights []float64
}

// from returns the rows in use, from a column on.
func (p *panel) from(col int) (vw, wv backend.Matrix) {
	return p.vw.Slice(0, p.rows, col, p.vw.Cols), p.wv.Slice(0, p.rows, col, p.wv.Cols)
}

// reduceRow finds the reflector that clears row j, and adds its update to the panel.
func (t *tridiagonal) reduceRow(p *panel, j int) {
	n, row, weights := t.a.Rows, t.a.Row(j)[j:], p.weights[:p.rows]
	vw, wv := p.from(j)
	for i := range weights {
		weights[i] = wv.At(i, 0)
	}
	backend.MultiplyVector(-1, vw.T(), weights, 1, row)

	v, w := row[1:], p.vw.Row(p.rows + 1)[j+1:]
	t.diagonal[j] = row[0]
	t.offDiagonal[j], t.tau[j] = householder(v)
	tau := t.tau[j]
	if tau == 0 {
		return
	}

	// w = y − (τ/2)(yᵀv) v, where y = τ (A − vwᵀ wv) v.
	vw, _ = p.from(j + 1)
	backend.MultiplyVector(1, vw, v, 0, weights)
	for i := 0; i < len(weights); i += 2 {
		weights[i], weights[i+1] = weights[i+1], weights[i] // now wv v, and only vw was read
	}
	backend.MultiplySymmetric(blas.Upper, tau, t.a.Slice(j+1, n, j+1, n), v, 0, w)
	backend.MultiplyVector(-tau, vw.T(), weights, 1, w)
	vector.Daxpy(len(v), -tau/2*vector.Ddot(len(v), w, 1, v, 1), v, 1, w, 1)

	copy(p.vw.Row(p.rows)[j+1:], v)
	copy(p.wv.Row(p.rows)[j+1:], w)
	copy(p.wv.Row(p.rows + 1)[j+1:], v)
	p.rows += 2
}

// transformBack turns rows that are eigenvectors of T into those of A, in 2n³
// flops. It overwrites workspace, of n² doubles or more.
func (t *tridiagonal) transformBack(ctx context.Context, vectors backend.Matrix, workspace []float64) error {
	n := t.a.Rows
	block := min(transformBlock, 24*(1+n/400), n/2)
	for end := n - 1; end > 0; end -= block {
		if err := work.Report(ctx, "eigenvectors", n-1-end, n-1); err != nil {
			return err
		}
		first := max(end-block, 0)
		v := t.a.Slice(first, end, first+1, n)
		for i := range v.Rows {
			clear(v.Row(i)[:i])
		}
		newReflectors(ctx, v, t.tau[first:end]).applyTo(ctx, vectors.Slice(0, n, first+1, n), blas.Trans, workspace)
	}
	return ctx.Err()
}
