package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/store/blob"
)

// pullRound is how long a worker waits for a job before it asks again.
const pullRound = time.Second

// natsLedger is a key-value bucket, whose compare-and-set orders the writes of all replicas.
type natsLedger struct {
	nats   *blob.NATS
	bucket jetstream.KeyValue
}

func openNATSLedger(ctx context.Context, n *blob.NATS) (*natsLedger, error) {
	l := &natsLedger{nats: n}
	return l, n.WhileStarting(ctx, func(ctx context.Context) (err error) {
		l.bucket, err = n.JetStream.KeyValue(ctx, n.RecordsBucket())
		return err
	})
}

// full leaves half of the stream for the records that it has to grow in, as they do when their jobs end.
func (l *natsLedger) full(ctx context.Context) (bool, error) {
	usage, err := l.nats.StreamUsage(ctx, l.nats.Records)
	return usage.Bytes > usage.Limit(math.MaxInt64)/2, err
}

func (l *natsLedger) get(ctx context.Context, id string) (r record, err error) {
	err = l.nats.Call(ctx, func(ctx context.Context) error {
		entry, err := l.bucket.Get(ctx, id)
		if errors.Is(err, jetstream.ErrKeyNotFound) {
			return blob.ErrNotFound
		} else if err != nil {
			return err
		}
		r, err = decodeRecord(id, entry.Value())
		r.revision = entry.Revision()
		return err
	})
	return r, err
}

func (l *natsLedger) put(ctx context.Context, r record) error {
	return l.nats.Call(ctx, func(ctx context.Context) error {
		_, err := l.bucket.Update(ctx, r.ID, r.encode(), r.revision)
		if blob.IsWrongSequence(err) {
			return blob.ErrConflict
		}
		return err
	})
}

// remove purges the key's subject, since a delete marker would stay for ever.
func (l *natsLedger) remove(ctx context.Context, id string) error {
	return l.nats.Call(ctx, func(ctx context.Context) error {
		return l.nats.Records.Purge(ctx, jetstream.WithPurgeSubject("$KV."+l.bucket.Bucket()+"."+id))
	})
}

func (l *natsLedger) each(ctx context.Context, visit func(record)) error {
	return l.nats.Call(ctx, func(ctx context.Context) error {
		watcher, err := l.bucket.WatchAll(ctx, jetstream.IgnoreDeletes())
		if err != nil {
			return err
		}
		defer func() {
			_ = watcher.Stop()
			for range watcher.Updates() { //nolint:revive // unblocks the sender
			}
		}()
		latest := map[string]record{} // a record that changes meanwhile comes twice
		for entry := range watcher.Updates() {
			if entry == nil { // marks the end of the existing keys
				for _, r := range latest {
					visit(r)
				}
				return nil
			}
			if r, err := decodeRecord(entry.Key(), entry.Value()); err == nil {
				latest[r.ID] = r
			}
		}
		return errors.New("the listing of jobs broke off")
	})
}

// natsQueue is a work-queue stream with one message for each unfinished job, on a
// subject of its own. The server enforces the bound, and delivers a message again
// when its worker has been silent for a lease.
type natsQueue struct {
	nats     *blob.NATS
	consumer jetstream.Consumer
	limit    int
}

func openNATSQueue(ctx context.Context, n *blob.NATS, c Config) (*natsQueue, error) {
	q := &natsQueue{nats: n, limit: c.QueueLength}
	if err := n.LimitQueue(ctx, c.QueueLength); err != nil {
		return nil, fmt.Errorf("cannot set the length of the JetStream queue of jobs: %w", err)
	}
	// Deliveries are not limited: they also count graceful stops, so the record counts crashes.
	err := n.WhileStarting(ctx, func(ctx context.Context) (err error) {
		q.consumer, err = q.nats.Queue.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: "workers", AckPolicy: jetstream.AckExplicitPolicy, AckWait: c.Lease,
			MaxDeliver: -1, MaxAckPending: -1,
		})
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("cannot set up the JetStream consumer of jobs: %w", err)
	}
	return q, nil
}

func (q *natsQueue) full(ctx context.Context) (full bool, err error) {
	err = q.nats.Call(ctx, func(ctx context.Context) error {
		info, err := q.nats.Queue.Info(ctx)
		full = err == nil && info.State.Msgs >= uint64(q.limit)
		return err
	})
	return full, err
}

func (q *natsQueue) push(ctx context.Context, id string) error {
	return q.nats.Call(ctx, func(ctx context.Context) error {
		_, err := q.nats.JetStream.Publish(ctx, q.nats.QueueSubject(id), nil,
			jetstream.WithExpectLastSequencePerSubject(0))
		if blob.IsWrongSequence(err) {
			return nil
		}
		api, ok := errors.AsType[*jetstream.APIError](err)
		if ok && strings.Contains(api.Description, "maximum messages") {
			return queueFull(q.limit)
		}
		return err
	})
}

// next asks in short rounds, since a server that restarts forgets who was waiting.
// It sees a round out even if ctx ends: a message sent to a worker that has left
// would wait for a whole lease.
func (q *natsQueue) next(ctx context.Context) (delivery, error) {
	for ctx.Err() == nil {
		var msg jetstream.Msg
		err := q.nats.Call(ctx, func(context.Context) (err error) {
			msg, err = q.consumer.Next(jetstream.FetchMaxWait(pullRound))
			if errors.Is(err, nats.ErrTimeout) {
				return nil
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if msg != nil {
			return natsDelivery{msg, strings.TrimPrefix(msg.Subject(), q.nats.QueueSubject(""))}, nil
		}
	}
	return nil, ctx.Err()
}

func (q *natsQueue) drop(ctx context.Context, id string) error {
	return q.nats.Call(ctx, func(ctx context.Context) error {
		return q.nats.Queue.Purge(ctx, jetstream.WithPurgeSubject(q.nats.QueueSubject(id)))
	})
}

type natsDelivery struct {
	msg jetstream.Msg
	job string
}

func (d natsDelivery) id() string { return d.job }
func (d natsDelivery) extend()    { _ = d.msg.InProgress() }
func (d natsDelivery) done()      { _ = d.msg.Ack() }
func (d natsDelivery) giveBack()  { _ = d.msg.Nak() }
