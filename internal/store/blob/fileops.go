package blob

import (
	"context"
	"fmt"
	"os"
	"time"

	"graphpsd/internal/work"
)

// On Windows a virus scanner, an indexer or a backup may hold a file for a moment, and meanwhile
// nobody can open, replace or remove it. The pauses between tries double, and add up to two seconds.
const firstPause, lastPause = time.Millisecond, 1024 * time.Millisecond

// fileOps is what differs between systems in handling a directory's files. A file that is open
// for reading can be replaced or removed, and its reader goes on with the old content.
type fileOps struct {
	open   func(dir, name string) (*os.File, error)
	rename func(dir, from, to string) error
	remove func(dir, name string) error
	inUse  func(error) bool // whether another program's hold on the file may be the cause
}

// retry repeats an operation while its file is in use.
func (ops fileOps) retry(ctx context.Context, operation func() error) error {
	for pause := firstPause; ; pause *= 2 {
		switch err := operation(); {
		case err == nil || !ops.inUse(err):
			return err
		case pause > lastPause:
			return fmt.Errorf("%w; if a virus scanner or a backup holds it, exclude the data directory there", err)
		case !work.Sleep(ctx, pause):
			return context.Cause(ctx)
		}
	}
}
