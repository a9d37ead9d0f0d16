package information

import (
	"cmp"
	"context"
	"math"
	"slices"

	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/work"
)

// incremental scores log det in the spectral domain. It keeps every candidate's
// form C_s = B_s M⁻¹ B_sᵀ from step to step. A pick turns M⁻¹ into M⁻¹ − wᵀw, so
// C_s loses (B_s wᵀ)(B_s wᵀ)ᵀ and gains one border row. Both are large matrix
// products over all candidates: 2 N² m² + 2 N³ flops at the m-th pick.
//
// The forms start near 1/ε and end near 1, so cancellation leaves an error in
// line with their peak. That error is the estimates' slack, and once it matters
// the forms are computed anew from the factor.
type incremental struct {
	State
	*projector
	forms, spare packedForms // spare serves Without
	peak         float64     // the largest entry since the forms were last computed anew
	// updates stacks every w so far, so that M⁻¹ = I/ε − updatesᵀ updates. It is
	// nil once that is more expensive than a solve with the factor.
	updates []float64
	known   map[int]update // of the first nodes whose gain was asked for
}

// keptUpdates is how many of those are kept. The pick is nearly always the first.
const keptUpdates = 4

// packedForms holds the lower triangle of a form for each candidate, row by row,
// so that a border goes at its end.
type packedForms struct {
	data   []float64
	stride int
}

func triangle(m int) int { return m * (m + 1) / 2 }

func newPackedForms(candidates, size int) packedForms {
	return packedForms{make([]float64, candidates*triangle(size)), triangle(size)}
}

// row returns entries 0 to i of row i of the form of s.
func (p packedForms) row(s, i int) []float64 { return p.data[s*p.stride+triangle(i):][:i+1] }

// plusIdentity unpacks the lower triangle of I + C_s.
func (p packedForms) plusIdentity(dst matrix, s int) matrix {
	for i := range dst.Rows {
		copy(dst.Row(i), p.row(s, i))
	}
	dst.AddDiagonal(1)
	return dst
}

const (
	// A form errs by at most driftRate times the peak, with a wide margin.
	driftRate = 1e-12
	// driftLimit is the slack past which the estimates no longer single out a few nodes. Then the forms are
	// computed anew or, if that would not help, the inaccurate estimates are replaced by exact gains.
	driftLimit = 1e-2
	// rebuildDrop is how far the forms must have fallen from their peak for computing them anew to pay.
	rebuildDrop = 1e3
	// maxProduct is where a running product moves into a sum of logarithms, well before it can overflow.
	maxProduct = 1e100
)

func newIncremental(ctx context.Context, base State, src *spectralSource) (Scorer, error) {
	in := &incremental{State: base, projector: newProjector(src), known: map[int]update{}}
	in.forms = newPackedForms(src.u.Rows, src.shape.Picks+1)
	if len(in.set) > 0 {
		return in, in.rebuild(ctx)
	}
	for s := range src.u.Rows {
		in.forms.row(s, 0)[0] = dense.Dot(in.diag.Row(s), in.diag.Row(s)) / in.epsilon
	}
	in.peak, in.updates = in.largest(), []float64{}
	return in, nil
}

// rebuild computes the forms from the factor. Cost: N m n² flops.
func (in *incremental) rebuild(ctx context.Context) error {
	m, n := len(in.set)+1, in.diag.Cols
	err := work.Split(ctx, in.diag.Rows, (rowChunk+m-1)/m, func(worker, lo, hi int) {
		scratch := &in.scratch[worker]
		white := scratch.stack.Matrix((hi-lo)*m, n)
		for s := lo; s < hi; s++ {
			part := dense.Buffer(white.Data[(s-lo)*m*n:])
			in.src.Block(&part, s, in.set)
		}
		in.Factor.whiten(white)
		for s := lo; s < hi; s++ {
			form := scratch.square(white.Slice((s-lo)*m, 0, m, n))
			for i := range m {
				copy(in.forms.row(s, i), form.Row(i))
			}
		}
	})
	in.peak, in.updates = in.largest(), nil
	return err
}

// largest returns the largest entry of any form, which is on a diagonal.
func (in *incremental) largest() float64 {
	var largest float64
	for s := range in.diag.Rows {
		for i := range len(in.set) + 1 {
			largest = max(largest, in.forms.row(s, i)[i])
		}
	}
	return largest
}

func (in *incremental) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	m, sensitivities := len(in.set)+1, make([]float64, len(eligible))
	err := work.Split(ctx, len(eligible), FormChunk, func(worker, lo, hi int) {
		form := in.scratch[worker].form.Matrix(m, m)
		for s := lo; s < hi; s++ {
			switch {
			case !eligible[s]:
			case in.forms.plusIdentity(form, s).Cholesky():
				gains[s], sensitivities[s] = logDetOf(form)
			default: // rounding has outgrown the I, so leave it to an exact gain
				gains[s], sensitivities[s] = 0, math.Inf(1)
			}
		}
	})
	a := greedy.Accuracy{Slack: driftRate * (in.peak + 1) * slices.Max(sensitivities), Noise: in.noise()}
	if a.Slack <= driftLimit || err != nil {
		return a, err
	}
	if in.largest() < in.peak/rebuildDrop {
		if err := in.rebuild(ctx); err != nil {
			return a, err
		}
		return in.Estimate(ctx, eligible, gains)
	}
	return in.makeExact(ctx, gains, sensitivities)
}

