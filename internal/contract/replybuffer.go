package contract

import (
	"bytes"
	"context"
	"sync"
)

// replyBuffer refuses more once ctx has ended: a large reply takes seconds to write out.
type replyBuffer struct {
	ctx  context.Context
	text *bytes.Buffer
}

// spareBuffers saves a short reply the growing of a buffer, which would take a tenth of its time.
var spareBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

const maxSpareBytes = 1 << 19

func newReplyBuffer(ctx context.Context) *replyBuffer {
	return &replyBuffer{ctx, spareBuffers.Get().(*bytes.Buffer)}
}

func (b *replyBuffer) Write(p []byte) (int, error) {
	if err := b.ctx.Err(); err != nil {
		return 0, err
	}
	return b.text.Write(p)
}

// finish returns what was written. The buffer must not be used again.
func (b *replyBuffer) finish() []byte {
	if b.text.Len() > maxSpareBytes {
		return b.text.Bytes()
	}
	text := bytes.Clone(b.text.Bytes())
	b.text.Reset()
	spareBuffers.Put(b.text)
	return text
}
