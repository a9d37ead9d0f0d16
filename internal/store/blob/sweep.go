package blob

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"graphpsd/internal/work"
)

// sweepInterval is also the least age of the chunks that a sweep removes. It is
// far more than callTimeout, the longest pause between a live writer's chunks.
const sweepInterval = 10 * time.Minute

func sweepRegularly(ctx context.Context, stores []*objectStore, log zerolog.Logger) {
	for {
		for _, o := range stores {
			if err := o.sweep(ctx, time.Now().Add(-sweepInterval)); err != nil && ctx.Err() == nil {
				log.Warn().Err(err).Str("bucket", o.bucket).Msg("cannot sweep unused chunks")
			}
		}
		if !work.Sleep(ctx, sweepInterval) {
			return
		}
	}
}

// newNUID names one copy of an object's chunks. It holds the object's name, so
// that sweep can ask that object whether the chunks are in use. A listing would
// not do: the server pages long ones by offset, and a deletion makes it skip.
func newNUID(name string) string { return rand.Text() + "-" + strings.Replace(name, ".", "-", 1) }

func ownerOf(nuid string) (name string, ok bool) {
	_, name, _ = strings.Cut(nuid, "-")
	name = strings.Replace(name, "-", ".", 1)
	return name, validName.MatchString(name)
}

// sweep removes chunks, last written before a given time, that no description
// names: those of a replaced object, or of a writer that died. Replicas may sweep
// at the same time.
func (o *objectStore) sweep(ctx context.Context, before time.Time) error {
	nuids, err := o.subjects(ctx, o.chunkPrefix())
	if err != nil {
		return err
	}
	if names, err := o.names(ctx); err != nil || len(nuids) <= len(names) {
		return err
	}
	for _, nuid := range nuids {
		err := o.nats.Call(ctx, func(ctx context.Context) error { return o.sweepOne(ctx, nuid, before) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (o *objectStore) sweepOne(ctx context.Context, nuid string, before time.Time) error {
	name, ours := ownerOf(nuid)
	if !ours {
		return nil
	}
	info, _, err := o.describe(ctx, name)
	if err == nil && info.NUID == nuid || err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	last, err := o.stream.GetLastMsgForSubject(ctx, o.chunkPrefix()+nuid)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	} else if err != nil || !last.Time.Before(before) {
		return err
	}
	return o.stream.Purge(ctx, jetstream.WithPurgeSubject(last.Subject))
}
