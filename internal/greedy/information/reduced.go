package information

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// Functions gives the values of a few functions at a frequency.
type Functions func(frequency float64) []float64

// DensityNodes is how many nodes show a vertex model's density of eigenvalues, to a few percent.
const DensityNodes = 256

// chebyshevPoints is how many points a function is expanded from: many for each term at the highest order.
const chebyshevPoints = 1024

// Expand writes the functions f in a model's unknowns, a column for each: exactly in the spectral domain, and in
// the vertex domain as Chebyshev series cut off at the order. It also returns the mean of f fᵀ over the eigenvalues.
func Expand(ctx context.Context, m model.Model, f Functions) (coefficients, meanSquare *mat.Dense, err error) {
	var frequencies, shares []float64
	tabulate := func() *mat.Dense {
		var values []float64
		for _, frequency := range frequencies {
			values = append(values, f(frequency)...)
		}
		return mat.NewDense(len(frequencies), len(values)/len(frequencies), values)
	}
	var values *mat.Dense
	switch m := m.(type) {
	case *model.Spectral:
		all := m.Frequencies()
		for _, space := range m.Spaces {
			frequencies, shares = append(frequencies, all[space.Start]), append(shares, float64(space.End-space.Start))
		}
		values = tabulate()
		coefficients = values
	case *model.Vertex:
		for i := range chebyshevPoints {
			share := (1 + math.Cos(math.Pi*(float64(i)+0.5)/chebyshevPoints)) / 2
			frequencies = append(frequencies, m.Interval[0]*(1-share)+m.Interval[1]*share)
		}
		// At these points the polynomials are orthogonal, with the mean square 1 for T_0 and 1/2 for the others.
		dual := m.Basis(frequencies)
		dual.Apply(func(_, q int, t float64) float64 { return t * float64(min(q+1, 2)) / chebyshevPoints }, dual)
		values = tabulate()
		coefficients = dense.Product(dual.T(), values)
		moments, err := dampedMoments(ctx, m)
		if err != nil {
			return nil, nil, err
		}
		shares = dense.Times(dual, moments)
	}
	weighted, total := mat.DenseCopyOf(values), floats.Sum(shares)
	for i, share := range shares {
		floats.Scale(max(share, 0)/total, weighted.RawRowView(i))
	}
	return coefficients, dense.Product(values.T(), weighted), ctx.Err()
}

// dampedMoments returns tr T_q(S̃), up to a factor, from a fixed sample of the nodes. Jackson's damping makes their
// series, the density of the eigenvalues, positive (Weiße and others, "The kernel polynomial method", 2006).
func dampedMoments(ctx context.Context, v *model.Vertex) ([]float64, error) {
	nodes := rand.New(rand.NewPCG(0, 0)).Perm(v.NumNodes())[:min(DensityNodes, v.NumNodes())]
	psi, err := v.Diagonal(work.Silent(ctx), nodes)
	if err != nil {
		return nil, err
	}
	moments, angle := make([]float64, v.Order), math.Pi/float64(v.Order+1)
	for q := range moments {
		sin, cos := math.Sincos(angle * float64(q))
		moments[q] = mat.Sum(psi.ColView(q)) * (float64(v.Order+1-q)*cos + sin/math.Tan(angle))
	}
	return moments, nil
}

// NewReducedSource returns the source of a smaller model, whose unknowns α give those of m as θ = basis · α. The
// nodes that are marked as blank have rows of zeros; each must be in a component of blank nodes.
func NewReducedSource(m model.Model, basis *mat.Dense, blank []bool, candidates []int, picks int) Source {
	r := reduced{blank: blank}
	switch m := m.(type) {
	case *model.Vertex:
		r.columnModel = reducedVertex{m, basis}
	case *model.Spectral:
		byVector := dense.Zeros(m.NumNodes(), dense.NumCols(basis))
		for n, space := range m.Spaces {
			for vector := space.Start; vector < space.End; vector++ {
				byVector.SetRow(vector, basis.RawRowView(n))
			}
		}
		r.columnModel = reducedSpectral{m.Eigen.Vectors, byVector}
	}
	return newColumnSource(r, candidates, Shape{
		Candidates: float64(len(candidates)), Unknowns: float64(r.Unknowns()), Picks: picks,
	})
}

// reduced blanks some nodes of a model.
type reduced struct {
	columnModel
	blank []bool
}

func (r reduced) Diagonal(ctx context.Context, nodes []int) (*mat.Dense, error) {
	psi, err := r.columnModel.Diagonal(ctx, nodes)
	if nodes == nil {
		nodes = linalg.Sequence(r.NumNodes())
	}
	for i, node := range nodes {
		if err == nil && r.blank[node] {
			clear(psi.RawRowView(i))
		}
	}
	return psi, err
}

func (r reduced) Column(ctx context.Context, t int) ([]int32, *mat.Dense, error) {
	if r.blank[t] {
		return []int32{int32(t)}, dense.Zeros(1, r.Unknowns()), ctx.Err()
	}
	return r.columnModel.Column(ctx, t)
}

type reducedVertex struct {
	*model.Vertex
	basis *mat.Dense
}

func (r reducedVertex) Unknowns() int { return dense.NumCols(r.basis) }

func (r reducedVertex) Diagonal(ctx context.Context, nodes []int) (*mat.Dense, error) {
	psi, err := r.Vertex.Diagonal(ctx, nodes)
	if err != nil {
		return nil, err
	}
	return dense.LongProduct(ctx, psi, r.basis), ctx.Err()
}

func (r reducedVertex) Column(ctx context.Context, t int) ([]int32, *mat.Dense, error) {
	nodes, psi, err := r.Vertex.Column(ctx, t)
	if err != nil {
		return nil, nil, err
	}
	return nodes, dense.LongProduct(ctx, psi, r.basis), ctx.Err()
}

// reducedSpectral has the rows ψ_st = (u_s ∘ u_t)ᵀ basis, where basis has a row for each eigenvector.
type reducedSpectral struct{ u, basis *mat.Dense }

func (r reducedSpectral) NumNodes() int { return dense.NumRows(r.u) }

func (r reducedSpectral) Unknowns() int { return dense.NumCols(r.basis) }

func (r reducedSpectral) Diagonal(ctx context.Context, nodes []int) (*mat.Dense, error) {
	const batch = 64 // rows of U at a time
	if nodes == nil {
		nodes = linalg.Sequence(r.NumNodes())
	}
	psi := dense.Zeros(len(nodes), r.Unknowns())
	for lo := 0; lo < len(nodes) && ctx.Err() == nil; lo += batch {
		hi := min(lo+batch, len(nodes))
		squares := dense.PickRows(r.u, nodes[lo:hi])
		squares.MulElem(squares, squares)
		dense.RowRange(psi, lo, hi).Mul(squares, r.basis)
	}
	return psi, ctx.Err()
}

func (r reducedSpectral) Column(ctx context.Context, t int) ([]int32, *mat.Dense, error) {
	nodes, weighted := make([]int32, r.NumNodes()), mat.DenseCopyOf(r.basis)
	for i, x := range r.u.RawRowView(t) {
		nodes[i] = int32(i)
		floats.Scale(x, weighted.RawRowView(i))
	}
	return nodes, dense.Product(r.u, weighted), ctx.Err()
}
