package jobs

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// localLedger has every record in memory, and writes through to the data directory.
type localLedger struct {
	bucket *blob.Bucket
	log    zerolog.Logger

	writing sync.Mutex // held while a file is flushed, which readers need not wait for
	mu      sync.Mutex
	records map[string]record
	newer   map[string]error // records that a later release wrote; fixed after loading
}

// openLocal reads the records, and queues those that a crash or a stop left unfinished.
func openLocal(ctx context.Context, bucket *blob.Bucket, c Config) (*localLedger, *localQueue, error) {
	names, err := bucket.Names(ctx)
	if err != nil {
		return nil, nil, err
	}
	l := &localLedger{bucket: bucket, log: c.Log, records: map[string]record{}, newer: map[string]error{}}
	var unfinished []record
	for _, name := range names {
		id, isRecord := strings.CutSuffix(name, recordSuffix)
		if !isRecord {
			continue
		}
		r, err := l.load(ctx, id, c)
		if blob.IsNewerFormat(err) {
			c.Log.Warn().Err(err).Msg("a job is left alone")
			l.newer[id] = err
			continue
		} else if err != nil {
			return nil, nil, err
		}
		if !r.State.ended() {
			r.State, r.Progress = Queued, work.Progress{}
			unfinished = append(unfinished, r)
		}
		r.revision = 1
		l.records[id] = r
	}
	slices.SortFunc(unfinished, func(a, b record) int { return a.Created.Compare(b.Created) })
	q := &localQueue{limit: c.QueueLength, held: map[string]bool{}, changed: make(chan struct{})}
	for _, r := range unfinished {
		q.add(r.ID)
	}
	return l, q, nil
}

// load turns a damaged record into a failed job, so that its client learns why.
func (l *localLedger) load(ctx context.Context, id string, c Config) (r record, err error) {
	text, err := l.bucket.GetBytes(ctx, id+recordSuffix)
	if err == nil {
		r, err = decodeRecord(id, text)
	}
	if !errors.Is(err, blob.ErrDamaged) {
		return r, err
	}
	l.log.Error().Err(err).Str("job", id).Msg("damaged job record")
	entry, err := l.bucket.Stat(ctx, id+recordSuffix)
	r = record{ID: id, State: Failed, Error: *damagedJob("record")}
	r.Created, r.Expires = entry.Used, entry.Used.Add(c.Retention)
	return r, err
}

// full is never true: a record that cannot be written is kept in memory once its job ends.
func (l *localLedger) full(context.Context) (bool, error) { return false, nil }

func (l *localLedger) get(_ context.Context, id string) (record, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if r, ok := l.records[id]; ok {
		return r, nil
	}
	if err := l.newer[id]; err != nil {
		return record{}, err
	}
	return record{}, blob.ErrNotFound
}

// put writes no file for a change of progress alone. If the disk is full, it also keeps a job's end
// in memory only, so that the client hears of it; after a restart, the stored result ends the job again.
func (l *localLedger) put(ctx context.Context, r record) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	old, _ := l.get(ctx, r.ID) // revision zero if there is none
	if old.revision != r.revision {
		return blob.ErrConflict
	}
	if old.Progress = r.Progress; old != r {
		err := l.bucket.Put(ctx, r.ID+recordSuffix, nil, blob.Bytes(r.encode()))
		if r.State.ended() && fault.Is(err, fault.KindStorageFull) {
			l.log.Warn().Err(err).Str("job", r.ID).Msg("cannot record a job's end on disk")
		} else if err != nil {
			return err
		}
	}
	r.revision++
	l.mu.Lock()
	defer l.mu.Unlock()
	l.records[r.ID] = r
	return nil
}

func (l *localLedger) remove(ctx context.Context, id string) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	if err := l.bucket.Delete(ctx, id+recordSuffix); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.records, id)
	return nil
}

func (l *localLedger) each(_ context.Context, visit func(record)) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, r := range l.records {
		visit(r)
	}
	return nil
}

// localQueue lives in memory, since the ledger can rebuild it.
type localQueue struct {
	limit int

	mu      sync.Mutex
	held    map[string]bool // waiting or delivered
	waiting []string
	changed chan struct{} // closed and replaced when waiting grows
}

func (q *localQueue) full(context.Context) (bool, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.held) >= q.limit, nil
}

func (q *localQueue) push(_ context.Context, id string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.held[id] {
		return nil
	}
	if len(q.held) >= q.limit {
		return queueFull(q.limit)
	}
	q.add(id)
	return nil
}

func (q *localQueue) add(id string) {
	q.held[id] = true
	q.waiting = append(q.waiting, id)
	close(q.changed)
	q.changed = make(chan struct{})
}

func (q *localQueue) next(ctx context.Context) (delivery, error) {
	for {
		q.mu.Lock()
		if len(q.waiting) > 0 {
			d := localDelivery{q, q.waiting[0]}
			q.waiting = q.waiting[1:]
			q.mu.Unlock()
			return d, nil
		}
		changed := q.changed
		q.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (q *localQueue) drop(_ context.Context, id string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	delete(q.held, id)
	q.waiting = slices.DeleteFunc(q.waiting, func(other string) bool { return other == id })
	return nil
}

type localDelivery struct {
	queue *localQueue
	job   string
}

func (d localDelivery) id() string { return d.job }
func (d localDelivery) extend()    {}
func (d localDelivery) done()      { _ = d.queue.drop(context.Background(), d.job) }

func (d localDelivery) giveBack() {
	d.queue.mu.Lock()
	defer d.queue.mu.Unlock()
	if d.queue.held[d.job] {
		d.queue.add(d.job)
	}
}
