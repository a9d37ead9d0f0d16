// Package blob keeps named objects in a directory or in NATS JetStream. An object
// is replaced whole or not at all, and is checked as it is read.
package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sync/atomic"
	"time"

	"graphpsd/internal/fault"
)

// Errors that callers act on. Every other error is fit to show to a client, or a defect.
var (
	ErrNotFound = errors.New("no such object")
	ErrDamaged  = errors.New("damaged object")
	ErrConflict = errors.New("changed by another writer")
)

// medium is where a bucket's bytes lie.
type medium interface {
	// put stores what write produces under name, atomically.
	put(ctx context.Context, name string, write func(io.Writer) error) error
	// open returns the object and its size.
	open(ctx context.Context, name string) (io.ReadCloser, int64, error)
	// peek returns the object's first maxHeader bytes, or all if it has fewer.
	peek(ctx context.Context, name string) ([]byte, Entry, error)
	// remove succeeds if there is no such object.
	remove(ctx context.Context, name string) error
	touch(ctx context.Context, name string) error
	names(ctx context.Context) ([]string, error)
	usage(ctx context.Context) (Usage, error)
}

// Entry describes an object from outside.
type Entry struct {
	Name string
	Size int64     // with its envelope
	Used time.Time // of the last Put or Touch
}

// Usage is what a bucket holds.
type Usage struct {
	Bytes   int64
	Objects int
	room    int64 // the most that the medium has room for; 0 if it does not say
}

// Limit returns the operator's limit, or the medium's if that is lower.
func (u Usage) Limit(configured int64) int64 {
	if u.room > 0 {
		return min(configured, u.room)
	}
	return configured
}

// Bucket is a set of objects. It is safe for concurrent use.
type Bucket struct {
	name   string
	medium medium
	full   *atomic.Int64 // the back end's count of writes that found no space
}

// validName admits no separator, no leading dot and no upper case, so that a
// name is one file inside the bucket on every file system.
var validName = regexp.MustCompile(`^[0-9a-f]{16,64}\.[a-z_]{1,32}$`)

// Content is what Put stores: Write produces Size bytes.
type Content struct {
	Size  int64
	Write func(io.Writer) error
}

// Bytes is content that is at hand.
func Bytes(data []byte) Content {
	return Content{int64(len(data)), func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

// Put stores an object, with a label of at most 200 bytes that Head returns cheaply.
// It does not replace a newer format.
func (b *Bucket) Put(ctx context.Context, name string, label []byte, content Content) error {
	if !validName.MatchString(name) || len(label) > maxLabel {
		return fmt.Errorf("blob: invalid name %q or label %q", name, label)
	}
	if err := b.replaceable(ctx, name); err != nil {
		return err
	}
	err := b.medium.put(ctx, name, func(w io.Writer) error {
		return seal(ctx, w, name, Header{Label: label, Size: content.Size}, content.Write)
	})
	if fault.Is(err, fault.KindStorageFull) {
		b.full.Add(1)
	}
	return err
}

// Head returns an object's header without reading its content.
func (b *Bucket) Head(ctx context.Context, name string) (Header, error) {
	if !validName.MatchString(name) {
		return Header{}, ErrNotFound
	}
	start, entry, err := b.medium.peek(ctx, name)
	if err != nil {
		return Header{}, err
	}
	h, err := parseHeader(start, entry.Size)
	return h, b.explain(name, err)
}

// Get passes an object to read, and checks the content afterwards, whether or
// not read took all of it. What read saw is good only if Get returns nil.
func (b *Bucket) Get(ctx context.Context, name string, read func(Header, io.Reader) error) error {
	if !validName.MatchString(name) {
		return ErrNotFound
	}
	r, size, err := b.medium.open(ctx, name)
	if err != nil {
		return err
	}
	defer r.Close()
	return b.explain(name, unseal(ctx, r, name, size, read))
}

// GetBytes returns an object's content.
func (b *Bucket) GetBytes(ctx context.Context, name string) ([]byte, error) {
	var content []byte
	err := b.Get(ctx, name, func(h Header, r io.Reader) error {
		content = make([]byte, h.Size)
		_, err := io.ReadFull(r, content)
		return err
	})
	if err != nil {
		return nil, err
	}
	return content, nil
}

// Delete removes an object if it exists, unless it has a newer format.
func (b *Bucket) Delete(ctx context.Context, name string) error {
	if !validName.MatchString(name) {
		return nil
	}
	if err := b.replaceable(ctx, name); err != nil {
		return err
	}
	return b.medium.remove(ctx, name)
}

// Touch marks an object as used now.
func (b *Bucket) Touch(ctx context.Context, name string) error {
	if !validName.MatchString(name) {
		return ErrNotFound
	}
	return b.medium.touch(ctx, name)
}

// Stat describes an object, be it whole or damaged.
func (b *Bucket) Stat(ctx context.Context, name string) (Entry, error) {
	if !validName.MatchString(name) {
		return Entry{}, ErrNotFound
	}
	_, entry, err := b.medium.peek(ctx, name)
	return entry, err
}

// Names lists the objects in order.
func (b *Bucket) Names(ctx context.Context) ([]string, error) {
	names, err := b.medium.names(ctx)
	names = slices.DeleteFunc(names, func(name string) bool { return !validName.MatchString(name) })
	slices.Sort(names)
	return names, err
}

// Usage returns what the bucket holds, in constant time.
func (b *Bucket) Usage(ctx context.Context) (Usage, error) { return b.medium.usage(ctx) }

func (b *Bucket) replaceable(ctx context.Context, name string) error {
	if _, err := b.Head(ctx, name); !errors.Is(err, ErrNotFound) && !errors.Is(err, ErrDamaged) {
		return err
	}
	return nil
}

// explain adds an object's name to an error of its envelope.
func (b *Bucket) explain(name string, err error) error {
	if newer, ok := errors.AsType[newerVersion](err); ok {
		return NewerFormat(b.name+"/"+name, int(newer))
	}
	if errors.Is(err, ErrDamaged) {
		return fmt.Errorf("%s/%s: %w", b.name, name, err)
	}
	return err
}

const newerFormatCode = "newer_format"

// NewerFormat is the error for data that a later release wrote.
func NewerFormat(what string, version int) error {
	return fault.New(fault.KindUnavailable, newerFormatCode, "",
		"%s has storage format version %d, and this graphpsd reads up to version %d. "+
			"It was left as it is; run a newer graphpsd", what, version, Version)
}

// IsNewerFormat reports whether err came from NewerFormat.
func IsNewerFormat(err error) bool {
	e := fault.As(err)
	return e != nil && e.Code == newerFormatCode
}

func storageFull(where string) error {
	return fault.New(fault.KindStorageFull, "storage_full", "",
		"%s has no space left, so nothing was stored. "+
			"Delete graphs or histories, or ask the operator for more space", where)
}
