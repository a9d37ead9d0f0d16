package blob

import (
	"context"
	"errors"
	"hash"
	"io"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// chunkWriter publishes chunks one by one, each acknowledged before the next.
type chunkWriter struct {
	ctx    context.Context
	store  *objectStore
	info   jetstream.ObjectInfo
	digest hash.Hash
}

func (w *chunkWriter) Write(p []byte) (written int, err error) {
	if w.info.Chunks == 0 {
		setHead(&w.info, p)
	}
	for chunk := range slices.Chunk(p, int(w.info.Opts.ChunkSize)) {
		err := w.store.nats.Call(w.ctx, func(ctx context.Context) error {
			_, err := w.store.nats.JetStream.Publish(ctx, w.store.chunkPrefix()+w.info.NUID, chunk)
			return err
		})
		if err != nil {
			return written, err
		}
		w.digest.Write(chunk)
		w.info.Chunks++
		w.info.Size += uint64(len(chunk))
		written += len(chunk)
	}
	return written, nil
}

// chunkReader asks for one chunk at a time, so it holds no more than that, and
// needs no consumer on the server.
type chunkReader struct {
	ctx      context.Context
	store    *objectStore
	info     jetstream.ObjectInfo
	fetched  uint32
	sequence uint64 // of the last chunk fetched
	unread   []byte
}

func (r *chunkReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		if r.fetched == r.info.Chunks {
			return 0, io.EOF
		}
		if err := r.store.nats.Call(r.ctx, r.fetch); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *chunkReader) fetch(ctx context.Context) error {
	msg, err := r.store.stream.GetMsg(ctx, r.sequence+1, jetstream.WithGetMsgSubject(r.store.chunkPrefix()+r.info.NUID))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		now, _, err := r.store.describe(ctx, r.info.Name)
		if err != nil {
			return err // deleted meanwhile, most likely
		}
		if now.NUID != r.info.NUID {
			return unreachable("the object was replaced while it was read")
		}
		return damaged("a chunk is missing")
	} else if err != nil {
		return err
	}
	r.unread, r.sequence = msg.Data, msg.Sequence
	r.fetched++
	return nil
}
