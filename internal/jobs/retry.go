package jobs

import (
	"context"
	"time"

	"graphpsd/internal/fault"
	"graphpsd/internal/store/blob"
	"graphpsd/internal/work"
)

// retryPause separates attempts while the gate is busy or the store unreachable.
const retryPause = 500 * time.Millisecond

// isTransient reports whether an error will go away by itself.
func isTransient(err error) bool {
	return fault.Is(err, fault.KindBusy) || fault.Is(err, fault.KindUnavailable) && !blob.IsNewerFormat(err)
}

// retry repeats step through transient errors.
func retry(ctx context.Context, step func() error) error {
	for {
		if err := step(); !isTransient(err) {
			return err
		}
		if !work.Sleep(ctx, retryPause) {
			return ctx.Err()
		}
	}
}
