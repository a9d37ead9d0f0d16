package jobs

import (
	"context"
	"errors"
	"strings"
	"time"

	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

const (
	tidyInterval = time.Minute
	// abandonedAfter is far longer than the steps of a live Submit lie apart.
	abandonedAfter = 10 * time.Minute
)

func (m *Manager) tidyRegularly() {
	for {
		if err := m.tidy(m.ctx, time.Now().Add(-abandonedAfter)); err != nil && m.ctx.Err() == nil {
			m.config.Log.Warn().Err(err).Msg("cannot remove expired jobs")
		}
		if !work.Sleep(m.ctx, min(tidyInterval, max(m.config.Retention, time.Second))) {
			return
		}
	}
}

// tidy removes expired jobs, and mends what a crash in the middle of Submit left
// before a given time: a record that is not queued, or a request without a
// record. Every step can be repeated, so replicas may tidy at the same time.
func (m *Manager) tidy(ctx context.Context, before time.Time) error {
	var expired, unfinished []string
	known := map[string]bool{}
	err := m.ledger.each(ctx, func(r record) {
		known[r.ID] = true
		if r.expired() {
			expired = append(expired, r.ID)
		} else if !r.State.ended() && r.Created.Before(before) {
			unfinished = append(unfinished, r.ID)
		}
	})
	if err != nil {
		return err
	}
	for _, id := range expired {
		err = errors.Join(err, m.erase(ctx, id))
	}
	for _, id := range unfinished {
		if failed := m.queue.push(ctx, id); !isTransient(failed) {
			err = errors.Join(err, failed)
		}
	}
	return errors.Join(err, m.removeOrphans(ctx, known, before))
}

func (m *Manager) removeOrphans(ctx context.Context, known map[string]bool, before time.Time) error {
	names, err := m.bucket.Names(ctx)
	if err != nil {
		return err
	}
	for _, name := range names {
		id, _, _ := strings.Cut(name, ".")
		if known[id] {
			continue
		}
		if _, err := m.ledger.get(ctx, id); !errors.Is(err, blob.ErrNotFound) {
			continue // new, or of a newer format
		}
		if entry, err := m.bucket.Stat(ctx, name); err != nil || !entry.Used.Before(before) {
			continue
		}
		if err := m.bucket.Delete(ctx, name); err != nil && !blob.IsNewerFormat(err) {
			return err
		}
	}
	return nil
}
