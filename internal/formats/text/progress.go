package text

import (
	"context"

	"graphpsd/internal/work"
)

// Progress reports how far a pass over a text has come, which also lets it be cancelled.
type Progress struct {
	ctx         context.Context
	size, shown int
}

// NewProgress returns the progress of a pass over data.
func NewProgress(ctx context.Context, data []byte) Progress {
	return Progress{ctx: ctx, size: len(data)}
}

// From returns a progress that takes the text up to an offset as read, for a look at the end of a file.
func (p Progress) From(offset int) Progress { return Progress{p.ctx, p.size, offset} }

// Silent returns a progress that only notices cancellation, for a pass over a part of the text.
func (p Progress) Silent() Progress { return Progress{work.Silent(p.ctx), p.size, p.shown} }

// At reports an offset. It is cheap enough to call for every row or token.
func (p *Progress) At(offset int) error {
	const step = 1 << 18 // bytes between reports: a few milliseconds of parsing
	if offset-p.shown < step {
		return nil
	}
	p.shown = offset
	return work.Report(p.ctx, "read", offset, p.size)
}

// OrCancelled prefers the context's error: a pass that was cut short may have misled what followed.
func OrCancelled(ctx context.Context, err error) error {
	if cause := ctx.Err(); cause != nil {
		return cause
	}
	return err
}
