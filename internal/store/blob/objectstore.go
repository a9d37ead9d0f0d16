package blob

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"graphpsd/internal/fault"
)

const (
	// maxChunk stays well under the server's default max_payload of 1 MiB.
	maxChunk = 256 << 10
	// headKey holds an object's first bytes in its metadata, for peek.
	headKey = "graphpsd_head"
)

// objectStore is a JetStream object store: a stream that has each object's chunks
// on one subject, and on another the description that names that subject.
//
// It moves the chunks itself. The client library's Put sends the description
// before the chunks are acknowledged, so on a full stream it replaces a whole
// object by a broken one; and its reader cannot be cancelled while it waits for a
// chunk that is gone. Here the description is the commit, as a rename is in a
// directory. The layout is the standard one, which other clients can read.
type objectStore struct {
	nats   *NATS
	bucket string
	stream jetstream.Stream
}

func openObjectStore(ctx context.Context, n *NATS, bucket string) (*objectStore, error) {
	o := &objectStore{nats: n, bucket: bucket}
	var err error
	o.stream, err = n.ensureStream(ctx, jetstream.StreamConfig{
		Name:        "OBJ_" + bucket,
		Subjects:    []string{o.chunkPrefix() + ">", o.metaPrefix() + ">"},
		AllowRollup: true,
	})
	return o, err
}

func (o *objectStore) chunkPrefix() string { return "$O." + o.bucket + ".C." }
func (o *objectStore) metaPrefix() string  { return "$O." + o.bucket + ".M." }

func (o *objectStore) metaSubject(name string) string {
	return o.metaPrefix() + base64.URLEncoding.EncodeToString([]byte(name))
}

// describe returns an object's description, and its sequence number in the stream.
func (o *objectStore) describe(ctx context.Context, name string) (info jetstream.ObjectInfo, seq uint64, err error) {
	err = o.nats.Call(ctx, func(ctx context.Context) error {
		msg, err := o.stream.GetLastMsgForSubject(ctx, o.metaSubject(name))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return ErrNotFound
		} else if err != nil {
			return err
		}
		if json.Unmarshal(msg.Data, &info) != nil {
			info = jetstream.ObjectInfo{} // has no head, so it reads as damaged
		}
		if info.Deleted { // by another client
			return ErrNotFound
		}
		info.ModTime, seq = msg.Time, msg.Sequence
		return nil
	})
	return info, seq, err
}

// commit publishes a description in place of the previous one.
func (o *objectStore) commit(ctx context.Context, info jetstream.ObjectInfo, options ...jetstream.PublishOpt) error {
	data, err := json.Marshal(info)
	if err != nil {
		return err
	}
	msg := &nats.Msg{Subject: o.metaSubject(info.Name), Data: data}
	msg.Header = nats.Header{jetstream.MsgRollup: {jetstream.MsgRollupSubject}}
	return o.nats.Call(ctx, func(ctx context.Context) error {
		_, err := o.nats.JetStream.PublishMsg(ctx, msg, options...)
		return err
	})
}

func (o *objectStore) purge(ctx context.Context, subject string) error {
	return o.nats.Call(ctx, func(ctx context.Context) error {
		return o.stream.Purge(ctx, jetstream.WithPurgeSubject(subject))
	})
}

// dropChunks frees an object's space. What it cannot, sweep does later.
func (o *objectStore) dropChunks(ctx context.Context, nuid string) {
	if nuid != "" {
		_ = o.purge(context.WithoutCancel(ctx), o.chunkPrefix()+nuid)
	}
}

