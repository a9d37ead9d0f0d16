package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

const (
	// deflationTolerance is the squared norm below which a new direction is dropped. It
	// changes the quadrature by about as much, for a matrix of norm 1.
	deflationTolerance = 1e-13
	// maxBasisEntries is how many numbers of older blocks are kept to orthogonalise
	// against. The quadrature does not need them, but they let a small graph's
	// Krylov space run out cleanly.
	maxBasisEntries = 1 << 20
)

// BlockLanczosBytes bounds the memory of BlockLanczos on a matrix of n rows and
// so many entries, beyond what it reserves and its final eigendecomposition.
func BlockLanczosBytes(n, entries float64) float64 { return 8*maxBasisEntries + 150*n + 27*entries }

// BlockLanczos returns Ritz values θ of s, whose norm must be about 1, and the
// rows V of their Ritz vectors at the given distinct nodes. Then V f(θ) Vᵀ is f(S)
// at those nodes, exactly for polynomials of degree below 2·steps (block Gauss
// quadrature: Golub and Meurant, "Matrices, Moments and Quadrature").
//
// For K nodes it touches only the n nodes within steps hops of them. A step
// costs O(nK²) and their entries of S times K, in memory for 3nK numbers, which
// it reserves as n grows. The final eigendecomposition has size steps·K.
func BlockLanczos(ctx context.Context, s *Sparse, nodes []int, steps int) (*Eigen, error) {
	k := len(nodes)
	run := &blockRun{near: newNeighbourhood(s, nodes)}
	defer func() { work.Free(ctx, work.Cost{Bytes: run.reserved}) }()
	first := mat.NewDense(k, k, nil)
	for i := range k {
		first.Set(i, i, 1)
	}
	run.basis = []*mat.Dense{first}
	for step := 1; step == len(run.below)+1; step++ { // until a step adds no block
		if err := work.Report(ctx, "block Lanczos", step-1, steps); err != nil {
			return nil, err
		}
		residual, err := run.multiply(ctx)
		if err == nil && step < steps {
			err = run.extend(ctx, residual)
		}
		if err != nil {
			return nil, err
		}
	}
	e, err := SymmetricEigen(ctx, run.tridiagonal())
	if err != nil {
		return nil, err
	}
	return &Eigen{Values: e.Values, Vectors: mat.DenseCopyOf(e.Vectors.Slice(0, k, 0, len(e.Values)))}, nil
}

// A blockRun is the recurrence S V_j = V_(j−1) B_(j−1)ᵀ + V_j A_j + V_(j+1) B_j.
type blockRun struct {
	near     *neighbourhood
	basis    []*mat.Dense // the latest V, each on a prefix of the neighbourhood's rows
	diagonal []*mat.Dense // A
	below    []*mat.Dense // B
	spare    []float64    // the memory of a block that is no longer needed
	reserved float64      // bytes
}

// multiply returns S times the latest block, orthogonal to the blocks that are kept, and records A.
func (r *blockRun) multiply(ctx context.Context) (*mat.Dense, error) {
	latest := r.basis[len(r.basis)-1]
	_, width := latest.Dims()
	r.near.grow()
	if err := ctx.Err(); err != nil { // on a small world, one hop reaches most of the graph
		return nil, err
	}
	if more := 24*float64(r.near.rows())*float64(width) - r.reserved; more > 0 {
		if err := work.Reserve(ctx, work.Cost{Bytes: more}); err != nil {
			return nil, err
		}
		r.reserved += more
	}
	w := r.newBlock(width)
	if err := r.near.mul(ctx, w, latest); err != nil {
		return nil, err
	}
	var a *mat.Dense
	for _, v := range r.basis {
		a = projectOut(ctx, w, v)
	}
	r.diagonal = append(r.diagonal, a)
	return w, ctx.Err()
}

func denseView(a *mat.Dense) backend.Matrix { return backend.ViewOf(a.RawMatrix()) }

// innerProducts returns vᵀw, unless ctx ends.
func innerProducts(ctx context.Context, v, w *mat.Dense) *mat.Dense {
	products := mat.NewDense(v.RawMatrix().Cols, w.RawMatrix().Cols, nil)
	backend.Multiply(ctx, 1, denseView(v).T(), denseView(w), 0, denseView(products))
	return products
}

// projectOut subtracts from w its part V Vᵀw, and returns Vᵀw, unless ctx ends.
func projectOut(ctx context.Context, w, v *mat.Dense) *mat.Dense {
	top := w.Slice(0, v.RawMatrix().Rows, 0, w.RawMatrix().Cols).(*mat.Dense)
	part := innerProducts(ctx, v, top)
	backend.Multiply(ctx, -1, denseView(v), denseView(part), 1, denseView(top))
	return part
}

// extend factors w = V B with orthonormal V, from the eigenvectors of wᵀw, and
// appends both. It appends nothing if all of w is deflated.
func (r *blockRun) extend(ctx context.Context, w *mat.Dense) error {
	e, err := SymmetricEigen(ctx, innerProducts(ctx, w, w))
	if err != nil {
		return err
	}
	width := len(e.Values)
	dropped, _ := slices.BinarySearch(e.Values, deflationTolerance)
	if dropped == width {
		return nil
	}
	directions := e.Vectors.Slice(0, width, dropped, width)
	var scale, b mat.Dense
	scale.Apply(func(_, j int, u float64) float64 { return u / math.Sqrt(e.Values[dropped+j]) }, directions)
	b.Apply(func(i, _ int, u float64) float64 { return u * math.Sqrt(e.Values[dropped+i]) }, directions.T())
	if len(r.basis) > 1 && len(r.basis)*r.near.rows()*width > maxBasisEntries {
		r.spare = r.basis[len(r.basis)-2].RawMatrix().Data
		r.basis = slices.Delete(r.basis, 0, len(r.basis)-1)
	}
	v := r.newBlock(width - dropped)
	r.basis, r.below, r.spare = append(r.basis, v), append(r.below, &b), w.RawMatrix().Data
	backend.Multiply(ctx, 1, denseView(w), denseView(&scale), 0, denseView(v))
	return ctx.Err()
}

// newBlock returns an uncleared block on the neighbourhood's rows, in the spare memory if that is enough.
func (r *blockRun) newBlock(width int) *mat.Dense {
	size, data := r.near.rows()*width, r.spare
	if r.spare = nil; cap(data) < size {
		data = make([]float64, size)
	}
	return mat.NewDense(r.near.rows(), width, data[:size])
}

// tridiagonal assembles the block tridiagonal matrix VᵀSV.
func (r *blockRun) tridiagonal() *mat.Dense {
	size := 0
	for _, a := range r.diagonal {
		size += a.RawMatrix().Rows
	}
	t := mat.NewDense(size, size, nil)
	block := func(row, column int) *mat.Dense { return t.Slice(row, size, column, size).(*mat.Dense) }
	at := 0
	for j, a := range r.diagonal {
		var symmetric mat.Dense
		symmetric.Add(a, a.T())
		symmetric.Scale(0.5, &symmetric)
		width, _ := block(at, at).Copy(&symmetric)
		if j < len(r.below) {
			block(at+width, at).Copy(r.below[j])
			block(at, at+width).Copy(r.below[j].T())
		}
		at += width
	}
	return t
}
