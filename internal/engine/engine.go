// Package engine holds the use cases: design a sampler, estimate a spectrum,
// reconstruct a signal, simulate one. It turns node names into indices, chooses
// the domain, fetches the model and accounts for the work. It knows no HTTP.
//
// Each use case has two steps. Planning checks the request and refuses what the
// machine could never run; it is quick. The Task that it returns computes.
package engine

import (
	"context"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/graph"
	"graphpsd/internal/linalg"
	"graphpsd/internal/work"
)

// Engine is safe for concurrent use. Every field is optional: the zero Engine keeps
// nothing between requests, admits any cost and measures nothing.
type Engine struct {
	Graphs    GraphStore
	Eigens    EigenCache
	Histories HistoryStore
	Learned   LearnedCache
	Limiter   Limiter
	Stages    Stages
}

// GraphStore keeps graphs by their ids.
type GraphStore interface {
	FindGraph(ctx context.Context, id string) (g *graph.Graph, registered bool, err error)
	// Remember makes the id of a graph that came with a request work in later ones.
	Remember(ctx context.Context, g *graph.Graph) fault.Warnings
}

// EigenCache shares eigendecompositions between requests.
type EigenCache interface {
	// HasEigen reports whether Eigen is likely to answer without computing.
	HasEigen(ctx context.Context, id string, shift graph.Shift) bool
	// Eigen reserves at most linalg.EigenCost, of which linalg.EigenBytes stay reserved.
	Eigen(ctx context.Context, g *graph.Graph, shift graph.Shift) (*linalg.Eigen, fault.Warnings, error)
}

// Limiter refuses a cost that could never be admitted. Its error ends with remedy,
// a sentence that tells the client how to ask for less.
type Limiter func(cost work.Cost, remedy string) error

// Check calls the limiter. A nil one admits any cost.
func (l Limiter) Check(cost work.Cost, remedy string) error {
	if l == nil {
		return nil
	}
	return l(cost, remedy)
}

// Stages is told how long each stage of a request took.
type Stages func(stage string, took time.Duration)

// Start begins a stage, and returns the function that ends it. A nil Stages measures nothing.
func (s Stages) Start(stage string) (end func()) {
	if s == nil {
		return func() {}
	}
	start := time.Now()
	return func() { s(stage, time.Since(start)) }
}

// Task computes the answer to a checked request. It reserves its cost from the
// context's account, and may be run once.
type Task[R any] func(ctx context.Context) (*R, error)

// Outcome is what every answer says of how it was computed.
type Outcome struct {
	Graph    *graph.Graph
	Shift    graph.Shift
	Domain   string
	Warnings fault.Warnings
}

// TextCost is the cost of writing out so many numbers of an answer.
func TextCost(numbers float64) work.Cost {
	const (
		bytesEach = 64  // up to 25 characters, in a buffer that grows by doubling
		stepsEach = 100 // to find the shortest digits that read back exactly
	)
	return work.Cost{Bytes: bytesEach * numbers, Flops: stepsEach * work.ScalarFlops * numbers}
}

// valueOf returns what p points to, or zero for a field that was left out.
func valueOf[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
