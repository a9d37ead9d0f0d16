package admission

import (
	"cmp"
	"slices"

	"graphpsd/internal/work"
)

// lane is the memory, processor slots and queue of one size of request.
// Everything in this file runs under Gate.mu.
type lane struct {
	name     string
	capacity int64
	slots    int

	used      int64
	computing int
	tickets   int
	queue     []*claim // oldest ticket first
}

// claim is a ticket's request to hold more.
type claim struct {
	ticket *Ticket
	lane   *lane
	want   work.Cost  // in all, what the ticket holds included
	answer chan error // gets one value as the claim leaves the queue
}

func charge(cost work.Cost) int64 { return int64(cost.Bytes) + ticketBytes }

func (t *Ticket) occupy(l *lane, cost work.Cost, slot bool) {
	t.lane, t.held, t.slot = l, cost, slot
	l.used += charge(cost)
	l.tickets++
	if slot {
		l.computing++
	}
}

func (t *Ticket) vacate() {
	if t.lane == nil {
		return
	}
	t.yieldSlot()
	t.lane.used -= charge(t.held)
	t.lane.tickets--
	t.lane, t.held = nil, work.Cost{}
}

func (t *Ticket) yieldSlot() {
	if t.slot {
		t.lane.computing--
		t.slot = false
	}
}

// enqueue files a claim, which is granted, refused, or left to wait in its lane.
func (g *Gate) enqueue(t *Ticket, want work.Cost) *claim {
	g.mu.Lock()
	defer g.mu.Unlock()
	l := &g.large
	if t.lane != l && charge(want) <= g.small.capacity/smallAtOnce && want.Flops <= smallFlops {
		l = &g.small
	}
	c := &claim{ticket: t, lane: l, want: want, answer: make(chan error, 1)}
	if t.lane == l && t.slot && l.fits(c, 0) { // under way, so it keeps its turn
		l.grant(c)
		return c
	}
	t.yieldSlot()
	place, _ := slices.BinarySearchFunc(l.queue, t.order, func(c *claim, order uint64) int {
		return cmp.Compare(c.ticket.order, order)
	})
	l.queue = slices.Insert(l.queue, place, c)
	g.dispatch()
	if !t.forJob && len(c.answer) == 0 && g.overcrowded(c) {
		l.settle(c, g.busy("queue", "its queue is full (--queue-length is %d)", g.config.QueueLength))
		g.dispatch()
	}
	return c
}

// overcrowded reports whether a claim is one too many to wait.
func (g *Gate) overcrowded(c *claim) bool {
	waiting, heldInSmall := 0, int64(0)
	for _, other := range c.lane.queue {
		if other.ticket.forJob {
			continue
		}
		waiting++
		if other.ticket.lane == &g.small {
			heldInSmall += charge(other.ticket.held)
		}
	}
	// Those that wait to move to the large lane must not fill the small one.
	moving := c.lane == &g.large && c.ticket.lane == &g.small
	return waiting > g.config.QueueLength || moving && heldInSmall > g.small.capacity/2
}

// withdraw ends a claim with an error, unless it has been answered meanwhile.
func (g *Gate) withdraw(c *claim, why func() error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(c.answer) == 0 {
		c.lane.settle(c, why())
		g.dispatch()
	}
	return <-c.answer
}

// dispatch answers every claim that can be answered. The large lane goes first,
// since a ticket that moves there frees room in the small one.
func (g *Gate) dispatch() {
	for _, l := range []*lane{&g.large, &g.small} {
		for c := l.next(); c != nil; c = l.next() {
			l.grant(c)
		}
		if c := l.deadlocked(); c != nil {
			l.settle(c, g.busy("memory_contention", "earlier requests need the memory"))
		}
	}
}

// next returns the oldest claim that can be granted. A claim must fit beside the memory
// that older claims wait for, so a large claim is not overtaken for ever, yet a transfer
// can pass claims that lack only a processor. A ticket that already holds memory in this
// lane may ignore older claims, because it frees that memory only by finishing.
func (l *lane) next() *claim {
	promised := int64(0)
	for _, c := range l.queue {
		if l.fits(c, promised) || c.ticket.lane == l && l.fits(c, 0) {
			return c
		}
		promised += l.extra(c)
	}
	return nil
}

// extra is the memory that granting a claim takes from the lane.
func (l *lane) extra(c *claim) int64 {
	if c.ticket.lane == l {
		return charge(c.want) - charge(c.ticket.held)
	}
	return charge(c.want)
}

func (l *lane) fits(c *claim, promised int64) bool {
	hasSlot := c.ticket.lane == l && c.ticket.slot
	return l.used+promised+l.extra(c) <= l.capacity && (c.want.Flops == 0 || hasSlot || l.computing < l.slots)
}

// deadlocked returns the youngest holder's claim if every holder in the lane
// waits for more. Refusing it frees memory, so the oldest always gets through.
func (l *lane) deadlocked() *claim {
	var youngest *claim
	stalled := 0
	for _, c := range l.queue {
		if c.ticket.lane == l {
			youngest = c
			stalled++
		}
	}
	if stalled < l.tickets {
		return nil
	}
	return youngest
}

func (l *lane) grant(c *claim) {
	c.ticket.vacate()
	c.ticket.occupy(l, c.want, c.want.Flops > 0)
	l.settle(c, nil)
}

func (l *lane) settle(c *claim, err error) {
	l.queue = slices.DeleteFunc(l.queue, func(other *claim) bool { return other == c })
	c.answer <- err
}
