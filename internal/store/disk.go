package store

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
)

const (
	// maxCacheObjects bounds the time that one eviction takes to list the cache.
	maxCacheObjects = 10_000
	// envelopeAllowance is more than an object's envelope adds to its content.
	envelopeAllowance = 256
	// touchInterval is how stale an object's time of last use may get.
	touchInterval = time.Minute
	// spareShare: an eviction frees a tenth of the cache more than it must, so that the next writes need no listing.
	spareShare = 10
)

// diskCache bounds the cache bucket, and evicts the least recently used.
// What clients registered lies in another bucket, out of its reach.
type diskCache struct {
	bucket *blob.Bucket
	limit  int64
	full   *atomic.Int64 // the back end's count of writes that found no space
	writer chan struct{} // one write at a time, so that two cannot claim the same room
}

func (c *diskCache) put(ctx context.Context, name string, label []byte, content blob.Content) error {
	release, err := acquire(ctx, c.writer)
	if err != nil {
		return err
	}
	defer release()
	if err := c.makeRoom(ctx, content.Size+envelopeAllowance); err != nil {
		return err
	}
	return c.bucket.Put(ctx, name, label, content)
}

// fits reports whether the cache could hold content of a size.
func (c *diskCache) fits(ctx context.Context, size int64) bool {
	usage, err := c.bucket.Usage(ctx)
	return err == nil && size+envelopeAllowance <= usage.Limit(c.limit)
}

// touch records a use. Failing to costs at most an early eviction.
func (c *diskCache) touch(ctx context.Context, name string) {
	if entry, err := c.bucket.Stat(ctx, name); err == nil && time.Since(entry.Used) > touchInterval {
		_ = c.bucket.Touch(ctx, name)
	}
}

func (c *diskCache) removePrefix(ctx context.Context, prefix string) error {
	names, err := c.bucket.Names(ctx)
	if err != nil {
		return err
	}
	for _, name := range names {
		if !strings.HasPrefix(name, prefix) {
			continue
		}
		if err := c.bucket.Delete(ctx, name); err != nil && !blob.IsNewerFormat(err) {
			return err
		}
	}
	return nil
}

// makeRoom evicts until size more bytes fit.
func (c *diskCache) makeRoom(ctx context.Context, size int64) error {
	usage, err := c.bucket.Usage(ctx)
	limit := usage.Limit(c.limit)
	if err != nil || usage.Bytes+size <= limit && usage.Objects < maxCacheObjects {
		return err
	}
	bound := limitName("--disk-cache-bytes", c.limit, limit)
	if size > limit {
		if size <= c.limit { // the operator meant it to fit
			c.full.Add(1)
		}
		return noRoom("its %d bytes exceed the bound of the cache (%s is %d)", size, bound, limit)
	}
	entries, err := c.oldestFirst(ctx)
	if err != nil {
		return err
	}
	targetBytes, targetObjects := limit-limit/spareShare, maxCacheObjects-maxCacheObjects/spareShare
	for _, entry := range entries {
		if usage.Bytes+size <= targetBytes && usage.Objects < targetObjects {
			break
		}
		if err := c.bucket.Delete(ctx, entry.Name); blob.IsNewerFormat(err) {
			continue
		} else if err != nil {
			return err
		}
		usage.Bytes -= entry.Size
		usage.Objects--
	}
	if usage, err = c.bucket.Usage(ctx); err == nil && usage.Bytes+size > limit {
		return noRoom("the cache (%s is %d) is full of data that cannot be evicted", bound, limit)
	}
	return err
}

func (c *diskCache) oldestFirst(ctx context.Context) ([]blob.Entry, error) {
	names, err := c.bucket.Names(ctx)
	if err != nil {
		return nil, err
	}
	var entries []blob.Entry
	for _, name := range names {
		entry, err := c.bucket.Stat(ctx, name)
		if errors.Is(err, blob.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	slices.SortStableFunc(entries, func(a, b blob.Entry) int { return a.Used.Compare(b.Used) })
	return entries, nil
}

// limitName says what sets a bucket's limit: its flag, or a lack of room in JetStream.
func limitName(flag string, configured, limit int64) string {
	if limit < configured {
		return "its share of NATS JetStream's storage"
	}
	return flag
}

func noRoom(format string, args ...any) error {
	return fault.New(fault.KindStorageFull, "storage_full", "", format, args...)
}
