// Package jobs is a durable queue: it runs requests that outlast a connection, and keeps their results.
package jobs

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/fault"
	"graphpsd/internal/store"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// Defaults of Config.
const (
	DefaultWorkers      = 4
	DefaultQueueLength  = 256
	DefaultRetention    = 24 * time.Hour
	DefaultAttempts     = 3
	DefaultStorageBytes = store.DefaultJobBytes
	DefaultLease        = blob.DefaultLease
)

// maxObjects bounds the jobs bucket, and with it the records that are held in
// memory or listed at once.
const maxObjects = 50_000

// Config sets a Manager's limits. Zero values mean the defaults.
type Config struct {
	Store        *store.Store // whose directory or NATS account holds the jobs
	Gate         *admission.Gate
	Workers      int           // jobs that this process takes at once; the gate decides which compute
	QueueLength  int           // unfinished jobs
	Retention    time.Duration // how long a job is kept after its end
	Attempts     int           // runs that may end in a crash before the job fails
	StorageBytes int64         // of requests and results, past which new jobs are refused
	Lease        time.Duration // with NATS, the silence after which a job is offered to another replica
	Registerer   prometheus.Registerer
	Log          zerolog.Logger
}

// Runner computes a job's result. ctx holds a ticket that covers the request's
// bytes. After a KindBusy or KindUnavailable error, or a
// crash, it is called again.
type Runner func(ctx context.Context, request []byte) (result []byte, err error)

