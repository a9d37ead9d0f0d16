// Package store keeps graphs, histories and what is computed from them, by content hash: in a
// bounded memory cache, over a data directory or NATS JetStream.
//
// Its methods charge the memory that they need or hand out to the caller's
// account (work.Reserve). A value that is evicted while in use is thus still paid for.
package store

import (
	"cmp"
	"context"
	"hash/maphash"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"
	"gonum.org/v1/gonum/mat"

	"graphpsd/internal/linalg"
	"graphpsd/internal/store/blob"
)

// Defaults of Config.
const (
	defaultMemoryBytes   = 256 << 20
	DefaultDiskBytes     = 10 << 30
	DefaultRegistryBytes = 10 << 30
	DefaultJobBytes      = 10 << 30
)

// ScrapeTimeout bounds what a metric asks of the back end, well within the 10 s that Prometheus gives a scrape.
const ScrapeTimeout = 2 * time.Second

// Config says where a Store keeps its data, and how much. Zero values mean the defaults.
type Config struct {
	Dir           string
	NATS          *blob.NATSConfig // if set, Dir is not used
	MemoryBytes   int64            // bounds the memory cache
	DiskBytes     int64            // bounds the cache in Dir or NATS
	RegistryBytes int64            // bounds the registered graphs and histories
	JobBytes      int64            // is set aside in NATS for the jobs' requests and results
	// ObserveEigen, if set, is told how long each eigendecomposition took.
	ObserveEigen func(time.Duration)
	Registerer   prometheus.Registerer
	Log          zerolog.Logger
}

// Store is safe for concurrent use.
type Store struct {
	config  Config
	backend *blob.Backend
	memory  *memoryCache
	disk    *diskCache
	flights flights
	solve   func(context.Context, *mat.Dense) (*linalg.Eigen, error)

	// writers serializes the changes to one graph or history. Each is a lock that can be waited
	// for under a context.
	writers [64]chan struct{}
	seed    maphash.Seed
	// registering is the size of the writes to the registry that are under way.
	registering atomic.Int64

	decompositions prometheus.Counter
	lookups        *prometheus.CounterVec
	learnings      prometheus.Counter
	learnedLookups *prometheus.CounterVec
	damaged        prometheus.Counter
}

// Open connects to NATS, or opens and locks the data directory.
func Open(ctx context.Context, c Config) (_ *Store, err error) {
	c.DiskBytes, c.RegistryBytes = cmp.Or(c.DiskBytes, DefaultDiskBytes), cmp.Or(c.RegistryBytes, DefaultRegistryBytes)
	var backend *blob.Backend
	if c.NATS != nil {
		limits := blob.Limits{Registry: c.RegistryBytes, Cache: c.DiskBytes, Jobs: cmp.Or(c.JobBytes, DefaultJobBytes)}
		backend, err = blob.OpenNATS(ctx, *c.NATS, limits, c.Log)
	} else {
		backend, err = blob.OpenDir(c.Dir)
	}
	if err != nil {
		return nil, err
	}
	if c.ObserveEigen == nil {
		c.ObserveEigen = func(time.Duration) {}
	}
	s := &Store{
		config:  c,
		backend: backend,
		memory:  newMemoryCache(cmp.Or(c.MemoryBytes, defaultMemoryBytes)),
		disk:    &diskCache{backend.Cache, c.DiskBytes, &backend.FullWrites, make(chan struct{}, 1)},
		solve:   linalg.SymmetricEigen,
		seed:    maphash.MakeSeed(),
	}
	for i := range s.writers {
		s.writers[i] = make(chan struct{}, 1)
	}
	s.registerMetrics()
	// The bound may be lower than at the last start.
	if err := s.disk.makeRoom(ctx, 0); err != nil {
		c.Log.Warn().Err(err).Msg("cannot trim the cache")
	}
	return s, nil
}

// Backend returns the directory or NATS account, which jobs share with the store.
func (s *Store) Backend() *blob.Backend { return s.backend }

// Ping reports whether the store works.
func (s *Store) Ping(ctx context.Context) error { return s.backend.Ping(ctx) }

// Close lets go of the directory or the connection. No call may be under way.
func (s *Store) Close() error { return s.backend.Close() }

// lock waits until the caller is this process's only writer of an id.
func (s *Store) lock(ctx context.Context, id string) (unlock func(), err error) {
	return acquire(ctx, s.writers[maphash.String(s.seed, id)%uint64(len(s.writers))])
}

func acquire(ctx context.Context, lock chan struct{}) (release func(), err error) {
	select {
	case lock <- struct{}{}:
		return func() { <-lock }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (s *Store) reportDamage(err error) {
	s.damaged.Inc()
	s.config.Log.Error().Err(err).Msg("damaged object in the store")
}
