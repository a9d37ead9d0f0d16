package jobs

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"graphpsd/internal/admission"
	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

const (
	// pollInterval is how often a worker publishes progress and looks for a cancellation.
	pollInterval = 200 * time.Millisecond
	// finalWriteTimeout is how long a stopping worker may take to record how a run ended.
	finalWriteTimeout = 5 * time.Second
	// extensionsPerLease lets two extensions in a row be lost before the job is offered to another replica.
	extensionsPerLease = 4
	// heartbeatsPerLease puts several writes of the record within the half lease for which inspect watches it.
	heartbeatsPerLease = 8
)

// work takes jobs until Close.
func (m *Manager) work(runner Runner) {
	for m.ctx.Err() == nil {
		d, err := m.queue.next(m.ctx)
		if err != nil {
			work.Sleep(m.ctx, retryPause) // the connection logs its own troubles
			continue
		}
		r := &run{Manager: m, delivery: d, token: newID(), log: m.config.Log.With().Str("job", d.id()).Logger()}
		r.handle(runner)
	}
}

// run is one worker's try at one job.
type run struct {
	*Manager
	delivery delivery
	token    string // in the record while this run owns the job
	log      zerolog.Logger
	progress atomic.Pointer[work.Progress]
}

// handle deals with a delivery, and settles it by the state that the job is left in.
func (r *run) handle(runner Runner) {
	holding, release := context.WithCancel(context.Background())
	var extending sync.WaitGroup
	extending.Go(func() {
		for work.Sleep(holding, r.config.Lease/extensionsPerLease) {
			r.delivery.extend()
		}
	})
	rec, err := r.attempt(runner)
	release()
	extending.Wait()
	switch {
	case errors.Is(err, errOwnedElsewhere):
		// The owner settles it, or falls silent and lets it be delivered again.
	case isMissingOrDamaged(err):
		r.delivery.done()
	case err == nil && rec.State.ended():
		r.delivery.done()
		_ = r.bucket.Delete(context.Background(), rec.ID+requestSuffix) // else it goes with the job
	default:
		if err != nil && r.ctx.Err() == nil {
			r.log.Warn().Err(err).Msg("cannot run a job now")
			work.Sleep(r.ctx, retryPause)
		}
		r.delivery.giveBack()
	}
}

var errOwnedElsewhere = errors.New("another worker has the job")

// attempt claims the job if it may, runs it, and returns its record afterwards.
func (r *run) attempt(runner Runner) (record, error) {
	seen, err := r.inspect()
	if err != nil || seen.State.ended() {
		return seen, err
	}
	if seen.Attempts >= r.config.Attempts {
		return r.conclude(seen.Run, fault.New(fault.KindInternal, "worker_crashed", "",
			"the server died %d times while it ran this job (--job-attempts), "+
				"perhaps for want of memory. Ask for less, or tell the operator", seen.Attempts))
	}
	if seen.Attempts > 0 {
		select {
		case r.crashRetries <- struct{}{}:
			defer func() { <-r.crashRetries }()
		case <-r.ctx.Done():
			return seen, r.ctx.Err()
		}
	}
	rec, err := r.claim(seen)
	if fault.Is(err, fault.KindStorageFull) {
		return r.conclude(seen.Run, err)
	} else if err != nil || rec.State.ended() {
		return rec, err
	}
	r.log.Info().Int("attempt", rec.Attempts).Msg("job started")

	ctx, cancel := context.WithCancel(r.ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		r.watch(ctx)
		cancel()
	})
	err = retry(ctx, func() error { return r.compute(ctx, runner) })
	interrupted := err != nil && ctx.Err() != nil
	cancel()
	watching.Wait()
	if interrupted {
		return r.handBack()
	}
	return r.conclude(r.token, err)
}

// inspect reads the record. A job that seems to run elsewhere is watched for half
// a lease: after an outage of NATS its owner may be alive, and hours into the work.
func (r *run) inspect() (record, error) {
	id := r.delivery.id()
	first, err := r.ledger.get(r.ctx, id)
	if err != nil || first.State != Running || !r.shared {
		return first, err
	}
	if !work.Sleep(r.ctx, r.config.Lease/2) {
		return first, r.ctx.Err()
	}
	second, err := r.ledger.get(r.ctx, id)
	if err == nil && second.State == Running && second.revision != first.revision {
		return second, errOwnedElsewhere
	}
	return second, err
}

