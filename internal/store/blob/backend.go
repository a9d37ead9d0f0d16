package blob

import (
	"context"
	"sync/atomic"
)

// Backend is an open data directory or NATS account.
type Backend struct {
	Registry *Bucket // graphs and histories, kept until deleted
	Cache    *Bucket // can be made again, so not flushed to disk
	Jobs     *Bucket
	NATS     *NATS // nil for a directory

	Ping       func(context.Context) error // reports whether the back end can be reached
	Close      func() error                // lets go of the directory or the connection
	FullWrites atomic.Int64                // counts the writes that found no space
}

// Shared reports whether other processes use the same objects.
func (b *Backend) Shared() bool { return b.NATS != nil }

// openBuckets makes the three buckets from their media.
func (b *Backend) openBuckets(open func(name string, durable bool) (medium, error)) error {
	for _, each := range []struct {
		bucket  **Bucket
		name    string
		durable bool
	}{{&b.Registry, "graphs", true}, {&b.Cache, "cache", false}, {&b.Jobs, "jobs", true}} {
		m, err := open(each.name, each.durable)
		if err != nil {
			return err
		}
		*each.bucket = &Bucket{name: each.name, medium: m, full: &b.FullWrites}
	}
	return nil
}
