package kriging

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
)

const (
	// filterBatch is how many vectors of length N are filtered at once.
	filterBatch = 16
	// roughDegree caps the filter's degree where a higher one would be slow.
	roughDegree = 200
	// quickSteps is the work, in multiply-adds, that is spent on precision without asking.
	quickSteps = 4e8
	// probes is how many random signals estimate variances that are too costly to compute.
	probes = 128
)

// A filteredField is white noise through a polynomial g ≈ √p. Its covariance
// g(S)² is positive semidefinite however rough the approximation, so estimates
// and variances are exact for one spectrum close to the given one. A Laplacian's
// common modes, whose line no polynomial could follow, get their power separately.
type filteredField struct {
	model    *model.Vertex
	filter   []float64 // g, in Chebyshev polynomials
	modes    model.CommonModes
	atZero   float64 // g(0)
	common   float64 // √p(0)
	warnings *fault.Warnings
}

func newFilteredField(m *model.Vertex, spectrum func(float64) float64, o Options, k int, warnings *fault.Warnings) *filteredField {
	const (
		precise   = 1e-10
		rough     = 1e-3
		tolerated = 0.03
	)
	f, lowest := &filteredField{model: m, warnings: warnings}, m.Interval[0]
	if f.modes = m.Spec().CommonModes(); f.modes.Count > 0 {
		lowest = model.PastCommonMode(m.Interval)
	}
	series := m.Expand(func(frequency float64) float64 { return math.Sqrt(spectrum(max(frequency, lowest))) })
	c := series.Coefficients
	affordable := int(quickSteps / (float64(len(m.Scaled.Col)) * float64(2*k+len(o.Targets))))
	f.filter = c[:1+max(min(degreeFor(c, rough), roughDegree), min(degreeFor(c, precise), affordable))]
	if size := floats.Norm(c, 2); size > 0 {
		if misfit := 2 * math.Hypot(series.RMSError, floats.Norm(c[len(f.filter):], 2)/size); misfit > tolerated {
			warnings.Add("approximate_spectrum", "A polynomial of degree %d stood in for the spectrum, and misses it by about %.0f%%. The spectrum is too sharp for the vertex domain: smooth it, or use the spectral domain.",
				2*(len(f.filter)-1), 100*misfit)
		}
	}
	f.atZero, f.common = m.Evaluate(f.filter, m.Interval[:1])[0], math.Sqrt(spectrum(m.Interval[0]))
	return f
}

// degreeFor returns the least degree that leaves out no more than a share of the coefficients' norm.
func degreeFor(coefficients []float64, share float64) int {
	degree, allowed := len(coefficients)-1, share*share*dense.Dot(coefficients, coefficients)
	for ; degree > 0; degree-- {
		if allowed -= coefficients[degree] * coefficients[degree]; allowed < 0 {
			break
		}
	}
	return degree
}

// square returns the Chebyshev coefficients of g², from 2 T_a T_b = T_(a+b) + T_|a−b|.
func square(g []float64) []float64 {
	squared := make([]float64, 2*len(g)-1)
	for a, x := range g {
		for b, y := range g {
			squared[a+b] += x * y / 2
			squared[max(a-b, b-a)] += x * y / 2
		}
	}
	return squared
}

// line returns what the common modes add to the covariance of two nodes.
func (f *filteredField) line(a, b int) float64 {
	if f.modes.Count == 0 || f.modes.Component[a] != f.modes.Component[b] {
		return 0
	}
	return (f.common*f.common - f.atZero*f.atZero) * f.modes.Amplitude[a] * f.modes.Amplitude[b]
}

// covariances filters an impulse at each sensor, within the ball that g² reaches.
func (f *filteredField) covariances(ctx context.Context, nodes, sensors []int) (*mat.Dense, error) {
	cov, spectrum := dense.Zeros(len(nodes), len(sensors)), square(f.filter)
	impulses := dense.Zeros(f.model.NumNodes(), min(filterBatch, len(sensors)))
	for lo := 0; lo < len(sensors); lo += filterBatch {
		batch := sensors[lo:min(lo+filterBatch, len(sensors))]
		for i, sensor := range batch {
			impulses.Set(sensor, i, 1)
		}
		responses, err := f.model.ApplySeries(ctx, spectrum, impulses)
		if err != nil {
			return nil, err
		}
		for i, sensor := range batch {
			impulses.Set(sensor, i, 0)
			for at, node := range nodes {
				cov.Set(at, lo+i, responses.At(node, i)+f.line(node, sensor))
			}
		}
	}
	return cov, nil
}

// errorVariances takes a target's own variance, ‖g(S)e‖², from its ball. If that
// would cost more than some passes over the whole graph, it simulates instead.
func (f *filteredField) errorVariances(ctx context.Context, targets, sensors []int, gain *mat.Dense, explained []float64) ([]float64, error) {
	degree := len(f.filter) - 1
	if f.model.FilterWork(degree, targets) > exactVarianceSteps(float64(len(f.model.Scaled.Col)), degree) {
		return f.simulateErrors(ctx, targets, sensors, gain)
	}
	variances, err := f.model.FilterNorms(ctx, f.filter, targets)
	if err != nil {
		return nil, err
	}
	for at, node := range targets {
		variances[at] += f.line(node, node) - explained[at]
	}
	return variances, nil
}

// exactVarianceSteps is the most that exact variances may cost on a shift with so many entries.
func exactVarianceSteps(entries float64, degree int) float64 {
	return max(10*quickSteps, 2*probes*entries*float64(degree))
}

// simulateErrors reconstructs seeded random signals of this field, and returns
// the mean square error at each target.
func (f *filteredField) simulateErrors(ctx context.Context, targets, sensors []int, gain *mat.Dense) ([]float64, error) {
	random := rand.New(rand.NewPCG(0, 0))
	variances, noise := make([]float64, len(targets)), dense.Zeros(f.model.NumNodes(), filterBatch)
	for range probes / filterBatch {
		for i, flat := 0, dense.Entries(noise); i < len(flat); i++ {
			flat[i] = random.NormFloat64()
		}
		signals, err := f.model.ApplySeries(ctx, f.filter, noise)
		if err != nil {
			return nil, err
		}
		f.addCommonModes(signals, noise)
		estimates := dense.Product(gain, dense.PickRows(signals, sensors))
		for at, node := range targets {
			variances[at] += math.Pow(floats.Distance(estimates.RawRowView(at), signals.RawRowView(node), 2), 2) / probes
		}
	}
	f.warnings.Add("sampled_std", "With this many targets, std was estimated from %d simulated signals, and is good to about %.0f%%. Ask for fewer targets to get it exactly.",
		probes, 100/math.Sqrt(2*probes))
	return variances, nil
}

// addCommonModes turns the gain of the filtered noise at frequency 0 from g(0) into √p(0).
func (f *filteredField) addCommonModes(signals, noise *mat.Dense) {
	if f.modes.Count == 0 {
		return
	}
	parts := dense.Zeros(f.modes.Count, dense.NumCols(noise))
	for node, c := range f.modes.Component {
		floats.AddScaled(parts.RawRowView(int(c)), f.modes.Amplitude[node], noise.RawRowView(node))
	}
	for node, c := range f.modes.Component {
		floats.AddScaled(signals.RawRowView(node), (f.common-f.atZero)*f.modes.Amplitude[node], parts.RawRowView(int(c)))
	}
}
