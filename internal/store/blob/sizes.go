package blob

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/work"
)

// Every stream has a size, which JetStream reserves. So a full stream refuses a write before the server's
// own limit is reached, at which a cluster's leaders step down and not even a deletion works. It also
// keeps the objects from crowding out the jobs' records, without which no job can end or be cancelled.

// Limits holds the most that each bucket is meant to hold, in bytes.
type Limits struct{ Registry, Cache, Jobs int64 }

const (
	// minStreamBytes is the size at which a stream is created, small enough for any server.
	minStreamBytes = 16 << 10
	// The sizes of the streams that hold no objects: far above 50,000 records of 400 bytes, as many
	// queued ids of 200, and a claim for each computation under way.
	recordsBytes, queueBytes, claimsBytes = 64 << 20, 16 << 20, 1 << 20
	// slackShare: a stream is an eighth larger than its bucket's limit, for the messages' own
	// bytes, the writes under way, and the results of the jobs that were accepted below the limit.
	slackShare = 8
	// neighbourShare: where the streams do not fit, they leave a quarter of the room to the server's other users.
	neighbourShare = 4
	// bookkeepingShare: there, a stream without objects gets at most a sixteenth of the rest.
	bookkeepingShare = 16
	// precisionShare: the search for the largest size that JetStream grants ends within a sixteenth of it.
	precisionShare = 16
	// unlimited stands for no limit, and can be summed.
	unlimited = math.MaxInt64 / 16
)

func streamBytes(content int64) int64 {
	content = min(content, unlimited)
	return content + content/slackShare + minStreamBytes
}

// contentBytes is the most that a bucket should put in a stream of a size, or 0 if the stream has no size.
func contentBytes(stream int64) int64 { return max(stream, 0) / (slackShare + 1) * slackShare }

// sizedStream is a stream and the size that it should have.
type sizedStream struct {
	jetstream.Stream
	want    int64
	objects bool
}

// safeSize is the size that a stream wants, or more if it holds more. JetStream would delete the oldest
// messages to meet a size, so this stays above what the stream holds, by a margin for the writes under way.
func safeSize(want int64, state jetstream.StreamState) int64 {
	held := int64(state.Bytes)
	return max(want, held+(held+want)/(2*slackShare))
}

// fitStreams gives the streams the sizes that they want, or less in proportion if JetStream has no room for
// those. What fails is only logged: a service that does not start cannot be asked to delete anything.
func (n *NATS) fitStreams(ctx context.Context, streams []sizedStream) {
	var wanted int64
	settled := true
	for _, s := range streams {
		info := s.CachedInfo()
		wanted, settled = wanted+safeSize(s.want, info.State), settled && info.Config.MaxBytes == s.want
	}
	if settled {
		return
	}
	release, err := n.Claim(ctx, "sizes", func() bool { return false })
	if err != nil {
		return
	}
	defer release()
	if room := n.measureRoom(ctx, streams, wanted); room < wanted {
		share(streams, room)
		n.log.Warn().Msgf("JetStream has room for about %s, and what is stored, --registry-bytes, --disk-cache-bytes "+
			"and --job-storage-bytes need %s, so each holds less. Raise JetStream's limit, or lower them",
			humanize.IBytes(uint64(room)), humanize.IBytes(uint64(wanted)))
	}
	// Those that shrink make room for those that grow.
	for _, resize := range []func(context.Context, sizedStream) error{n.shrink, n.grow} {
		for _, s := range streams {
			if err := resize(ctx, s); err != nil {
				n.log.Warn().Err(err).Str("stream", s.CachedInfo().Config.Name).Msg("cannot set a stream's size")
			}
		}
	}
}

