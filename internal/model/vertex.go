package model

import (
	"context"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// maxOrder is far past any order that data can determine.
const maxOrder = 256

// Vertex takes the spectrum as a polynomial with Order coefficients. Then ψ_ij
// holds entry (i, j) of T_q(S̃) for q < Order, where T_q are the Chebyshev
// polynomials and S̃ is the shift with Interval mapped to [−1, 1]. The paper's
// powers of S span the same space, but are too ill-conditioned to compute with.
// It needs no eigendecomposition, and is safe for concurrent use.
type Vertex struct {
	Scaled   *linalg.Sparse // S̃
	Interval [2]float64     // holds the spectrum tightly, and is never a single point
	Order    int

	spec          Spec
	meanFrequency float64
	layout        *layout // S̃ again, with neighbours close in memory
	spare         atomic.Pointer[scratch]
}

// CheckOrder validates the field "order".
func CheckOrder(order int) error {
	if order < 1 || order > maxOrder {
		return fault.Invalid("order", "the order is %d; give the number of polynomial coefficients, from 1 to %d",
			order, maxOrder)
	}
	return nil
}

// VertexCost bounds a graph's shift operator, NewVertex, and the scratch space
// of the model's methods. It leaves out their results and their time.
func VertexCost(spec Spec) work.Cost {
	return vertexCost(float64(spec.NumNodes()), spec.ShiftEntries())
}

func vertexCost(n, entries float64) work.Cost {
	balls := scratchBytes(extent{rows: int(n), entries: int(entries)})
	return work.Cost{Bytes: 1<<16 + 3*12*entries + 64*n + balls, Flops: work.ScalarFlops * 150 * entries}
}

// NewVertex returns the vertex model. It takes some 30 to 150 products with the shift, to find the interval.
func NewVertex(ctx context.Context, spec Spec) (*Vertex, error) {
	if err := CheckOrder(spec.Order); err != nil {
		return nil, err
	}
	spec.Domain = VertexDomain
	s := spec.Graph.Operator(spec.Shift)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	v := &Vertex{Order: spec.Order, spec: spec}
	var err error
	if v.layout, err = newLayout(ctx, s); err != nil {
		return nil, err
	}
	if v.Interval, err = linalg.SpectralInterval(ctx, v.layout.matrix); err != nil {
		return nil, err
	}
	if v.Interval[0] == v.Interval[1] { // no edges
		v.Interval[1]++
	}
	slope, offset := v.scaling()
	v.layout.transform(slope, offset)
	v.Scaled = transformed(s, slope, offset)
	v.meanFrequency = v.Interval[0] + (v.Interval[1]-v.Interval[0])*(1+meanDiagonal(v.Scaled))/2
	return v, ctx.Err()
}

// scaling returns the map slope · λ + offset that takes the interval to [−1, 1].
func (v *Vertex) scaling() (slope, offset float64) {
	width := v.Interval[1] - v.Interval[0]
	return 2 / width, -(v.Interval[0] + v.Interval[1]) / width
}

// transformed returns slope · S + offset · I.
func transformed(s *linalg.Sparse, slope, offset float64) *linalg.Sparse {
	s = withDiagonal(s)
	t := &linalg.Sparse{N: s.N, Start: s.Start, Col: s.Col, Val: make([]float64, len(s.Val))}
	for i := range s.N {
		for k := s.Start[i]; k < s.Start[i+1]; k++ {
			t.Val[k] = slope * s.Val[k]
			if int(s.Col[k]) == i {
				t.Val[k] += offset
			}
		}
	}
	return t
}

// withDiagonal returns s with an entry at each place on the diagonal: s itself if it has them.
func withDiagonal(s *linalg.Sparse) *linalg.Sparse {
	complete := true
	for i := 0; i < s.N && complete; i++ {
		cols, _ := s.Row(i)
		complete = slices.Contains(cols, int32(i))
	}
	if complete {
		return s
	}
	size := len(s.Col) + s.N
	t := &linalg.Sparse{N: s.N, Start: make([]int, s.N+1), Col: make([]int32, 0, size), Val: make([]float64, 0, size)}
	for i := range s.N {
		cols, vals := s.Row(i)
		t.Col, t.Val = append(t.Col, cols...), append(t.Val, vals...)
		if at, found := slices.BinarySearch(cols, int32(i)); !found {
			t.Col, t.Val = slices.Insert(t.Col, t.Start[i]+at, int32(i)), slices.Insert(t.Val, t.Start[i]+at, 0)
		}
		t.Start[i+1] = len(t.Col)
	}
	return t
}

// Spec returns what the model was made from.
func (v *Vertex) Spec() Spec { return v.spec }

// Range returns the interval.
func (v *Vertex) Range() [2]float64 { return v.Interval }

// MeanFrequency returns tr S / N.
func (v *Vertex) MeanFrequency() float64 { return v.meanFrequency }

// meanDiagonal returns tr s / N, for an s that has every diagonal entry.
func meanDiagonal(s *linalg.Sparse) float64 {
	trace := 0.0
	for i := range s.N {
		columns, values := s.Row(i)
		at, _ := slices.BinarySearch(columns, int32(i))
		trace += values[at]
	}
	return trace / float64(s.N)
}

// entries counts those of S̃, and so the multiply-adds of a product with it.
func (v *Vertex) entries() int { return len(v.layout.matrix.Col) }

// NumNodes returns N.
func (v *Vertex) NumNodes() int { return v.Scaled.N }

// Unknowns returns the order.
func (v *Vertex) Unknowns() int { return v.Order }

// Basis returns T_q at one or more frequencies: a row for each, and a column for each q.
func (v *Vertex) Basis(frequencies []float64) *mat.Dense {
	slope, offset := v.scaling()
	basis := mat.NewDense(len(frequencies), v.Order, nil)
	for i, frequency := range frequencies {
		x := slope*frequency + offset
		older, newer := x, 1.0 // T_−1 and T_0
		for q, row := 0, basis.RawRowView(i); q < v.Order; q++ {
			row[q] = newer
			older, newer = newer, 2*x*newer-older
		}
	}
	return basis
}

// Evaluate returns Σ θ_q T_q at the frequencies. Outside the interval that means
// nothing, and may overflow.
func (v *Vertex) Evaluate(theta, frequencies []float64) []float64 {
	slope, offset := v.scaling()
	p := make([]float64, len(frequencies))
	for i, frequency := range frequencies {
		p[i] = clenshaw(theta, slope*frequency+offset)
	}
	return p
}

// clenshaw returns Σ θ_q T_q(x).
func clenshaw(theta []float64, x float64) float64 {
	next, after := 0.0, 0.0
	for q := len(theta) - 1; q > 0; q-- {
		next, after = theta[q]+2*x*next-after, next
	}
	return theta[0] + x*next - after
}

// Monomial returns the paper's α, with Σ α_q λ^q = Σ θ_q T_q. It returns nil if a
// coefficient is too large or too small for a float64, as under extreme weights.
func (v *Vertex) Monomial(theta []float64) []float64 {
	slope, offset := v.scaling()
	// First in powers of y = slope · λ, from T_(q+1) = 2 (y + offset) T_q − T_(q−1).
	n := len(theta)
	alpha, older, newer := make([]float64, n), make([]float64, n+1), make([]float64, n+1)
	older[0], older[1], newer[0] = offset, 1, 1
	for _, coefficient := range theta {
		below := 0.0
		for k := range alpha {
			alpha[k] += coefficient * newer[k]
			older[k], below = 2*(below+offset*newer[k])-older[k], newer[k]
		}
		older, newer = newer, older
	}
	for k, unscaled := range alpha {
		for range k {
			alpha[k] *= slope
		}
		if notFinite(alpha[k]) || (unscaled != 0 && max(alpha[k], -alpha[k]) < 0x1p-1022) {
			return nil
		}
	}
	return alpha
}
