package smooth

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
)

// A point is a place on the frequency axis, and the kinds of power that it carries.
type point struct {
	x          float64 // roughness
	continuous bool    // the spectrum's curve
	common     bool    // the common mode: a line at roughness 0
	leak       bool    // power outside the bands, fitted so that it does not distort them
}

// A Measure is the spectral measure of the observed nodes: the graph's frequencies as they see them. A spectrum p gives
// them the covariance R = Σ p(x_i) v_i v_iᵀ, over the points x_i, which are in order of frequency.
type Measure struct {
	axis
	Points      []point
	vectors     *mat.Dense // row i is v_i
	weights     []float64  // ‖v_i‖²/K, each point's share of the variance of white noise
	shares      []float64  // the share of the graph's eigenvectors that each point stands for
	commonShare float64    // the share of the graph's eigenvectors that are common modes

	eigenvalues []float64 // nil if the points are Ritz values

	whitened, derivatives *mat.Dense // reused from step to step
}

// newMeasure needs the model's concrete type: one has the eigenvectors, and the other the sparse shift from which
// Lanczos makes Ritz vectors. How many of those a fit needs is this package's choice.
func newMeasure(ctx context.Context, m model.Model, nodes []int) (*Measure, error) {
	ms := &Measure{axis: newAxis(m)}
	switch m := m.(type) {
	case *model.Spectral:
		ms.useEigenvectors(m, nodes)
	case *model.Vertex:
		if err := ms.useRitzVectors(ctx, m, nodes); err != nil {
			return nil, err
		}
		ms.addCommonModes(m.Spec().CommonModes(), nodes)
	}
	ms.whitened = dense.Zeros(ms.vectors.Dims())
	ms.derivatives = dense.Zeros(numParameters, model.Equations(len(nodes)))
	ms.weights = dense.Scaled(1/float64(len(nodes)), dense.RowDots(ms.vectors, ms.vectors))
	ms.shares = ms.weights // Ritz vectors show only what these nodes see
	if ms.eigenvalues != nil {
		ms.shares = slices.Repeat([]float64{1 / float64(m.NumNodes())}, m.NumNodes())
	}
	return ms, nil
}

func (ms *Measure) useEigenvectors(m *model.Spectral, nodes []int) {
	ms.vectors = dense.Transposed(dense.PickRows(m.Eigen.Vectors, nodes))
	ms.eigenvalues = m.Frequencies()
	for n, inBand := range m.Expand(slices.Repeat([]float64{1}, m.Unknowns())) {
		x := ms.roughness(ms.eigenvalues[n])
		p := point{x: x, continuous: inBand > 0, common: inBand > 0 && x == 0, leak: inBand == 0}
		if p.common {
			ms.commonShare += 1 / float64(m.NumNodes())
		}
		ms.Points = append(ms.Points, p)
	}
}

// lanczosSteps trades accuracy against time: s steps give sK points, and the exact covariance of any polynomial
// spectrum of degree below 2s.
func lanczosSteps(k, entries int) int {
	const (
		minSteps, usualSteps = 3, 12
		// Few nodes get more steps, up to cheapPoints. Many get fewer, as decomposing maxPoints takes seconds.
		cheapPoints, maxPoints = 640, 3000
		// Past maxStepsIfLarge only long, thin graphs gain, so a shift with more than largeEntries stops there.
		maxSteps, maxStepsIfLarge, largeEntries = 32, 16, 1 << 18
	)
	steps := min(max(cheapPoints/k, usualSteps), maxSteps, max(maxPoints/k, minSteps))
	if entries > largeEntries {
		return min(steps, maxStepsIfLarge)
	}
	return steps
}

func (ms *Measure) useRitzVectors(ctx context.Context, m *model.Vertex, nodes []int) error {
	ritz, err := linalg.BlockLanczos(ctx, m.Scaled, nodes, lanczosSteps(len(nodes), len(m.Scaled.Col)))
	if err != nil {
		return err
	}
	ms.vectors = dense.Transposed(ritz.Vectors)
	for _, value := range ritz.Values {
		frequency := ms.interval[0] + ms.span()*(1+value)/2 // m.Scaled has its frequencies in [−1, 1]
		ms.Points = append(ms.Points, point{x: ms.roughness(frequency), continuous: true})
	}
	return nil
}

// addCommonModes puts a point in front for each observed component. Lanczos would need as many steps as the graph is
// wide to find these vectors.
func (ms *Measure) addCommonModes(modes model.CommonModes, nodes []int) {
	if modes.Count == 0 {
		return
	}
	observed, stacked := modes.At(nodes), &mat.Dense{}
	stacked.Stack(observed, ms.vectors)
	ms.vectors, ms.commonShare = stacked, float64(modes.Count)/float64(len(modes.Component))
	ms.Points = slices.Concat(slices.Repeat([]point{{common: true}}, dense.NumRows(observed)), ms.Points)
}

// Covariance returns the observed nodes' covariance for the powers p at the points, in O(K²) for each. It is
// left half done once ctx ends.
func (ms *Measure) Covariance(ctx context.Context, p []float64) *mat.Dense {
	k := dense.NumCols(ms.vectors)
	cov := dense.NewGeneral(k, k)
	lowerGram(ctx, cov, ms.vectors, direction{values: p})
	return sample.MirrorLower(cov.Dense())
}

// seen returns the range of roughness that holds 99% of what the nodes would see of white noise.
func (ms *Measure) seen() (low, high float64) {
	const tail = (1 - 0.99) / 2
	low, high = 1, 0
	total, before := floats.Sum(ms.weights), 0.0
	for n, weight := range ms.weights {
		if before+weight > tail*total && before < (1-tail)*total {
			low, high = min(low, ms.Points[n].x), max(high, ms.Points[n].x)
		}
		before += weight
	}
	return low, high
}

// pointsAt returns the points of frequencies that the client asks about.
func (ms *Measure) pointsAt(frequencies []float64) []point {
	points := make([]point, len(frequencies))
	for i, f := range frequencies {
		x := ms.roughness(f)
		points[i] = point{x: x, continuous: true, common: x == 0 && ms.commonShare > 0}
	}
	return points
}
