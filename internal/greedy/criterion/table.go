// Package criterion picks the nodes to observe under a model. Each criterion is one file and one entry in the table
// below, and runs the searches of package greedy.
package criterion

import (
	"cmp"
	"context"
	"math"
	"strings"

	"graphpsd/internal/fault"
	"graphpsd/internal/greedy"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// table lists the criteria. The first is the default.
var table = []entry{
	{name: "logdet", leastSquares: true, tinyAdvice: excludeTiny, cost: logDetCost, run: runLogDet},
	{name: "min_eigenvalue", leastSquares: true, tinyAdvice: excludeTiny, cost: swapsCost, run: runMinEigenvalue},
	{name: "frame_potential", leastSquares: true, tinyAdvice: excludeTiny, cost: swapsCost, run: runFramePotential},
	{
		name: "reconstruction", takesPrior: true, tinyAdvice: weighTiny,
		check: checkPrior, cost: reconstructionCost, run: runReconstruction,
	},
	{name: "smooth", tinyAdvice: relaxForTiny, cost: smoothCost, run: runSmooth},
	{name: "random", leastSquares: true, check: checkRandom, cost: randomCost, run: runRandom},
}

type entry struct {
	name string
	// leastSquares says that the set is for least squares, or a baseline for it. Such a criterion reads Epsilon, and
	// is judged by the rank and the condition number.
	leastSquares bool
	// takesPrior says that the criterion reads Spectrum and NoiseVariance.
	takesPrior bool
	// tinyAdvice, unless empty, ends a warning about picks in tiny components.
	tinyAdvice string
	// check, unless nil, refuses at planning what the criterion cannot serve.
	check func(model.Spec, Options) error
	// cost bounds what run holds to the end of the design, and what it needs only while it searches.
	cost func(*sizes) (setup, search work.Cost)
	// run constructs the criterion and searches under it. It returns the set and its objective. In order, it calls
	// pool if it cannot score every node, then source or limitCondition, and then makes the criterion.
	run func(context.Context, problem) (greedy.Selection, float64, error)
}

func names() (list []string) {
	for _, e := range table {
		list = append(list, e.name)
	}
	return list
}

// No entry of a model matrix exceeds 1. An ε far below that is lost in their rounding, and with one far above, the
// objective no longer tells rank from size.
const minEpsilon, defaultEpsilon, maxEpsilon = 1e-14, 1e-8, 1e2

// Options says which set to look for. Zero values stand for the defaults.
type Options struct {
	greedy.Constraints
	Criterion string
	Epsilon   float64
	Refine    bool
	Seed      uint64

	Spectrum      *model.Curve // of the signal to reconstruct
	NoiseVariance float64
}

// entry returns the criterion's entry, or the zero one.
func (o Options) entry() entry {
	for _, e := range table {
		if e.name == o.Criterion || o.Criterion == "" {
			return e
		}
	}
	return entry{}
}

func (o Options) epsilon() float64 { return cmp.Or(o.Epsilon, defaultEpsilon) }

// Validate makes every check that needs no model and no search.
func (o Options) Validate(spec model.Spec) error {
	const needsPrior = `applies only to the criterion "reconstruction", not to %q; change it, or leave this out`
	switch e := o.entry(); {
	case !dense.Within(o.epsilon(), minEpsilon, maxEpsilon):
		return fault.Invalid("epsilon", "is %g, but must be from %g to %g: a smaller one is lost in rounding, "+
			"and a larger one swamps the model; leave it out for %g", o.Epsilon, minEpsilon, maxEpsilon, defaultEpsilon)
	case !dense.Within(o.NoiseVariance, 0, math.MaxFloat64):
		return fault.Invalid("noise_variance", "is %g; give 0 or a positive number", o.NoiseVariance)
	case e.name == "":
		return fault.Invalid("criterion", "%q is not a criterion; use one of %s",
			o.Criterion, strings.Join(names(), ", "))
	case !e.takesPrior && o.Spectrum != nil:
		return fault.Invalid("spectrum", needsPrior, e.name)
	case !e.takesPrior && o.NoiseVariance != 0:
		return fault.Invalid("noise_variance", needsPrior, e.name)
	case e.check != nil:
		if err := e.check(spec, o); err != nil {
			return err
		}
	}
	return o.Constraints.Validate(spec.NumNodes())
}
