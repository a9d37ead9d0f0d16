package blob

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

const temporaryPrefix = ".graphpsd-tmp-"

// directory keeps each object in a file, which it writes under a temporary name
// and then renames.
type directory struct {
	path    string
	durable bool // flush every change to the disk
	ops     fileOps

	mu   sync.Mutex // orders renames and removals with the count
	held Usage
}

// openDirectory removes what a crash left half written, and counts the rest.
func openDirectory(path string, durable bool) (*directory, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	d := &directory{path: path, durable: durable, ops: systemOps}
	names, err := d.names(context.Background())
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if strings.HasPrefix(name, temporaryPrefix) {
			if err := d.ops.retry(context.Background(), func() error { return d.ops.remove(path, name) }); err != nil {
				return nil, err
			}
		} else if validName.MatchString(name) {
			d.count(name, +1)
		}
	}
	return d, nil
}

func (d *directory) file(name string) string { return filepath.Join(d.path, name) }

// count adds a file to the usage or takes it away, if it exists.
func (d *directory) count(name string, sign int) {
	if info, err := os.Stat(d.file(name)); err == nil {
		d.held.Bytes += int64(sign) * info.Size()
		d.held.Objects += sign
	}
}

// change runs an operation on a file, and then makes it durable.
func (d *directory) change(ctx context.Context, name string, operation func() error) error {
	err := d.ops.retry(ctx, func() error {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.count(name, -1)
		defer d.count(name, +1)
		return operation()
	})
	if err == nil && d.durable {
		err = syncDirectory(d.path)
	}
	return err
}

func (d *directory) put(ctx context.Context, name string, write func(io.Writer) error) error {
	f, err := os.CreateTemp(d.path, temporaryPrefix)
	if err != nil {
		return explainFull(err)
	}
	defer os.Remove(f.Name()) // nothing is there after the rename
	defer f.Close()
	err = write(f)
	if err == nil && d.durable {
		err = f.Sync()
	}
	if err = cmp.Or(err, f.Close()); err == nil {
		err = d.change(ctx, name, func() error { return d.ops.rename(d.path, filepath.Base(f.Name()), name) })
	}
	return explainFull(err)
}

func (d *directory) openFile(ctx context.Context, name string) (*os.File, Entry, error) {
	var f *os.File
	err := d.ops.retry(ctx, func() (err error) {
		f, err = d.ops.open(d.path, name)
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, Entry{}, ErrNotFound
	} else if err != nil {
		return nil, Entry{}, err
	}
	info, err := f.Stat()
	if err != nil {
		return nil, Entry{}, errors.Join(err, f.Close())
	}
	return f, Entry{Name: name, Size: info.Size(), Used: info.ModTime()}, nil
}

func (d *directory) open(ctx context.Context, name string) (io.ReadCloser, int64, error) {
	f, entry, err := d.openFile(ctx, name)
	return f, entry.Size, err
}

func (d *directory) peek(ctx context.Context, name string) ([]byte, Entry, error) {
	f, entry, err := d.openFile(ctx, name)
	if err != nil {
		return nil, Entry{}, err
	}
	defer f.Close()
	start, err := io.ReadAll(io.LimitReader(f, maxHeader))
	return start, entry, err
}

func (d *directory) remove(ctx context.Context, name string) error {
	err := d.change(ctx, name, func() error { return d.ops.remove(d.path, name) })
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (d *directory) touch(_ context.Context, name string) error {
	return os.Chtimes(d.file(name), time.Time{}, time.Now())
}

func (d *directory) names(context.Context) ([]string, error) {
	f, err := os.Open(d.path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Readdirnames(0)
}

func (d *directory) usage(context.Context) (Usage, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.held, nil
}

func explainFull(err error) error {
	if isDiskFull(err) {
		return storageFull("the server's data directory")
	}
	return err
}
