package blob

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// systemOps goes through os.Root, which opens a file with FILE_SHARE_DELETE, and renames and removes
// with POSIX semantics where the file system has them (NTFS). os.Open and os.Rename do neither,
// so with those a file that is being read cannot be replaced or removed.
var systemOps = fileOps{
	open: os.OpenInRoot,
	rename: func(dir, from, to string) error {
		return inRoot(dir, func(root *os.Root) error { return root.Rename(from, to) })
	},
	remove: func(dir, name string) error {
		return inRoot(dir, func(root *os.Root) error { return root.Remove(name) })
	},
	// Replacing an open file, or opening one whose removal is pending, is reported as denied access.
	inUse: func(err error) bool {
		return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
	},
}

func inRoot(dir string, operation func(*os.Root) error) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	return operation(root)
}

func isDiskFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}

// syncDirectory does nothing: a directory that os.Open opens on Windows cannot be flushed.
func syncDirectory(string) error { return nil }
