package blob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"graphpsd/internal/work"
)

// DefaultNATSPrefix is the default of NATSConfig.Prefix.
const DefaultNATSPrefix = "graphpsd"

const (
	// defaultWait is long enough for a cluster that starts beside the service to elect its leaders.
	defaultWait = 30 * time.Second
	// callTimeout bounds one round trip to JetStream.
	callTimeout = 5 * time.Second
	// retryPause separates attempts to connect.
	retryPause = 250 * time.Millisecond
)

var validPrefix = regexp.MustCompile(`^[A-Za-z0-9_-]{1,32}$`)

// NATSConfig says how to reach JetStream. Zero values mean the defaults.
type NATSConfig struct {
	URL       string        // comma-separated; may hold user:password@ or token@
	Prefix    string        // of every stream's name, so that deployments can share an account
	Replicas  int           // copies of each stream; an existing stream is never scaled down
	CredsFile string        // a user's JWT and NKey seed
	CAFile    string        // verifies the servers, and makes TLS required
	CertFile  string        // a client certificate,
	KeyFile   string        // and its key
	Wait      time.Duration // how long OpenNATS waits for JetStream to come up
	Lease     time.Duration // the silence after which another replica takes over a claim
}

// NATS is a connection to JetStream.
type NATS struct {
	JetStream jetstream.JetStream
	Records   jetstream.Stream // of RecordsBucket
	Queue     jetstream.Stream

	prefix string
	claims jetstream.Stream // nil if the account does not allow it
	config NATSConfig
	conn   *nats.Conn
	log    zerolog.Logger
	link   atomic.Pointer[link]
}

// link is one connection's lifetime, within which calls wait for their replies.
type link struct {
	lasts context.Context
	end   context.CancelFunc
}

func newLink() *link {
	lasts, end := context.WithCancel(context.Background())
	return &link{lasts, end}
}

// OpenNATS connects to JetStream, and creates the streams that are missing.
// Once open, it reconnects for ever.
func OpenNATS(ctx context.Context, c NATSConfig, limits Limits, log zerolog.Logger) (*Backend, error) {
	n := &NATS{prefix: cmp.Or(c.Prefix, DefaultNATSPrefix), config: c, log: log}
	n.link.Store(newLink())
	if !validPrefix.MatchString(n.prefix) {
		return nil, errors.New("--nats-prefix takes up to 32 letters, digits, '-' and '_'")
	}
	if err := checkURLs(c.URL); err != nil {
		return nil, err
	}
	if err := n.WhileStarting(ctx, n.connect); err != nil {
		return nil, fmt.Errorf("cannot connect to NATS (--nats-url): %w", err)
	}
	b, err := n.open(ctx, limits)
	if err != nil {
		n.conn.Close()
		return nil, err
	}
	log.Info().Str("server", n.conn.ConnectedAddr()).Str("version", n.conn.ConnectedServerVersion()).
		Msg("connected to NATS")
	return b, nil
}

// open sets up the streams on a new connection.
func (n *NATS) open(ctx context.Context, limits Limits) (*Backend, error) {
	var stores []*objectStore
	b := &Backend{NATS: n}
	err := b.openBuckets(func(name string, _ bool) (medium, error) {
		store, err := openObjectStore(ctx, n, n.prefix+"-"+name)
		stores = append(stores, store)
		return store, err
	})
	if err == nil {
		err = n.openBookkeeping(ctx)
	}
	if err != nil {
		return nil, err
	}
	registry, cache, jobs := stores[0].stream, stores[1].stream, stores[2].stream
	sized := []sizedStream{
		{n.Records, recordsBytes, false}, {n.Queue, queueBytes, false}, {registry, streamBytes(limits.Registry), true},
		{jobs, streamBytes(limits.Jobs), true}, {cache, streamBytes(limits.Cache), true},
	}
	if n.claims != nil {
		sized = append(sized, sizedStream{n.claims, claimsBytes, false})
	}
	n.fitStreams(ctx, sized)

	var sweeper sync.WaitGroup
	background, stop := context.WithCancel(context.Background())
	sweeper.Go(func() { sweepRegularly(background, stores, n.log) })
	b.Ping = func(ctx context.Context) error {
		return n.ping(ctx, []jetstream.Stream{registry, cache, jobs, n.Records, n.Queue})
	}
	b.Close = func() error {
		stop()
		sweeper.Wait()
		n.conn.Close()
		return nil
	}
	return b, nil
}

// checkURLs refuses a malformed URL without quoting it. The client's own error
// would, or would take a part of the password for the host and quote that.
func checkURLs(list string) error {
	for address := range strings.SplitSeq(list, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		u, err := url.Parse(address)
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			u.User == nil && strings.Contains(list, "@") {
			return errors.New("--nats-url must be like nats://host:4222 or nats://user:password@host:4222, " +
				"with commas between servers. Percent-encode special characters in credentials, " +
				"and give credentials for every server or none")
		}
	}
	return nil
}

func (n *NATS) connect(context.Context) error {
	options := []nats.Option{
		nats.Name("graphpsd"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(retryPause),
		// Without this the client gives up for good after two refusals, as during a
		// rotation of credentials.
		nats.IgnoreAuthErrorAbort(),
		// A write that was reported as failed must not be sent after a reconnect.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(callTimeout),
		nats.FlusherTimeout(callTimeout),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			n.link.Swap(newLink()).end()
			n.log.Warn().Err(err).Msg("lost the connection to NATS")
		}),
		nats.ReconnectHandler(func(c *nats.Conn) {
			n.log.Info().Str("server", c.ConnectedAddr()).Msg("reconnected to NATS")
			if version := c.ConnectedServerVersion(); version != "" && checkVersion(version) != nil {
				n.log.Error().Err(checkVersion(version)).Msg("reconnected to a server that is too old")
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			n.log.Warn().Err(err).Msg("error from NATS")
		}),
	}
	c := n.config
	if c.CredsFile != "" {
		options = append(options, nats.UserCredentials(c.CredsFile))
	}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(c.CAFile))
	}
	if c.CertFile != "" || c.KeyFile != "" {
		options = append(options, nats.ClientCert(c.CertFile, c.KeyFile))
	}
	var err error
	if n.conn, err = nats.Connect(c.URL, options...); err != nil {
		return err
	}
	if err := checkVersion(n.conn.ConnectedServerVersion()); err != nil {
		n.conn.Close()
		return err
	}
	n.JetStream, err = jetstream.New(n.conn)
	return err
}

// WhileStarting repeats a step of the set-up for as long as it fails in a way
// that a server or cluster does while it starts, up to NATSConfig.Wait.
func (n *NATS) WhileStarting(ctx context.Context, step func(context.Context) error) error {
	deadline := time.Now().Add(cmp.Or(n.config.Wait, defaultWait))
	for {
		call, cancel := context.WithTimeout(ctx, callTimeout)
		err := step(call)
		cancel()
		if !isStarting(err) || time.Now().After(deadline) || !work.Sleep(ctx, retryPause) {
			return err
		}
	}
}