// claim makes this run the owner, unless the job has changed hands since it was
// seen. The attempt is counted beforehand, because a crash leaves no time to.
func (r *run) claim(seen record) (rec record, err error) {
	waiting := work.Progress{Stage: admission.StageWaiting}
	r.progress.Store(&waiting)
	err = retry(r.ctx, func() error {
		// Not cut short by Close: a claim that took effect unseen would count as a crash.
		rec, err = r.change(context.Background(), seen.ID, func(rec *record) bool {
			if rec.State.ended() || rec.Run != seen.Run {
				return false
			}
			rec.State, rec.Run, rec.Progress = Running, r.token, waiting
			rec.Attempts++
			return true
		})
		return err
	})
	if err == nil && !rec.State.ended() && rec.Run != r.token {
		return rec, errOwnedElsewhere
	}
	return rec, err
}

// watch publishes progress, and a heartbeat when there is none, until ctx ends or the
// job is no longer this run's. An outage of the store does not stop the job.
func (r *run) watch(ctx context.Context) {
	written := time.Now()
	for work.Sleep(ctx, pollInterval) {
		rec, err := r.change(ctx, r.delivery.id(), func(rec *record) bool {
			progress := *r.progress.Load()
			current := rec.Progress == progress && time.Since(written) < r.config.Lease/heartbeatsPerLease
			if rec.Run != r.token || current {
				return false
			}
			rec.Progress, written = progress, time.Now()
			return true
		})
		if errors.Is(err, blob.ErrNotFound) || err == nil && rec.Run != r.token {
			return
		}
	}
}

// compute runs the job once and stores its result, all under one ticket.
func (r *run) compute(ctx context.Context, runner Runner) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	ticket := r.config.Gate.JobTicket()
	defer ticket.Release()
	ctx = work.WithAccount(r.log.WithContext(ctx), ticket)
	ctx = work.WithListener(ctx, func(p work.Progress) { r.progress.Store(&p) })

	id := r.delivery.id()
	if _, err := r.bucket.Head(ctx, id+resultSuffix); err == nil {
		return nil // an earlier run stored it, but could not record its end
	}
	request, err := r.load(ctx, id+requestSuffix)
	if isMissingOrDamaged(err) {
		return damagedJob("request")
	} else if err != nil {
		return err
	}
	result, err := runner(ctx, request)
	if err != nil {
		return err
	}
	held := ticket.Held() // of which only the result is still needed
	ticket.Shrink(work.Cost{Bytes: max(0, held.Bytes-float64(cap(result))), Flops: held.Flops})
	return retry(ctx, func() error { return r.bucket.Put(ctx, id+resultSuffix, nil, blob.Bytes(result)) })
}

// conclude records the job's end, which is a failure if cause is not nil.
func (r *run) conclude(owner string, cause error) (record, error) {
	failure := fault.As(cause)
	if cause != nil && failure == nil {
		failure = &fault.Error{Kind: fault.KindInternal, Code: "internal",
			Detail: "the job failed through a fault of the server, whose log has the cause under the job's id"}
	}
	rec, err := r.release(owner, func(rec *record) {
		if progress := r.progress.Load(); progress != nil {
			rec.Progress = *progress
		}
		if failure == nil {
			r.end(rec, Succeeded)
			rec.Progress.Done = rec.Progress.Total // a stage reports before each step, and may end early
		} else {
			r.end(rec, Failed)
			rec.Error = clipped(*failure)
		}
	})
	if err == nil {
		event := r.log.Info()
		if failure != nil && failure.Kind == fault.KindInternal {
			event = r.log.Error()
		}
		event.Err(cause).Str("state", string(rec.State)).Msg("job ended")
	}
	return rec, err
}

// handBack returns an interrupted job to the queue, and takes back its attempt.
func (r *run) handBack() (record, error) {
	rec, err := r.release(r.token, func(rec *record) {
		rec.State, rec.Run, rec.Progress = Queued, "", work.Progress{}
		rec.Attempts--
	})
	r.log.Info().Err(err).Str("state", string(rec.State)).Msg("job interrupted")
	return rec, err
}

// release makes the last change of a run, unless the job has ended or has another
// owner. It waits out an outage of the store, but not for long after Close.
func (r *run) release(owner string, edit func(*record)) (rec record, err error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(r.ctx, func() {
		work.Sleep(ctx, finalWriteTimeout)
		cancel()
	})()
	err = retry(ctx, func() error {
		rec, err = r.change(ctx, r.delivery.id(), func(rec *record) bool {
			if rec.State.ended() || rec.Run != owner {
				return false
			}
			edit(rec)
			return true
		})
		return err
	})
	if err == nil && rec.State == Running {
		return rec, errOwnedElsewhere
	}
	return rec, err
}
