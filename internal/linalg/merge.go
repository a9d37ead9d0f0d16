package linalg

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/linalg/backend"
	"graphpsd/internal/work"
)

// mergeRows returns how many eigenvectors a merge of n forms with one product: an eighth of them, to
// keep the workspace small, but enough for an efficient product.
func mergeRows(n int) int { return min(max(n/8, 24), 480) }

// support says on which side of the cut a vector is not zero. Products skip the other.
type support int

const (
	leftOnly support = iota
	bothSides
	rightOnly
)

// merger joins two solved blocks. In the basis of their eigenvectors, the whole
// is diag(values) + ρ z zᵀ.
type merger struct {
	eigenRows
	cut     int
	rho     float64
	z       []float64
	support []support
}

// merge turns the eigenpairs of the blocks before and after cut into those of the
// whole, in which coupling joins them. It overwrites n (n + mergeRows(n)) doubles of workspace.
func (s eigenRows) merge(ctx context.Context, cut int, coupling float64, workspace []float64) error {
	n := len(s.values)
	m := merger{eigenRows: s, cut: cut, rho: 2 * math.Abs(coupling), z: make([]float64, n), support: make([]support, n)}
	for i := range cut {
		m.z[i] = s.vectors.At(i, cut-1) / math.Sqrt2
	}
	for i := cut; i < n; i++ {
		m.z[i], m.support[i] = s.vectors.At(i, cut)/math.Copysign(math.Sqrt2, coupling), rightOnly
	}
	active := m.deflate()
	if err := s.progress.advance(ctx, n-len(active)); err != nil || len(active) == 0 {
		return err
	}

	poles, z := make([]float64, len(active)), make([]float64, len(active))
	for j, i := range active {
		poles[j], z[j] = m.values[i], m.z[i]
	}
	equation, err := solveSecular(ctx, poles, z, m.rho)
	if err != nil {
		return err
	}
	old := m.gatherActive(active, workspace)
	for i := range active {
		m.values[i] = equation.eigenvalue(i)
	}
	return m.combine(ctx, equation, old, workspace[n*n:])
}

// deflate returns the pairs that the merge changes, by strictly ascending value. A pair is deflated (already
// an eigenpair of the whole) if its entry of z is negligible, or if a rotation with a pair of nearly the same
// value makes it so. The tolerance is that of LAPACK's Dlaed2.
func (m *merger) deflate() (active []int) {
	d, z := m.values, m.z
	tolerance := 8 * roundoff * max(floats.Norm(d, math.Inf(1)), m.rho, roundoff)
	for _, i := range Ascending(d) {
		if m.rho*math.Abs(z[i]) <= tolerance {
			continue
		}
		if len(active) > 0 {
			last := active[len(active)-1]
			length := math.Hypot(z[last], z[i])
			c, s, gap := z[i]/length, -z[last]/length, d[i]-d[last]
			if math.Abs(gap*c*s) <= tolerance {
				vector.Drot(len(d), m.vectors.Row(last), 1, m.vectors.Row(i), 1, c, s)
				d[last], d[i], z[i] = d[last]+gap*s*s, d[i]-gap*s*s, length
				if m.support[i] != m.support[last] {
					m.support[i] = bothSides
				}
				active = active[:len(active)-1]
			}
		}
		active = append(active, i)
	}
	return active
}

// oldVectors holds the vectors that a merge combines, sorted by support. left has
// the first of them up to the cut, and right has the last of them from it on.
type oldVectors struct {
	place       []int // of the vector of each pole
	left, right backend.Matrix
}

// gatherActive copies the active vectors to the workspace, and moves the deflated pairs to
// the last rows. That frees the first rows for the new pairs.
func (m *merger) gatherActive(active []int, workspace []float64) oldVectors {
	n, k := len(m.values), len(active)
	var count [rightOnly + 1]int
	for _, i := range active {
		count[m.support[i]]++
	}
	old := oldVectors{place: make([]int, k), left: backend.View(k-count[rightOnly], m.cut, workspace, m.cut)}
	old.right = backend.View(k-count[leftOnly], n-m.cut, workspace[k*m.cut:], n-m.cut)
	next := [...]int{leftOnly: 0, bothSides: count[leftOnly], rightOnly: old.left.Rows}
	for j, i := range active {
		side, row := m.support[i], m.vectors.Row(i)
		old.place[j] = next[side]
		next[side]++
		if side != rightOnly {
			copy(old.left.Row(old.place[j]), row[:m.cut])
		}
		if side != leftOnly {
			copy(old.right.Row(old.place[j]-count[leftOnly]), row[m.cut:])
		}
	}

	free := slices.Sorted(slices.Values(active))
	for i := range k {
		if free[0] == i {
			free = free[1:]
			continue
		}
		to := free[len(free)-1]
		free = free[:len(free)-1]
		m.values[to] = m.values[i]
		copy(m.vectors.Row(to), m.vectors.Row(i))
	}
	return old
}

// combine writes the new eigenvectors: those of the secular equation, times the
// old ones. It forms the former a block at a time, which saves a square matrix.
func (m *merger) combine(ctx context.Context, equation *secular, old oldVectors, workspace []float64) error {
	n, k := len(m.values), len(old.place)
	height := mergeRows(n)
	for top := 0; top < k; top += height {
		rows := min(height, k-top)
		weights := backend.View(rows, k, workspace, k)
		err := work.Split(ctx, rows, secularChunk(k), func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				equation.eigenvector(top+i, weights.Row(i), old.place)
			}
		})
		if err != nil {
			return err
		}
		backend.Multiply(ctx, 1, weights.Slice(0, rows, 0, old.left.Rows), old.left, 0,
			m.vectors.Slice(top, top+rows, 0, m.cut))
		backend.Multiply(ctx, 1, weights.Slice(0, rows, k-old.right.Rows, k), old.right, 0,
			m.vectors.Slice(top, top+rows, m.cut, n))
		if err := m.progress.advance(ctx, rows); err != nil {
			return err
		}
	}
	return nil
}
