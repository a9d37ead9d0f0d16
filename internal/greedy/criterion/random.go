package criterion

import (
	"context"

	"graphpsd/internal/fault"
	"graphpsd/internal/greedy"
	"graphpsd/internal/greedy/information"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/model"
	"graphpsd/internal/work"
)

// runRandom draws the nodes, as a baseline. Its objective is that of logDet.
func runRandom(ctx context.Context, p problem) (found greedy.Selection, objective float64, err error) {
	if err = p.limitCondition(ctx); err == nil {
		found, err = p.search.Draw(ctx)
	}
	if err != nil {
		return found, 0, err
	}
	rows, err := p.model.Matrix(ctx, p.search.Nodes(found.Set))
	if err == nil {
		objective, err = information.NewFactor(p.model.Unknowns(), p.epsilon()).AddRows(ctx, dense.GeneralOf(rows))
	}
	return found, objective, err
}

func checkRandom(_ model.Spec, o Options) error {
	if o.Refine {
		return fault.Invalid("refine",
			`a refined set is no longer random; leave refine out, or use the criterion "logdet"`)
	}
	return nil
}

func randomCost(s *sizes) (setup, search work.Cost) {
	k := float64(s.Picks)
	search.Bytes = s.FactorBytes(1) + s.diagnosticsCost().Bytes
	search.Flops = k*greedy.ScanOps(s.Candidates) + s.FactorOps(k)
	return setup, search
}
