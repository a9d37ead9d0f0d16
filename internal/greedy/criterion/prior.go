package criterion

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/greedy"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

const (
	// The default spectrum is (1 + r/defaultKnee)⁻² + defaultFloor: a graph Matérn spectrum over white noise. The
	// roughness r is the distance from the smoothest frequency, scaled to mean 1 over the eigenvalues.
	defaultKnee, defaultFloor = 0.1, 1e-3

	// In the vertex domain each candidate takes two passes of a filter over the graph, and a row of dense matrices.
	// filterWork allows some seconds of multiply-adds for the passes, and maxPriorPool 72 MB for each matrix.
	filterWork, minPriorPool, maxPriorPool = 2e10, 64, 3000
	// maxExactWork is the multiply-adds past which even the least pool is filtered only near its nodes.
	maxExactWork = 2 * filterWork
)

// runReconstruction's objective is the mean squared error over the graph.
func runReconstruction(ctx context.Context, p problem) (found greedy.Selection, _ float64, _ error) {
	c, unit, err := p.reconstruction(ctx)
	if err != nil {
		return found, 0, err
	}
	found, err = p.search.Greedy(ctx, c)
	explained, n := floats.Sum(found.Gains), float64(p.model.NumNodes())
	if err == nil && p.Refine {
		found, explained, err = p.search.Refine(ctx, c, c, found, true)
	}
	for i, gain := range found.Gains {
		found.Gains[i] = gain / n * unit
	}
	return found, max(c.total-explained, 0) / n * unit, err
}

// reconstruction settles the candidates, and returns the criterion for the request's spectrum, with its unit.
func (p problem) reconstruction(ctx context.Context) (c Reconstruction, unit float64, err error) {
	spec, n, interval := p.model.Spec(), p.model.NumNodes(), p.model.Range()
	spectrum, unit := p.spectrum()
	if unit == 0 {
		return c, 0, errNoSignal(interval)
	}
	cov, warnings := p.model.Covariance(func(f float64) float64 { return spectrum(f) / unit }, maxColumnWork(spec))
	poolSize := n
	if filtered, ok := cov.(model.Filtered); ok {
		if short, ok := filtered.Shortened(); ok {
			filtered, cov, warnings = short, short, nil
		}
		poolSize = int(min(max(filterWork/(2*filtered.ColumnWork()), minPriorPool), maxPriorPool))
	}
	p.search.Warnings = warnings
	if err = ctx.Err(); err != nil {
		return c, 0, err
	}
	p.pool(ctx, poolSize)
	if err = cmp.Or(ctx.Err(), p.limitCondition(ctx)); err != nil {
		return c, 0, err
	}
	if filtered, ok := cov.(model.Filtered); ok {
		cov = filtered.Scattered(ctx, p.search.Candidates, maxExactWork)
	}
	// Among all nodes, the block below gives the trace at no cost, but a blend needs it first.
	total, exact, ofDistance := 0.0, true, p.distanceCovariance(spec)
	if len(p.search.Candidates) < n || ofDistance != nil {
		total, exact, err = cov.Trace(ctx, greedy.PoolSize(poolSize, p.search.MaxSize()), p.search.Random)
		if err != nil {
			return c, 0, err
		}
	}
	if ofDistance != nil {
		cov, total = blend(n, cov, total, ofDistance), float64(n)
		exact = exact && n-len(p.search.Candidates) <= model.MaxFactorOthers
	}
	block, factor, err := cov.SquareFactor(ctx, p.search.Candidates)
	if err != nil {
		return c, 0, err
	}
	if len(p.search.Candidates) == n {
		total = mat.Trace(block)
	}
	if total == 0 {
		return c, 0, errNoSignal(interval)
	}
	if !exact {
		p.search.Warnings.Add("objective_estimated", "The objective is a sum over all nodes, which on a graph this "+
			"large was estimated from a random sample.")
	}
	if p.Spectrum == nil {
		unit = float64(n) / total // the default signal has mean variance 1
	} else {
		p.search.Warnings = append(p.search.Warnings, p.Spectrum.Warnings()...)
	}
	return NewReconstruction(block, factor, n, total, p.NoiseVariance/unit), unit, nil
}

// spectrum returns the power as a function of the frequency, and its peak over the model's frequencies.
func (p problem) spectrum() (func(frequency float64) float64, float64) {
	spec, interval, mean := p.model.Spec(), p.model.Range(), p.model.MeanFrequency()
	if p.Spectrum != nil {
		return p.Spectrum.At, p.Spectrum.Peak(interval, spec.Bands)
	}
	smoothest := 0.0
	if spec.Shift == graph.Adjacency {
		smoothest = interval[1]
	}
	power := func(frequency float64) float64 {
		var roughness float64
		if mean != smoothest {
			roughness = max((frequency-smoothest)/(mean-smoothest), 0)
		}
		return math.Pow(1+roughness/defaultKnee, -2) + defaultFloor
	}
	return power, max(power(interval[0]), power(interval[1]))
}

// checkPrior refuses a spectrum that is 0 wherever the graph could have a frequency.
func checkPrior(spec model.Spec, o Options) error {
	if o.Spectrum != nil && o.Spectrum.Peak(spec.Bounds(), spec.Bands) == 0 {
		return errNoSignal(spec.Bounds())
	}
	return nil
}

func errNoSignal(interval [2]float64) error {
	return fault.Invalid("spectrum", "is 0 at every frequency of the model, which lie between %.6g and %.6g, so there "+
		"is no signal to reconstruct; give a spectrum for this graph, shift and bands, or leave it out",
		interval[0], interval[1])
}

func maxColumnWork(spec model.Spec) float64 {
	return spec.ShiftEntries() * float64(model.MaxDegree(spec.NumNodes(), spec.Graph.NumEdges()))
}

func reconstructionCost(s *sizes) (setup, search work.Cost) {
	n, k, c := float64(s.spec.NumNodes()), float64(s.Picks), s.Candidates
	columns := n // of the factor
	setup = work.Cost{Bytes: s.DiagonalBytes(n), Flops: 2 * c * c * n}
	if !s.Spectral() {
		pool, passes := min(float64(greedy.PoolSize(maxPriorPool, s.Picks))+2*k, n), 2*maxColumnWork(s.spec)
		filtering := min(pool*passes, max(filterWork, float64(greedy.PoolSize(minPriorPool, s.Picks))*passes))
		c = min(c, pool)
		s.Candidates, columns = c, c
		setup.Bytes = 8*4*model.FilterBatch*n + 1<<20 + 8*c*c // C² outlives its factor until a collection
		setup.Flops = 1.5*work.ScalarFlops*min(filtering, maxExactWork) + pool*pool*pool
	}
	if s.usesPositions(s.spec) { // the factor is the rows of a sum: its parts, and then its transpose, are as large
		columns = min(n, c+model.MaxFactorOthers)
		setup = setup.Plus(work.Cost{Bytes: 8 * (3*c*columns + 4*n), Flops: 20 * work.ScalarFlops * c * columns})
	}
	search.Bytes = 8 * (3*c*c + c*columns + 4*k*k + (2*k+exactChunk)*(c+columns))
	search.Flops = s.searchFlops(wienerGreedyOps(k, c, columns))
	return setup, search
}
