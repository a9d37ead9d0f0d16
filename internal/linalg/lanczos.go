package linalg

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"graphpsd/internal/work"
)

const (
	// failureProbability bounds the chance, over random start vectors, that an end of
	// the interval falls short of the spectrum.
	failureProbability = 1e-5

	// Up to exactSize rows, the ends are sought to exactWidth of the spectral
	// radius. Beyond, they are rounded outwards by up to a factor of gridRatio.
	exactSize  = 4096
	exactWidth = 1e-13
	gridRatio  = 1 + 1.0/512

	lanczosSteps     = 300     // the limit, twice what large graphs usually take
	smallLanczosWork = 1 << 27 // the entries that a small matrix may visit in further steps
)

// SpectralInterval returns an interval that holds every eigenvalue of s, whose
// columns may be in any order. It takes one product with s for each Lanczos
// step, usually 30 to 150 of them, and three vectors.
//
// Each end lies between the extreme Ritz value and the least of three bounds:
// Gershgorin's, what s declares, and that of the Lanczos polynomials (after van
// Dorsselaer, Hochstenbach and van der Vorst, 2000). A Ritz value plus its
// residual would not do: it may belong to the second eigenvalue.
//
// For a small matrix the steps go on until both sides meet. For a large one they
// stop once both are in one cell of a grid that depends only on the entries. So
// unless the steps run out, the order of the rows does not affect the result.
func SpectralInterval(ctx context.Context, s *Sparse) ([2]float64, error) {
	lower, upper, centre := gershgorin(s)
	if s.ZeroFloor {
		lower = 0
	}
	if s.Ceiling != 0 {
		upper = min(upper, s.Ceiling)
	}
	if lower >= upper {
		return [2]float64{upper, upper}, ctx.Err()
	}
	scale, exact := max(upper, -lower), s.N <= exactSize
	bottom := spectrumEnd{sign: -1, centre: -centre / scale, initial: -lower / scale, bound: -lower / scale,
		converged: s.ZeroFloor}
	top := spectrumEnd{sign: 1, centre: centre / scale, initial: upper / scale, bound: upper / scale}
	steps := lanczosSteps
	if exact {
		steps = max(steps, min(2*s.N, smallLanczosWork/(len(s.Col)+s.N)))
	}
	l := newLanczos(s, scale)
	for step, check := 1, 1; step <= steps && (!bottom.converged || !top.converged); step++ {
		if err := l.step(ctx); err != nil {
			return [2]float64{}, err
		}
		if step == check || step == steps || l.exhausted() {
			check += 1 + step*step/s.N // the checks take a small share of the time
			bottom.tighten(l, exact)
			top.tighten(l, exact)
			_ = work.Report(ctx, "interval", step, steps) // the next step returns the context's error
		}
	}
	return [2]float64{max(lower, -bottom.bound*scale), min(upper, top.bound*scale)}, nil
}

// gershgorin returns the ends of the union of Gershgorin's discs, and the mean eigenvalue.
func gershgorin(s *Sparse) (lower, upper, centre float64) {
	lower, upper = math.Inf(1), math.Inf(-1)
	for i := range s.N {
		cols, vals := s.Row(i)
		diagonal, radius := 0.0, 0.0
		for k, j := range cols {
			if int(j) == i {
				diagonal = vals[k]
			} else {
				radius += math.Abs(vals[k])
			}
		}
		lower, upper, centre = min(lower, diagonal-radius), max(upper, diagonal+radius), centre+diagonal
	}
	return lower, upper, centre / float64(s.N)
}

// spectrumEnd closes in on the largest eigenvalue of sign · S / scale.
type spectrumEnd struct {
	sign            float64
	centre, initial float64 // the mean eigenvalue, and the bound before any step
	bound           float64
	converged       bool
}

func (e *spectrumEnd) tighten(l *lanczos, exact bool) {
	if e.converged {
		return
	}
	ritz := bisect(e.centre, e.initial, func(t float64) bool { return l.excludes(e.sign, t, 0) })
	e.bound = bisect(ritz, e.initial, func(t float64) bool { return l.excludes(e.sign, t, l.maxInverseWeight) })
	if exact {
		e.converged = e.bound-ritz <= exactWidth
	} else {
		e.bound = e.roundedUp(e.bound)
		e.converged = e.bound == e.roundedUp(ritz)
	}
	e.converged = e.converged || l.exhausted()
}

