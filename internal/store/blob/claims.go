package blob

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/work"
)

// DefaultLease is the default of NATSConfig.Lease.
const DefaultLease = 20 * time.Second

const (
	// claimPoll is how often a waiting replica looks at a claim.
	claimPoll = 100 * time.Millisecond
	// renewalsPerLease lets two renewals in a row be lost before another replica takes over.
	renewalsPerLease = 4
	// stageReplica is the stage of work that waits for another replica.
	stageReplica = "replica"
)

func (n *NATS) claimSubject(name string) string {
	return n.prefix + ".claims." + strings.ReplaceAll(name, ".", "-")
}

// Claim waits until this is the only replica that works on name, or until done reports that another has
// finished the work. It takes over a claim that has not been renewed for a lease. A claim only saves work,
// so where NATS fails the caller goes ahead without one. The only error is the context's.
func (n *NATS) Claim(ctx context.Context, name string, done func() bool) (release func(), err error) {
	c := &claim{nats: n, subject: n.claimSubject(name), lease: cmp.Or(n.config.Lease, DefaultLease)}
	// The silence is timed here, so that no two machines' clocks are compared.
	var seen uint64
	var since time.Time
	for n.claims != nil {
		revision, err := c.current(ctx)
		if revision != seen {
			seen, since = revision, time.Now()
		}
		if err != nil || done() {
			break
		}
		if revision == 0 || time.Since(since) > c.lease {
			if c.revision, err = c.write(ctx, revision); err == nil {
				return c.hold(), nil
			} else if !errors.Is(err, ErrConflict) {
				break
			}
		}
		if work.Report(ctx, stageReplica, 0, 0) != nil || !work.Sleep(ctx, claimPoll) {
			break
		}
	}
	return func() {}, ctx.Err()
}

// claim is the last message on a subject. Its holder replaces it regularly, by compare-and-set.
type claim struct {
	nats     *NATS
	subject  string
	lease    time.Duration
	revision uint64 // of this replica's last write
}

// current returns the claim's revision, or 0 if nobody holds it.
func (c *claim) current(ctx context.Context) (revision uint64, err error) {
	err = c.nats.Call(ctx, func(ctx context.Context) error {
		msg, err := c.nats.claims.GetLastMsgForSubject(ctx, c.subject)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		} else if err == nil {
			revision = msg.Sequence
		}
		return err
	})
	return revision, err
}

// write replaces a revision, and returns the new one.
func (c *claim) write(ctx context.Context, old uint64) (revision uint64, err error) {
	// Not cut short by the caller: a claim that took effect unseen would hold the others up for a lease.
	err = c.nats.Call(context.WithoutCancel(ctx), func(ctx context.Context) error {
		ack, err := c.nats.JetStream.Publish(ctx, c.subject, nil, jetstream.WithExpectLastSequencePerSubject(old))
		if IsWrongSequence(err) {
			return ErrConflict
		} else if err == nil {
			revision = ack.Sequence
		}
		return err
	})
	return revision, err
}

// hold renews the claim until it is released.
func (c *claim) hold() (release func()) {
	ctx, stop := context.WithCancel(context.Background())
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for work.Sleep(ctx, c.lease/renewalsPerLease) {
			if revision, err := c.write(ctx, c.revision); err == nil {
				c.revision = revision
			}
		}
	})
	return func() {
		stop()
		renewing.Wait()
		// This leaves the claim of a replica that took over. If it fails, the lease runs out.
		_ = c.nats.Call(context.Background(), func(ctx context.Context) error {
			return c.nats.claims.Purge(ctx,
				jetstream.WithPurgeSubject(c.subject), jetstream.WithPurgeSequence(c.revision+1))
		})
	}
}