// Manager keeps and runs jobs.
type Manager struct {
	config Config
	bucket *blob.Bucket
	ledger ledger
	queue  queue
	shared bool // with other replicas

	// crashRetries lets one job that has seen a crash run at a time, so that a job
	// which kills the process does not take the same neighbours with it each time.
	crashRetries chan struct{}

	ctx     context.Context // ends at Close
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Open reads the stored jobs. None runs before Start.
func Open(ctx context.Context, c Config) (*Manager, error) {
	c.Workers = cmp.Or(c.Workers, DefaultWorkers)
	c.QueueLength = cmp.Or(c.QueueLength, DefaultQueueLength)
	c.Retention = cmp.Or(c.Retention, DefaultRetention)
	c.Attempts = cmp.Or(c.Attempts, DefaultAttempts)
	c.StorageBytes = cmp.Or(c.StorageBytes, DefaultStorageBytes)
	c.Lease = cmp.Or(c.Lease, DefaultLease)
	backend := c.Store.Backend()
	m := &Manager{config: c, bucket: backend.Jobs, shared: backend.Shared(), crashRetries: make(chan struct{}, 1)}
	var err error
	if !m.shared {
		m.ledger, m.queue, err = openLocal(ctx, m.bucket, c)
	} else if m.ledger, err = openNATSLedger(ctx, backend.NATS); err == nil {
		m.queue, err = openNATSQueue(ctx, backend.NATS, c)
	}
	if err == nil && c.Registerer != nil {
		err = c.Registerer.Register(stateCollector{m.ledger})
	}
	if err != nil {
		return nil, err
	}
	m.ctx, m.stop = context.WithCancel(context.Background())
	return m, nil
}

// Start begins to run jobs, and to remove those that have expired.
func (m *Manager) Start(run Runner) {
	for range m.config.Workers {
		m.running.Go(func() { m.work(run) })
	}
	m.running.Go(m.tidyRegularly)
}

// Close stops the running jobs and returns them to the queue, at no cost to
// their attempts. Call it before closing the store.
func (m *Manager) Close() {
	m.stop()
	m.running.Wait()
}

// Submit queues a job, and returns once it would survive a crash.
func (m *Manager) Submit(ctx context.Context, request []byte) (Job, error) {
	if err := m.checkRoom(ctx, int64(len(request))); err != nil {
		return Job{}, err
	}
	r := record{ID: newID(), State: Queued, Created: time.Now().UTC()}
	err := m.bucket.Put(ctx, r.ID+requestSuffix, nil, blob.Bytes(request))
	if err == nil {
		err = m.ledger.put(ctx, r)
	}
	if err == nil {
		err = m.queue.push(ctx, r.ID)
	}
	if err != nil {
		_ = m.erase(context.WithoutCancel(ctx), r.ID) // else tidy deals with the remains
		return Job{}, err
	}
	return r.job(), nil
}

// checkRoom refuses a job before anything is written.
func (m *Manager) checkRoom(ctx context.Context, size int64) error {
	if m.ctx.Err() != nil {
		return fault.New(fault.KindUnavailable, "stopping", "", "the server is stopping. Try again shortly")
	}
	usage, err := m.bucket.Usage(ctx)
	if err != nil {
		return err
	}
	limit := usage.Limit(m.config.StorageBytes)
	if size > m.config.StorageBytes {
		err := fault.TooLarge("", "the request has %s, more than all jobs may store (--job-storage-bytes)",
			admission.FormatBytes(float64(size)))
		return fault.WithHint(err, fault.HintJobTooLarge)
	}
	if size > limit {
		m.config.Store.Backend().FullWrites.Add(1)
		err := fault.New(fault.KindStorageFull, "storage_full", "", "the request has %s, and NATS JetStream "+
			"has room for %s of jobs", admission.FormatBytes(float64(size)), admission.FormatBytes(float64(limit)))
		return fault.WithHint(err, fault.HintJobTooLarge)
	}
	if full, err := m.queue.full(ctx); err != nil {
		return err
	} else if full {
		return queueFull(m.config.QueueLength)
	}
	full, err := m.ledger.full(ctx)
	if err == nil && (full || usage.Bytes+size > limit || usage.Objects >= maxObjects) {
		err = fault.New(fault.KindBusy, "busy", "", "the kept jobs fill their storage (--job-storage-bytes) "+
			"until some expire (--job-retention). Try again later")
		return fault.WithHint(err, fault.HintJobsFull)
	}
	return err
}

// Get returns a job, and charges its result to the caller's account.
func (m *Manager) Get(ctx context.Context, id string) (Job, error) {
	r, err := m.find(ctx, id)
	if err != nil {
		return Job{}, err
	}
	job := r.job()
	if r.State != Succeeded {
		return job, nil
	}
	job.Result, err = m.load(ctx, id+resultSuffix)
	if isMissingOrDamaged(err) {
		if r.expired() {
			return Job{}, m.unknown(id)
		}
		m.config.Log.Error().Err(err).Str("job", id).Msg("damaged job result")
		job.State, job.Error = Failed, damagedJob("result")
	} else if err != nil {
		return Job{}, err
	}
	return job, nil
}

// Cancel ends a job, on whichever replica it runs. One that has ended stays as it is.
func (m *Manager) Cancel(ctx context.Context, id string) (Job, error) {
	if _, err := m.find(ctx, id); err != nil {
		return Job{}, err
	}
	canceled, err := m.change(ctx, id, func(r *record) bool {
		if r.State.ended() {
			return false
		}
		m.end(r, Canceled)
		return true
	})
	if fault.Is(err, fault.KindStorageFull) {
		// Others have filled the server. It still deletes, and a worker stops when its record is gone.
		canceled.Expires = time.Now().UTC()
		return canceled.job(), cmp.Or(m.erase(ctx, id), m.queue.drop(ctx, id))
	} else if err != nil && !errors.Is(err, blob.ErrNotFound) {
		return Job{}, err
	}
	// If these fail, the worker that gets the job does the same.
	_ = m.queue.drop(ctx, id)
	_ = m.bucket.Delete(ctx, id+requestSuffix)
	return m.Get(ctx, id)
}

func (m *Manager) find(ctx context.Context, id string) (record, error) {
	if !validID.MatchString(id) {
		return record{}, m.unknown(id)
	}
	r, err := m.ledger.get(ctx, id)
	switch {
	case errors.Is(err, blob.ErrNotFound), err == nil && r.expired():
		return record{}, m.unknown(id)
	case errors.Is(err, blob.ErrDamaged):
		return record{}, damagedJob("record")
	}
	return r, err
}

// load reserves memory for an object, and reads it.
func (m *Manager) load(ctx context.Context, name string) ([]byte, error) {
	h, err := m.bucket.Head(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := work.Reserve(ctx, work.Cost{Bytes: float64(h.Size)}); err != nil {
		return nil, err
	}
	return m.bucket.GetBytes(ctx, name)
}

// change applies edit to the current record, again if another writer came first.
// It writes only if edit returns true, and returns the record as edit left it.
func (m *Manager) change(ctx context.Context, id string, edit func(*record) bool) (record, error) {
	for {
		r, err := m.ledger.get(ctx, id)
		if err != nil || !edit(&r) {
			return r, err
		}
		if err := m.ledger.put(ctx, r); !errors.Is(err, blob.ErrConflict) {
			return r, err
		}
	}
}

func (m *Manager) end(r *record, state State) {
	r.State, r.Run, r.Expires = state, "", time.Now().UTC().Add(m.config.Retention)
}

// erase removes all of a job. The record goes first: the rest is then garbage that tidy can find.
func (m *Manager) erase(ctx context.Context, id string) error {
	if err := m.ledger.remove(ctx, id); err != nil {
		return err
	}
	return errors.Join(m.bucket.Delete(ctx, id+requestSuffix), m.bucket.Delete(ctx, id+resultSuffix))
}

func (m *Manager) unknown(id string) error {
	return fault.New(fault.KindNotFound, "not_found", "id",
		"there is no job %.80q. A job is kept for %v after it ends (--job-retention); submit it again",
		id, m.config.Retention)
}

func isMissingOrDamaged(err error) bool {
	return errors.Is(err, blob.ErrNotFound) || errors.Is(err, blob.ErrDamaged)
}

func damagedJob(part string) *fault.Error {
	return &fault.Error{Kind: fault.KindInternal, Code: "job_damaged",
		Detail: "the job's stored " + part + " is damaged. Submit the job again"}
}