// put leaves the chunks of a replaced object to sweep, since a reader may be in the middle of them.
// It leaves the new ones too unless the commit is refused, since one whose acknowledgement was lost has taken effect.
func (o *objectStore) put(ctx context.Context, name string, write func(io.Writer) error) error {
	replaced, _, err := o.describe(ctx, name)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	w := &chunkWriter{ctx: ctx, store: o, digest: sha256.New()}
	// Half of the server's limit leaves room for a message's headers. The first chunk must hold the whole Header.
	chunkSize := min(maxChunk, max(o.nats.conn.MaxPayload()/2, maxHeader))
	w.info = jetstream.ObjectInfo{Bucket: o.bucket, NUID: newNUID(name), ObjectMeta: jetstream.ObjectMeta{
		Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(chunkSize)},
	}}
	buffered := bufio.NewWriterSize(w, int(chunkSize))
	err = write(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err != nil {
		o.dropChunks(ctx, w.info.NUID)
		return err
	}
	w.info.Digest = jetstream.GetObjectDigestValue(w.digest)
	err = o.commit(ctx, w.info)
	if fault.Is(err, fault.KindStorageFull) {
		o.dropChunks(ctx, w.info.NUID)
	} else if _, ours := ownerOf(replaced.NUID); err == nil && !ours { // sweep cannot tell another client's
		o.dropChunks(ctx, replaced.NUID)
	}
	return err
}

func (o *objectStore) open(ctx context.Context, name string) (io.ReadCloser, int64, error) {
	info, _, err := o.describe(ctx, name)
	return io.NopCloser(&chunkReader{ctx: ctx, store: o, info: info}), int64(info.Size), err
}

// peek takes the first bytes from the description. Where that lacks them, as after a copy by another
// client, it reads them from the chunks, and adds them to the description for the next time.
func (o *objectStore) peek(ctx context.Context, name string) ([]byte, Entry, error) {
	info, sequence, err := o.describe(ctx, name)
	entry := Entry{Name: name, Size: int64(info.Size), Used: info.ModTime}
	head, _ := base64.StdEncoding.DecodeString(info.Metadata[headKey])
	if _, bad := parseHeader(head, entry.Size); err != nil || !errors.Is(bad, ErrDamaged) {
		return head, entry, err
	}
	head, err = io.ReadAll(io.LimitReader(&chunkReader{ctx: ctx, store: o, info: info}, maxHeader))
	if errors.Is(err, ErrDamaged) {
		return nil, entry, nil // which reads as damaged
	}
	if _, bad := parseHeader(head, entry.Size); bad == nil {
		setHead(&info, head)
		_ = o.commit(ctx, info, jetstream.WithExpectLastSequencePerSubject(sequence)) // else the next peek reads again
	}
	return head, entry, err
}

func setHead(info *jetstream.ObjectInfo, start []byte) {
	if info.Metadata == nil {
		info.Metadata = map[string]string{}
	}
	info.Metadata[headKey] = base64.StdEncoding.EncodeToString(start[:min(len(start), maxHeader)])
}

// remove purges the description too. A tombstone would stay for ever, and could
// not be written to a full stream.
func (o *objectStore) remove(ctx context.Context, name string) error {
	info, _, err := o.describe(ctx, name)
	if errors.Is(err, ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	if err := o.purge(ctx, o.metaSubject(name)); err != nil {
		return err
	}
	o.dropChunks(ctx, info.NUID)
	return nil
}

// touch publishes the description again, unless it has changed or gone meanwhile.
func (o *objectStore) touch(ctx context.Context, name string) error {
	info, sequence, err := o.describe(ctx, name)
	if err != nil {
		return err
	}
	return o.commit(ctx, info, jetstream.WithExpectLastSequencePerSubject(sequence))
}

// subjects returns what follows prefix in the stream's subjects.
func (o *objectStore) subjects(ctx context.Context, prefix string) (rests []string, err error) {
	err = o.nats.Call(ctx, func(ctx context.Context) error {
		info, err := o.stream.Info(ctx, jetstream.WithSubjectFilter(prefix+">"))
		if err != nil {
			return err
		}
		for subject := range info.State.Subjects {
			rests = append(rests, strings.TrimPrefix(subject, prefix))
		}
		return nil
	})
	return rests, err
}

func (o *objectStore) names(ctx context.Context) ([]string, error) {
	encoded, err := o.subjects(ctx, o.metaPrefix())
	var names []string
	for _, each := range encoded {
		if name, err := base64.URLEncoding.DecodeString(each); err == nil {
			names = append(names, string(name))
		}
	}
	return names, err
}

func (o *objectStore) usage(ctx context.Context) (Usage, error) {
	usage, err := o.nats.StreamUsage(ctx, o.stream)
	usage.Objects /= 2 // each has a subject for its chunks, and one for its description
	return usage, err
}
