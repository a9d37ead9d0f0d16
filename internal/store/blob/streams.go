package blob

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// formatKey holds Version in each stream's metadata.
const formatKey = "graphpsd_format"

// claimAge is when the server forgets a claim that nobody renewed or took over.
const claimAge = 10 * time.Minute

// RecordsBucket names the key-value bucket of the jobs' states.
func (n *NATS) RecordsBucket() string { return n.prefix + "-records" }

// QueueSubject is the subject in the queue of a job with this id.
func (n *NATS) QueueSubject(id string) string { return n.prefix + ".jobs." + id }

// openBookkeeping opens the streams that hold no objects.
func (n *NATS) openBookkeeping(ctx context.Context) (err error) {
	n.Records, err = n.ensureStream(ctx, jetstream.StreamConfig{
		Name: "KV_" + n.RecordsBucket(), Subjects: []string{"$KV." + n.RecordsBucket() + ".>"},
		MaxMsgsPerSubject: 1, AllowRollup: true, DenyDelete: true,
	})
	if err != nil {
		return err
	}
	n.Queue, err = n.ensureStream(ctx, jetstream.StreamConfig{
		Name: n.prefix + "-queue", Subjects: []string{n.QueueSubject("*")}, Retention: jetstream.WorkQueuePolicy,
	})
	if err != nil {
		return err
	}
	// An account whose limits were cut to fit the other streams still works without this one.
	n.claims, err = n.ensureStream(ctx, jetstream.StreamConfig{
		Name: n.prefix + "-claims", Subjects: []string{n.claimSubject("*")}, MaxMsgsPerSubject: 1, MaxAge: claimAge,
	})
	if err != nil && !IsNewerFormat(err) && ctx.Err() == nil {
		n.log.Warn().Err(err).Msg("replicas cannot wait for each other's computations")
		return nil
	}
	return err
}

// ensureStream creates a stream if it is missing, at the least size; fitStreams enlarges it. Of an existing
// one it changes only a replica count that is too low and what would lose data, so an operator's other settings last.
func (n *NATS) ensureStream(ctx context.Context, want jetstream.StreamConfig) (stream jetstream.Stream, err error) {
	want.Storage, want.Discard, want.MaxBytes = jetstream.FileStorage, jetstream.DiscardNew, minStreamBytes
	want.Replicas = max(1, n.config.Replicas)
	want.Metadata = map[string]string{formatKey: strconv.Itoa(Version)}
	err = n.WhileStarting(ctx, func(ctx context.Context) error {
		stream, err = n.JetStream.Stream(ctx, want.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			if stream, err = n.JetStream.CreateStream(ctx, want); err == nil {
				n.log.Info().Str("stream", want.Name).Msg("created an empty stream. If you expected data, " +
					"they are under another --nats-prefix or NATS account; see Upgrading in docs/deploy.md")
			}
		}
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) { // another replica was faster
			stream, err = n.JetStream.Stream(ctx, want.Name)
		}
		if err != nil {
			return err
		}
		have := stream.CachedInfo().Config
		if version, _ := strconv.Atoi(have.Metadata[formatKey]); version > Version {
			return NewerFormat("its content", version)
		}
		// A direct get may be answered by a follower that has not yet seen an acknowledged write,
		// and DiscardOld would make room by deleting what clients registered.
		if have.Replicas < want.Replicas || have.AllowDirect || have.Discard != want.Discard {
			have.Replicas, have.AllowDirect, have.Discard = max(have.Replicas, want.Replicas), false, want.Discard
			stream, err = n.JetStream.UpdateStream(ctx, have)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("cannot set up the JetStream stream %s "+
			"(is JetStream enabled, with free storage, on at least --nats-replicas servers?): %w", want.Name, err)
	}
	return stream, nil
}

// reconfigure changes a stream's settings, if edit returns true. Edit sees the stream as it is now.
func (n *NATS) reconfigure(ctx context.Context, stream jetstream.Stream, edit func(*jetstream.StreamInfo) bool) error {
	return n.WhileStarting(ctx, func(ctx context.Context) error {
		info, err := stream.Info(ctx)
		if err == nil && edit(info) {
			_, err = n.JetStream.UpdateStream(ctx, info.Config)
		}
		return err
	})
}

// LimitQueue sets how many jobs the queue takes.
func (n *NATS) LimitQueue(ctx context.Context, length int) error {
	return n.reconfigure(ctx, n.Queue, func(info *jetstream.StreamInfo) bool {
		before := info.Config.MaxMsgs
		info.Config.MaxMsgs = max(int64(length), int64(info.State.Msgs)) // a lower limit would drop the oldest
		return info.Config.MaxMsgs != before
	})
}

// ping asks each stream for a message, which only its leader answers. A stream without
// a leader takes no write and gives no message, yet still answers a request for its info.
func (n *NATS) ping(ctx context.Context, streams []jetstream.Stream) error {
	return n.Call(ctx, func(ctx context.Context) error {
		for _, stream := range streams {
			_, err := stream.GetLastMsgForSubject(ctx, "nothing")
			if err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
				return err
			}
		}
		return nil
	})
}

// StreamUsage returns what a stream holds and may hold. Objects counts its subjects.
func (n *NATS) StreamUsage(ctx context.Context, stream jetstream.Stream) (usage Usage, err error) {
	err = n.Call(ctx, func(ctx context.Context) error {
		info, err := stream.Info(ctx)
		if err == nil {
			usage = Usage{int64(info.State.Bytes), int(info.State.NumSubjects), contentBytes(info.Config.MaxBytes)}
		}
		return err
	})
	return usage, err
}