// makeExact replaces the estimates whose error may pass driftLimit by exact gains.
// That is rare unless ε is far below the default. Cost: 2 m n² flops for each.
func (in *incremental) makeExact(ctx context.Context, gains, sensitivities []float64) (greedy.Accuracy, error) {
	err := work.Split(ctx, len(gains), 1, func(worker, s, _ int) {
		if scratch := &in.scratch[worker]; driftRate*(in.peak+1)*sensitivities[s] > driftLimit {
			gains[s] = scratch.gain(in.Factor, in.src.Block(&scratch.stack, s, in.set))
		}
	})
	return greedy.Accuracy{Slack: driftLimit, Noise: in.noise()}, err
}

// logDetOf returns log det(L Lᵀ), and about how much an error in L Lᵀ moves it.
func logDetOf(l matrix) (logDet, sensitivity float64) {
	product := 1.0
	for i := range l.Rows {
		pivot := l.Row(i)[i] * l.Row(i)[i]
		sensitivity += 1 / pivot
		if product *= pivot; product > maxProduct {
			logDet, product = logDet+math.Log(product), 1
		}
	}
	return logDet + math.Log(product), sensitivity
}

func (in *incremental) updateBy(s int) update {
	u, ok := in.known[s]
	if !ok {
		u = in.Factor.updateBy(in.Rows(s))
		if len(in.known) < keptUpdates {
			in.known[s] = u
		}
	}
	return u
}

func (in *incremental) Gain(ctx context.Context, s int) (float64, error) {
	return in.updateBy(s).gain, ctx.Err()
}

func (in *incremental) Add(ctx context.Context, t int) error {
	u := in.updateBy(t)
	clear(in.known)
	// The QR update is mostly serial and the forms do not need it, so the two run side by side.
	var failed error
	rows := in.Rows(t)
	err := work.Split(ctx, 2, 1, func(_, task, _ int) {
		if task == 1 {
			in.scratch[0].add(in.Factor, rows)
			return
		}
		failed = in.project(ctx, in.set, u.w, func(worker, s int, projected matrix) {
			loss := in.scratch[worker].square(projected)
			for i := range loss.Rows {
				dense.Axpy(-1, loss.Row(i)[:i+1], in.forms.row(s, i))
			}
		})
	})
	if err := cmp.Or(err, failed); err != nil {
		return err
	}
	in.set = append(in.set, t)
	in.extendUpdates(u.w)
	return in.border(ctx, in.set, in.solve, in.forms)
}

// extendUpdates extends the low-rank form of M⁻¹ while it has fewer than n/2 rows.
func (in *incremental) extendUpdates(w matrix) {
	if n := w.Cols; in.updates == nil || len(in.updates)/n+w.Rows > n/2 {
		in.updates = nil
		return
	}
	for i := range w.Rows {
		in.updates = append(in.updates, w.Row(i)...)
	}
}

// solve overwrites b with b M⁻¹.
func (in *incremental) solve(b matrix) {
	if in.updates == nil {
		in.Factor.Solve(b)
		return
	}
	updates := dense.Wrap(in.updates, len(in.updates)/b.Cols, b.Cols)
	along := in.products.Matrix(b.Rows, updates.Rows)
	along.MulT(1, b, updates, 0)
	b.Mul(-1, along, updates, 1/in.epsilon)
}

// Without undoes a pick: each form loses t's row and column, and gains back
// (B_s wᵀ)(B_s wᵀ)ᵀ. So one product scores every swap of t.
func (in *incremental) Without(ctx context.Context, t int) (greedy.Scorer, float64, error) {
	base, err := in.without(ctx, t)
	if err != nil {
		return nil, 0, err
	}
	if in.spare.data == nil {
		in.spare = newPackedForms(in.diag.Rows, in.src.shape.Picks+1)
	}
	rest := &incremental{State: base, projector: in.projector, known: map[int]update{}}
	rest.forms, rest.spare = in.spare, in.forms
	u, gone := rest.updateBy(t), slices.Index(in.set, t)+1
	err = in.project(ctx, rest.set, u.w, func(worker, s int, projected matrix) {
		regained := in.scratch[worker].square(projected)
		for i := range regained.Rows {
			entries := rest.forms.row(s, i)
			if i < gone {
				copy(entries, in.forms.row(s, i))
			} else {
				old := in.forms.row(s, i+1)
				copy(entries, old[:gone])
				copy(entries[gone:], old[gone+1:])
			}
			dense.Axpy(1, regained.Row(i)[:i+1], entries)
		}
	})
	rest.peak = max(in.peak, rest.largest())
	return rest, u.gain, err
}

func (in *incremental) Visit(ctx context.Context, eligible []bool, z matrix, see Visitor) error {
	return in.project(ctx, in.set, z, func(worker, s int, projected matrix) {
		if eligible[s] {
			form := in.scratch[worker].form.Matrix(projected.Rows, projected.Rows)
			see(worker, s, in.forms.plusIdentity(form, s), projected)
		}
	})
}
