package kriging

import (
	"context"
	"testing"

	"graphpsd/internal/model"
	"graphpsd/internal/sample"
	"graphpsd/internal/testkit/signals"
)

func requests(_ signals.Network, m model.Model, d sample.Data) map[string]signals.Request {
	o := Options{}
	cost := Cost(m.Spec(), d, o, m.NumNodes())
	return map[string]signals.Request{"reconstruct": {Cost: cost, Run: func(ctx context.Context) error {
		_, err := Reconstruct(ctx, m, d, o)
		return err
	}}}
}

func TestCancellationLeavesNoPartialResult(t *testing.T) { signals.Requests(requests).Cancel(t) }

func TestCostBoundsTheMemory(t *testing.T) { signals.Requests(requests).StayWithinCost(t) }
