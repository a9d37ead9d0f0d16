package cli

import (
	"context"
	"math"
	"sync"

	"github.com/dustin/go-humanize"

	"graphpsd/internal/admission"
	"graphpsd/internal/fault"
	"graphpsd/internal/formats"
	"graphpsd/internal/work"
)

// memory is the work.Account of a command. It bounds nothing else: the user can stop what takes too long.
type memory struct {
	budget float64

	mu   sync.Mutex
	held float64
}

// newMemory takes a size such as 8GiB, or "" for what the machine has.
func newMemory(size string) (*memory, error) {
	total := admission.MemoryBudget()
	if size != "" {
		bytes, err := humanize.ParseBytes(size)
		if err != nil || bytes < admission.MinMemoryBytes || bytes > math.MaxInt64/2 {
			return nil, fault.Invalid("memory_bytes", "is %s; give a size of %s or more, such as 8GiB",
				fault.Quote(size), humanize.IBytes(admission.MinMemoryBytes))
		}
		total = int64(bytes)
	}
	budget := admission.SplitBudget(total, 0)
	budget.LimitRuntime()
	return &memory{budget: float64(max(0, budget.Gate+budget.Cache))}, nil // a command has no cache
}

// limits leaves a file only the bounds of the memory and of 32-bit indices.
func (m *memory) limits() formats.Limits {
	return formats.Limits{Bytes: int64(m.budget), Nodes: math.MaxInt32, Edges: math.MaxInt32, Cells: math.MaxInt32}
}

// check is the engine's Limiter.
func (m *memory) check(cost work.Cost, remedy string) error {
	if cost.Bytes <= m.budget {
		return nil
	}
	return fault.TooLarge("", "this needs about %s of memory, and %s is available (--memory-bytes sets that). %s",
		humanize.IBytes(uint64(min(cost.Bytes, math.MaxInt64))), humanize.IBytes(uint64(m.budget)), remedy)
}

func (m *memory) Grow(ctx context.Context, cost work.Cost) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.check(work.Cost{Bytes: m.held + cost.Bytes}, "Use less data, or a larger machine"); err != nil {
		return err
	}
	m.held += cost.Bytes
	return ctx.Err()
}

func (m *memory) Shrink(cost work.Cost) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.held = max(0, m.held-cost.Bytes)
}
