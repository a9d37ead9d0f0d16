// Package admission decides when work may run: a Gate admits requests under a budget of memory and processors.
package admission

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

// Defaults of Config.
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
	// smallLaneShare is the part of the memory that is set aside, up to maxSmallLane: one in eight.
	smallLaneShare = 8
	// smallAtOnce is how many of the largest small requests fit their lane together.
	smallAtOnce = 4
	// collectShare: a reservation of over a sixteenth of the memory is worth the pause of a collection.
	collectShare = 16
	// ticketBytes is charged to every request for its connection and goroutines.
	ticketBytes = 64 << 10
)

// StageWaiting is the stage of work that waits for room.
const StageWaiting = "admission"

// Config sets a Gate's limits. Zero values mean the defaults, but MemoryBytes has none.
type Config struct {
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
	config  Config
	refused *prometheus.CounterVec

	mu           sync.Mutex
	small, large lane
	issued       uint64 // tickets so far
}

// New returns a gate with nothing admitted.
func New(c Config) *Gate {
	c.MaxFlops = cmp.Or(c.MaxFlops, DefaultMaxFlops)
	c.MaxRunning = cmp.Or(c.MaxRunning, max(2, work.Workers()/2))
	c.QueueLength = cmp.Or(c.QueueLength, DefaultQueueLength)
	c.QueueTimeout = cmp.Or(c.QueueTimeout, DefaultQueueTimeout)
	forSmall := min(c.MemoryBytes/smallLaneShare, maxSmallLane)
	g := &Gate{
		config: c,
		small:  lane{name: "small", capacity: forSmall, slots: 2 * work.Workers()},
		large:  lane{name: "large", capacity: c.MemoryBytes - forSmall, slots: c.MaxRunning},
	}
	g.registerMetrics()
	return g
}

// Check refuses a cost that could not be admitted even on an idle server.
// remedy is a sentence that tells the client how to ask for less.
func (g *Gate) Check(cost work.Cost, remedy string) error {
	// The comparisons are written so that a NaN is refused.
	if limit := float64(g.large.capacity - ticketBytes); !(cost.Bytes <= limit) {
		g.refused.WithLabelValues("memory").Inc()
		return fault.TooLarge("", "this request needs about %s of memory, "+
			"and the server's budget (--memory-bytes) leaves %s for one request. %s",
			FormatBytes(cost.Bytes), FormatBytes(limit), remedy)
	}
	if !(cost.Flops <= g.config.MaxFlops) {
		g.refused.WithLabelValues("work").Inc()
		return fault.Uncomputable("too_much_work", "", "this request needs about %.2g floating-point operations, "+
			"and the server's limit (--max-flops) is %.2g. %s", cost.Flops, g.config.MaxFlops, remedy)
	}
	return nil
}

// Enter admits a request, after a wait if need be. It fails with KindBusy when
// the queue is full or the wait too long, and as Check does.
func (g *Gate) Enter(ctx context.Context, cost work.Cost) (*Ticket, error) {
	t := g.newTicket(false)
	if err := t.Grow(ctx, cost); err != nil {
		t.Release()
		return nil, err
	}
	return t, nil
}

// JobTicket returns an empty ticket for a job. No client waits on a job's connection,
// so its ticket waits without a time limit, and outside the queue's bound.
func (g *Gate) JobTicket() *Ticket { return g.newTicket(true) }

func (g *Gate) newTicket(forJob bool) *Ticket {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.issued++
	return &Ticket{gate: g, order: g.issued, forJob: forJob}
}

// Ticket is one request's share of the budget. Its methods must not be called
// concurrently.
type Ticket struct {
	gate   *Gate
	order  uint64 // lower is older
	forJob bool

	// Guarded by gate.mu.
	lane *lane // where held is charged; nil while nothing is
	held work.Cost
	slot bool // whether it has one of the lane's processor slots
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
	if cost.Bytes > float64(g.config.MemoryBytes)/collectShare {
		runtime.GC()
	}
	return nil
}

// Held returns what the ticket holds.
func (t *Ticket) Held() work.Cost { return t.held }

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
	if left.Flops < 1 { // what remains of adding and subtracting large estimates is rounding
		left.Flops = 0
	}
	computing := t.slot && left.Flops > 0
	t.vacate()
	t.occupy(from, left, computing)
	g.dispatch()
}

// Release gives back the ticket.
func (t *Ticket) Release() {
	g := t.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	t.vacate()
	g.dispatch()
}

// await waits for the answer to a claim.
func (g *Gate) await(ctx context.Context, c *claim) error {
	if len(c.answer) == 0 {
		_ = work.Report(ctx, StageWaiting, 0, 0) // the select below sees a cancellation
	}
	var timeout <-chan time.Time
	if !c.ticket.forJob {
		timeout = time.After(g.config.QueueTimeout)
	}
	select {
	case err := <-c.answer:
		return err
	case <-ctx.Done():
		return g.withdraw(c, ctx.Err)
	case <-timeout:
		return g.withdraw(c, func() error {
			return g.busy("timeout", "no room came free within %v (--queue-timeout)", g.config.QueueTimeout)
		})
	}
}

func (g *Gate) busy(reason, cause string, args ...any) error {
	g.refused.WithLabelValues(reason).Inc()
	return fault.New(fault.KindBusy, "busy", "", "the server is busy: "+cause+". Try again shortly", args...)
}

// FormatBytes writes a size for a message. Unlike humanize.IBytes, it takes an estimate beyond the range of integers.
func FormatBytes(n float64) string {
	switch {
	case n < 1000<<20:
		return fmt.Sprintf("%.3g MiB", n/(1<<20))
	case n < 1000<<30:
		return fmt.Sprintf("%.3g GiB", n/(1<<30))
	default:
		return fmt.Sprintf("%.3g TiB", n/(1<<40))
	}
}
