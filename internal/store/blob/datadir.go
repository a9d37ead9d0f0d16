package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"graphpsd/internal/fault"
)

const (
	formatFile = "FORMAT"
	formatLine = "graphpsd storage format %d\n"
	lockFile   = "LOCK"
)

// OpenDir opens a data directory, which it creates if need be and holds against
// other processes. The kernel drops the hold when the process dies.
func OpenDir(path string) (*Backend, error) {
	if path == "" {
		return nil, errors.New("no data directory: set --data-dir")
	}
	marked, err := checkFormat(path)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, unusable(err)
	}
	lock := flock.New(filepath.Join(path, lockFile))
	if locked, err := lock.TryLock(); err != nil {
		return nil, unusable(err)
	} else if !locked {
		return nil, fmt.Errorf("another graphpsd is using the data directory %s: "+
			"stop it, choose another --data-dir, or let both share a store with --nats-url", path)
	}
	b := &Backend{Ping: func(context.Context) error { return pingDir(path) }, Close: lock.Unlock}
	err = b.openBuckets(func(name string, durable bool) (medium, error) {
		return openDirectory(filepath.Join(path, name), durable)
	})
	if err == nil && !marked {
		err = markFormat(path)
	}
	if err != nil {
		return nil, errors.Join(unusable(err), lock.Unlock())
	}
	return b, nil
}

func unusable(err error) error {
	return fmt.Errorf("cannot use the data directory (--data-dir): %w", err)
}

// checkFormat refuses a directory that a later release wrote, and reports
// whether it is marked at all.
func checkFormat(path string) (marked bool, err error) {
	file := filepath.Join(path, formatFile)
	line, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, unusable(err)
	}
	var version int
	if _, err := fmt.Sscanf(string(line), formatLine, &version); err != nil {
		return false, fmt.Errorf("%s does not name a graphpsd storage format: "+
			"choose another --data-dir, or delete that file if it is only damaged", file)
	}
	if version > Version {
		return false, NewerFormat("the data directory "+path, version)
	}
	return true, nil
}

// markFormat also makes the directory and its buckets durable.
func markFormat(path string) error {
	root := &directory{path: path, durable: true, ops: systemOps}
	err := root.put(context.Background(), formatFile, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, formatLine, Version)
		return err
	})
	// The parent may be one that we can enter but not read.
	_ = syncDirectory(filepath.Dir(path))
	return err
}

func pingDir(path string) error {
	if _, err := os.Stat(filepath.Join(path, formatFile)); err != nil {
		return fault.New(fault.KindUnavailable, "store_unreachable", "",
			"the data directory cannot be read: %v", errors.Unwrap(err))
	}
	return nil
}
