package history

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

// awkward returns readings whose columns are constant, copies, mostly 0, mostly missing, or of another size.
func awkward(random *rand.Rand, rows, n int, unit float64) *mat.Dense {
	x := dense.Zeros(rows, n)
	for i := range n {
		kind := random.IntN(8)
		for t := range rows {
			value := random.NormFloat64()
			switch {
			case kind == 0:
				value = 3
			case kind == 1 && i > 0:
				value = x.At(t, i-1) / unit
			case kind == 2 && random.IntN(20) > 0:
				value = 0
			case kind == 3 && random.IntN(3) > 0:
				value = math.NaN()
			case kind == 4:
				value *= 1e6
			}
			x.Set(t, i, unit*value)
		}
	}
	return x
}

func TestAwkwardHistoriesGiveNumbersOrAClearError(t *testing.T) {
	answered := 0
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		n, unit := 1+random.IntN(7), []float64{1, 1e-30, 1e30}[random.IntN(3)]
		g, m := graphtest.FromEdges(n, nil), model.Model(nil)
		if edges := random.IntN(n); edges > 0 {
			g = graphtest.FromEdges(n, graphtest.Edges(graphtest.Generate("path", edges+1, 0)))
			m = signals.NewNetwork(g, graph.Shifts[random.IntN(3)]).Domains()[[]string{"spectral", "vertex"}[random.IntN(2)]]
		}
		valid := func(what string, err error, numbers func() []float64) bool {
			if err != nil && fault.As(err) == nil || err == nil && !dense.Finite(numbers()) ||
				fault.As(err) != nil && fault.As(err).Code == "not_computable" {
				t.Errorf("seed %d, %s: %v", seed, what, err)
			}
			return err == nil
		}
		r, err := NewRecord(g, linalg.Sequence(n), awkward(random, []int{4, 7, 30, 110}[random.IntN(4)], n, unit), nil)
		if err != nil {
			continue
		}
		l, err := Learn(t.Context(), m, r)
		if !valid("learn", err, func() []float64 { return l.Scale }) {
			continue
		}
		found, errors, err := l.Design(t.Context(), m, sized(1+random.IntN(n)))
		if !valid(
			"design",
			err,
			func() []float64 { return append(found.Gains, errors.RMSE, errors.Random, found.Objective) },
		) {
			continue
		}
		d := at(awkward(random, []int{1, 2, 20}[random.IntN(3)], n, unit), found.Nodes)
		rec, sensors, err := l.Reconstruct(
			t.Context(),
			m,
			d,
			ReconstructionOptions{Targets: linalg.Sequence(n), UseTime: true},
		)
		if valid(
			"reconstruct",
			err,
			func() []float64 { return append(rec.Spectrum.PSD, sensors[0].RMSE, sensors[0].ExpectedRMSE) },
		) {
			answered++
		}
		if m != nil && sample.Validate(d) == nil {
			_, err := l.Spectrum(t.Context(), m, d, nil)
			valid("spectrum", err, func() []float64 { return nil })
		}
	}
	between(t, "the share that was answered", float64(answered)/150, 0.75, 1)
}
