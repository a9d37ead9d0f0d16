// Package jobs decides when work may run. The Gate admits requests under a
// budget of memory and processors; the Manager runs those that outlast a
// connection, and keeps their results.
package jobs

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"graphpsd/internal/fault"
	"graphpsd/internal/work"
)

// Defaults of GateConfig.
const (
	DefaultMaxFlops     = 1e15
	DefaultQueueLength  = 64
	DefaultQueueTimeout = time.Minute
)

const (
	// smallFlops is the most work that counts as small: about a tenth of a second.
	smallFlops = 1e10
	// maxSmallLane is the most memory set aside for small requests.
	maxSmallLane = 512 << 20
	// ticketBytes is charged to every request for its connection and goroutines.
	ticketBytes = 64 << 10
	// stageWaiting is the stage of work that waits for room.
	stageWaiting = "admission"
)

// GateConfig sets a Gate's limits. Zero values mean the defaults.
type GateConfig struct {
	MemoryBytes  int64         // for all admitted requests together; see SplitBudget
	MaxFlops     float64       // for one request
	MaxRunning   int           // large computations at once
	QueueLength  int           // waiting requests, in each lane
	QueueTimeout time.Duration // the longest wait for room
	Registerer   prometheus.Registerer
}

// Gate admits requests while their estimated costs fit the budget.
//
// Small and large requests have a lane each, with memory, processor slots and a
// queue of its own, so that neither kind can starve the other. A request starts
// in the lane that its first estimate fits, and moves when it outgrows it.
type Gate struct {
	config  GateConfig
	refused *prometheus.CounterVec

	mu           sync.Mutex
	small, large lane
	issued       uint64 // tickets so far
}

// NewGate returns a gate with nothing admitted.
func NewGate(c GateConfig) *Gate {
	if c.MemoryBytes == 0 {
		c.MemoryBytes = SplitBudget(MemoryBudget(), 0).Gate
	}
	c.MaxFlops = cmp.Or(c.MaxFlops, DefaultMaxFlops)
	c.MaxRunning = cmp.Or(c.MaxRunning, max(2, work.Workers()/2))
	c.QueueLength = cmp.Or(c.QueueLength, DefaultQueueLength)
	c.QueueTimeout = cmp.Or(c.QueueTimeout, DefaultQueueTimeout)
	forSmall := min(c.MemoryBytes/8, maxSmallLane)
	g := &Gate{
		config: c,
		small:  lane{name: "small", capacity: forSmall, slots: 2 * work.Workers()},
		large:  lane{name: "large", capacity: c.MemoryBytes - forSmall, slots: c.MaxRunning},
	}
	g.registerMetrics()
	return g
}

// Check refuses a cost that could not be admitted even on an idle server.
// wayOut is a sentence that tells the client how to ask for less.
func (g *Gate) Check(cost work.Cost, wayOut string) error {
	// The comparisons are written so that a NaN is refused.
	if limit := float64(g.large.capacity - ticketBytes); !(cost.Bytes <= limit) {
		g.refused.WithLabelValues("memory").Inc()
		return fault.TooLarge("", "this request needs about %s of memory, and the server's budget (--memory-bytes) leaves %s for one request. %s",
			formatBytes(cost.Bytes), formatBytes(limit), wayOut)
	}
	if !(cost.Flops <= g.config.MaxFlops) {
		g.refused.WithLabelValues("work").Inc()
		return fault.Uncomputable("too_much_work", "", "this request needs about %.2g floating-point operations, and the server's limit (--max-flops) is %.2g. %s",
			cost.Flops, g.config.MaxFlops, wayOut)
	}
	return nil
}

// Enter admits a request, after a wait if need be. It fails with KindBusy when
// the queue is full or the wait too long, and as Check does.
//
// If ctx already holds a ticket, as a job's does, Enter grows and returns that
// one: a request with two tickets could wait for itself.
func (g *Gate) Enter(ctx context.Context, cost work.Cost) (*Ticket, error) {
	t, ok := work.AccountOf(ctx).(*Ticket)
	if ok && t.gate == g {
		g.mu.Lock()
		t.users++
		g.mu.Unlock()
	} else {
		t = g.newTicket()
	}
	if err := t.Grow(ctx, cost); err != nil {
		t.Release()
		return nil, err
	}
	return t, nil
}

func (g *Gate) newTicket() *Ticket {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.issued++
	return &Ticket{gate: g, order: g.issued, users: 1}
}

// Ticket is one request's share of the budget. Its methods must not be called
// concurrently.
type Ticket struct {
	gate    *Gate
	order   uint64 // lower is older
	patient bool   // a job's: waits without a time limit, and outside the queue's bound

	// Guarded by gate.mu.
	users int
	lane  *lane // where held is charged; nil while nothing is
	held  work.Cost
	slot  bool // whether it has one of the lane's processor slots
}

// Grow adds to the ticket as the request learns what it needs. It fails as Enter
// does, and then the ticket keeps the memory that it had.
func (t *Ticket) Grow(ctx context.Context, cost work.Cost) error {
	g := t.gate
	want := t.held.Plus(cost)
	if err := cmp.Or(ctx.Err(), g.Check(want, "Send or ask for less")); err != nil {
		return err
	}
	if err := g.await(ctx, g.enqueue(t, want)); err != nil {
		return err
	}
	// The runtime's limit is soft: a large allocation succeeds even while the heap
	// is full of what the previous holders dropped. Collect that first.
	if cost.Bytes > float64(g.config.MemoryBytes)/16 {
		runtime.GC()
	}
	return nil
}

// Shrink gives back part of the ticket. Without flops it holds no processor slot.
func (t *Ticket) Shrink(cost work.Cost) {
	g := t.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	from := t.lane
	if from == nil {
		return
	}
	left := work.Cost{Bytes: max(0, t.held.Bytes-cost.Bytes), Flops: t.held.Flops - cost.Flops}
	if left.Flops < 1 { // sums of large estimates round
		left.Flops = 0
	}
	computing := t.slot && left.Flops > 0
	t.vacate()
	t.occupy(from, left, computing)
	g.dispatch()
}

// Release gives back the ticket. Call it once for each Enter.
func (t *Ticket) Release() {
	g := t.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	if t.users--; t.users == 0 {
		t.vacate()
		g.dispatch()
	}
}

// await waits for the answer to a claim.
func (g *Gate) await(ctx context.Context, c *claim) error {
	if len(c.answer) == 0 {
		_ = work.Report(ctx, stageWaiting, 0, 0) // the select below sees a cancellation
	}
	var timeout <-chan time.Time
	if !c.ticket.patient {
		timeout = time.After(g.config.QueueTimeout)
	}
	select {
	case err := <-c.answer:
		return err
	case <-ctx.Done():
		return g.withdraw(c, ctx.Err)
	case <-timeout:
		return g.withdraw(c, func() error {
			return g.busy("timeout", fmt.Sprintf("no room came free within %v (--queue-timeout)", g.config.QueueTimeout))
		})
	}
}

func (g *Gate) busy(reason, cause string) error {
	g.refused.WithLabelValues(reason).Inc()
	return fault.New(fault.KindBusy, "busy", "", "the server is busy: %s. Try again shortly", cause)
}

func formatBytes(n float64) string {
	switch {
	case n < 1000<<20:
		return fmt.Sprintf("%.3g MiB", n/(1<<20))
	case n < 1000<<30:
		return fmt.Sprintf("%.3g GiB", n/(1<<30))
	default:
		return fmt.Sprintf("%.3g TiB", n/(1<<40))
	}
}
