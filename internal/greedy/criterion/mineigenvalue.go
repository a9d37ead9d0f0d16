package criterion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"

	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// minEigenvalue is the criterion λ_min(T), or E-optimality. It is zero until the rank is full, so it only guides
// swaps. It scores them with M = T + εI for an ε near λ_min itself, which keeps the log-det scorer's matrices well
// scaled and shifts every eigenvalue alike.
type minEigenvalue logDet

// runMinEigenvalue needs a set of full rank to start from. Where the greedy set falls short although it has enough
// equations, log-det swaps look for one first.
func runMinEigenvalue(ctx context.Context, p problem) (greedy.Selection, float64, error) {
	start, found, err := greedyLogDet(ctx, p)
	if err != nil {
		return found, 0, err
	}
	found.Gains = nil
	fullRank := func() (bool, error) { return information.ConditionStop(start.source, math.MaxFloat64)(ctx, found.Set) }
	full, err := fullRank()
	if err == nil && !full && len(found.Set) >= model.LeastK(p.model.Unknowns()) {
		if found, _, err = p.search.Refine(ctx, start, start, found, false); err == nil {
			full, err = fullRank()
		}
	}
	if !full {
		p.search.Warnings.Add("criterion_flat", "The least eigenvalue is 0 until the set identifies the model, "+
			"so it could not guide the choice. These nodes were picked by logdet.")
		return found, 0, err
	}
	// This set's λ_min is the floor of ε: a restart may be from a singular set, whose swaps rounding would rank.
	c := minEigenvalue(start)
	value, err := c.Value(ctx, found.Set)
	if err != nil {
		return found, 0, err
	}
	c.epsilon = max(value, minEpsilon)
	return p.search.Refine(ctx, c, start, found, p.Refine)
}

func (c minEigenvalue) Value(ctx context.Context, set []int) (float64, error) {
	f, err := information.FactorOf(ctx, c.source, set, 0)
	if err != nil {
		return 0, err
	}
	return f.MinEigenvalue(ctx)
}

func (c minEigenvalue) Start(ctx context.Context, set []int) (greedy.Scorer, error) {
	value, err := c.Value(ctx, set)
	if err != nil {
		return nil, err
	}
	epsilon := max(value, c.epsilon)
	sc, err := information.NewScorer(ctx, c.source, set, epsilon)
	return &eigenvalueScorer{logDet: sc, current: value + epsilon, subspace: c.subspace(len(set))}, err
}

// subspace is the dimension in which a set's swaps are compared. Taking a node out weakens as many directions as
// it had rows, and a few more directions cover those that were weak already.
func (c minEigenvalue) subspace(size int) int { return min(c.source.Unknowns(), size+8) }

func (c minEigenvalue) Ops(maxSize, size int) (float64, float64) {
	s, m, p := c.shape, float64(size), float64(c.subspace(size))
	greedyOps, step := logDet(c).Ops(maxSize, size)
	return greedyOps, step + s.VisitOps(m, p) + s.Candidates*(24*p*p*p+greedy.ScalarOps*3000) + 6*s.UpdateOps(p) +
		eigenvalueChecks/2*(s.UpdateOps(m)+s.ExtremesOps())
}

// eigenvalueScorer's gain for s is λ_min(M + B_sᵀB_s).
type eigenvalueScorer struct {
	logDet   information.Scorer
	current  float64 // λ_min(M) of the whole set
	subspace int
	known    map[int]float64
}

const (
	// eigenvalueChecks is how many swaps of one node get their exact λ_min, which costs a singular value iteration.
	eigenvalueChecks = 4
	// boundSlack, relative to λ_min, allows for the rounding in a bound.
	boundSlack = 1e-6
)

// Estimate bounds each gain from above by Rayleigh–Ritz on the inverse. With the rows of V spanning M's weakest
// directions, Z = V M⁻¹ and C_s = B_s M⁻¹ B_sᵀ, Woodbury's identity gives
//
//	V (M + B_sᵀB_s)⁻¹ Vᵀ = Z Vᵀ − (B_s Zᵀ)ᵀ (I + C_s)⁻¹ (B_s Zᵀ),
//
// whose largest eigenvalue is at most the reciprocal of the gain.
func (e *eigenvalueScorer) Estimate(ctx context.Context, eligible []bool, gains []float64) (greedy.Accuracy, error) {
	f := e.logDet.Current().Factor
	v := f.Weakest(e.subspace)
	z, inverse := v.Clone(), dense.NewGeneral(v.Rows, v.Rows)
	f.Solve(z)
	inverse.MulT(1, z, v, 0)

	scratch := make([][3]dense.Buffer, work.Workers())
	err := e.logDet.Visit(ctx, eligible, z, func(worker, s int, form, projected dense.General) {
		gains[s] = 0
		if form.Cholesky() {
			form.Solve(blas.Left, blas.Lower, blas.NoTrans, projected)
			h := scratch[worker][0].Clone(inverse)
			h.TMul(-1, projected, projected, 1)
			if top := maxEigenvalue(h, &scratch[worker][1], &scratch[worker][2]); top > 0 {
				gains[s] = roundUp(1 / top)
			}
		}
	})
	return greedy.Accuracy{Slack: boundSlack * e.current, UpperBounds: true, Checks: eigenvalueChecks}, err
}

// roundUp rounds x up to 16 bits. Only a few nodes get an exact gain, and among nodes that symmetry ties, the CPU's
// rounding must not decide which.
func roundUp(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Ceil(fraction*0x1p16), exponent-16)
}

// maxEigenvalue bounds the largest eigenvalue of a positive definite h closely from below, by tr(h⁶⁵) / tr(h⁶⁴).
// It is NaN if h is 0.
func maxEigenvalue(h dense.General, a, b *dense.Buffer) float64 {
	power, next := a.Clone(h), b.Matrix(h.Rows, h.Rows)
	for range 6 {
		scale := 1 / power.Trace()
		next.Mul(scale*scale, power, power, 0)
		power, next = next, power
	}
	return dense.Dot(h.Data, power.Data) / power.Trace()
}

func (e *eigenvalueScorer) Gain(ctx context.Context, s int) (_ float64, err error) {
	state := e.logDet.Current()
	f := state.Factor.Clone()
	if _, err = f.AddRows(ctx, state.Rows(s)); err == nil {
		e.known[s], err = f.MinEigenvalue(ctx)
	}
	return e.known[s], err
}

// Add takes a node whose gain was asked for.
func (e *eigenvalueScorer) Add(ctx context.Context, s int) error {
	e.current = e.known[s]
	return e.logDet.Add(ctx, s)
}

func (e *eigenvalueScorer) Without(ctx context.Context, s int) (greedy.Scorer, float64, error) {
	rest, _, err := e.logDet.Without(ctx, s)
	if err != nil {
		return nil, 0, err
	}
	return &eigenvalueScorer{rest.(information.Scorer), e.current, e.subspace, map[int]float64{}}, e.current, nil
}
