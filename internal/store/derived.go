package store

import (
	"context"
	"errors"
	"slices"

	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// derived describes a value that is expensive to compute but can always be computed again,
// such as an eigendecomposition. It is cached in memory and in the back end.
type derived[T any] struct {
	name       string    // in both caches
	noun       string    // what messages call it
	bytes      int64     // in memory
	codecBytes int64     // more memory, while encode or load runs
	cost       work.Cost // of compute, with the result
	compute    func(context.Context) (T, error)
	encode     func(T) (blob.Content, error)
	load       func(ctx context.Context, name string) (T, error) // from the cache bucket; fails as Bucket.Get does
}

// lookup is the result of asking for a derived value.
type lookup struct {
	value    any    // nil if it was not found
	source   string // one of the result constants
	warnings fault.Warnings
	err      error
}

// cached reports whether fetching a derived value is likely to need no computation.
func (s *Store) cached(ctx context.Context, name string) bool {
	if s.memory.get(name) != nil {
		return true
	}
	_, err := s.backend.Cache.Head(ctx, name)
	return err == nil
}

// fetch finds or computes the value, whose bytes stay reserved. Concurrent callers
// share one computation. Trouble with the cache is a warning, never an error.
func (d derived[T]) fetch(ctx context.Context, s *Store) lookup {
	var found lookup
	result, codec := work.Cost{Bytes: float64(d.bytes)}, work.Cost{Bytes: float64(d.codecBytes)}
	if s.cached(ctx, d.name) {
		if err := work.Reserve(ctx, result.Plus(codec)); err != nil {
			return lookup{err: err}
		}
		found, _ = s.flights.do(ctx, "find "+d.name, func(ctx context.Context) lookup { return d.find(ctx, s) })
		work.Free(ctx, codec)
		if found.value != nil {
			return found
		}
		work.Free(ctx, result)
	}
	cost := d.cost.Plus(codec)
	if err := work.Reserve(ctx, cost); err != nil {
		return lookup{err: err}
	}
	made, joined := s.flights.do(ctx, "make "+d.name, func(ctx context.Context) lookup { return d.make(ctx, s) })
	work.Free(ctx, work.Cost{Bytes: cost.Bytes - result.Bytes, Flops: cost.Flops})
	made.warnings = slices.Concat(found.warnings, made.warnings)
	if joined && made.source == resultMiss {
		made.source = resultShared
	}
	return made
}

// find looks in memory, then in the back end. It removes a damaged copy.
func (d derived[T]) find(ctx context.Context, s *Store) (out lookup) {
	value, ok := s.memory.get(d.name).(T)
	if ok {
		return lookup{value: value, source: resultHit}
	}
	value, err := d.load(ctx, d.name)
	switch {
	case err == nil:
		s.memory.put(d.name, value, d.bytes)
		s.disk.touch(ctx, d.name)
		return lookup{value: value, source: resultDisk}
	case errors.Is(err, blob.ErrDamaged):
		s.reportDamage(err)
		_ = s.backend.Cache.Delete(ctx, d.name) // if this fails, the new copy replaces it
		out.warnings.Add("cache_damaged", "the stored %s was damaged, so it was computed again", d.noun)
	case !errors.Is(err, blob.ErrNotFound) && ctx.Err() == nil:
		s.config.Log.Warn().Err(err).Str("object", d.name).Msg("cannot read from the cache")
	}
	return out
}

// make computes and caches the value, unless another request or replica did so while the caller waited for room.
// If another replica is computing it, make waits for that one's result.
func (d derived[T]) make(ctx context.Context, s *Store) lookup {
	out := d.find(ctx, s)
	if out.value != nil {
		return out
	}
	if s.backend.Shared() && s.disk.fits(ctx, d.bytes) { // else the result could not be passed on
		release, err := s.backend.NATS.Claim(ctx, d.name, func() bool { return s.cached(ctx, d.name) })
		if err != nil {
			return lookup{err: err}
		}
		defer release()
		if found := d.find(ctx, s); found.value != nil {
			return found
		}
	}
	value, err := d.compute(ctx)
	if err != nil {
		return lookup{err: err}
	}
	s.memory.put(d.name, value, d.bytes)
	content, err := d.encode(value)
	if err == nil {
		err = s.disk.put(ctx, d.name, nil, content)
	}
	if err != nil && ctx.Err() == nil {
		s.warnNotCached(&out.warnings,
			"the "+d.noun+" was not saved, so a later request may have to compute it again", err)
	}
	out.value, out.source = value, resultMiss
	return out
}

// warnNotCached logs the whole cause, and tells the client the part that is fit to show.
func (s *Store) warnNotCached(warnings *fault.Warnings, consequence string, err error) {
	s.config.Log.Warn().Err(err).Msg(consequence)
	cause := "see the server's log"
	if e := fault.As(err); e != nil {
		cause = e.Detail
	}
	warnings.Add("not_cached", "%s: %s", consequence, cause)
}
