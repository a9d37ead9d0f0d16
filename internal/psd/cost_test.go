package psd

import (
	"context"
	"testing"

	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit"
	"graphpsd/internal/testkit/signals"
)

func requests(_ signals.Network, m model.Model, d sample.Data) map[string]signals.Request {
	all := map[string]signals.Request{}
	for _, method := range methodsOf(m) {
		o := Options{Method: method}
		cost := testkit.Must(Plan(context.Background(), m.Spec(), d, o))
		all[method] = signals.Request{Cost: cost, Run: func(ctx context.Context) error {
			_, err := Estimate(ctx, m, d, o)
			return err
		}}
	}
	return all
}

func TestCancellationLeavesNoPartialResult(t *testing.T) { signals.Requests(requests).Cancel(t) }

func TestCostBoundsTheMemory(t *testing.T) { signals.Requests(requests).StayWithinCost(t) }
