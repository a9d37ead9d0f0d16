package information

import (
	"context"
	"math"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// spectralSource reads a spectral model: ψ_st sums u_s ∘ u_t over each eigenspace.
type spectralSource struct {
	u       matrix // the candidates' rows of the eigenvectors that are in the model
	unknown []int  // the unknown of each column of u, ascending
	diag    matrix // ψ_ss, once asked for
	shape   Shape
}

func newSpectralSource(ctx context.Context, m *model.Spectral, candidates []int, shape Shape) (Source, error) {
	src := &spectralSource{u: dense.GeneralOf(m.Eigen.Vectors), shape: shape}
	for n, space := range m.Spaces {
		for range space.End - space.Start {
			src.unknown = append(src.unknown, n)
		}
	}
	src.shape.Vectors = float64(len(src.unknown))
	if all := src.u; len(candidates) < all.Rows || len(src.unknown) < all.Cols {
		if err := work.Reserve(ctx, work.Cost{Bytes: 8 * shape.Candidates * src.shape.Vectors}); err != nil {
			return nil, err
		}
		src.u = dense.NewGeneral(len(candidates), len(src.unknown))
		for s, node := range candidates {
			kept := src.u.Row(s)[:0]
			for _, space := range m.Spaces {
				kept = append(kept, all.Row(node)[space.Start:space.End]...)
			}
		}
	}
	return src, nil
}

func (src *spectralSource) Unknowns() int { return src.unknown[len(src.unknown)-1] + 1 }

func (src *spectralSource) Load(context.Context, []int) error { return nil }

func (src *spectralSource) Shape() Shape { return src.shape }

// vectorsAt copies the set's rows of u.
func (src *spectralSource) vectorsAt(set []int) matrix {
	return dense.GeneralOf(dense.PickRows(src.u.Dense(), set))
}

// simple reports whether every eigenspace is a single eigenvector.
func (src *spectralSource) simple() bool { return src.Unknowns() == src.u.Cols }

// psi sets dst to scale ψ_st.
func (src *spectralSource) psi(dst []float64, scale float64, s, t int) {
	us := src.u.Row(s)
	ut := src.u.Row(t)[:len(us)]
	if src.simple() {
		multiplyEach(dst, scale, us, ut)
		return
	}
	clear(dst)
	for c, x := range us {
		dst[src.unknown[c]] += scale * x * ut[c]
	}
}

// weigh sets dst to the vector whose product with any u_t is zᵀψ_st.
func (src *spectralSource) weigh(dst, z []float64, s int) {
	us := src.u.Row(s)
	if src.simple() {
		multiplyEach(dst, 1, z, us)
		return
	}
	for c, x := range us {
		dst[c] = x * z[src.unknown[c]]
	}
}

func (src *spectralSource) Block(dst *dense.Buffer, s int, set []int) matrix {
	b := dst.Matrix(len(set)+1, src.Unknowns())
	src.psi(b.Row(0), 1, s, s)
	for i, j := range set {
		src.psi(b.Row(i+1), math.Sqrt2, s, j)
	}
	return b
}

func (src *spectralSource) Diagonal(ctx context.Context) (matrix, error) {
	if src.diag.Rows == 0 {
		src.diag = dense.NewGeneral(src.u.Rows, src.Unknowns())
		for s := range src.u.Rows {
			src.psi(src.diag.Row(s), 1, s, s)
		}
	}
	return src.diag, ctx.Err()
}

func (src *spectralSource) column(t int) column {
	c := column{nodes: make([]int, src.u.Rows), psi: dense.NewGeneral(src.u.Rows, src.Unknowns())}
	for s := range c.nodes {
		c.nodes[s] = s
		src.psi(c.psi.Row(s), math.Sqrt2, s, t)
	}
	return c
}

// Overlaps takes 4 N³ flops whatever the size of the set X, since the rows √2 ψ_sj together contribute
// u_sᵀ (t ∘ 2 U_XᵀU_X) u_s. It gives up once ctx ends.
func (src *spectralSource) Overlaps(ctx context.Context, t matrix, set []int) []float64 {
	overlaps, d := make([]float64, src.u.Rows), src.u.Cols
	var scratch dense.Buffer
	addForms := func(x, form matrix) {
		for lo := 0; lo < x.Rows && ctx.Err() == nil; lo += RowBatch {
			product := scratch.Matrix(min(RowBatch, x.Rows-lo), x.Cols)
			product.Mul(1, x.Slice(lo, 0, product.Rows, x.Cols), form, 0)
			for i := range product.Rows {
				overlaps[lo+i] += dense.Dot(product.Row(i), x.Row(lo+i))
			}
		}
	}
	if len(set) > 0 {
		picked, form := src.vectorsAt(set), dense.NewGeneral(d, d)
		form.TMul(2, picked, picked, 0)
		for c := range d {
			entries, weights := form.Row(c), t.Row(src.unknown[c])
			for e, n := range src.unknown {
				entries[e] *= weights[n]
			}
		}
		addForms(src.u, form)
	}
	addForms(src.diag, t)
	return overlaps
}

// multiplyEach sets dst = scale x ∘ y. Unrolled, it is twice as fast as floats.MulTo.
func multiplyEach(dst []float64, scale float64, x, y []float64) {
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		d, a, b := dst[i:i+4:i+4], x[i:i+4:i+4], y[i:i+4:i+4]
		d[0], d[1], d[2], d[3] = scale*a[0]*b[0], scale*a[1]*b[1], scale*a[2]*b[2], scale*a[3]*b[3]
	}
	for ; i < len(dst); i++ {
		dst[i] = scale * x[i] * y[i]
	}
}
