package smooth

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/psd/estimator"
)

// addChoiceOfNodes adds to the posterior the error that comes from which K of the N nodes were observed. Real nodes
// differ, and no number of snapshots averages that out. The jackknife (Quenouille, 1956; Tukey, 1958) measures it from
// the steps δ_i that the fit takes when each sensor is left out:
//
//	the variance   (1 − K/N) (K − 1)/K · Σ (δ_i − δ̄)(δ_i − δ̄)ᵀ, with Student's t for K − 1 degrees of freedom
//	the bias       (1 − K/N) (K − 1) δ̄, by which the fit drifts as the sensors get denser
//
// The steps also hold sampling error, which the posterior has already. So they count only as far as the misfit is
// beyond what sampling explains, which on stationary data is not at all.
func (f *Fit) addChoiceOfNodes(ctx context.Context, posterior *mat.Dense, directions []direction, numNodes int) {
	k := float64(len(f.sample.Nodes))
	share, unobserved := f.sample.Size.Unexplained(f.misfit()), 1-k/float64(numNodes)
	if share == 0 || unobserved == 0 {
		return
	}
	steps, bias := f.leaveOneOut(ctx, directions), mat.NewVecDense(numParameters, nil)
	var variance mat.SymDense
	stat.CovarianceMatrix(&variance, steps, nil)
	student := distuv.StudentsT{Sigma: 1, Nu: k - 1}.Quantile(0.975) / estimator.Z95
	variance.ScaleSym(share*student*student*unobserved*(k-1)*(k-1)/k, &variance)
	for j := range numParameters {
		bias.SetVec(j, unobserved*(k-1)*stat.Mean(mat.Col(nil, j, steps), nil))
	}
	posterior.Add(posterior, &variance)
	posterior.RankOne(posterior, share, bias, bias)
}

// leaveOneOut returns, in row i, how the scoring step changes without sensor i. All K rows take 54 K³ flops, as a few
// ordinary steps do. λ is at most the median of its prior: a stiffer spline would hide what other nodes could show.
//
// Sensor i enters the whitened readings along the unit vector u that is column i of W, scaled, so leaving it out
// projects u away. With D_j and E = W S Wᵀ − I as in score, and m(D) = Du − (1 − 1/√2)(uᵀDu)u, that takes
// n ⟨m(D_j), m(E)⟩ from the gradient g_j, and n ⟨m(D_j), m(D_l)⟩ from the information F_jl.
func (f *Fit) leaveOneOut(ctx context.Context, directions []direction) *mat.Dense {
	k, n := len(f.sample.Nodes), f.count()
	units := dense.Transposed(f.current.Whiten)
	for i := range k {
		floats.Scale(1/floats.Norm(units.RawRowView(i), 2), units.RawRowView(i))
	}
	m := func(d *mat.Dense) *mat.Dense { // row i is for sensor i
		products := dense.LongProduct(ctx, units, d)
		for i, dot := range dense.RowDots(products, units) {
			dense.Axpy(-(1-1/math.Sqrt2)*dot, units.RawRowView(i), products.RawRowView(i))
		}
		return products
	}
	derivatives, square := f.whitenedDerivatives(ctx, f.current.Whiten, blas.Lower, directions), dense.Zeros(k, k)
	excess, byParameter := m(f.current.Excess), make([]*mat.Dense, numParameters)
	for j := range byParameter {
		byParameter[j] = m(unpack(square, derivatives.RawRowView(j)))
	}

	gradient, information := innerProducts(derivatives, packed(f.current.Excess), n/2)
	smoothing := min(f.smoothing, math.Sqrt(minPriorSmoothing*maxPriorSmoothing))
	dense.Axpy(-smoothing, dense.Times(f.penalty, f.current.Theta), gradient[:splineSize])
	precision := f.withPrior(information, smoothing)
	withAll := dense.Times(dense.RidgedInverse(precision, 0), gradient)
	steps, own := dense.Zeros(k, numParameters), dense.Zeros(numParameters, k)
	for i := 0; i < k && ctx.Err() == nil; i++ {
		for j, rows := range byParameter {
			own.SetRow(j, rows.RawRowView(i))
		}
		g, h := innerProducts(own, excess.RawRowView(i), -n)
		floats.Add(g, gradient)
		h.Add(h, precision)
		floats.SubTo(steps.RawRowView(i), dense.Times(dense.RidgedInverse(h, 0), g), withAll)
	}
	return steps
}
