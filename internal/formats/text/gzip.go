package text

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"

	"graphpsd/internal/fault"
)

func isGzip(data []byte) bool { return bytes.HasPrefix(data, []byte{0x1f, 0x8b}) }

// inflate copies a gzip file's content to w, and stops just past the limit.
func inflate(ctx context.Context, w io.Writer, data []byte, l Limits) (int64, error) {
	const step = 1 << 20 // bytes between checks of the limit and the context
	var size int64
	reader, err := gzip.NewReader(bytes.NewReader(data))
	for err == nil {
		var n int64
		n, err = io.CopyN(w, reader, min(step-1, Limit(l.Bytes)-size)+1)
		size += n
		if stop := OrCancelled(ctx, l.CheckBytes(size)); stop != nil {
			return 0, stop
		}
	}
	if reader == nil || !errors.Is(err, io.EOF) {
		err = fault.Invalid("", "the gzip file is damaged or cut short (%v); send it again", err)
		return 0, fault.WithHint(err, fault.HintMangledBinary)
	}
	return size, nil
}

// Unpack opens a file, decompressed if need be. It measures before it allocates, since the size that a
// gzip file declares may be false.
func Unpack(ctx context.Context, data []byte, l Limits) (*File, error) {
	f := &File{Ctx: ctx, Data: data, Limits: l}
	if !isGzip(data) {
		return f, l.CheckBytes(int64(len(data)))
	}
	size, err := inflate(ctx, io.Discard, data, l)
	if err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = inflate(ctx, content, data, l)
	f.Data = content.Bytes()
	f.Note("gzipped")
	return f, err
}
