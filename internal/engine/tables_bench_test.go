//go:build unix

package engine_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"graphpsd/internal/engine"
	"graphpsd/internal/graph/graphtest"
	"graphpsd/internal/linalg/dense"
	"graphpsd/internal/testkit"
	"graphpsd/internal/work/worktest"
)

// weather returns hourly readings at all nodes of a graph: a slow level, and each node's own slow departure from it.
func weather(rows, k int, missing float64) (engine.Setting, engine.Readings) {
	const memory, levelSize = 0.8, 5
	s, r := engine.Setting{Graph: graphtest.Generate("sensor", k, 1)}, engine.Readings{Snapshots: dense.Zeros(rows, k)}
	for node := range k {
		r.Nodes = append(r.Nodes, s.Graph.Name(node))
	}
	random, level, own := rand.New(rand.NewPCG(1, 1)), 0.0, make([]float64, k)
	for t := range rows {
		r.Times, level = append(r.Times, time.Unix(3600*int64(t), 0)), memory*level+levelSize*random.NormFloat64()
		row := r.Snapshots.RawRowView(t)
		for i := range row {
			own[i] = memory*own[i] + random.NormFloat64()
			if row[i] = level + own[i]; random.Float64() < missing {
				row[i] = math.NaN()
			}
		}
	}
	return s, r
}

// eachTable runs a benchmark of planning and running each use case, on long and wide tables.
func eachTable(b *testing.B, benchmark func(b *testing.B, run func(context.Context) error)) {
	e := new(engine.Engine)
	useCases := map[string]func(context.Context, engine.Setting, engine.Readings) error{
		"psd": func(ctx context.Context, s engine.Setting, r engine.Readings) error {
			task, err := e.PlanEstimate(ctx, engine.EstimateRequest{Setting: s, Readings: r})
			if err == nil {
				_, err = task(ctx)
			}
			return err
		},
		"fill": func(ctx context.Context, s engine.Setting, r engine.Readings) error {
			task, err := e.PlanReconstruction(ctx, engine.ReconstructionRequest{Setting: s, Readings: r, PerValueStd: true})
			if err == nil {
				_, err = task(ctx)
			}
			return err
		},
	}
	for _, c := range []struct {
		useCase string
		rows, k int
		missing float64
	}{
		{"psd", 80_000, 200, 0}, {"psd", 80_000, 200, 0.1}, {"psd", 600_000, 200, 0.1}, // the last is --max-cells
		{"psd", 5_000_000, 10, 0.1}, {"psd", 10_000, 2000, 0}, {"psd", 5000, 1000, 0.02},
		{"fill", 80_000, 200, 0.1}, {"fill", 80_000, 200, 0.5}, {"fill", 400_000, 64, 0.1}, {"fill", 2000, 1000, 0.1},
	} {
		b.Run(fmt.Sprintf("%s/%dx%d/gaps=%g", c.useCase, c.rows, c.k, c.missing), func(b *testing.B) {
			s, r := weather(c.rows, c.k, c.missing)
			benchmark(b, func(ctx context.Context) error { return useCases[c.useCase](ctx, s, r) })
		})
	}
}

func BenchmarkTables(b *testing.B) {
	eachTable(b, func(b *testing.B, run func(context.Context) error) {
		for b.Loop() {
			testkit.NoError(b, run(b.Context()))
		}
	})
}

func BenchmarkCancellation(b *testing.B) {
	eachTable(b, func(b *testing.B, run func(context.Context) error) {
		worktest.Watch(b, time.Second/2, run)
	})
}
