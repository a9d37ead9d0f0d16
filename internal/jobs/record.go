package jobs

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// State is where a job stands.
type State string

// A job goes from Queued to Running, perhaps more than once, and ends in one of the rest.
const (
	Queued    State = "queued"
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Canceled  State = "canceled"
)

func (s State) ended() bool { return s != Queued && s != Running }

// Job is what a client can learn of a job.
type Job struct {
	ID       string
	State    State
	Progress work.Progress
	Result   []byte       // if it succeeded
	Error    *fault.Error // if it failed
	Created  time.Time
	Expires  time.Time // zero until it ends
}

// The objects of a job in the jobs bucket are named by its id and one of these.
const (
	recordSuffix  = ".job"
	requestSuffix = ".request"
	resultSuffix  = ".result"
)

var validID = regexp.MustCompile(`^[0-9a-f]{32}$`)

func newID() string {
	var id [16]byte
	rand.Read(id[:])
	return hex.EncodeToString(id[:])
}

// record is a job's stored state, without its request and result.
type record struct {
	Version  int           `json:"version"`
	ID       string        `json:"id"`
	State    State         `json:"state"`
	Progress work.Progress `json:"progress,omitzero"`
	Error    fault.Error   `json:"error,omitzero"`
	Created  time.Time     `json:"created"`
	Expires  time.Time     `json:"expires,omitzero"`
	// Attempts counts the runs that began and were not handed back. When a worker
	// takes a job, every one of them has ended in a crash.
	Attempts int    `json:"attempts,omitzero"`
	Run      string `json:"run,omitzero"` // identifies the run that may change the record

	revision uint64 // the ledger's; grows with every write
}

func (r record) expired() bool { return r.State.ended() && time.Now().After(r.Expires) }

func (r record) job() Job {
	job := Job{ID: r.ID, State: r.State, Progress: r.Progress, Created: r.Created, Expires: r.Expires}
	if r.State == Failed {
		job.Error = &r.Error
	}
	return job
}

func (r record) encode() []byte {
	r.Version = blob.Version
	text, _ := json.Marshal(r) // has nothing that can fail
	return text
}

// decodeRecord reads the version first, since a newer record may have another shape.
func decodeRecord(id string, text []byte) (record, error) {
	var header struct{ Version int }
	if json.Unmarshal(text, &header) == nil && header.Version > blob.Version {
		return record{}, blob.NewerFormat("job "+id, header.Version)
	}
	var r record
	if err := json.Unmarshal(text, &r); err != nil || r.ID != id {
		return record{}, blob.ErrDamaged
	}
	return r, nil
}

// clipped cuts an error's texts short, so that a record always fits one NATS message.
func clipped(e fault.Error) fault.Error {
	e.Field, e.Detail = fmt.Sprintf("%.200s", e.Field), fmt.Sprintf("%.4000s", e.Detail)
	return e
}

// ledger keeps the records.
type ledger interface {
	// full reports whether a new record would take the room that the others need.
	full(ctx context.Context) (bool, error)
	// get fails with blob.ErrNotFound for an unknown id.
	get(ctx context.Context, id string) (record, error)
	// put fails with blob.ErrConflict unless r.revision is that of the stored
	// record, or zero for a new one.
	put(ctx context.Context, r record) error
	remove(ctx context.Context, id string) error
	// each visits the records that can be read. visit must not use the ledger.
	each(ctx context.Context, visit func(record)) error
}

// queue hands the ids of unfinished jobs to workers, each at least once.
type queue interface {
	// full reports whether push would refuse a new id.
	full(ctx context.Context) (bool, error)
	// push does nothing if the id is there already.
	push(ctx context.Context, id string) error
	// next waits for an id.
	next(ctx context.Context) (delivery, error)
	// drop takes an id out for good, delivered or not.
	drop(ctx context.Context, id string) error
}

// delivery is an id that one worker holds. If its methods fail, the id is
// delivered again, which is harmless.
type delivery interface {
	id() string
	extend()   // the worker is alive
	done()     // the job has ended
	giveBack() // another worker may have it
}

func queueFull(length int) error {
	return fault.New(fault.KindBusy, "busy", "",
		"the server is busy: %d jobs are unfinished (--job-queue-length). Try again shortly", length)
}
