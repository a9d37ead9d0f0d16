//go:build unix

package blob

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
)

var systemOps = fileOps{
	open:   func(dir, name string) (*os.File, error) { return os.Open(filepath.Join(dir, name)) },
	rename: func(dir, from, to string) error { return os.Rename(filepath.Join(dir, from), filepath.Join(dir, to)) },
	remove: func(dir, name string) error { return os.Remove(filepath.Join(dir, name)) },
	inUse:  func(error) bool { return false },
}

// isDiskFull also covers a quota, and a limit on the size of files.
func isDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG)
}

// syncDirectory makes renames and removals in a directory survive a power cut.
func syncDirectory(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	err = f.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil // some network and container file systems cannot
	}
	return err
}
