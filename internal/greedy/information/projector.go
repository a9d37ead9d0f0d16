package information

import (
	"context"
	"math"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// projector computes the incremental scorer's large products, for all
// candidates at once and without forming any B_s. It owns their scratch space.
type projector struct {
	src                       *spectralSource
	stacked, products, solved dense.Buffer
	scratch                   []formScratch
}

type formScratch struct {
	qrUpdater
	form, stack dense.Buffer
}

// square returns the lower triangle of a aᵀ.
func (w *formScratch) square(a matrix) matrix {
	c := w.form.Matrix(a.Rows, a.Rows)
	c.MulT(1, a, a, 0)
	return c
}

const (
	// FormChunk is the number of candidates to a chunk of parallel work.
	FormChunk = 16
	// rowChunk is the same for rows, and minRows is the fewest that a matrix product needs to run at full speed.
	rowChunk, minRows = 256, 64
	// pieceSize, 32 MB, is about the most entries in an operand of a large product.
	pieceSize = 1 << 22
)

func newProjector(src *spectralSource) *projector {
	return &projector{src: src, scratch: make([]formScratch, work.Workers())}
}

// project calls see, concurrently, with B_s zᵀ for every candidate. Its entry
// (j, c) is √2 u_s · (u_j ∘ z_c), so stacking the u_j ∘ z_c gives them all by
// one product with U. Cost: 2 N² m p flops for p rows of z.
func (pr *projector) project(ctx context.Context, set []int, z matrix, see func(worker, s int, bz matrix)) error {
	u, m, p := pr.src.u, len(set)+1, z.Rows
	pieces := 1 + u.Rows/max(minRows, 2*pieceSize/(m*p)) // few, since each stacks anew
	rows := (u.Rows + pieces - 1) / pieces
	group := max(1, pieceSize/(p*u.Cols))
	for lo := 0; lo < u.Rows; lo += rows {
		out := pr.products.Matrix(min(rows, u.Rows-lo), m*p)
		out.Slice(0, 0, out.Rows, p).MulT(1, pr.src.diag.Slice(lo, 0, out.Rows, z.Cols), z, 0)
		for j := 0; j < len(set); j += group {
			stacked, err := pr.stack(ctx, set[j:min(j+group, len(set))], z)
			if err != nil {
				return err
			}
			part := out.Slice(0, (j+1)*p, out.Rows, stacked.Rows)
			part.MulT(math.Sqrt2, u.Slice(lo, 0, out.Rows, u.Cols), stacked, 0)
		}
		err := work.Split(ctx, out.Rows, FormChunk, func(worker, from, to int) {
			for i := from; i < to; i++ {
				see(worker, lo+i, dense.Wrap(out.Row(i), m, p))
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// stack returns the rows u_j ∘ z_c, for each j of nodes and each row c of z.
func (pr *projector) stack(ctx context.Context, nodes []int, z matrix) (matrix, error) {
	stacked := pr.stacked.Matrix(len(nodes)*z.Rows, pr.src.u.Cols)
	return stacked, work.Split(ctx, stacked.Rows, rowChunk, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			pr.src.weigh(stacked.Row(i), z.Row(i%z.Rows), nodes[i/z.Rows])
		}
	})
}

// border gives every form the row of the set's last node t: with
// v = √2 M⁻¹ ψ_st, that is vᵀψ_ss, then √2 vᵀψ_sj for each j of the set.
func (pr *projector) border(ctx context.Context, set []int, solve func(matrix), forms packedForms) error {
	src, m := pr.src, len(set)
	picked := src.vectorsAt(set)
	rows := max(minRows, pieceSize/src.u.Cols)
	for lo := 0; lo < src.u.Rows; lo += rows {
		v := pr.solved.Matrix(min(rows, src.u.Rows-lo), src.Unknowns())
		err := work.Split(ctx, v.Rows, rowChunk/2, func(_, from, to int) {
			for i := from; i < to; i++ {
				src.psi(v.Row(i), math.Sqrt2, lo+i, set[m-1])
			}
		})
		if err != nil {
			return err
		}
		solve(v)
		err = work.Split(ctx, v.Rows, minRows, func(worker, from, to int) {
			weighed := pr.scratch[worker].stack.Matrix(to-from, src.u.Cols)
			for i := from; i < to; i++ {
				forms.row(lo+i, m)[0] = dense.Dot(v.Row(i), src.diag.Row(lo+i))
				src.weigh(weighed.Row(i-from), v.Row(i), lo+i)
			}
			borders := dense.Wrap(forms.data, src.u.Rows, forms.stride).Slice(lo+from, triangle(m)+1, to-from, m)
			borders.MulT(math.Sqrt2, weighed, picked, 0)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