// roundedUp returns the least centre + (initial − centre) / gridRatio^k at or above t.
func (e *spectrumEnd) roundedUp(t float64) float64 {
	cells := math.Floor(math.Log((e.initial-e.centre)/(t-e.centre)) / math.Log(gridRatio))
	if cells >= 1 {
		return e.centre + (e.initial-e.centre)*math.Pow(gridRatio, -cells)
	}
	return e.initial
}

// bisect returns the least t in [lo, hi] from which on holds is true, or else hi.
func bisect(lo, hi float64, holds func(t float64) bool) float64 {
	const halvings = 54 // one more than the bits of a float64's significand
	for range halvings {
		if mid := (lo + hi) / 2; holds(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
	return hi
}

// lanczos runs the three-term recurrence on S / scale. It does not
// reorthogonalise: lost orthogonality only repeats Ritz values (Paige, 1980).
type lanczos struct {
	s            *Sparse
	scale        float64
	alpha, beta  []float64 // beta[0] is the norm of the start vector
	older, newer []float64 // the last two Lanczos vectors, each times its beta
	partial      []float64 // one sum for each chunk of rows

	// An eigenvector u has the weight (uᵀv)² in the unit start vector v = g / ‖g‖. For Gaussian g,
	// P(|uᵀg| < δ) < δ, so except with δ = failureProbability, 1 / weight is at most ‖g‖² / δ².
	maxInverseWeight float64
}

// lanczosChunk is the rows of one parallel task. It is fixed, so that sums do not depend on the number of cores.
const lanczosChunk = 1 << 13

func newLanczos(s *Sparse, scale float64) *lanczos {
	l := &lanczos{s: s, scale: scale, older: make([]float64, s.N), newer: make([]float64, s.N),
		partial: make([]float64, (s.N+lanczosChunk-1)/lanczosChunk)}
	random := rand.New(rand.NewPCG(0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9))
	for i := range l.newer {
		l.newer[i] = random.NormFloat64()
	}
	squared := floats.Dot(l.newer, l.newer)
	l.beta, l.maxInverseWeight = []float64{math.Sqrt(squared)}, squared/(failureProbability*failureProbability)
	return l
}

// exhausted reports whether the Krylov space has stopped growing.
func (l *lanczos) exhausted() bool { return l.beta[len(l.beta)-1] < 1e-100 }

func (l *lanczos) step(ctx context.Context) error {
	m := len(l.alpha)
	beta := l.beta[m]
	forward, back := 1/(l.scale*beta), beta/l.beta[max(m-1, 0)]
	err := work.Split(ctx, l.s.N, lanczosChunk, func(_, lo, hi int) {
		l.partial[lo/lanczosChunk] = l.s.recur(l.older, l.newer, forward, back, lo, hi)
	})
	if err != nil {
		return err
	}
	alpha := floats.Sum(l.partial) / beta
	err = work.Split(ctx, l.s.N, lanczosChunk, func(_, lo, hi int) {
		next := l.older[lo:hi]
		floats.AddScaled(next, -alpha/beta, l.newer[lo:hi])
		l.partial[lo/lanczosChunk] = floats.Dot(next, next)
	})
	l.alpha, l.beta = append(l.alpha, alpha), append(l.beta, math.Sqrt(floats.Sum(l.partial)))
	l.older, l.newer = l.newer, l.older
	return err
}

// recur sets rows [lo, hi) of y to those of a S x − b y, and returns their part of xᵀy.
func (s *Sparse) recur(y, x []float64, a, b float64, lo, hi int) float64 {
	dot := 0.0
	for i := lo; i < hi; i++ {
		y[i] = a*s.rowDot(i, x) - b*y[i]
		dot += x[i] * y[i]
	}
	return dot
}

// excludes reports whether t is past every Ritz value of sign · S / scale, with
// Σ p_k(t)² ≥ threshold for the orthonormal Lanczos polynomials p_k. Past the
// Ritz values the sum increases with t, and at an eigenvalue it is at most 1 / weight.
// So any eigenvalue beyond t has a weight below 1 / threshold in the start vector.
func (l *lanczos) excludes(sign, t, threshold float64) bool {
	// The ratios p_(k+1) / p_k, unlike the values, cannot overflow.
	ratio, squared, sum := math.Inf(1), 1.0, 1.0
	for k, alpha := range l.alpha {
		ratio = (t - sign*alpha - l.beta[k]/ratio) / l.beta[k+1]
		if positive := ratio > 0; !positive {
			return false
		}
		if sum < threshold {
			squared *= ratio * ratio
			sum += squared
		}
	}
	return sum >= threshold
}