// share lowers what the streams want, so that they fit the room together. What a bucket already
// holds beyond its share is taken from the others, but they keep half of the room that is left.
func share(streams []sizedStream, room int64) {
	budget := room - room/neighbourShare
	var buckets []*sizedStream
	var wanted, taken int64
	for i := range streams {
		if s := &streams[i]; s.objects {
			buckets, wanted = append(buckets, s), wanted+s.want
		} else {
			s.want = max(min(s.want, budget/bookkeepingShare), minStreamBytes)
			taken += s.want
		}
	}
	fullness := func(s *sizedStream) float64 { return float64(s.CachedInfo().State.Bytes) / float64(s.want) }
	slices.SortStableFunc(buckets, func(a, b *sizedStream) int { return cmp.Compare(fullness(b), fullness(a)) })
	for _, s := range buckets {
		part := min(1, float64(budget-taken)/float64(wanted))
		wanted -= s.want
		s.want = max(int64(part*float64(s.want)), minStreamBytes)
		size := safeSize(s.want, s.CachedInfo().State)
		if taken += size; size > s.want {
			budget = max(budget, (taken+room)/2)
		}
	}
}

// measureRoom returns how many bytes the streams can have together, up to wanted. A client is not told the
// server's limit, so it finds out by enlarging the stream of claims, which holds nothing of value, and shrinking it.
func (n *NATS) measureRoom(ctx context.Context, streams []sizedStream, wanted int64) int64 {
	wanted = min(wanted, n.accountRoom(ctx))
	if n.claims == nil {
		return wanted
	}
	var others int64
	for _, s := range streams {
		if info, err := s.Info(ctx); err == nil && s.Stream != n.claims {
			others += max(info.Config.MaxBytes, 0)
		}
	}
	reset := func() { _ = n.shrink(ctx, sizedStream{Stream: n.claims, want: minStreamBytes}) } // fitStreams logs
	reset()
	defer reset()
	reached, _ := n.growTowards(ctx, n.claims, wanted-others)
	return others + reached
}

// accountRoom is the account's limit for one copy of the streams. Version 2.10 would grant
// one stream all of a limit that counts every copy, so trying does not find it.
func (n *NATS) accountRoom(ctx context.Context) int64 {
	account, err := n.JetStream.AccountInfo(ctx)
	if err != nil || account.Limits.MaxStore <= 0 { // limits by tier count one copy
		return math.MaxInt64
	}
	return account.Limits.MaxStore / int64(max(1, n.config.Replicas))
}

// shrink lowers a stream's size, or gives it its first.
func (n *NATS) shrink(ctx context.Context, s sizedStream) error {
	return n.reconfigure(ctx, s.Stream, func(info *jetstream.StreamInfo) bool {
		before := info.Config.MaxBytes
		info.Config.MaxBytes = safeSize(s.want, info.State)
		return before <= 0 || info.Config.MaxBytes < before
	})
}

// grow raises a stream's size. A cluster may take a moment to see the room that shrink made.
func (n *NATS) grow(ctx context.Context, s sizedStream) error {
	const attempts = 4
	for range attempts {
		if _, err := n.raise(ctx, s.Stream, s.want); !isFull(err) || !work.Sleep(ctx, retryPause) {
			return err
		}
	}
	reached, err := n.growTowards(ctx, s.Stream, s.want)
	if err == nil && reached < s.want {
		err = fmt.Errorf("JetStream grants only %d of %d bytes", reached, s.want)
	}
	return err
}

// growTowards finds by bisection the largest size, up to target, that JetStream grants a stream.
func (n *NATS) growTowards(ctx context.Context, stream jetstream.Stream, target int64) (granted int64, err error) {
	refused := target
	for size := target; ; size = granted + (refused-granted)/2 {
		if granted, err = n.raise(ctx, stream, size); isFull(err) {
			refused, err = size, nil
		}
		if err != nil || refused-granted <= max(granted, minStreamBytes)/precisionShare {
			return granted, err
		}
	}
}

// raise enlarges a stream that is smaller than size, and returns the size that it then has.
func (n *NATS) raise(ctx context.Context, stream jetstream.Stream, size int64) (has int64, err error) {
	err = n.reconfigure(ctx, stream, func(info *jetstream.StreamInfo) bool {
		if has = info.Config.MaxBytes; has <= 0 {
			has = unlimited
		}
		info.Config.MaxBytes = size
		return has < size
	})
	if err == nil {
		has = max(has, size)
	}
	return has, err
}
